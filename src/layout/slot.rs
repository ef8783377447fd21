//! How a value is laid out in memory, and how to read one whose layout only Rust knows.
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

/// Reads a value whose layout only Rust knows.
#[derive(Clone, Copy, Debug)]
pub struct View(pub &'static HostReader);

/// The functions that read one host type, by row and by block.
#[derive(Debug)]
pub struct HostReader {
    /// Writes the parts of the value at the given address.
    pub parts: unsafe extern "C" fn(*const u8, *mut HostParts),
    /// For an `Option`, writes whether each row has a value.
    pub presence: Option<Gather<bool>>,
    pub block: BlockReader,
}

/// Reads what a SIMD loop can use of a block of one host type.
#[derive(Clone, Copy, Debug)]
pub enum BlockReader {
    /// For the `Option` of a primitive or a struct: the flags, and the numbers or addresses, with zero for null.
    Optional(Split),
    /// For a time or an exact number: one or two words, and the flags if it is optional.
    Encoded(Split),
    /// Returns where the `&str`s are, which may be the column itself. A null is read as an empty text.
    Texts(Gather<*const str, *const *const str>),
    /// The lengths of lists or maps.
    Lengths(Gather<Word>),
}

/// Takes the address of the first row, a stride in bytes, room for a `T` for each row, and the number of rows.
type Gather<T, Result = ()> = unsafe fn(*const u8, usize, *mut T, usize) -> Result;

/// Takes a `CpuLevel` as a number, the address of the first row and a stride in bytes, and fills the planes.
type Split = unsafe fn(usize, *const u8, usize, Planes);

/// A block of values as a structure of arrays, with one buffer for each part that they have.
#[derive(Clone, Copy, Debug)]
pub struct Planes {
    /// Whether each row has a value, if the type is optional.
    pub flags: *mut bool,
    /// A primitive keeps its own size. Any other part is a word.
    pub values: [*mut u8; 2],
    pub rows: usize,
}

/// Room for the parts of any of the host's values.
pub type HostParts = [Word; 3];

/// Views are compared by the address of a function. One type may get two addresses, which costs a needless copy or call
/// but nothing else.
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
