//! Working memory that costs no allocation once a thread is warm.

use std::cell::RefCell;
use std::mem::MaybeUninit;

use crate::value::Word;

/// A row of words: on the stack if it is short, and otherwise borrowed from the thread.
pub(crate) struct Scratch {
    near: [MaybeUninit<Word>; NEAR],
    /// How many words of `near` are initialised.
    length: usize,
    far: Option<Vec<Word>>,
}

const NEAR: usize = 128;

/// Longer rows than this go back to the allocator.
const RETAINED: usize = 1 << 16;

thread_local! {
    static SPARE: RefCell<Vec<Vec<Word>>> = const { RefCell::new(Vec::new()) };
}

impl Scratch {
    #[inline]
    pub fn new() -> Self {
        Self { near: [const { MaybeUninit::uninit() }; NEAR], length: 0, far: None }
    }

    /// The first `length` words. Those that were written before are kept; the rest may be anything.
    #[inline]
    pub fn row(&mut self, length: usize) -> &mut [Word] {
        if length > NEAR || self.far.is_some() {
            return self.far_row(length);
        }
        // Zeroes in fixed groups, which takes a few stores where `fill` would make a call.
        while self.length < length {
            self.near[self.length..][..8].fill(MaybeUninit::new(0));
            self.length += 8;
        }
        // SAFETY: at least `length` words are initialised.
        unsafe { self.near[..length].assume_init_mut() }
    }

    fn far_row(&mut self, length: usize) -> &mut [Word] {
        let is_new = self.far.is_none();
        let spare = || SPARE.try_with(|spare| spare.borrow_mut().pop()).ok().flatten().unwrap_or_default();
        let far = self.far.get_or_insert_with(spare);
        far.resize(length.max(far.len()), 0);
        if is_new {
            // SAFETY: this many words are initialised.
            far[..self.length].copy_from_slice(unsafe { self.near[..self.length].assume_init_ref() });
        }
        &mut far[..length]
    }
}

impl Drop for Scratch {
    #[inline]
    fn drop(&mut self) {
        if let Some(row) = self.far.take() {
            give_back(row);
        }
    }
}

fn give_back(row: Vec<Word>) {
    // While the thread is ending there is nowhere to keep the row, and it is freed.
    let _ = SPARE.try_with(|spare| {
        let mut spare = spare.borrow_mut();
        if spare.len() < 4 && row.capacity() <= RETAINED {
            spare.push(row);
        }
    });
}
