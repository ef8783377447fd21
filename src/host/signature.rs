//! The Rust types that a typed function can take and give.

use super::data::Contiguous;
use super::{HostType, optional};
use crate::layout::{HostParts, Shape};
use crate::runtime::{Context, Stop};
use crate::value::{Primitive, Scalar, Word};

/// A tuple of up to twelve [`Argument`]s: `()`, `(f64,)`, `(f64, &str)` and so on.
pub trait Arguments: sealed::Arguments {}

/// A Rust type that a [`Function`](crate::Function) can take: `bool`, an integer of up to 64 bits,
/// `f32`, `f64`, a [time or decimal](HostType#times-and-decimals), `&str`, a reference to a [`HostType`] or
/// to a slice of one, or an `Option` of any of these. Nothing is copied.
pub trait Argument: sealed::Argument {
    /// The same type, borrowing for no longer than one call.
    type Borrowed<'a>: Copy;

    /// The parts of the value, of which the first `WIDTH` count.
    #[doc(hidden)]
    fn parts(value: Self::Borrowed<'_>) -> HostParts;
}

/// A Rust type that a [`Function`](crate::Function) can give: `bool`, an integer of up to 64 bits,
/// `f32`, `f64`, [`Exact`](crate::Exact), a [time or decimal](HostType#times-and-decimals), `String`,
/// [`Value`](crate::Value) for whatever the formula gives, or an `Option`, a `Vec`, a `HashMap`, a `BTreeMap` or a
/// tuple of up to twelve of these. The keys of a map are `String`s, `Box<str>`s or `Arc<str>`s.
///
/// A result rounds to a float type, and is range-checked into an integer type. One that may be null needs an
/// `Option`. A record gives a map its entries, or a tuple its fields in the order in which they are written.
///
/// ```
/// let engine = formulift::Engine::new();
/// let double = engine.compile_fn::<(Option<f64>,), Option<f64>>("2 * x", &["x"])?;
/// assert_eq!((double.call(Some(1.5))?, double.call(None)?), (Some(3.0), None));
/// # Ok::<(), formulift::Error>(())
/// ```
pub trait Output: sealed::Output {}

pub(crate) mod sealed {
    use super::*;

    pub trait Arguments {
        fn shapes() -> Vec<Shape>;

        /// The type of the register that carries each argument, if the argument has one part.
        fn registers() -> Vec<Scalar>;
    }

    pub trait Argument {
        /// The type of the register that carries the argument, if it has one part.
        type Register: Primitive;

        /// The number of its parts.
        const WIDTH: usize;
        const IS_OPTIONAL: bool = false;

        fn shape() -> Shape;
    }

    pub trait Output: Sized {
        /// The type of the register that carries the result, if it is a scalar.
        type Register: Primitive;
        /// Makes the result from its word, if it is a scalar.
        const FROM_WORD: Option<fn(Word) -> Self> = None;
        const IS_OPTIONAL: bool = false;

        /// The shape to ask for. `Never` takes any.
        fn shape() -> Shape;

        /// # Safety
        /// `parts` must start with those of a live value of `shape`, which was delivered for this type.
        unsafe fn decode(context: &mut Context<'_>, parts: &[Word], shape: &Shape) -> Result<Self, Stop>;
    }

    /// An output with no `Never` in its shape, so that what is delivered for it has just that shape.
    pub trait Definite: super::Output {}
}

macro_rules! primitives {
    ($register:ty: $($rust:ty),*) => {$(
        impl Argument for $rust {
            type Borrowed<'a> = Self;

            #[inline]
            fn parts(value: Self) -> HostParts {
                [value.to_word(), 0, 0]
            }
        }

        impl sealed::Argument for $rust {
            type Register = $register;
            const WIDTH: usize = 1;

            fn shape() -> Shape {
                Shape::Scalar(Self::SCALAR)
            }
        }

        impl Output for $rust {}
        impl sealed::Definite for $rust {}

        impl sealed::Output for $rust {
            type Register = $register;
            const FROM_WORD: Option<fn(Word) -> Self> = Some(Self::from_word);

            fn shape() -> Shape {
                Shape::Scalar(Self::SCALAR)
            }

            #[inline]
            unsafe fn decode(_: &mut Context<'_>, parts: &[Word], _: &Shape) -> Result<Self, Stop> {
                Ok(Self::from_word(Self::SCALAR.canonical(parts[0])))
            }
        }
    )*};
}

primitives!(f64: f64);
primitives!(Word: bool, i8, i16, i32, i64, isize, u8, u16, u32, u64, usize, f32);

macro_rules! borrowed {
    ($([$($generics:tt)*] $target:ty, $width:expr, $is_optional:expr, $shape:expr, |$value:ident| $parts:expr;)*) => {$(
        impl<$($generics)*> Argument for &$target {
            type Borrowed<'a> = &'a $target;

            #[inline]
            fn parts($value: Self::Borrowed<'_>) -> HostParts {
                $parts
            }
        }

        impl<$($generics)*> sealed::Argument for &$target {
            type Register = Word;
            const WIDTH: usize = $width;
            const IS_OPTIONAL: bool = $is_optional;

            fn shape() -> Shape {
                $shape
            }
        }
    )*};
}

borrowed! {
    [] str, 2, false, Shape::Text, |text| text.parts();
    [T: HostType] [T], 2, false, Shape::List(T::slot().into()), |list| list.parts();
    [T: HostType] T, T::WIDTH, T::IS_OPTIONAL, T::slot().shape, |value| T::parts(value);
}

impl<A: Argument> Argument for Option<A> {
    type Borrowed<'a> = Option<A::Borrowed<'a>>;

    #[inline]
    fn parts(value: Self::Borrowed<'_>) -> HostParts {
        optional::parts(value.map(A::parts), A::IS_OPTIONAL)
    }
}

impl<A: Argument> sealed::Argument for Option<A> {
    type Register = Word;
    const WIDTH: usize = A::WIDTH + !A::IS_OPTIONAL as usize;
    const IS_OPTIONAL: bool = true;

    fn shape() -> Shape {
        Shape::optional(A::shape())
    }
}
