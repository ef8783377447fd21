//! Lets formulas read Rust values where they lie.

use std::any::TypeId;
use std::sync::Arc;

use super::codec::{Codec, Content, viewed};
use super::column::ElementType;
use crate::layout::{Access, HostParts, Origin, RecordShape, Shape};
pub use crate::layout::{Field, Slot};
use crate::runtime::marshal;
use crate::value::{Exact, Primitive, Type, Word};

/// Lets formulas read the listed fields of a struct, without copying it.
///
/// A field can be of any [`HostType`], which includes other structs given to this macro. Fields that
/// are not listed stay hidden. Pass the struct to a [`Function`](crate::Function) by reference.
///
/// ```
/// struct Line { price: f64, qty: u32 }
/// struct Order { country: String, lines: Vec<Line>, secret: u64 }
///
/// formulift::record!(Line { price: f64, qty: u32 });
/// formulift::record!(Order { country: String, lines: Vec<Line> });
///
/// let source = "o.country == 'NO' and sum(map(o.lines, l => l.price * l.qty)) > 100";
/// let rule = formulift::Engine::new().compile_fn::<(&Order,), bool>(source, &["o"])?;
///
/// let order = Order { country: "NO".into(), lines: vec![Line { price: 60.0, qty: 2 }], secret: 7 };
/// assert!(rule.call(&order)?);
/// # Ok::<(), formulift::Error>(())
/// ```
///
/// A type that is not just the field's own does not compile:
///
/// ```compile_fail,E0308
/// struct Line { price: f32 }
/// formulift::record!(Line { price: f64 });
/// ```
///
/// ```compile_fail,E0308
/// struct Line { price: Box<f64> }
/// formulift::record!(Line { price: f64 });
/// ```
///
/// Nor does a field that is misaligned, a field of a union, or a struct that contains itself:
///
/// ```compile_fail,E0793
/// #[repr(C, packed)]
/// struct Line { kind: u8, name: String }
/// formulift::record!(Line { name: String });
/// ```
///
/// ```compile_fail,E0133
/// union Bits { number: u8, flag: bool }
/// formulift::record!(Bits { flag: bool });
/// ```
///
/// ```compile_fail,E0391
/// struct Tree { children: Vec<Tree> }
/// formulift::record!(Tree { children: Vec<Tree> });
/// ```
#[macro_export]
macro_rules! record {
    ($name:ty { $($field:tt: $ty:ty),* $(,)? }) => {
        // Every name here is a full path, and there is no method call, so the caller's scope decides nothing.
        //
        // SAFETY: `field` takes each type from a pointer to the field itself, which allows no
        // conversion, and the reference before it proves that the field is aligned and readable.
        unsafe impl $crate::HostType for $name {
            const IS_FINITE: $crate::__private::bool = true $(& <$ty as $crate::HostType>::IS_FINITE)*;

            fn slot() -> $crate::__private::Slot {
                $crate::__private::record::<Self>($crate::__private::stringify!($name), &[$(
                    $crate::__private::field::<Self, $ty>(
                        $crate::__private::stringify!($field),
                        $crate::__private::offset_of!(Self, $field),
                        |__formulift_record| {
                            let _ = &__formulift_record.$field;
                            &raw const __formulift_record.$field
                        },
                    )
                ),*])
            }
        }

        const _: $crate::__private::bool = <$name as $crate::HostType>::IS_FINITE;
    };
}

