//! The typed tree: the intermediate representation (IR) that every dialect checks into, and every
//! back end runs.
//!
//! The tree is in structured SSA form: each node defines its values once, control flow is nested
//! [`Block`]s, and the results of a conditional take the place of phi nodes. A value that must be
//! assigned again, as one that a loop carries is, lives in a [local](Program::locals).
//!
//! Nodes lie in one arena, and a block lists its nodes in the order in which they run. A node's
//! operands are leaves, or nodes that have run before it in its own block or an enclosing one. So a
//! value can have many uses, the order of effects is explicit, and a pass is a loop that recurses
//! only where blocks nest.
//!
//! Each node is a [`Scalar`]. Text, lists and the like are a few scalars, which a [`Term`] names.
//!
//! # Safety
//!
//! The tree can load from addresses and pass them to routines, so whoever builds one vouches for
//! it: every address must come from an input, a routine or the program's [`Assets`], and be used as
//! its [`Shape`] says, after any bounds check. Passes keep that true by never hoisting such a node
//! above a check, and by dropping the code after a check that is sure to fail.

mod build;
mod evaluate;
pub(crate) mod math;
mod node;
mod primitive;
mod print;

use std::any::Any;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

pub(crate) use build::builder::Builder;
#[cfg(feature = "time")]
pub(crate) use build::calendar;
pub(crate) use build::control::{Build, Draft};
pub(crate) use build::keys::UNSTEADY;
pub(crate) use build::list::{Collector, Iterate};
pub(crate) use build::number::real::Real;
#[cfg(feature = "time")]
pub(crate) use build::number::whole::Whole;
pub(crate) use build::object::{Dynamic, Entries};
pub(crate) use build::optional::Guard;
pub(crate) use build::pointer::Use;
pub(crate) use build::record::Member;
pub(crate) use build::term::Term;
pub(crate) use math::{Math, Partial};
pub(crate) use node::{
    Args, BlockId, Callee, FaultId, FunctionId, LocalId, Node, NodeId, Op, Purity, RoutineId,
};
pub(crate) use primitive::{Binary, Unary, multiply_add};

use crate::diagnostic::{Code, Diagnostic};
use crate::layout::Shape;
use crate::runtime::{Effect, Fault, Routine};
use crate::support::hash::HashSet;
use crate::support::stack::descend;
use crate::value::{Scalar, Word};

/// A checked formula.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub source: Arc<str>,
    /// The parts of the inputs, in turn, are the parameters of `main`.
    pub inputs: Arc<[Input]>,
    /// The shape of the result, whose parts are the results of `main`.
    pub result: Shape,
    /// The type that the formula computes fractions in, and so that of its derivatives.
    pub float: Scalar,
    pub float_to_exact: FloatToExact,
    pub main: BlockId,
    pub functions: Vec<Function>,
    pub nodes: Vec<Node>,
    pub blocks: Vec<Block>,
    /// The types of the variables that can be assigned. Each belongs to one function.
    pub locals: Vec<Scalar>,
    /// How many zeroed words [`Op::Globals`] needs.
    pub globals: usize,
    /// The selects by which autodiff lets a zero factor win. A higher derivative treats each as the
    /// product or quotient that is its last operand, since a factor that is zero may still vary.
    pub products: HashSet<NodeId>,
    pub assets: Assets,
}

/// What a float converts to where an exact number is wanted of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FloatToExact {
    /// Its very value, which for 0.1 is not one tenth.
    BinaryValue,
    /// A constant converts to the decimal that it prints as, and any other float does not convert.
    ConstantAsPrinted,
}

/// A value that the host passes in.
#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub name: String,
    pub shape: Shape,
}

/// Nodes to run in order, and the values that come of it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    pub nodes: Vec<NodeId>,
    pub results: Args,
}

#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub params: Vec<Scalar>,
    pub body: BlockId,
    /// The error of a call that passes the limit on depth.
    pub too_deep: FaultId,
}

/// What running code refers to by address. It must live as long as the code does.
#[derive(Clone, Debug, Default)]
pub(crate) struct Assets {
    pub faults: Vec<Fault>,
    pub routines: Vec<Arc<Routine>>,
    pub texts: Vec<Arc<str>>,
    pub data: Vec<Arc<dyn Any + Send + Sync>>,
}

impl Assets {
    pub fn is_empty(&self) -> bool {
        let Self { faults, routines, texts, data } = self;
        faults.is_empty() && routines.is_empty() && texts.is_empty() && data.is_empty()
    }
}

impl Program {
    /// What counts towards the limit on the tree's size: its nodes, and more for each that can fail or
    /// is a function, as those take Cranelift several times as long.
    pub fn size(&self) -> usize {
        self.nodes.len() + 3 * self.assets.faults.len()
    }

    /// The types of the parameters of `main`.
    pub fn params(&self) -> Vec<Scalar> {
        self.inputs.iter().flat_map(|input| input.shape.parts()).collect()
    }

    pub fn types(&self, nodes: &[NodeId]) -> Vec<Scalar> {
        nodes.iter().map(|&node| self[node].ty).collect()
    }

