//! How maps are laid out while code runs.
#![allow(missing_docs)]

use std::any::TypeId;

use super::{Shape, Slot};
use crate::value::Word;

#[derive(Debug, PartialEq)]
pub struct MapShape {
    pub value: Slot,
    /// `None` for a map of this crate's own, which is a list of entries in order of their keys. Each entry has the two
    /// parts of its key, a word that says whether the value is [missing](crate::runtime::Missing), and then the
    /// value.
    pub host: Option<&'static HostMap>,
}

/// How to read a map whose layout is private. Each function takes the address of a live one.
#[derive(Debug)]
pub struct HostMap {
    pub id: TypeId,
    /// The address of a key's value, or null.
    pub get: unsafe fn(*const u8, &str) -> *const u8,
    /// Visits each key and the address of its value, in any order. The keys live as long as the map does.
    pub each: unsafe fn(*const u8, Visit<'_>),
}

type Visit<'a> = &'a mut dyn FnMut(&str, *const u8);

impl PartialEq for HostMap {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl MapShape {
    /// The offsets within an entry.
    pub(crate) const MISSING: usize = 2 * size_of::<Word>();
    pub(crate) const VALUE: usize = 3 * size_of::<Word>();

    pub(crate) fn sorted(value: Shape) -> Self {
        Self { value: Slot::direct(value), host: None }
    }

    /// The bytes from one entry to the next.
    pub(crate) fn stride(&self) -> usize {
        Self::VALUE + self.value.shape.width() * size_of::<Word>()
    }
}