/// A Rust type that a formula can read in place: `bool`, a number, [`Exact`], a time, `String`, `Box<str>`, `Arc<str>`,
/// `&'static str`, a struct given to [`record!`], or a `Vec`, boxed slice, array, `Option`, `HashMap` or
/// `BTreeMap` of any of these.
///
/// `None` is null, however many `Option`s it lies within. The keys of a map are of one of the four types of text.
///
/// ```
/// use std::collections::HashMap;
///
/// struct User { age: Option<u8>, scores: HashMap<String, f64> }
/// formulift::record!(User { age: Option<u8>, scores: HashMap<String, f64> });
///
/// let engine = formulift::Engine::new();
/// let score = engine.compile_fn::<(&User,), Option<f64>>("(u.age ?? 1) * u.scores['chess']", &["u"])?;
/// assert_eq!(score.call(&User { age: None, scores: [("chess".into(), 2.5)].into() })?, Some(2.5));
/// # Ok::<(), formulift::Error>(())
/// ```
///
/// The threads of a batch share a map's hasher, so that must be `Sync`:
///
/// ```compile_fail,E0277
/// struct Counting(std::cell::Cell<u64>);
///
/// impl std::hash::BuildHasher for Counting {
///     type Hasher = std::hash::DefaultHasher;
///
///     fn build_hasher(&self) -> Self::Hasher {
///         self.0.set(self.0.get() + 1);
///         Default::default()
///     }
/// }
///
/// formulift::Type::of::<std::collections::HashMap<String, f64, Counting>>();
/// ```
///
/// # Times and decimals
///
/// | Feature | Date | Timestamp | Duration |
/// |---|---|---|---|
/// | | | `SystemTime` | `std::time::Duration` |
/// | `time`, for jiff | `civil::Date` | `Timestamp`, `ZonedDateTime`, `civil::DateTime` | `SignedDuration` |
/// | `chrono04` | `NaiveDate` | `DateTime<Utc>`, `DateTime<FixedOffset>`, `NaiveDateTime` | `TimeDelta` |
///
/// With the feature `rust_decimal`, its `Decimal` is an exact number. Each of these is also an argument, a result, an
/// [`Element`](crate::Element) and, by `into`, a [`Value`](crate::Value).
///
/// A time with no zone is taken to be in UTC, a result is in UTC, and digits past the microsecond are dropped. Reading
/// a time outside the years 1 to 9999 is an error. So is a result that its type cannot hold, such as a negative
/// `std::time::Duration` or a third as a `Decimal`.
///
/// # Safety
/// Only [`record!`] may implement it.
pub unsafe trait HostType: Sized + 'static {
    /// Evaluating this is a compile error for a type that contains itself, whose shape would be infinite.
    #[doc(hidden)]
    const IS_FINITE: bool = true;

    #[doc(hidden)]
    const IS_OPTIONAL: bool = false;

    #[doc(hidden)]
    const CONTENT: Content = Content::Record;

    /// The number of words in its [parts](Self::parts) that count.
    #[doc(hidden)]
    const WIDTH: usize = 1;

    /// The element type of an input column of it.
    #[doc(hidden)]
    const ELEMENT: ElementType = ElementType::Host(&Codec::of::<Self>(None));

    #[doc(hidden)]
    fn slot() -> Slot;

    #[doc(hidden)]
    #[inline]
    fn parts(this: &Self) -> HostParts {
        [std::ptr::from_ref(this) as Word, 0, 0]
    }

    /// The parts of an `Option` of this type.
    #[doc(hidden)]
    #[inline]
    fn option_parts(option: &Option<Self>) -> HostParts {
        super::optional::parts(option.as_ref().map(Self::parts), Self::IS_OPTIONAL)
    }
}

impl Type {
    /// The type that formulas see a Rust type as.
    ///
    /// ```
    /// use formulift::{RecordType, Type};
    ///
    /// struct Line { price: f64, tags: Vec<String> }
    /// formulift::record!(Line { price: f64, tags: Vec<String> });
    ///
    /// let line = RecordType::new("Line").with_field("price", Type::F64).with_field("tags", Type::list(Type::Text));
    /// assert_eq!(Type::of::<Line>(), line.into());
    /// ```
    pub fn of<T: HostType>() -> Self {
        T::slot().shape.ty()
    }
}

