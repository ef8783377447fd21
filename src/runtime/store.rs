//! The memory that a program's own pointers can reach, and the check on every use of one.
//!
//! A pointer is the number of an object in its upper half and a signed offset in its lower, so it
//! holds no address and forging one gains nothing. Objects lie in frames, which calls open and close.
//! No number is used twice, so a pointer into a closed frame leads nowhere.

use super::heap::Chunk;
use super::list::Run;
use super::{Context, Outcome, Stop, routines};
use crate::diagnostic::Code;
use crate::hash::HashMap;
use crate::limits::Limit;
use crate::value::{Scalar, Word};

/// The number of the first object. Zero is null's.
pub(crate) const FIRST_OBJECT: u32 = 1;

/// The number in a pointer to a function, whose offset is the function's index.
pub(crate) const FUNCTIONS: u32 = u32::MAX;

/// An offset that has overflowed, and stays so whatever is added to it.
pub(crate) const LOST: i32 = i32::MIN;

/// A variable's place in its frame.
#[derive(Clone, Copy)]
pub(crate) struct Object {
    pub offset: usize,
    pub size: usize,
    pub is_const: bool,
}

#[derive(Default)]
pub(crate) struct Store {
    /// In the order in which they were opened, and so of their objects' numbers.
    frames: Vec<Frame>,
    /// How many numbers have been given out.
    issued: u32,
    /// The address and length of each string but the empty one. A string's handle counts from one.
    strings: Vec<(usize, usize)>,
    handles: HashMap<(usize, usize), Word>,
}

struct Frame {
    first: u32,
    memory: Chunk,
    size: usize,
    /// The address and length of a table of [`Object`]s. With none, the frame is one object.
    objects: Option<(usize, usize)>,
}

/// The address of a new frame, and a pointer to its first object.
pub(crate) struct Opened([Word; 2]);

impl Outcome for Opened {
    const PARTS: &'static [Scalar] = &[Scalar::U64; 2];

    fn write(self, words: &mut [Word]) {
        words[..2].copy_from_slice(&self.0);
    }
}

fn open(context: &mut Context<'_>, size: usize, objects: Option<(usize, usize)>) -> Result<Opened, Stop> {
    context.spend(16 + size / 16)?;
    let heap = context.heap();
    heap.charge(size.saturating_add(size_of::<Frame>()))?;
    let memory = Chunk::new(size).filter(|_| i32::try_from(size).is_ok()).ok_or(Limit::Memory)?;
    let (store, count) = (&mut heap.store, objects.map_or(1, |(_, count)| count.max(1)));
    let first = store.issued + FIRST_OBJECT;
    let issued = u32::try_from(count).ok().and_then(|count| store.issued.checked_add(count));
    store.issued = issued.filter(|&issued| issued < FUNCTIONS - FIRST_OBJECT).ok_or(Limit::Steps)?;
    let opened = Opened([memory.start() as Word, Word::from(first) << 32]);
    store.frames.push(Frame { first, memory, size, objects });
    Ok(opened)
}

impl Store {
    /// The object with this number, and the start of its frame.
    fn find(&self, number: u32) -> Option<(Object, *mut u8)> {
        let frame = self.frames[..self.frames.partition_point(|frame| frame.first <= number)].last()?;
        let index = (number - frame.first) as usize;
        let object = match frame.objects {
            // SAFETY: the table is among the assets of the program that is running.
            Some((table, count)) => (index < count).then(|| unsafe { *(table as *const Object).add(index) }),
            None => (index == 0).then_some(Object { offset: 0, size: frame.size, is_const: false }),
        };
        Some((object?, frame.memory.start()))
    }

    fn bytes(&self, handle: Word) -> Result<Run, Stop> {
        let Some(index) = (handle as usize).checked_sub(1) else {
            return Ok(Run { start: "".as_ptr(), length: 0 });
        };
        let &(start, length) = self
            .strings
            .get(index)
            .ok_or_else(|| Stop::new(Code::InvalidPointer, "these bytes are not a string"))?;
        Ok(Run { start: start as *const u8, length })
    }
}

