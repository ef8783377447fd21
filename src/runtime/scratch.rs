//! Working memory that costs no allocation once a thread is warm.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};

use smallvec::SmallVec;

use crate::value::Word;

/// A row of words with unspecified contents: on the stack if short, else borrowed from the thread.
pub(crate) struct Scratch(SmallVec<[Word; INLINE]>);

const INLINE: usize = 128;

/// Longer rows than this go back to the allocator.
const RETAINED: usize = 1 << 16;

thread_local! {
    static SPARE: RefCell<Vec<Vec<Word>>> = const { RefCell::new(Vec::new()) };
}

impl Scratch {
    #[inline]
    pub fn new(length: usize) -> Self {
        let mut scratch = Self(SmallVec::new());
        if length > INLINE {
            scratch.borrow_spare(length);
        }
        scratch.0.resize(length, 0);
        scratch
    }

    fn borrow_spare(&mut self, length: usize) {
        let mut spare = SPARE.try_with(|spare| spare.borrow_mut().pop()).ok().flatten().unwrap_or_default();
        spare.resize(length, 0);
        self.0 = SmallVec::from_vec(spare);
    }

    /// Lengthens the row, and keeps what it holds.
    pub fn grow(&mut self, length: usize) {
        self.0.resize(length, 0);
    }
}

impl Drop for Scratch {
    #[inline]
    fn drop(&mut self) {
        if self.0.spilled() && self.0.capacity() <= RETAINED {
            let row = std::mem::take(&mut self.0).into_vec();
            // While the thread is ending there is nowhere to keep the row, and it is freed.
            let _ = SPARE.try_with(|spare| {
                let mut spare = spare.borrow_mut();
                if spare.len() < 4 {
                    spare.push(row);
                }
            });
        }
    }
}

impl Deref for Scratch {
    type Target = [Word];

    #[inline]
    fn deref(&self) -> &[Word] {
        &self.0
    }
}

impl DerefMut for Scratch {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Word] {
        &mut self.0
    }
}
