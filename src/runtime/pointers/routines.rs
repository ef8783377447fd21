//! The routines that open frames in the [store](super::store), and check every use of a pointer into it.

use super::persistent;
use super::store::{FIRST_OBJECT, Frame};
use crate::diagnostic::Code;
use crate::limits::Limit;
use crate::runtime::collections::list::Run;
use crate::runtime::memory::chunk::Chunk;
use crate::runtime::{Context, Outcome, Stop, routines};
use crate::value::{Scalar, Word};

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
    store.issued =
        issued.filter(|&issued| issued < persistent::NUMBERS.start - FIRST_OBJECT).ok_or(Limit::Steps)?;
    let opened = Opened([memory.start() as Word, Word::from(first) << 32]);
    store.frames.push(Frame { first, memory, size, objects });
    Ok(opened)
}

/// The handle of the string of these `bytes`. An environment keeps a copy of them, so the
/// evaluation is then charged for those that are `unpaid`.
fn intern(context: &mut Context<'_>, bytes: Run, unpaid: usize) -> Result<Word, Stop> {
    let (heap, key) = (context.heap(), (bytes.start as usize, bytes.length));
    if let Some(&handle) = heap.store.handles.get(&key).or((bytes.length == 0).then_some(&0)) {
        return Ok(handle);
    }
    heap.charge(96 + if heap.store.persistent.is_some() { unpaid } else { 0 })?;
    let store = &mut heap.store;
    store.strings.push(key);
    let handle = store.last_persistent_handle() + store.strings.len() as Word;
    store.handles.insert(key, handle);
    Ok(handle)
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

    /// As `OPEN_ARRAY`, for a persistent array.
    Stateful fn KEEP_ARRAY(context, count: usize, size: usize) -> Opened {
        let size = count.saturating_mul(size);
        context.spend(16 + size / 16)?;
        context.heap().charge(size)?;
        let site = context.heap().store.persistent.as_mut().and_then(|persistent| persistent.object(size, false));
        Ok(site.map(|site| Opened([site.address, site.pointer])).ok_or(Limit::Memory)?)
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
    Stateful fn RESOLVE(context, pointer: u64, size: usize, will_write: bool) -> Word {
        let (number, offset, store) = ((pointer >> 32) as u32, pointer as i32, &context.heap().store);
        let fault = match (store.find(number), usize::try_from(offset)) {
            (Some((object, frame)), Ok(offset)) if offset.checked_add(size).is_some_and(|end| end <= object.size) => {
                if !(will_write && object.is_const) {
                    return Ok(frame as Word + (object.offset + offset) as Word);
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
        intern(context, bytes, bytes.length)
    }

    Stateful fn STRING_BYTES(context, handle: u64) -> Run {
        context.heap().store.bytes(handle)
    }

    Stateful fn BLANK_STRING(context, length: usize) -> u64 {
        let start = context.heap().allocate(length)?;
        context.spend(length / 16).and_then(|()| intern(context, Run { start, length }, 0))
    }

    /// A new string that differs from `bytes` at `index`, if that is within it.
    Stateful fn STRING_WITH(context, bytes: &[u8], index: usize, byte: u8) -> u64 {
        context.spend(bytes.len() / 16)?;
        let copy = context.heap().copy(bytes)?;
        copy.get_mut(index).into_iter().for_each(|old| *old = byte);
        let copy = Run { start: copy.as_ptr(), length: copy.len() };
        intern(context, copy, 0)
    }

    Stateful fn SAME_BYTES(context, a: &[u8], b: &[u8]) -> bool {
        context.spend(a.len() / 16).map(|()| a == b)
    }

    /// The bytes as text, with any that are not UTF-8 replaced.
    Disposable fn BYTES_AS_TEXT(context, bytes: &[u8]) -> Run {
        context.spend(bytes.len())?;
        crate::runtime::text::print(context, format_args!("{}", std::fmt::from_fn(|f| {
            bytes.utf8_chunks().try_for_each(|chunk| write!(f, "{}{}", chunk.valid(), if chunk.invalid().is_empty() { "" } else { "\u{fffd}" }))
        })))
    }
}