fn intern(context: &mut Context<'_>, bytes: Run) -> Result<Word, Stop> {
    let (heap, key) = (context.heap(), (bytes.start as usize, bytes.length));
    if let Some(&handle) = heap.store.handles.get(&key).or((bytes.length == 0).then_some(&0)) {
        return Ok(handle);
    }
    heap.charge(96)?;
    let store = &mut heap.store;
    store.strings.push(key);
    store.handles.insert(key, store.strings.len() as Word);
    Ok(store.strings.len() as Word)
}

routines! {
    /// Opens a zeroed frame with a table of objects, each of which must lie within `size` bytes.
    Stateful fn OPEN_FRAME(context, objects: Run, size: usize) -> Opened {
        open(context, size, Some((objects.start as usize, objects.length)))
    }

    /// Opens a zeroed frame that is one array.
    Stateful fn OPEN_ARRAY(context, count: usize, size: usize) -> Opened {
        open(context, count.saturating_mul(size), None)
    }

    /// Closes the frame whose first object `pointer` leads to, and all that were opened after it.
    Stateful fn CLOSE_FRAME(context, pointer: u64) -> () {
        let heap = context.heap();
        while let Some(frame) = heap.store.frames.pop_if(|frame| Word::from(frame.first) >= pointer >> 32) {
            heap.refund(frame.size + size_of::<Frame>());
        }
        Ok(())
    }

    /// The address of the `size` bytes at `pointer`, if they lie within a live object.
    Stateful fn RESOLVE(context, pointer: u64, size: usize, will_write: bool) -> usize {
        let (number, offset, store) = ((pointer >> 32) as u32, pointer as i32, &context.heap().store);
        let fault = match (store.find(number), usize::try_from(offset)) {
            (Some((object, frame)), Ok(offset)) if offset.checked_add(size).is_some_and(|end| end <= object.size) => {
                if !(will_write && object.is_const) {
                    return Ok(frame as usize + object.offset + offset);
                }
                "this pointer leads to a constant, which cannot be changed"
            }
            (Some(_), _) => "this pointer is outside its object",
            (None, _) if number == 0 => "this pointer is null",
            (None, _) if number <= store.issued => "this pointer leads to a variable whose call has returned",
            (None, _) => "this pointer leads to no object",
        };
        Err(Stop::new(Code::InvalidPointer, fault))
    }

    Stateful fn COPY(context, to: usize, from: usize, size: usize) -> () {
        context.spend(size / 16)?;
        if size > 0 {
            // SAFETY: the tree vouches that both have this many bytes.
            unsafe { (to as *mut u8).copy_from(from as *const u8, size) };
        }
        Ok(())
    }

    Stateful fn CLEAR(context, start: usize, size: usize) -> () {
        context.spend(size / 16)?;
        // SAFETY: the tree vouches that there are this many bytes.
        unsafe { (start as *mut u8).write_bytes(0, size) };
        Ok(())
    }

    /// The handle of a string of these bytes, which must not change or move.
    Stateful fn STRING(context, bytes: Run) -> u64 {
        intern(context, bytes)
    }

    Stateful fn STRING_BYTES(context, handle: u64) -> Run {
        context.heap().store.bytes(handle)
    }

    Stateful fn BLANK_STRING(context, length: usize) -> u64 {
        let start = context.heap().allocate(length)?;
        context.spend(length / 16).and_then(|()| intern(context, Run { start, length }))
    }

    /// A new string that differs from `bytes` at `index`, if that is within it.
    Stateful fn STRING_WITH(context, bytes: &[u8], index: usize, byte: u8) -> u64 {
        context.spend(bytes.len() / 16)?;
        let copy = context.heap().copy(bytes)?;
        copy.get_mut(index).into_iter().for_each(|old| *old = byte);
        let copy = Run { start: copy.as_ptr(), length: copy.len() };
        intern(context, copy)
    }

    Stateful fn SAME_BYTES(context, a: &[u8], b: &[u8]) -> bool {
        context.spend(a.len() / 16).map(|()| a == b)
    }

    /// The bytes as text, with any that are not UTF-8 replaced.
    Disposable fn BYTES_AS_TEXT(context, bytes: &[u8]) -> Run {
        context.spend(bytes.len())?;
        super::text::print(context, format_args!("{}", std::fmt::from_fn(|f| {
            bytes.utf8_chunks().try_for_each(|chunk| write!(f, "{}{}", chunk.valid(), if chunk.invalid().is_empty() { "" } else { "\u{fffd}" }))
        })))
    }
}
