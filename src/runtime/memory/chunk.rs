//! Memory from the system, and the objects that lie in it.

use std::alloc::{self, Layout};
use std::ptr::NonNull;

use crate::value::Word;

/// Zeroed bytes, aligned for a word.
pub(crate) struct Chunk {
    start: NonNull<u8>,
    layout: Layout,
}

impl Chunk {
    pub fn start(&self) -> *mut u8 {
        self.start.as_ptr()
    }

    pub fn size(&self) -> usize {
        self.layout.size()
    }

    /// `None` if the system has no such memory, which must not abort the host.
    pub fn new(size: usize) -> Option<Self> {
        let layout = Layout::from_size_align(size.max(1), align_of::<Word>()).ok()?;
        // SAFETY: the layout's size is not zero.
        NonNull::new(unsafe { alloc::alloc_zeroed(layout) }).map(|start| Self { start, layout })
    }
}

impl Drop for Chunk {
    fn drop(&mut self) {
        // SAFETY: allocated in `new` with this layout.
        unsafe { alloc::dealloc(self.start.as_ptr(), self.layout) };
    }
}

// SAFETY: a chunk owns its bytes as a `Box<[u8]>` would.
unsafe impl Send for Chunk {}
// SAFETY: a shared chunk gives only its address. Whoever writes through that has the heap to itself.
unsafe impl Sync for Chunk {}

/// A variable's place in its frame.
#[derive(Clone, Copy)]
pub(crate) struct Object {
    pub offset: usize,
    pub size: usize,
    pub is_const: bool,
}

impl Object {
    pub(crate) const EMPTY: Self = Self { offset: 0, size: 0, is_const: false };
}