macro_rules! primitives {
    ($($rust:ty),*) => {$(
        // SAFETY: a primitive has the layout of its scalar.
        unsafe impl HostType for $rust {
            const CONTENT: Content = Content::Primitive(size_of::<Self>());
            const ELEMENT: ElementType = ElementType::Scalar(Self::SCALAR);

            fn slot() -> Slot {
                Slot::direct(Shape::Scalar(Self::SCALAR))
            }

            #[inline]
            fn parts(this: &Self) -> HostParts {
                [this.to_word(), 0, 0]
            }

            // The default branches before it loads the number, which keeps a loop over a block from vectorising.
            #[inline(always)]
            fn option_parts(&option: &Option<Self>) -> HostParts {
                [option.is_some().into(), option.unwrap_or_default().to_word(), 0]
            }
        }
    )*};
}

primitives!(bool, i8, i16, i32, i64, isize, u8, u16, u32, u64, usize, f32, f64);

macro_rules! views {
    ($([$($generics:tt)*] $rust:ty => $target:ty, $shape:expr, $content:ident, $is_finite:expr;)*) => {$(
        // SAFETY: the view gives the parts of a `str`, or of a slice whose elements lie as the shape says.
        unsafe impl<$($generics)*> HostType for $rust {
            const IS_FINITE: bool = $is_finite;
            const CONTENT: Content = Content::$content;
            const WIDTH: usize = 2;

            #[inline]
            fn parts(this: &Self) -> HostParts {
                Contiguous::parts(AsRef::<$target>::as_ref(this))
            }

            fn slot() -> Slot {
                viewed::<Self>($shape)
            }
        }
    )*};
}

views! {
    [] String => str, Shape::Text, Text, true;
    [] Box<str> => str, Shape::Text, Text, true;
    [] Arc<str> => str, Shape::Text, Text, true;
    [] &'static str => str, Shape::Text, Text, true;
    [T: HostType] Vec<T> => [T], Shape::List(T::slot().into()), Collection, T::IS_FINITE;
    [T: HostType] Box<[T]> => [T], Shape::List(T::slot().into()), Collection, T::IS_FINITE;
    [T: HostType, const N: usize] [T; N] => [T], Shape::List(T::slot().into()), Collection, T::IS_FINITE;
}

// SAFETY: the view gives the number's parts.
unsafe impl HostType for Exact {
    const CONTENT: Content = Content::Encoded;
    const WIDTH: usize = 2;

    fn slot() -> Slot {
        viewed::<Self>(Shape::Exact)
    }

    #[inline]
    fn parts(this: &Self) -> HostParts {
        let [first, second] = this.parts();
        [first, second, 0]
    }
}

/// A `str` or a slice.
pub(crate) trait Contiguous {
    fn parts(&self) -> HostParts;
}

impl Contiguous for str {
    #[inline]
    fn parts(&self) -> HostParts {
        let [start, length] = marshal::text_parts(self);
        [start, length, 0]
    }
}

impl<T> Contiguous for [T] {
    #[inline]
    fn parts(&self) -> HostParts {
        // Only a slice of empty structs can be longer, and its length must not read as negative.
        let length = if size_of::<T>() == 0 { self.len().min(isize::MAX as usize) } else { self.len() };
        [self.as_ptr() as Word, length as Word, 0]
    }
}

#[allow(missing_docs)]
pub fn field<R, T: HostType>(name: &str, offset: usize, _: fn(&R) -> *const T) -> Field {
    Field { name: name.trim_start_matches("r#").to_owned(), offset, slot: T::slot(), missing_offset: None }
}

#[allow(missing_docs)]
pub fn record<R: 'static>(name: &str, fields: &[Field]) -> Slot {
    let shape = RecordShape {
        name: name.to_owned(),
        fields: fields.to_vec(),
        rest: None,
        origin: Origin::Struct(Some(TypeId::of::<R>())),
    };
    Slot { shape: Shape::Record(shape.into()), size: size_of::<R>(), access: Access::Inline }
}
