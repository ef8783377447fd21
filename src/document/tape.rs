//! What has been read of one document.

use std::cell::Cell;

use super::paths::{PathId, PathTrie, Step};
use crate::dialect::Binding;
use crate::support::hash::HashMap;
use crate::value::{Exact, Scalar, Word};

/// The values that have been read, in order. A thread keeps a tape, so that reading allocates nothing once it is warm.
#[derive(Default)]
pub(super) struct Tape {
    /// Each value and its path, with a list or an object before what it holds.
    pub items: Vec<(PathId, Item)>,
    /// What each path of the trie has held, and then each path of `grown`.
    pub seen: Vec<Seen>,
    /// How the paths within those that are read whole are reached.
    pub grown: Vec<Step>,
    /// The paths of the keys of the objects at each path that is read whole.
    pub grown_fields: HashMap<PathId, HashMap<Box<str>, PathId>>,
    /// The texts that could not be borrowed.
    pub copied: String,
    pub numbers: Vec<Exact>,
    /// The keys of the objects that are still being read, and where each is in `items`.
    pub keys: Vec<(Text, usize)>,
    /// How many more bytes the tape may take.
    pub allowance: usize,
    /// What tells this document's shape from any other.
    pub signature: Vec<u8>,
    /// The document laid out as the formula's input, and how far each path has been written in that memory.
    pub memory: Vec<Word>,
    pub cursors: Vec<Cursor>,
}

#[derive(Clone, Copy)]
pub(super) enum Item {
    Null,
    Bool(bool),
    Integer(i64),
    Float(f64),
    /// The parts of a number that is small, or is in [`Tape::numbers`].
    Exact([Word; 2]),
    Text(Text),
    Bytes,
    /// A list, with its length.
    List(usize),
    /// An object, with the number of its [other keys](super::paths::Others).
    Object(usize),
    /// A key that is no field, whose value follows if it is read. Its path is the object's.
    Key {
        text: Text,
        rank: u32,
        is_repeated: bool,
    },
    /// A field that its object repeats, whose value is skipped.
    Repeated,
}

/// A text of the document, or of [`Tape::copied`].
#[derive(Clone, Copy)]
pub(super) struct Text {
    /// An address, or an offset into [`Tape::copied`] if the text was copied.
    pub start: usize,
    pub length: usize,
    pub is_copied: bool,
}

impl Text {
    /// The text's address and length, which are good until more is `copied`.
    #[inline]
    pub fn parts(self, copied: &str) -> [Word; 2] {
        let base = if self.is_copied { copied.as_ptr().expose_provenance() } else { 0 };
        [(base + self.start) as Word, self.length as Word]
    }
}

/// What one path has held.
#[derive(Clone, Copy, Default)]
pub(super) struct Seen {
    pub kinds: Kinds,
    pub parent: PathId,
    /// The path of its elements, if it is read whole and has had a list.
    pub elements: Option<std::num::NonZero<PathId>>,
    /// How many values, and how many of them were objects.
    pub values: usize,
    pub objects: usize,
    /// How many other keys those objects had.
    pub entries: usize,
    /// For a field, how many objects its parent had had when it was last met.
    pub last_met: usize,
}

/// Indexes of [`Tape::memory`], for the latest list or object at a path.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    pub record: usize,
    pub element: usize,
    pub entries: usize,
    pub entry: usize,
}

/// A set of kinds of value, and of what else decides the shape of a path.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Kinds(u16);

impl Kinds {
    pub const NONE: Self = Self(0);
    pub const BOOL: Self = Self(1);
    pub const INTEGER: Self = Self(1 << 1);
    pub const FLOAT: Self = Self(1 << 2);
    pub const TEXT: Self = Self(1 << 3);
    pub const LIST: Self = Self(1 << 4);
    pub const OBJECT: Self = Self(1 << 5);
    pub const NULL: Self = Self(1 << 6);
    /// A field that some object does not have.
    pub const LACKING: Self = Self(1 << 7);
    pub const REPEATED: Self = Self(1 << 8);
    /// An integer that is no `i32`.
    pub const WIDE: Self = Self(1 << 9);
    /// An integer that a float would round.
    pub const LONG: Self = Self(1 << 10);
    pub const EXACT: Self = Self(1 << 11);
    pub const BYTES: Self = Self(1 << 12);

