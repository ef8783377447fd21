//! Builds arithmetic on [checked pointers](crate::runtime::pointers::store), and loads and stores through them.

use crate::diagnostic::Code;
use crate::runtime::Problem;
use crate::runtime::pointers::routines::{COPY, RESOLVE};
use crate::runtime::pointers::store::LOST;
use crate::tree::*;

/// What is about to be done with the bytes that a pointer leads to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Use {
    Read,
    Write,
}

impl Builder {
    fn pointer_offset(&mut self, pointer: NodeId) -> NodeId {
        let offset = self.cast(pointer, Scalar::I32);
        self.cast(offset, Scalar::I64)
    }

    /// `pointer` moved by `count`, an `I64`, times `size` bytes. The pointer keeps its object
    /// however far it moves. `size` must fit an `i32`.
    pub fn advance(&mut self, pointer: NodeId, count: NodeId, size: usize) -> NodeId {
        // Any count this large is as good as a larger one, and cannot overflow.
        const FAR: i64 = u32::MAX as i64;
        let count = self.with(Binary::Min, count, FAR);
        let count = self.with(Binary::Max, count, -FAR);
        let (distance, old) = (self.with(Binary::Mul, count, size as i64), self.pointer_offset(pointer));
        let new = self.binary(Binary::Add, old, distance);
        let (narrowed, lost) = (self.pointer_offset(new), self.constant(i64::from(LOST)));
        let (fits, was_known) = (self.binary(Binary::Eq, new, narrowed), self.binary(Binary::Ne, old, lost));
        let is_known = self.binary(Binary::And, fits, was_known);
        let offset = self.select(is_known, new, lost);
        let offset = self.cast(offset, Scalar::U32);
        let (object, offset) = (self.with(Binary::And, pointer, -1 << 32), self.cast(offset, Scalar::U64));
        self.binary(Binary::Or, object, offset)
    }

    /// How many bytes `from` is before `to`, as an `I64`. Fails unless they are of one object.
    pub fn distance(&mut self, from: NodeId, to: NodeId) -> NodeId {
        let differences = self.binary(Binary::Xor, from, to);
        let differences = self.with(Binary::Shr, differences, 32);
        let mut is_sound = self.with(Binary::Eq, differences, 0);
        let offsets = [from, to].map(|pointer| self.pointer_offset(pointer));
        for offset in offsets {
            let is_known = self.with(Binary::Ne, offset, LOST.into());
            is_sound = self.binary(Binary::And, is_sound, is_known);
        }
        self.require(
            is_sound,
            Problem::Fixed(Code::InvalidPointer, "these pointers are not into one object", None),
            &[],
        );
        self.binary(Binary::Sub, offsets[1], offsets[0])
    }

    /// The address of the `size` bytes at `pointer`. Fails unless they are within a live object.
    pub fn resolve(&mut self, pointer: NodeId, size: usize, purpose: Use) -> NodeId {
        let args = [pointer, self.constant(size as u64), self.constant(purpose == Use::Write)];
        self.routine(&RESOLVE, &args)[0]
    }

    /// Copies `size`, a `U64`, bytes between two addresses that have them.
    pub fn copy(&mut self, to: NodeId, from: NodeId, size: NodeId) {
        self.routine(&COPY, &[to, from, size]);
    }
}
