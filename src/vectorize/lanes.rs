//! The straight-line SIMD loops that back ends compile or interpret.

use std::ops::Index;

use smallvec::SmallVec;

use super::Location;
use super::known::{Bounds, Known, Range};
use crate::tree::{Binary, Unary};
use crate::value::{Scalar, Word};

/// The body of a SIMD loop, in SSA form. No step traps, whatever its operands are.
#[derive(Default)]
pub(crate) struct Loop {
    pub steps: Vec<Step>,
}

/// The code of a [`Loop`]. It takes the table of locations, a number of rows other than zero, and memory for
/// values that its registers cannot hold. It returns whether every requirement held.
#[cfg(target_arch = "x86_64")]
pub(crate) type LoopFn = unsafe extern "sysv64" fn(*const Word, usize, *mut u8) -> bool;
#[cfg(not(target_arch = "x86_64"))]
pub(crate) type LoopFn = unsafe extern "C" fn(*const Word, usize, *mut u8) -> bool;

/// The index of an earlier step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Id(pub u32);

impl Id {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone)]
pub(crate) struct Step {
    pub work: Work,
    /// An integer has the narrowest type that suits it, which need not be its type in the tree.
    pub ty: Scalar,
    pub args: SmallVec<[Id; 3]>,
    pub(super) known: Known,
}

/// Most do what the [`Op`](crate::tree::Op) of the same name does, to fewer kinds of operand:
///
/// - A `Bool` is never a constant, a choice of `Select`, or either end of a `Cast`. Its only operations
///   are `Not`, `And`, `Or` and `Xor`.
/// - An integer has no `Unary` and no `Pow`. It has 16 bits or more in `Mul`, `Div`, `Rem` and shifts,
///   and 32 or more if the count varies. A count is below the width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Work {
    Const(Word),
    /// The value that a location has for every row.
    Uniform(Location),
    Load(Location),
    Store(Location),
    Require,
    Unary(Unary),
    Binary(Binary),
    /// Whether an `Add`, `Sub` or `Mul` of `I32`s or `I64`s does not wrap.
    Fits(Binary),
    Cast,
    Select,
    Fma,
}

impl Step {
    pub fn constant(&self) -> Option<Word> {
        match self.work {
            Work::Const(word) => Some(word),
            _ => None,
        }
    }

    /// The range of an integer step, in the rows where it is used and nothing has failed.
    pub fn range(&self) -> Range {
        match self.known {
            Known::Integer(range) => range,
            Known::Float(_) => Range::of(Scalar::I64),
        }
    }

    /// The bounds of a float step, in the rows where it is used and nothing has failed.
    pub fn bounds(&self) -> Bounds {
        match self.known {
            Known::Float(bounds) => bounds,
            Known::Integer(_) => Bounds::ANY,
        }
    }
}

impl Index<Id> for Loop {
    type Output = Step;

    fn index(&self, id: Id) -> &Step {
        &self.steps[id.index()]
    }
}