    /// Whether the numbers of the path are all to be exact, so that none is rounded.
    #[inline]
    pub fn are_exact(self) -> bool {
        self.has(Self::EXACT) || self.has(Self::FLOAT) && self.has(Self::LONG)
    }

    #[inline]
    pub fn has(self, kind: Self) -> bool {
        self.0 & kind.0 != 0
    }

    #[inline]
    pub fn add(&mut self, kind: Self) {
        self.0 |= kind.0;
    }

    #[inline]
    pub fn remove(&mut self, kind: Self) {
        self.0 &= !kind.0;
    }
}

impl Tape {
    /// Lends the thread's tape, or a new one if that is in use.
    #[inline]
    pub fn with<T>(work: impl FnOnce(&mut Self) -> T) -> T {
        /// A tape that has grown past this goes back to the allocator.
        const RETAINED: usize = 1 << 20;
        thread_local! {
            static SPARE: Cell<Option<Box<Tape>>> = const { Cell::new(None) };
        }
        let mut tape = SPARE.try_with(Cell::take).ok().flatten().unwrap_or_default();
        let outcome = work(&mut tape);
        tape.numbers = Vec::new();
        let Self { items, seen, copied, signature, memory, .. } = &*tape;
        let size = items.capacity() * size_of::<Item>() + seen.capacity() * size_of::<Seen>();
        // The signature holds every key of an object that is read whole.
        if size + copied.capacity() + signature.capacity() + memory.capacity() * size_of::<Word>() <= RETAINED
        {
            // While the thread is ending there is nowhere to keep it.
            let _ = SPARE.try_with(|spare| spare.set(Some(tape)));
        }
        outcome
    }

    /// Empties the tape for a document, of which it may hold `allowance` bytes.
    #[inline]
    pub fn rewind(&mut self, paths: &PathTrie, allowance: usize) {
        self.items.clear();
        self.copied.clear();
        self.keys.clear();
        if !self.grown.is_empty() {
            self.grown.clear();
            self.grown_fields.clear();
        }
        self.seen.clear();
        self.seen.extend(paths.all().iter().map(|path| Seen { parent: path.parent, ..Seen::default() }));
        self.allowance = allowance;
    }

    /// Completes the kinds of each path, and writes the signature.
    #[inline]
    pub fn sign(&mut self, binding: Binding) {
        let is_narrow = matches!(binding, Binding::Keys(Scalar::I32));
        let of_no_account = Kinds(Kinds::LONG.0 | if is_narrow { 0 } else { Kinds::WIDE.0 });
        self.signature.clear();
        for path in 0..self.seen.len() {
            let objects = self.seen[self.seen[path].parent as usize].objects;
            let Seen { kinds, values, last_met, .. } = &mut self.seen[path];
            if *last_met > 0 && *values < objects {
                kinds.add(Kinds::LACKING);
            }
            if kinds.has(Kinds(Kinds::FLOAT.0 | Kinds::EXACT.0)) {
                kinds.remove(Kinds::INTEGER);
            }
            kinds.remove(of_no_account);
            self.signature.extend(kinds.0.to_ne_bytes());
        }
        for (step, seen) in self.grown.iter().zip(&self.seen[self.seen.len() - self.grown.len()..]) {
            /// UTF-8 has neither byte, so no key can be confused with a mark.
            const MARKS: [u8; 2] = [0xfe, 0xff];
            self.signature.extend(seen.parent.to_ne_bytes());
            match step {
                Step::Field(name) => self.signature.extend(name.bytes().chain([MARKS[0]])),
                _ => self.signature.push(MARKS[1]),
            }
        }
        // The count of grown paths says where the kinds end.
        self.signature.extend((self.grown.len() as PathId).to_ne_bytes());
    }

    /// Whether the document's shape is small enough to be worth caching.
    pub fn is_usual(&self, paths: &PathTrie) -> bool {
        self.signature.len() <= size_of::<Kinds>() * paths.all().len() + (4 << 10)
    }
}
