//! The nodes of the tree.

use smallvec::SmallVec;

use super::{Binary, Math, Unary};
use crate::diagnostic::Span;
use crate::layout::View;
use crate::value::{Scalar, Word};

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub op: Op,
    pub args: Args,
    /// The type of the first value that it yields.
    pub ty: Scalar,
    /// How many values it yields. All but the first are the [`Op::Part`]s next in the arena.
    pub width: u32,
    pub span: Span,
}

pub(crate) type Args = SmallVec<[NodeId; 4]>;

/// What a node does with its operands. The first three are leaves, which no block lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Const(Word),
    /// A parameter of the enclosing function.
    Param(u32),
    /// A further value of this node.
    Part(NodeId),

    Unary(Unary),
    Binary(Binary),
    /// An integer `Add`, `Sub`, `Mul` or `Pow` that fails rather than wrap.
    Checked(Binary, FaultId),
    /// Whether an integer `Add`, `Sub`, `Mul` or `Pow` would wrap.
    Overflows(Binary),
    /// Converts to the node's type, as [`Scalar::cast`] does.
    Cast,
    /// The second operand if the first is true, and otherwise the third.
    Select,
    /// `a * b + c` on floats, rounded once.
    Fma,
    /// On `F64`s.
    Math(Math),

    /// Fails unless the first operand is true. Up to two more, `I64`s, go into the message.
    Require(FaultId),
    /// Takes its operand, an `I64` that is not negative, from the budget of steps.
    Spend(FaultId),
    /// Takes such an operand from the patience of the [`Deadline`](crate::runtime::Deadline), and says whether a look is due.
    CountDown,
    /// Runs the first block if the operand is true and otherwise the second. Yields its results.
    If(BlockId, BlockId),
    /// Runs the second block for as long as the result of the first is true.
    While(BlockId, BlockId),
    /// Reads a local, which must have been set.
    Get(LocalId),
    Set(LocalId),

    /// Reads, at this offset from an address, memory that no longer changes.
    ImmutableLoad(i32),
    /// Reads, at this offset from an address, memory that may change.
    MutableLoad(i32),
    /// Writes the second operand at this offset from the first.
    Store(i32),
    /// The address and length of the host's text or list at an address.
    View(View),
    /// The address of the words that the program's functions share.
    Globals,

    Routine(RoutineId, FaultId),
    Call(Callee),
    /// A call whose results are the enclosing function's, and which takes no stack.
    TailCall(Callee),
    /// A word by which [`Callee::Indirect`] can call this function, from any program that runs on
    /// the same back end.
    Address(FunctionId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Callee {
    Direct(FunctionId),
    /// The last operand is the [address](Op::Address) of a function of the others.
    Indirect,
}

impl Op {
    pub fn blocks(self) -> impl Iterator<Item = BlockId> {
        let blocks = match self {
            Self::If(first, second) | Self::While(first, second) => Some([first, second]),
            _ => None,
        };
        blocks.into_iter().flatten()
    }
}

/// What an optimiser may do with a node, from most to least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Purity {
    /// It may be shared, dropped, or run when it need not be.
    Total,
    /// It may be shared or dropped, but is safe only after the checks that come before it.
    Guarded,
    /// It may be dropped, but not shared.
    Varying,
    /// It may be shared, but not dropped.
    Fallible,
    Effect,
}

macro_rules! ids {
    ($($name:ident)*) => {$(
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) struct $name(pub u32);

        impl $name {
            /// Appends `item` to its table, and names its place there.
            pub fn push<T>(table: &mut Vec<T>, item: T) -> Self {
                table.push(item);
                Self(table.len() as u32 - 1)
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids!(NodeId BlockId FaultId RoutineId LocalId FunctionId);
