//! The vectoriser: plans how a batch runs in SIMD loops, for any back end.
//!
//! What is the same in every row is loop-invariant, and is hoisted into a *prelude* that runs once. The rest takes rows
//! in blocks that fit the first-level cache. A block's columns are fetched, and it then goes through *stages*: each is
//! one fused SIMD [`Loop`], followed by calls of routines that work on whole buffers.
//!
//! A plan does not say which row fails, or why. It finds that one in a block may, and that block is
//! then run a row at a time.

mod float;
mod graph;
mod integer;
mod known;
mod lanes;
mod logic;
mod lower;
mod print;
mod scan;
mod stages;
mod varying;

use std::sync::Arc;

pub(crate) use self::known::{Bounds, Range};
pub(crate) use self::lanes::{Id, Loop, LoopFn, Step, Work};
pub(crate) use self::lower::Prelude;
pub(crate) use self::scan::{Presence, Scan, ScanMode};
use crate::layout::View;
use crate::runtime::{NumberSet, TextProbe};
use crate::tree::{Math, Program};
use crate::value::{Scalar, Word};

pub(crate) struct Plan {
    /// The length of the table of [`Location`]s.
    pub locations: usize,
    /// Where the prelude's results go.
    pub invariants: Vec<Location>,
    pub constants: Vec<(Location, Word)>,
    pub fetches: Vec<(Fetch, Buffer)>,
    /// A buffer for each part of the result, which is used if the loop cannot write to the output directly.
    pub results: Vec<Buffer>,
    /// The buffers of the values that pass between stages.
    pub buffers: Vec<Buffer>,
    /// The bytes that a row takes in all of the buffers.
    pub row_size: usize,
    pub stages: Vec<Stage>,
}

/// A word of the table that loops and routines share: a value that every row has, or the address of a
/// block's first value. The table starts with a word for each parameter, and then for each part of the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Location(pub u32);

impl Location {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Scratch memory for one block of the values at a location.
#[derive(Clone, Copy)]
pub(crate) struct Buffer {
    pub location: Location,
    /// The bytes that a row takes in the buffers before this one.
    pub offset: usize,
}

/// One read from the columns, which is done for each block before its stages run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Fetch {
    Numbers(Field, Scalar),
    /// Optional numbers, times or exact numbers, split in one pass into [planes](crate::layout::Planes). The buffer
    /// holds the first plane of `ty`, then any second one, then the flags.
    Planes {
        field: Field,
        view: View,
        ty: Scalar,
        second: Option<Location>,
        presence: Location,
    },
    /// Whether each `Option` of a text, a list or a map has a value.
    Presence(Field, View),
    /// The lengths of lists or maps.
    Lengths(Field, View),
    /// A `&str` for each row. Only the host's own types have a view.
    Texts(Field, Option<View>),
    /// Whether this input has a value in each row.
    Mask(usize),
    /// Whether each row is to be evaluated. A row that is not must not fail.
    Validity,
}

impl Fetch {
    pub fn field(self) -> Option<Field> {
        match self {
            Self::Numbers(field, _) | Self::Presence(field, _) => Some(field),
            Self::Lengths(field, _) | Self::Texts(field, _) | Self::Planes { field, .. } => Some(field),
            Self::Mask(_) | Self::Validity => None,
        }
    }
}

/// The bytes at one offset in each element of an input's column.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Field {
    pub input: usize,
    pub offset: usize,
}

#[derive(Default)]
pub(crate) struct Stage {
    pub body: Loop,
    pub calls: Vec<Call>,
}

/// A routine that fills a block of `result`.
pub(crate) struct Call {
    pub routine: Routine,
    /// The locations and types of the blocks that the routine reads.
    pub args: Vec<(Location, Scalar)>,
    pub result: Location,
    pub ty: Scalar,
}

#[derive(Clone)]
pub(crate) enum Routine {
    Math(Math),
    Member(Arc<NumberSet>),
    /// A test or a measure of texts. The call's argument, if it has one, is the mask of the rows whose result is
    /// needed.
    Probe(TextProbe, [Text; 2]),
}

/// An operand of a probe.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Text {
    /// One text for every row: the locations of its address and its length.
    Fixed([Location; 2]),
    Fetched(Location),
}

impl Text {
    pub fn fetched(&self) -> Option<Location> {
        match *self {
            Self::Fetched(location) => Some(location),
            Self::Fixed(_) => None,
        }
    }
}

impl Plan {
    pub const LARGEST_BLOCK: usize = 2048;

    /// There is a scan for each input, and rows have a [validity](Fetch::Validity) if `is_masked`.
    /// `None` if `program` has to be run a row at a time.
    pub fn new(program: &Program, scans: &[Scan], is_masked: bool) -> Option<(Self, Prelude)> {
        if program.is_impure() {
            return None;
        }
        lower::lower(program, scans, is_masked).map(|(graph, prelude)| (stages::cut(graph), prelude))
    }

    /// Each stage's loop, with the stage's number, unless it has nothing to do.
    pub fn loops(&self) -> impl Iterator<Item = (usize, &Loop)> {
        self.stages.iter().map(|stage| &stage.body).enumerate().filter(|(_, body)| !body.steps.is_empty())
    }

    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.stages.iter().flat_map(|stage| &stage.calls)
    }

    /// Whether one loop does everything, with no call of a routine.
    pub fn is_fused(&self) -> bool {
        self.calls().next().is_none()
    }

    /// The most rows in a block, a power of two.
    pub fn block(&self) -> usize {
        /// What the buffers and the columns may take of the first-level cache.
        const BYTES: usize = 24 << 10;
        1 << (BYTES / self.row_size.max(1)).clamp(32, Self::LARGEST_BLOCK).ilog2()
    }

    /// Whether an output that is also an input can be written where it lies: a lone loop reads each row
    /// before it writes the one result, and if it cannot fail, no row is needed again.
    pub fn works_in_place(&self) -> bool {
        let can_fail = self.stages[0].body.steps.iter().any(|step| step.work == Work::Require);
        self.is_fused() && self.results.len() == 1 && !can_fail
    }
}
