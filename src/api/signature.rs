//! The Rust types that a typed function can take and give.

use std::collections::{BTreeMap, HashMap};
use std::hash::BuildHasher;

use super::HostType;
use super::host::data::Contiguous;
use super::host::map::Key;
use super::host::optional;
use crate::runtime::map::{Entries, value_field};
use crate::runtime::{Context, Gap, Stop, marshal};
use crate::value::{Exact, HostParts, Primitive, Scalar, Shape, Value, Word};

/// A tuple of up to twelve [`Argument`]s: `()`, `(f64,)`, `(f64, &str)` and so on.
pub trait Arguments: sealed::Arguments {}

/// A Rust type that a [`Function`](crate::Function) can take: `bool`, an integer of up to 64 bits,
/// `f32`, `f64`, a [time or decimal](HostType#times-and-decimals), `&str`, a reference to a [`HostType`] or to a slice of one, or an `Option` of any of
/// these. Nothing is copied.
pub trait Argument: sealed::Argument {
    /// The same type, borrowing for no longer than one call.
    type Borrowed<'a>: Copy;

    /// The parts of the value, of which the first `WIDTH` count.
    #[doc(hidden)]
    fn parts(value: Self::Borrowed<'_>) -> HostParts;
}

/// A Rust type that a [`Function`](crate::Function) can give: `bool`, an integer of up to 64 bits,
/// `f32`, `f64`, [`Exact`], a [time or decimal](HostType#times-and-decimals), `String`,
/// [`Value`] for whatever the formula gives, or an `Option`, a `Vec`, a
/// `HashMap`, a `BTreeMap` or a tuple of up to twelve of these. The keys of a map are `String`s, `Box<str>`s or
/// `Arc<str>`s.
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

pub(super) mod sealed {
    use super::*;

    pub trait Arguments {
        fn shapes() -> Vec<Shape>;

        /// What carries each argument, if it has one part.
        fn registers() -> Vec<Scalar>;
    }

    pub trait Argument {
        /// What carries it when it is a single part.
        type Register: Primitive;

        /// The number of its parts.
        const WIDTH: usize;
        const IS_OPTIONAL: bool = false;

        fn shape() -> Shape;
    }

    pub trait Output: Sized {
        /// What carries it when it is a scalar.
        type Register: Primitive;
        /// Makes it from its word, if it is a scalar.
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

impl Output for Exact {}
impl sealed::Definite for Exact {}

impl sealed::Output for Exact {
    type Register = Word;

    fn shape() -> Shape {
        Shape::Exact
    }

    #[inline]
    unsafe fn decode(_: &mut Context<'_>, parts: &[Word], _: &Shape) -> Result<Self, Stop> {
        // SAFETY: promised by the caller.
        Ok(unsafe { Self::from_parts(parts) })
    }
}

impl Output for String {}
impl sealed::Definite for String {}

impl sealed::Output for String {
    type Register = Word;

    fn shape() -> Shape {
        Shape::Text
    }

    unsafe fn decode(context: &mut Context<'_>, parts: &[Word], _: &Shape) -> Result<Self, Stop> {
        marshal::reserve(context, parts[1] as usize, 1)?;
        // SAFETY: promised by the caller.
        Ok(unsafe { marshal::text(parts) }.to_owned())
    }
}

impl<T: Output> Output for Vec<T> {}
impl<T: sealed::Definite> sealed::Definite for Vec<T> {}

impl<T: Output> sealed::Output for Vec<T> {
    type Register = Word;

    fn shape() -> Shape {
        Shape::list(T::shape())
    }

    unsafe fn decode(context: &mut Context<'_>, parts: &[Word], shape: &Shape) -> Result<Self, Stop> {
        let (Shape::List(slot), length) = (shape, parts[1] as usize) else {
            unreachable!("a list was asked for")
        };
        marshal::reserve(context, length, size_of::<T>())?;
        let mut elements = Self::with_capacity(length);
        for address in (0..length).map(|index| (parts[0] as *const u8).wrapping_add(index * slot.size)) {
            // SAFETY: the list is live, and this is one of its elements.
            elements.push(unsafe { T::decode(context, &marshal::parts_at(address, slot), &slot.shape)? });
        }
        Ok(elements)
    }
}

impl<T: Output> Output for Option<T> {}
impl<T: sealed::Definite> sealed::Definite for Option<T> {}

impl<T: Output> sealed::Output for Option<T> {
    type Register = Word;
    const IS_OPTIONAL: bool = true;

