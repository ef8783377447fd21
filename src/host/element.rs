//! The types that a column can hold, and the constructors that borrow the host's slices as columns.

use std::marker::PhantomData;

use super::HostType;
use super::codec::{Codec, HostWriter};
use super::column::{Array, Column, ColumnData, ColumnMut, ElementType};
use crate::layout::{Encoding, Shape, Unit};
use crate::value::{Exact, Scalar, Time, Value, with_primitive};

/// A Rust type that a column can hold, as an input or an output: `bool`, an integer of up to 64 bits,
/// `f32`, `f64`, `String`, [`Exact`], a [time or a decimal](HostType#times-and-decimals), an `Option` of one of
/// these, or, more slowly, [`Value`].
///
/// ```
/// use formulift::{Column, Engine, Type};
///
/// let double = Engine::new().compile("2 * x", &[("x", Type::optional(Type::F64))])?;
/// let mut out = [None; 2];
/// double.eval_batch(&[Column::from(&[Some(1.5), None])], &mut out)?;
/// assert_eq!(out, [Some(3.0), None]);
/// # Ok::<(), formulift::Error>(())
/// ```
pub trait Element: sealed::Element {}

pub(crate) mod sealed {
    pub trait Element: Send + Sync {
        const ELEMENT_TYPE: super::ElementType;
    }
}

impl<'a> Column<'a> {
    /// A slice of structs given to [`record!`](crate::record), or of any other [`HostType`]. Only the fields
    /// that the formula names are read.
    ///
    /// ```
    /// use formulift::{Column, Engine, Type};
    ///
    /// struct Line { price: f64, qty: u32 }
    /// formulift::record!(Line { price: f64, qty: u32 });
    ///
    /// let cost = Engine::new().compile("l.price * l.qty", &[("l", Type::of::<Line>())])?;
    /// let (lines, mut out) = ([Line { price: 2.5, qty: 4 }], [0.0]);
    /// cost.eval_batch(&[Column::of(&lines)], &mut out)?;
    /// assert_eq!(out, [10.0]);
    /// # Ok::<(), formulift::Error>(())
    /// ```
    pub fn of<T: HostType>(rows: &'a [T]) -> Self {
        Self(ColumnData::Many(Array::new(T::ELEMENT, rows, 1)))
    }

    /// A slice of borrowed texts.
    pub fn texts(rows: &'a [&'a str]) -> Self {
        Self(ColumnData::Many(Array::new(<&str>::ELEMENT, rows, 1)))
    }

    /// Dates, as days since 1970-01-01. Unlike the host's types of dates, they need no converting. One that is
    /// out of range is an error where it is read.
    ///
    /// ```
    /// use formulift::{Column, Engine, Type};
    ///
    /// let is_late = Engine::new().compile("paid > due", &[("paid", Type::Date), ("due", Type::Date)])?;
    /// let mut out = [false; 2];
    /// is_late.eval_batch(&[Column::dates(&[20_100, 20_140]), Column::dates(&[20_130, 20_130])], &mut out)?;
    /// assert_eq!(out, [false, true]);
    /// # Ok::<(), formulift::Error>(())
    /// ```
    pub fn dates(days: &'a [i32]) -> Self {
        Self::encoded(Encoding::Count { time: Time::Date, ty: Scalar::I32, unit: Unit::Day }, days)
    }

    /// As [`dates`](Self::dates), for timestamps in microseconds since 1970-01-01T00:00:00Z.
    pub fn timestamps(micros: &'a [i64]) -> Self {
        Self::encoded(Encoding::counting(Time::Timestamp), micros)
    }

    /// As [`dates`](Self::dates), for durations in microseconds.
    pub fn durations(micros: &'a [i64]) -> Self {
        Self::encoded(Encoding::counting(Time::Duration), micros)
    }

    /// A column of counts or decimal units. `T` must be the integer type of `encoding`.
    pub(crate) fn encoded<T>(encoding: Encoding, rows: &'a [T]) -> Self {
        assert_eq!(ElementType::Encoded(encoding).size(), size_of::<T>());
        Self(ColumnData::Many(Array::new(ElementType::Encoded(encoding), rows, 1)))
    }

    /// The first of `elements` and every `stride`th after it, as for one channel of an image or one column
    /// of a matrix. A batch refuses a stride of zero.
    ///
    /// ```
    /// use formulift::{Column, Engine, Type};
    ///
    /// let (rgb, mut greens) = ([10_u8, 20, 30, 40, 50, 60], [0_u8; 2]);
    /// let copy = Engine::new().compile("g", &[("g", Type::U8)])?;
    /// copy.eval_batch(&[Column::strided(&rgb[1..], 3)], &mut greens)?;
    /// assert_eq!(greens, [20, 50]);
    /// # Ok::<(), formulift::Error>(())
    /// ```
    #[inline]
    pub fn strided<T: Element>(elements: &'a [T], stride: usize) -> Self {
        Self(ColumnData::Many(Array::new(T::ELEMENT_TYPE, elements, stride)))
    }

    /// What the batch's output `index` holds before the batch, so that it works in place. A lone output
    /// has the index zero.
    ///
    /// ```
    /// use formulift::{Column, Engine, Type};
    ///
    /// let mut xs = [1.0, 2.0];
    /// Engine::new().compile("2 * x", &[("x", Type::F64)])?.eval_batch(&[Column::output(0)], &mut xs)?;
    /// assert_eq!(xs, [2.0, 4.0]);
    /// # Ok::<(), formulift::Error>(())
    /// ```
    pub fn output(index: usize) -> Self {
        Self(ColumnData::Output(index))
    }
}

