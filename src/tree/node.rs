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
    /// A further value of the given node, which yields several.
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
    /// A function of `F64`s that the runtime computes.
    Math(Math),

    /// Fails unless the first operand is true. Up to two more, `I64`s, go into the message.
    Require(FaultId),
    /// Subtracts its operand, an `I64` that is not negative, from the budget of steps. Fails if the
    /// budget runs out.
    Spend(FaultId),
    /// Subtracts its operand, an `I64` that is not negative, from the countdown of the
    /// [`Deadline`](crate::runtime::Deadline). True when the deadline must be polled.
    CountDown,
    /// Runs the first block if the operand is true and otherwise the second. Yields the results of
    /// the block that ran.
    If(BlockId, BlockId),
    /// Runs the second block for as long as the result of the first is true.
    While(BlockId, BlockId),
    /// Reads a local, which must have been set.
    Get(LocalId),
    Set(LocalId),

    /// Loads, at this offset from an address, memory that no longer changes. CSE may merge two such
    /// loads, even across a store.
    ImmutableLoad(i32),
    /// Loads, at this offset from an address, memory that may change. CSE never merges two such
    /// loads.
    MutableLoad(i32),
    /// Stores the second operand at this offset from the first.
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
    /// CSE may merge the node, DCE may drop it, and it may be speculated: run when it need not be.
    Total,
    /// CSE may merge the node and DCE may drop it, but it is safe only after the checks that come
    /// before it.
    Guarded,
    /// DCE may drop the node, but CSE may not merge it.
    Varying,
    /// CSE may merge the node, but DCE may not drop it.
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
