//! The registers and locations that all the loops of one function share.

use iced_x86::Code;
use iced_x86::Register::{self, *};

use super::assemble::{Address, Assembler, Label};
use super::body::Body;
use crate::value::Word;
use crate::vectorize::Location;

/// The three parameters of a [`LoopFn`](crate::vectorize::LoopFn).
pub(super) const TABLE: Register = RDI;
pub(super) const ROWS: Register = RSI;
pub(super) const SPILL: Register = RDX;

pub(super) const ROW: Register = RAX;
pub(super) const SPARE: Register = RCX;
/// The lanes that hold rows.
pub(super) const ACTIVE: Register = K7;

/// The registers for the addresses of columns. All but the first four are callee-saved.
pub(super) const POINTERS: [Register; 9] = [R8, R9, R10, R11, RBX, R12, R13, R14, R15];
pub(super) const VOLATILE: usize = 4;

/// The rows that one iteration of a loop takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Iteration {
    /// This many whole vectors, whose instructions alternate.
    Vectors(usize),
    /// The rows in [`ACTIVE`].
    Masked,
    /// One row, which is repeated in every lane.
    Row,
}

/// What the loops of one function share.
pub(super) struct Frame<'a> {
    pub body: &'a Body,
    pub schedule: Vec<usize>,
    /// The invariant items that stay in the first vector registers.
    pub residents: Vec<usize>,
    pub failed: Label,
    /// The places whose addresses stay in [`POINTERS`].
    pub pointers: Vec<Location>,
}

pub(super) fn table_entry(place: Location) -> Address {
    Address::new(TABLE, place.index() * size_of::<Word>())
}

impl Frame<'_> {
    /// The address of the current row of a column, which lasts until [`SPARE`] is next used.
    pub fn address(&self, out: &mut Assembler, place: Location, width: usize, offset: usize) -> Address {
        let base = self.pointers.iter().position(|&own| own == place).map_or(SPARE, |index| POINTERS[index]);
        if base == SPARE {
            out.emit(Code::Mov_r64_rm64, &[SPARE.into(), table_entry(place).into()]);
        }
        Address { base, index: Some((ROW, width)), offset }
    }
}
