//! A table whose entries keep their indices while others are removed.

use std::ops::{Index, IndexMut};

pub(super) struct Slots<T> {
    entries: Vec<Option<T>>,
    /// The indices that have no entry, the lowest last.
    free: Vec<usize>,
}

impl<T> Default for Slots<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), free: Vec::new() }
    }
}

impl<T> Slots<T> {
    pub fn insert(&mut self, entry: T) -> usize {
        let index = self.free.pop().unwrap_or_else(|| {
            self.entries.push(None);
            self.entries.len() - 1
        });
        self.entries[index] = Some(entry);
        index
    }

    pub fn get(&self, index: usize) -> Option<&T> {
        self.entries.get(index)?.as_ref()
    }

    /// A bound on the indices in use.
    pub fn end(&self) -> usize {
        self.entries.len()
    }

    /// How many entries there are.
    pub fn count(&self) -> usize {
        self.entries.len() - self.free.len()
    }

    /// Removes each entry whose index is not `wanted`.
    pub fn retain(&mut self, wanted: impl Fn(usize) -> bool) {
        (0..self.end()).filter(|&index| !wanted(index)).for_each(|index| self.entries[index] = None);
        while self.entries.pop_if(|entry| entry.is_none()).is_some() {}
        self.free = (0..self.end()).rev().filter(|&index| self.entries[index].is_none()).collect();
    }
}

impl<T> Index<usize> for Slots<T> {
    type Output = T;

    fn index(&self, index: usize) -> &T {
        self.entries[index].as_ref().expect("nothing refers to an entry that was removed")
    }
}

impl<T> IndexMut<usize> for Slots<T> {
    fn index_mut(&mut self, index: usize) -> &mut T {
        self.entries[index].as_mut().expect("nothing refers to an entry that was removed")
    }
}
