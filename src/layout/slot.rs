//! How a value lies in memory, and how to read one whose layout only Rust knows.
#![allow(missing_docs)]

use super::Shape;
use crate::value::{Scalar, Word};

pub(super) const WORD: usize = size_of::<Word>();

/// How a value lies in memory, as a field or as an element.
#[derive(Clone, Debug, PartialEq)]
pub struct Slot {
    pub shape: Shape,
    pub size: usize,
    pub access: Access,
}

impl Slot {
    pub fn direct(shape: Shape) -> Self {
        let size = shape.as_scalar().map_or_else(|| shape.width() * WORD, Scalar::size);
        Self { shape, size, access: Access::Direct }
    }
}

/// How to get from the address of a [`Slot`] to the parts of its value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Access {
    /// A scalar lies there, or else each part in a word of its own.
    Direct,
    /// The fields of a record lie there.
    Inline,
    /// A Rust type with a private layout lies there, such as `String` or `Vec`.
    View(View),
}

/// How to read a value whose layout is private.
#[derive(Clone, Copy, Debug)]
pub struct View(pub &'static Viewers);

#[derive(Debug)]
pub struct Viewers {
    /// The Rust type.
    pub id: std::any::TypeId,
    /// Writes the parts of the value at the given address.
    pub parts: unsafe extern "C" fn(*const u8, *mut HostParts),
    /// For a text, takes an address, a stride in bytes, room for a `&str` for each, and their number. Returns
    /// where the `&str`s are. A text that is null is lent as an empty one.
    pub texts: Option<Lend>,
    /// For an `Option`, takes the same with room for a flag for each, and writes whether it has a value.
    pub presence: Option<unsafe fn(*const u8, usize, *mut bool, usize)>,
    /// For a time or an exact number, optional or not, the code for each level of processor.
    pub splits: Option<[Split; 3]>,
}

/// Takes an address and a stride in bytes, and writes the parts of the value in each row.
pub type Split = unsafe fn(*const u8, usize, Planes);

/// A block of times or exact numbers, with a buffer for each part that they have.
#[derive(Clone, Copy, Debug)]
pub struct Planes {
    /// Whether each has a value, if they are optional.
    pub flags: *mut bool,
    pub words: [*mut Word; 2],
    pub rows: usize,
}

impl Viewers {
    pub const fn new(id: std::any::TypeId, parts: unsafe extern "C" fn(*const u8, *mut HostParts)) -> Self {
        Self { id, parts, texts: None, presence: None, splits: None }
    }
}

/// Room for the parts of any of the host's values.
pub type HostParts = [Word; 3];

type Lend = unsafe fn(*const u8, usize, *mut *const str, usize) -> *const *const str;

/// Equal functions may differ in address, which costs a needless copy or call but nothing else.
impl PartialEq for View {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::fn_addr_eq(self.0.parts, other.0.parts)
    }
}

impl Eq for View {}

impl std::hash::Hash for View {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (self.0.parts as usize).hash(state);
    }
}