impl<'a> ColumnMut<'a> {
    /// The first of `elements` and every `stride`th after it. The others are left as they are. A batch
    /// refuses a stride of zero.
    #[inline]
    pub fn strided<T: Element>(elements: &'a mut [T], stride: usize) -> Self {
        Self(Array::new(T::ELEMENT_TYPE, std::ptr::from_mut(elements), stride), PhantomData)
    }
}

/// Makes `$rust` an [`Element`], whose columns have the given element type.
macro_rules! element {
    ($rust:ty, $element_type:expr) => {
        impl $crate::host::Element for $rust {}

        impl $crate::host::element::sealed::Element for $rust {
            const ELEMENT_TYPE: $crate::host::column::ElementType = $element_type;
        }
    };
}

macro_rules! primitives {
    ($($rust:ty),*) => {$(
        element!($rust, Self::ELEMENT);
        element!(Option<$rust>, ElementType::Host(&Codec::of::<Self>(Some(HostWriter::of_option::<$rust>()))));

        impl From<$rust> for Column<'_> {
            #[inline]
            fn from(value: $rust) -> Self {
                Value::from(value).into()
            }
        }
    )*};
}

/// Makes elements of a time or an exact number and of its `Option`, and a column of one such value.
macro_rules! encoded_element {
    ($rust:ty) => {
        const _: () = {
            use $crate::host::codec::{Codec, HostWriter};
            use $crate::host::column::{Column, ElementType};

            $crate::host::element::element!(
                $rust,
                ElementType::Host(&Codec::of::<Self>(Some(HostWriter::of::<Self>())))
            );
            $crate::host::element::element!(
                Option<$rust>,
                ElementType::Host(&Codec::of::<Self>(Some(HostWriter::of::<Self>())))
            );

            impl From<$rust> for Column<'_> {
                fn from(value: $rust) -> Self {
                    $crate::value::Value::from(value).into()
                }
            }
        };
    };
}

pub(super) use {element, encoded_element};

primitives!(bool, i8, i16, i32, i64, isize, u8, u16, u32, u64, usize, f32, f64);
element!(String, Self::ELEMENT);
element!(Option<String>, Self::ELEMENT);
element!(Value, ElementType::Value);
encoded_element!(Exact);

/// The element type of a column that holds `shape`, if there is one. A column of times has no nulls of its own, and
/// needs a mask for them.
pub(crate) fn element_type(shape: &Shape) -> Option<ElementType> {
    fn either<T: Element>(shape: &Shape) -> ElementType
    where
        Option<T>: Element,
    {
        if shape.is_nullable() { <Option<T> as sealed::Element>::ELEMENT_TYPE } else { T::ELEMENT_TYPE }
    }
    match *shape.plain() {
        Shape::Scalar(ty) => Some(with_primitive!(ty, T => either::<T>(shape))),
        Shape::Text => Some(either::<String>(shape)),
        Shape::Time(time) => Some(ElementType::Encoded(Encoding::counting(time))),
        Shape::Exact => Some(either::<Exact>(shape)),
        _ => None,
    }
}

impl From<Value> for Column<'_> {
    #[inline]
    fn from(value: Value) -> Self {
        Self(ColumnData::One(value))
    }
}

impl<T: Into<Value>> From<Option<T>> for Column<'_> {
    fn from(option: Option<T>) -> Self {
        Value::from(option).into()
    }
}

impl From<&str> for Column<'_> {
    fn from(text: &str) -> Self {
        Value::from(text).into()
    }
}

impl<'a, T: Element> From<&'a [T]> for Column<'a> {
    fn from(rows: &'a [T]) -> Self {
        Self::strided(rows, 1)
    }
}

impl<'a, T: Element, const N: usize> From<&'a [T; N]> for Column<'a> {
    fn from(rows: &'a [T; N]) -> Self {
        rows.as_slice().into()
    }
}

impl<'a, T: Element> From<&'a Vec<T>> for Column<'a> {
    fn from(rows: &'a Vec<T>) -> Self {
        rows.as_slice().into()
    }
}

impl<'a, T: Element> From<&'a mut [T]> for ColumnMut<'a> {
    fn from(rows: &'a mut [T]) -> Self {
        Self::strided(rows, 1)
    }
}

impl<'a, T: Element, const N: usize> From<&'a mut [T; N]> for ColumnMut<'a> {
    fn from(rows: &'a mut [T; N]) -> Self {
        rows.as_mut_slice().into()
    }
}

impl<'a, T: Element> From<&'a mut Vec<T>> for ColumnMut<'a> {
    fn from(rows: &'a mut Vec<T>) -> Self {
        rows.as_mut_slice().into()
    }
}
