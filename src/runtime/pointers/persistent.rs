//! The objects and strings of a [store](super::store) that outlast an evaluation.
//!
//! A program can put a pointer in any bytes, so garbage collection is conservative: it finds the
//! objects in use by scanning all bytes. The numbers that are given out here are ones that ordinary
//! data seldom resembles.

use std::ops::Range;

use crate::runtime::memory::chunk::{Chunk, Object};
use crate::support::hash::IdMap;
use crate::value::Word;

/// The numbers of persistent objects. A number is used again only when nothing mentions it.
pub(crate) const NUMBERS: Range<u32> = 0xe3a5_0000..0xf000_0000;

/// The handles of an environment's strings count on from this.
const HANDLES: Word = 0xf5a3 << 48;

#[derive(Default)]
pub(crate) struct Persistent {
    /// The key is the pointer to an object's start, or the handle of a string.
    blocks: IdMap<Word, Block>,
    /// How many objects and strings there have been.
    objects: usize,
    strings: Word,
    /// How many numbers the frames of past evaluations have had.
    pub(crate) issued: u32,
    size: usize,
}

struct Block {
    memory: Chunk,
    size: usize,
    /// The part that pointers can reach.
    object: Object,
}

/// Where a persistent object is.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    pub address: Word,
    pub pointer: Word,
}

impl Block {
    fn bytes(&self) -> &[u8] {
        // SAFETY: the chunk has this many bytes, all set, and only code that runs while `Persistent` is
        // lent to a store writes to those of an object.
        unsafe { std::slice::from_raw_parts(self.memory.start(), self.size) }
    }

    fn cost(&self) -> usize {
        self.size + 2 * size_of::<Self>()
    }
}

impl Persistent {
    /// About how many bytes the objects and strings take.
    pub fn size(&self) -> usize {
        self.size
    }

    /// A new object of zeros, unless there is no memory for it.
    pub fn object(&mut self, size: usize, is_const: bool) -> Option<Site> {
        self.allocate(size, Object { offset: 0, size, is_const })
    }

    /// As [`object`](Self::object), but no pointer reaches its bytes, so they may hold an address.
    pub fn hidden(&mut self, size: usize) -> Option<Site> {
        self.allocate(size, Object::EMPTY)
    }

    fn allocate(&mut self, size: usize, object: Object) -> Option<Site> {
        let memory = Chunk::new(size).filter(|_| i32::try_from(size).is_ok())?;
        let pointers = std::iter::repeat_with(|| {
            self.objects += 1;
            (Word::from(NUMBERS.start) + (self.objects % NUMBERS.len()) as Word) << 32
        });
        let pointer = pointers.take(NUMBERS.len()).find(|pointer| !self.blocks.contains_key(pointer))?;
        let site = Site { address: memory.start() as Word, pointer };
        self.insert(pointer, Block { memory, size, object });
        Some(site)
    }

    fn insert(&mut self, key: Word, block: Block) {
        self.size += block.cost();
        self.blocks.insert(key, block);
    }

    /// The handle of the newest string.
    pub(crate) fn last_handle(&self) -> Word {
        HANDLES + self.strings
    }

    /// Copies a string, which takes the next handle. Without the memory for it, the handle names
    /// nothing.
    pub(crate) fn add_string(&mut self, bytes: &[u8]) {
        self.strings += 1;
        let Some(memory) = Chunk::new(bytes.len()) else { return };
        // SAFETY: the chunk is new, and has room.
        unsafe { memory.start().copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        self.insert(self.last_handle(), Block { memory, size: bytes.len(), object: Object::EMPTY });
    }

    pub(crate) fn string(&self, handle: Word) -> Option<&[u8]> {
        self.blocks.get(&handle).filter(|_| handle > HANDLES).map(Block::bytes)
    }

    /// The object with this number, and the start of its memory.
    pub(crate) fn find(&self, number: u32) -> Option<(Object, *mut u8)> {
        let block = self.blocks.get(&(Word::from(number) << 32)).filter(|_| NUMBERS.contains(&number))?;
        Some((block.object, block.memory.start()))
    }

    /// The key of the object or string that `word` leads to, if it does.
    pub fn key(&self, word: Word) -> Option<Word> {
        Some(if word > HANDLES { word } else { word >> 32 << 32 }).filter(|key| self.blocks.contains_key(key))
    }

    /// Every eight bytes of the object `key` that could be a persistent pointer or string, or a
    /// function pointer.
    pub fn mentions(&self, key: Word) -> impl Iterator<Item = Word> {
        let object = self.blocks.get(&key).filter(|_| key < HANDLES);
        let words =
            object.map_or(&[][..], Block::bytes).array_windows().map(|&bytes| Word::from_ne_bytes(bytes));
        words.filter(|word| word >> 32 >= NUMBERS.start.into())
    }

    /// The sweep of a garbage collection: frees every object and string whose key is not `wanted`.
    pub fn retain(&mut self, wanted: impl Fn(Word) -> bool) {
        self.blocks.retain(|&key, _| wanted(key));
        self.blocks.shrink_to(2 * self.blocks.len());
        self.size = self.blocks.values().map(Block::cost).sum();
    }
}