    /// The values that `node` yields: itself, then the [parts](Op::Part) that follow it.
    pub fn values(&self, node: NodeId) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (node.0..node.0 + self[node].width).map(NodeId)
    }

    pub fn constant(&self, node: NodeId) -> Option<Word> {
        match self[node].op {
            Op::Const(word) => Some(word),
            _ => None,
        }
    }

    /// The bodies of `main` and of every function.
    pub fn bodies(&self) -> Vec<BlockId> {
        self.functions.iter().map(|function| function.body).chain([self.main]).collect()
    }

    /// Visits `roots` and every block within them, in no particular order.
    pub fn visit_blocks(&self, mut roots: Vec<BlockId>, mut visit: impl FnMut(&Block)) {
        while let Some(block) = roots.pop() {
            visit(&self[block]);
            roots.extend(self[block].nodes.iter().flat_map(|&node| self[node].op.blocks()));
        }
    }

    /// Whether any node that can run has an operation that passes `test`.
    pub fn contains(&self, test: impl Fn(&Node) -> bool) -> bool {
        self.contains_node(|node| test(&self[node]))
    }

    /// Whether any node that can run passes `test`.
    pub fn contains_node(&self, test: impl Fn(NodeId) -> bool) -> bool {
        let mut found = false;
        self.visit_blocks(self.bodies(), |block| found |= block.nodes.iter().any(|&node| test(node)));
        found
    }

    /// How often each node is an operand or a result.
    pub fn uses(&self) -> Vec<u32> {
        let mut uses = vec![0; self.nodes.len()];
        self.visit_blocks(self.bodies(), |block| {
            for used in block.nodes.iter().flat_map(|&node| &self[node].args).chain(&block.results) {
                uses[used.index()] += 1;
            }
        });
        uses
    }

    pub fn purity(&self, op: Op) -> Purity {
        match op {
            Op::Const(_) | Op::Param(_) | Op::Part(_) | Op::Globals | Op::Address(_) => Purity::Total,
            Op::Unary(_) | Op::Binary(_) | Op::Overflows(_) | Op::Cast | Op::Select | Op::Fma => {
                Purity::Total
            }
            Op::Math(_) => Purity::Total,
            Op::ImmutableLoad(_) | Op::View(_) => Purity::Guarded,
            Op::Checked(..) | Op::Require(_) => Purity::Fallible,
            Op::Routine(routine, _) => match self.assets.routines[routine.index()].effect {
                Effect::Disposable | Effect::Ambient => Purity::Guarded,
                Effect::Pure => Purity::Fallible,
                Effect::Stateful | Effect::Impure => Purity::Effect,
            },
            Op::Get(_) | Op::MutableLoad(_) => Purity::Varying,
            Op::Set(_) | Op::Store(_) | Op::Spend(_) | Op::CountDown => Purity::Effect,
            Op::If(..) | Op::While(..) | Op::Call(_) | Op::TailCall(_) => Purity::Effect,
        }
    }

    /// Whether the program needs a whole [`Context`](crate::runtime::Context), not just a status.
    pub fn needs_context(&self) -> bool {
        !self.functions.is_empty()
            || self.globals > 0
            || self.contains(|node| {
                matches!(
                    node.op,
                    Op::Routine(..) | Op::CountDown | Op::Globals | Op::Call(_) | Op::TailCall(_)
                )
            })
    }

    /// Whether the host can tell how often and in what order the program runs.
    pub fn is_impure(&self) -> bool {
        self.assets.routines.iter().any(|routine| routine.effect == Effect::Impure)
    }

    pub fn reads_clock(&self) -> bool {
        self.assets.routines.iter().any(|routine| routine.effect == Effect::Ambient)
    }

    /// Whether `address` is that of a record which the host passed in, and so can always be read.
    pub fn is_input_record(&self, address: NodeId) -> bool {
        match (self[address].op, &self[address].args[..]) {
            (Op::Binary(Binary::Add), &[outer, offset]) if self.constant(offset).is_some() => {
                descend(|| self.is_input_record(outer))
            }
            // The parameters of `main` are the first nodes, and only a few are worth searching.
            (Op::Param(index), _) if address.0 == index && index < 32 => {
                let mut shapes = self
                    .inputs
                    .iter()
                    .flat_map(|input| std::iter::repeat_n(&input.shape, input.shape.width()));
                matches!(shapes.nth(address.index()), Some(Shape::Record(_)))
            }
            _ => false,
        }
    }

    /// The diagnostic for any conditional, call or function through which more values pass at once
    /// than Cranelift can handle. Every back end refuses such a program, so that they agree.
    pub fn too_wide(&self) -> Option<Diagnostic> {
        const MOST: usize = 4096;
        let is_wide = |node: &&Node| match node.op {
            Op::If(..) | Op::Call(_) | Op::TailCall(_) => node.args.len().max(node.width as usize) > MOST,
            _ => false,
        };
        let message = "more than 4,096 values pass through this conditional or call at once";
        let function = self.functions.iter().find(|function| function.params.len() > MOST);
        let span = function.map(|function| self.assets.faults[function.too_deep.index()].span);
        span.or_else(|| Some(self.nodes.iter().find(is_wide)?.span))
            .map(|span| Diagnostic::new(Code::Unsupported, span, message))
    }

    /// Whether nothing is left to do but hand over constants.
    pub fn is_constant(&self) -> bool {
        let main = &self[self.main];
        main.nodes.is_empty() && main.results.iter().all(|&result| self.constant(result).is_some())
    }
}

impl Index<NodeId> for Program {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }
}

impl IndexMut<NodeId> for Program {
    fn index_mut(&mut self, node: NodeId) -> &mut Node {
        &mut self.nodes[node.index()]
    }
}

impl Index<BlockId> for Program {
    type Output = Block;

    fn index(&self, block: BlockId) -> &Block {
        &self.blocks[block.index()]
    }
}

impl IndexMut<BlockId> for Program {
    fn index_mut(&mut self, block: BlockId) -> &mut Block {
        &mut self.blocks[block.index()]
    }
}
