//! The arena of one evaluation, whose memory is freed all at once when the evaluation ends.

use std::any::Any;

use super::chunk::Chunk;
use crate::limits::Limit;
use crate::runtime::Stop;
use crate::runtime::pointers::store::Store;
use crate::value::Word;

/// An arena: a bump allocator with a budget. What it hands out is zeroed, aligned for a word and
/// never moves.
pub(crate) struct Heap {
    chunks: Vec<Chunk>,
    /// How many bytes of the last chunk are handed out.
    used: usize,
    /// How many more bytes may be taken from the system.
    allowance: usize,
    kept: Vec<Box<dyn Any + Send + Sync>>,
    pub store: Store,
    /// The cache is here and not in the context, so that a call which needs no heap pays nothing
    /// for it.
    #[cfg(feature = "patterns")]
    pub patterns: crate::runtime::text::regex::EvaluationCache,
}

impl Heap {
    pub fn new(allowance: usize) -> Self {
        Self {
            chunks: Vec::new(),
            used: 0,
            allowance,
            kept: Vec::new(),
            store: Store::default(),
            #[cfg(feature = "patterns")]
            patterns: Default::default(),
        }
    }

    /// Frees what no value points into, for a heap that outlives its evaluation.
    #[allow(unused_mut, reason = "only patterns have a cache")]
    pub fn without_caches(mut self: Box<Self>) -> Box<Self> {
        #[cfg(feature = "patterns")]
        drop(std::mem::take(&mut self.patterns));
        self
    }

    /// Counts `bytes` that are allocated elsewhere against the budget.
    pub fn charge(&mut self, bytes: usize) -> Result<(), Stop> {
        self.allowance = self.allowance.checked_sub(bytes).ok_or(Limit::Memory)?;
        Ok(())
    }

    /// Takes back a [charge](Self::charge) for bytes that have been freed.
    pub fn refund(&mut self, bytes: usize) {
        self.allowance += bytes;
    }

    /// How many bytes the arena's chunks take.
    pub fn size(&self) -> usize {
        self.chunks.iter().map(|chunk| chunk.size()).sum()
    }

    /// Lowers the budget to `bytes`, if it is higher.
    pub fn limit_to(&mut self, bytes: usize) {
        self.allowance = self.allowance.min(bytes);
    }

    /// The largest allocation that can still succeed.
    pub fn available(&self) -> usize {
        self.allowance.max(self.chunks.last().map_or(0, |chunk| chunk.size() - self.used))
    }

    #[inline]
    pub fn allocate(&mut self, bytes: usize) -> Result<*mut u8, Stop> {
        let start = self.used.next_multiple_of(size_of::<Word>());
        match self.chunks.last() {
            Some(chunk) if bytes <= chunk.size().saturating_sub(start) => {
                self.used = start + bytes;
                Ok(chunk.start().wrapping_add(start))
            }
            _ => self.allocate_in_new_chunk(bytes),
        }
    }

    fn allocate_in_new_chunk(&mut self, bytes: usize) -> Result<*mut u8, Stop> {
        // Doubling leaves room for `append` to work in place.
        let usual = (512 << self.chunks.len().min(11)).max(bytes.saturating_mul(2));
        // In whole words, so that aligning never takes `used` past the end.
        let size = usual.min(self.allowance / 4).max(bytes).max(1);
        let size = size.checked_next_multiple_of(size_of::<Word>()).ok_or(Limit::Memory)?;
        self.charge(size)?;
        let chunk = Chunk::new(size).ok_or(Limit::Memory)?;
        let start = chunk.start();
        self.chunks.push(chunk);
        self.used = bytes;
        Ok(start)
    }

    /// The address of `first` followed by `second`. When `first` is the newest allocation it grows
    /// in place, so that a loop which appends to a text or list takes linear time and memory.
    ///
    /// # Safety
    /// Both must be valid for reading, and nothing may write to `first` afterwards.
    pub unsafe fn append(&mut self, first: *const [u8], second: *const [u8]) -> Result<*const u8, Stop> {
        let (start, tail) = if self.can_grow(first, second.len()) {
            let tail = self.chunks[self.chunks.len() - 1].start().wrapping_add(self.used);
            self.used += second.len();
            (first.cast(), tail)
        } else {
            let start = self.allocate(first.len().checked_add(second.len()).ok_or(Limit::Memory)?)?;
            // SAFETY: the new allocation has room for both, and overlaps neither.
            unsafe { start.copy_from_nonoverlapping(first.cast(), first.len()) };
            (start.cast_const(), start.wrapping_add(first.len()))
        };
        // SAFETY: `tail` starts `second.len()` bytes that were not handed out before.
        unsafe { tail.copy_from_nonoverlapping(second.cast(), second.len()) };
        Ok(start)
    }

    /// Whether `bytes` end the newest allocation, with `more` to spare after them.
    pub fn can_grow(&self, bytes: *const [u8], more: usize) -> bool {
        self.chunks.last().is_some_and(|chunk| {
            let ends_at_top = bytes.addr().wrapping_add(bytes.len()) == chunk.start().addr() + self.used;
            ends_at_top && bytes.len() <= self.used && more <= chunk.size() - self.used
        })
    }

    pub fn copy<T: Copy>(&mut self, elements: &[T]) -> Result<&mut [T], Stop> {
        const { assert!(align_of::<T>() <= align_of::<Word>()) };
        let start = self.allocate(size_of_val(elements))?.cast::<T>();
        // SAFETY: the new allocation is aligned, has room, and is no part of `elements`.
        unsafe {
            start.copy_from_nonoverlapping(elements.as_ptr(), elements.len());
            Ok(std::slice::from_raw_parts_mut(start, elements.len()))
        }
    }

    /// Keeps `value`, which owns `owned_bytes` elsewhere, until the evaluation ends.
    pub fn keep<T: Any + Send + Sync>(&mut self, value: T, owned_bytes: usize) -> Result<*const T, Stop> {
        self.charge(owned_bytes.saturating_add(size_of::<T>() + 4 * size_of::<Word>()))?;
        self.kept.push(Box::new(value));
        Ok(std::ptr::from_ref(&*self.kept[self.kept.len() - 1]).cast())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_empty_allocation_in_a_full_chunk_leaves_the_budget_as_it_is() {
        let mut heap = Heap::new(1000);
        heap.allocate(601).unwrap();
        heap.allocate(0).unwrap();
        assert_eq!(heap.available(), 392);
    }
}