    fn shape() -> Shape {
        Shape::optional(T::shape())
    }

    #[inline]
    unsafe fn decode(context: &mut Context<'_>, parts: &[Word], shape: &Shape) -> Result<Self, Stop> {
        let inner = optional::open(parts, shape, T::IS_OPTIONAL);
        // SAFETY: these are the parts of the value that is present.
        inner.map(|(parts, shape)| unsafe { T::decode(context, parts, shape) }).transpose()
    }
}

macro_rules! maps {
    ($([$($generics:tt)*] $rust:ty;)*) => {$(
        impl<T: Output, $($generics)*> Output for $rust {}
        impl<T: sealed::Definite, $($generics)*> sealed::Definite for $rust {}

        impl<T: Output, $($generics)*> sealed::Output for $rust {
            type Register = Word;

            fn shape() -> Shape {
                Shape::map(T::shape())
            }

            unsafe fn decode(context: &mut Context<'_>, parts: &[Word], shape: &Shape) -> Result<Self, Stop> {
                // SAFETY: promised by the caller.
                unsafe { decode_map(context, parts, shape) }
            }
        }
    )*};
}

maps! {
    [K: Key + for<'k> From<&'k str>, S: BuildHasher + Default] HashMap<K, T, S>;
    [K: Key + for<'k> From<&'k str>] BTreeMap<K, T>;
}

/// # Safety
/// `parts` must start with those of a live map of `shape`, whose values were delivered for `T`.
unsafe fn decode_map<K: for<'k> From<&'k str>, T: Output, M: FromIterator<(K, T)>>(
    context: &mut Context<'_>,
    parts: &[Word],
    shape: &Shape,
) -> Result<M, Stop> {
    let Shape::Map(map) = shape else { unreachable!("a map was asked for") };
    let field = value_field(map);
    // SAFETY: promised by the caller.
    let entries = unsafe { Entries::new(parts, map) }.sorted(context)?;
    // A table has up to twice the room that it needs.
    marshal::reserve(context, entries.len(), 2 * size_of::<(K, T)>())?;
    let entry = |(key, address): (&str, *const u8)| {
        marshal::reserve(context, key.len(), 1)?;
        // SAFETY: the field is how the map's entries are read.
        unsafe {
            if let Some(gap) = Gap::at(address, &field) {
                return Err(Stop::new(gap.code(), marshal::explain(gap, key, &field.slot.shape)));
            }
            let parts = marshal::parts_at(address.wrapping_add(field.offset), &field.slot);
            Ok((key.into(), T::decode(context, &parts, &field.slot.shape)?))
        }
    };
    entries.into_iter().map(entry).collect()
}

macro_rules! tuples {
    () => {};
    ($First:ident $($Rest:ident)*) => {
        tuples!($($Rest)*);
        tuples!(@one $First $($Rest)*);
    };
    (@one $($Element:ident)*) => {
        impl<$($Element: Output),*> Output for ($($Element,)*) {}
        impl<$($Element: sealed::Definite),*> sealed::Definite for ($($Element,)*) {}

        impl<$($Element: Output),*> sealed::Output for ($($Element,)*) {
            type Register = Word;

            fn shape() -> Shape {
                Shape::Tuple([$($Element::shape()),*].into())
            }

            #[inline]
            unsafe fn decode(context: &mut Context<'_>, parts: &[Word], shape: &Shape) -> Result<Self, Stop> {
                let Shape::Tuple(shapes) = shape else { unreachable!("a tuple was asked for") };
                let (mut index, mut start) = (0, 0);
                let mut next = || {
                    (index, start) = (index + 1, start + shapes[index].width());
                    (&parts[start - shapes[index - 1].width()..], &shapes[index - 1])
                };
                Ok(($({
                    let (parts, shape) = next();
                    // SAFETY: these are the parts of one element of the live tuple.
                    unsafe { $Element::decode(context, parts, shape)? }
                },)*))
            }
        }
    };
}

tuples!(A B C D E F G H I J K L);
