//! The memory that a program's own pointers can reach.
//!
//! A pointer is the number of an object in its upper half and a signed offset in its lower, so it
//! holds no address and forging one gains nothing. Objects lie in frames, which calls open and
//! close. No number is used twice, so a pointer into a closed frame leads nowhere. In an
//! environment, there are also the objects and strings that [persist](super::persistent) between
//! evaluations.

use super::persistent::{self, Persistent};
use crate::diagnostic::Code;
use crate::runtime::Stop;
use crate::runtime::collections::list::Run;
use crate::runtime::memory::chunk::{Chunk, Object};
use crate::support::hash::HashMap;
use crate::value::{Word, saturate};

/// The number of the first object. Zero is null's.
pub(crate) const FIRST_OBJECT: u32 = 1;

/// The number in a pointer to a function, whose offset is the function's index.
pub(crate) const FUNCTIONS: u32 = u32::MAX;

/// An offset that has overflowed, and stays so whatever is added to it.
pub(crate) const LOST: i32 = i32::MIN;

#[derive(Default)]
pub(crate) struct Store {
    /// In the order in which they were opened, and so of their objects' numbers.
    pub(crate) frames: Vec<Frame>,
    /// How many numbers have been given out.
    pub(crate) issued: u32,
    /// The address and length of each string but the empty one. A string's handle counts from one,
    /// or else from the last persistent string's.
    pub(crate) strings: Vec<(usize, usize)>,
    pub(crate) handles: HashMap<(usize, usize), Word>,
    pub(crate) persistent: Option<Persistent>,
}

pub(crate) struct Frame {
    pub first: u32,
    pub memory: Chunk,
    pub size: usize,
    /// The address and length of a table of [`Object`]s. With none, the frame is one object.
    pub objects: Option<(usize, usize)>,
}

impl Store {
    /// Lends a new store what earlier evaluations have left. Its frames are numbered on from theirs, so
    /// that old pointers into those lead nowhere, until half of all numbers are used and they start again.
    pub fn resume(&mut self, persistent: Persistent) {
        self.issued = if persistent.issued < persistent::NUMBERS.start / 2 { persistent.issued } else { 0 };
        self.persistent = Some(persistent);
    }

    /// Takes back what was lent, with this evaluation's strings added.
    ///
    /// # Safety
    /// The programs that have run, and the heap that they ran with, must be alive.
    pub unsafe fn suspend(&mut self) -> Persistent {
        let mut persistent = self.persistent.take().unwrap_or_default();
        persistent.issued = self.issued;
        for (start, length) in self.strings.drain(..) {
            // SAFETY: a string lies in a program's assets or in the heap, and is not empty.
            persistent.add_string(unsafe { std::slice::from_raw_parts(start as *const u8, length) });
        }
        persistent
    }

    /// The handle before that of this evaluation's first string.
    pub(crate) fn last_persistent_handle(&self) -> Word {
        self.persistent.as_ref().map_or(0, Persistent::last_handle)
    }

    /// The object with this number, and the start of its frame.
    pub(crate) fn find(&self, number: u32) -> Option<(Object, *mut u8)> {
        if number >= persistent::NUMBERS.start {
            return self.persistent.as_ref()?.find(number);
        }
        let frame = self.frames[..self.frames.partition_point(|frame| frame.first <= number)].last()?;
        let index = (number - frame.first) as usize;
        let object = match frame.objects {
            // SAFETY: the table is among the assets of the program whose call opened the frame, which is under way.
            Some((table, count)) => (index < count).then(|| unsafe { *(table as *const Object).add(index) }),
            None => (index == 0).then_some(Object { offset: 0, size: frame.size, is_const: false }),
        };
        Some((object?, frame.memory.start()))
    }

    pub(crate) fn bytes(&self, handle: Word) -> Result<Run, Stop> {
        let run = |bytes: &[u8]| Run { start: bytes.as_ptr(), length: bytes.len() };
        let found = match handle.checked_sub(self.last_persistent_handle() + 1) {
            _ if handle == 0 => Some(run(&[])),
            Some(index) => {
                self.strings.get(saturate(index)).map(|&(start, length)| Run { start: start as _, length })
            }
            None => self.persistent.as_ref().and_then(|persistent| persistent.string(handle)).map(run),
        };
        found.ok_or_else(|| Stop::new(Code::InvalidPointer, "these bytes are not a string"))
    }
}
