//! The inputs and outputs of a batch.

use std::marker::PhantomData;

use crate::value::{Primitive, Scalar, Shape, Value};

/// One input of a [batch](crate::Formula::eval_batch): a slice with an element for each row, or one
/// value for every row. Make one with `From`.
///
/// A slice of numbers must have just the input's type. One value, or a slice of [`Value`]s, converts
/// as an argument does.
///
/// ```
/// use formulift::Column;
///
/// let xs = vec![1.0, 2.0, 3.0];
/// let columns = [Column::from(&xs), Column::from(&xs[1..]), Column::from(2.5)];
/// ```
#[derive(Clone, Debug)]
pub struct Column<'a>(pub(super) Cells<'a>);

#[derive(Clone, Debug)]
pub(super) enum Cells<'a> {
    One(Value),
    Many(Array, PhantomData<&'a [u8]>),
    #[cfg(feature = "arrow59")]
    Texts(&'a dyn Texts),
}

/// Text for each row, in a layout of its own.
#[cfg(feature = "arrow59")]
pub(super) trait Texts: std::fmt::Debug + Sync + std::panic::RefUnwindSafe {
    fn get(&self, row: usize) -> &str;
}

/// One output of a [batch](crate::Formula::eval_batch_into). Make one from a mutable slice.
///
/// ```
/// let (mut totals, mut flags) = (vec![0.0; 3], [false; 3]);
/// let outputs = [formulift::ColumnMut::from(&mut totals), (&mut flags).into()];
/// ```
#[derive(Debug)]
pub struct ColumnMut<'a>(pub(super) Array, PhantomData<&'a mut [u8]>);

/// A slice whose element type is known only at run time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Array {
    pub kind: Kind,
    pub address: usize,
    pub length: usize,
}

/// A Rust type that a column can hold: `bool`, an integer of up to 64 bits, `f32`, `f64`, or, more
/// slowly, `String` or [`Value`].
pub trait Element: sealed::Element {}

mod sealed {
    pub trait Element: Send + Sync {
        const KIND: Kind;
    }

    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Kind {
        Scalar(super::Scalar),
        Text,
        Value,
    }
}

pub(super) use sealed::Kind;

impl Kind {
    /// What the elements hold. `Never` stands for anything.
    pub(super) fn shape(self) -> Shape {
        match self {
            Self::Scalar(scalar) => Shape::Scalar(scalar),
            Self::Text => Shape::Text,
            Self::Value => Shape::Never,
        }
    }

    pub(super) fn is_scalar(self) -> bool {
        matches!(self, Self::Scalar(_))
    }
}

macro_rules! primitives {
    ($($rust:ty),*) => {$(
        impl Element for $rust {}

        impl sealed::Element for $rust {
            const KIND: Kind = Kind::Scalar(Self::SCALAR);
        }

        impl From<$rust> for Column<'_> {
            fn from(value: $rust) -> Self {
                Value::from(value).into()
            }
        }
    )*};
}

primitives!(bool, i8, i16, i32, i64, isize, u8, u16, u32, u64, usize, f32, f64);

impl Element for String {}

impl sealed::Element for String {
    const KIND: Kind = Kind::Text;
}

impl Element for Value {}

impl sealed::Element for Value {
    const KIND: Kind = Kind::Value;
}

impl From<Value> for Column<'_> {
    fn from(value: Value) -> Self {
        Self(Cells::One(value))
    }
}

impl From<&str> for Column<'_> {
    fn from(text: &str) -> Self {
        Value::from(text).into()
    }
}

impl<'a, T: Element> From<&'a [T]> for Column<'a> {
    fn from(rows: &'a [T]) -> Self {
        Self(Cells::Many(
            Array { kind: T::KIND, address: rows.as_ptr() as usize, length: rows.len() },
            PhantomData,
        ))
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
        Self(Array { kind: T::KIND, address: rows.as_mut_ptr() as usize, length: rows.len() }, PhantomData)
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
