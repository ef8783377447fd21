//! Lets formulas read a `HashMap` or a `BTreeMap` where it lies.

use std::any::TypeId;
use std::borrow::Borrow;
use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use super::HostType;
use super::codec::{Content, viewed};
use crate::layout::{HostMap, HostParts, MapShape, Shape, Slot};
use crate::value::Word;

/// The key of a map: `String`, `Box<str>`, `Arc<str>` or `&'static str`.
pub trait Key: Borrow<str> + Hash + Ord + Sync + 'static {}

impl Key for String {}
impl Key for Box<str> {}
impl Key for Arc<str> {}
impl Key for &'static str {}

macro_rules! maps {
    ($([$($generics:tt)*] $rust:ty;)*) => {$(
        // SAFETY: the view gives the map's address and length, and the table reads it through its own methods.
        unsafe impl<$($generics)*> HostType for $rust {
            const IS_FINITE: bool = V::IS_FINITE;
            const CONTENT: Content = Content::Collection;
            const WIDTH: usize = 2;

            fn slot() -> Slot {
                let host = &const {
                    HostMap {
                        id: TypeId::of::<Self>(),
                        get: |map, key| {
                            // SAFETY: the table is given the address of a live map.
                            let value = unsafe { &*map.cast::<Self>() }.get(key);
                            value.map_or(std::ptr::null(), |value| std::ptr::from_ref(value).cast())
                        },
                        each: |map, visit| {
                            // SAFETY: as above.
                            for (key, value) in unsafe { &*map.cast::<Self>() } {
                                visit(key.borrow(), std::ptr::from_ref(value).cast());
                            }
                        },
                    }
                };
                viewed::<Self>(Shape::Map(MapShape { value: V::slot(), host: Some(host) }.into()))
            }

            #[inline]
            fn parts(this: &Self) -> HostParts {
                [std::ptr::from_ref(this) as Word, this.len() as Word, 0]
            }
        }
    )*};
}

maps! {
    // The threads of a batch share the hasher. Of a value they reach only what a formula can read.
    [K: Key, V: HostType, S: BuildHasher + Sync + 'static] HashMap<K, V, S>;
    [K: Key, V: HostType] BTreeMap<K, V>;
}
