//! The Rust types that a typed function can take and give.

use crate::runtime::{Context, Stop, marshal};
use crate::value::{Primitive, Shape, Value, Word};

/// A tuple of up to twelve [`Argument`]s: `()`, `(f64,)`, `(f64, &str)` and so on.
pub trait Arguments: sealed::Arguments {}

/// A Rust type that a [`Function`](crate::Function) can take: `bool`, an integer of up to 64 bits,
/// `f32` or `f64`.
pub trait Argument: sealed::Argument {
    /// The same type, borrowing for no longer than one call.
    type Borrowed<'a>: Copy
    where
        Self: 'a;

    /// The parts of the value, of which the first `WIDTH` count.
    #[doc(hidden)]
    fn parts(value: Self::Borrowed<'_>) -> [Word; 2];
}

/// A Rust type that a [`Function`](crate::Function) can give: `bool`, an integer of up to 64 bits,
/// `f32`, `f64`, or [`Value`] for whatever the formula gives.
///
/// A result rounds to a float type, and is range-checked into an integer type.
pub trait Output: sealed::Output {}

pub(super) mod sealed {
    use super::*;

    pub trait Arguments {
        fn shapes() -> Vec<Shape>;
    }

    pub trait Argument {
        /// What carries it when it is a single part.
        type Register: Primitive;
        const WIDTH: usize;

        fn shape() -> Shape;
    }

    pub trait Output: Sized {
        /// What carries it when it is a scalar.
        type Register: Primitive;
        /// Makes it from its word, if it is a scalar.
        const FROM_WORD: Option<fn(Word) -> Self> = None;

        /// The shape to ask for. `Never` takes any.
        fn shape() -> Shape;

        /// # Safety
        /// `parts` must start with those of a live value of `shape`, which was delivered for this type.
        unsafe fn decode(context: &mut Context<'_>, parts: &[Word], shape: &Shape) -> Result<Self, Stop>;
    }
}

macro_rules! primitives {
    ($register:ty: $($rust:ty),*) => {$(
        impl Argument for $rust {
            type Borrowed<'a> = Self;

            #[inline]
            fn parts(value: Self) -> [Word; 2] {
                [value.to_word(), 0]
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

        impl sealed::Output for $rust {
            type Register = $register;
            const FROM_WORD: Option<fn(Word) -> Self> = Some(Self::from_word);

            fn shape() -> Shape {
                Shape::Scalar(Self::SCALAR)
            }

            #[inline]
            unsafe fn decode(_: &mut Context<'_>, parts: &[Word], _: &Shape) -> Result<Self, Stop> {
                Ok(Self::from_word(parts[0]))
            }
        }
    )*};
}

primitives!(f64: f64);
primitives!(Word: bool, i8, i16, i32, i64, isize, u8, u16, u32, u64, usize, f32);

impl Output for Value {}

impl sealed::Output for Value {
    type Register = Word;

    fn shape() -> Shape {
        Shape::Never
    }

    unsafe fn decode(context: &mut Context<'_>, parts: &[Word], shape: &Shape) -> Result<Self, Stop> {
        // SAFETY: promised by the caller.
        unsafe { marshal::decode(context, parts, shape) }
    }
}
