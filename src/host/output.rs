//! How a result that is no primitive becomes a Rust value.

use std::collections::{BTreeMap, HashMap};
use std::hash::BuildHasher;

use super::map::Key;
use super::signature::sealed;
use super::{Output, optional};
use crate::layout::Shape;
use crate::runtime::collections::map::{Entries, value_field};
use crate::runtime::{Context, Missing, Stop, marshal};
use crate::value::{Exact, Value, Word};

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
            if let Some(missing) = Missing::at(address, &field) {
                return Err(Stop::new(missing.code(), marshal::explain(missing, key, &field.slot.shape)));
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
