//! Common subexpression elimination (CSE), by value numbering within each block's scope. The same
//! walk folds constants, if-converts small conditionals into selects, and drops unreachable code.

use super::fold::Folder;
use super::rewrite::{Pass, Rewriter, builds_through_rewriter};
use crate::support::hash::HashMap;
use crate::tree::{Args, Binary, BlockId, Build, Draft, FaultId, NodeId, Op, Program, Purity, Unary};
use crate::value::Scalar;

pub(super) fn eliminate_common_subexpressions(program: Program, folder: Folder<'_>) -> Program {
    let available = HashMap::with_capacity_and_hasher(program.nodes.len(), Default::default());
    let added = Vec::with_capacity(program.nodes.len());
    let mut pass = Cse { rewriter: Rewriter::new(program), folder, available, added, is_unreachable: false };
    let result = pass.visit_program();
    let mut program = pass.rewriter.builder.finish(result);
    pass.folder.finish(&mut program);
    program
}

/// What a node computes. Nodes with equal keys are common subexpressions.
type Key = (Op, Scalar, Args);

struct Cse<'a> {
    rewriter: Rewriter,
    folder: Folder<'a>,
    /// The available expressions: the nodes that are sure to have run by now.
    available: HashMap<Key, NodeId>,
    /// The nodes of `available`, oldest first, so that a block's can be removed when it ends.
    added: Vec<NodeId>,
    /// Whether a check that is sure to fail has been passed. The code after such a check is
    /// dropped: its constants may be the very addresses that the check guards against, and constant
    /// folding would load from them.
    is_unreachable: bool,
}

builds_through_rewriter!(Cse<'_>);

impl Pass for Cse<'_> {
    fn rewriter(&mut self) -> &mut Rewriter {
        &mut self.rewriter
    }

    fn scoped<T>(&mut self, visit: impl FnOnce(&mut Self) -> T) -> T {
        let (outside, was_unreachable) = (self.added.len(), self.is_unreachable);
        let outcome = visit(self);
        self.is_unreachable = was_unreachable;
        for node in self.added.split_off(outside) {
            self.available.remove(&self.key(node));
        }
        outcome
    }

    fn visit(&mut self, node: NodeId) {
        let builder = &mut self.rewriter.builder;
        let values = match builder.program[node].op {
            _ if self.is_unreachable => {
                let values: Args = builder.program.values(node).collect();
                values.into_iter().map(|value| builder.word(builder.program[value].ty, 0)).collect()
            }
            Op::Require(_) if builder.program.constant(builder.program[node].args[0]) == Some(0) => {
                self.is_unreachable = true;
                builder.keep(node);
                return;
            }
            Op::If(then, otherwise) => self.conditional(node, then, otherwise),
            Op::While(..) => return self.retain(node),
            _ => match self.folder.fold(builder, node) {
                Some(values) => values,
                None => match self.first_equal(node) {
                    first if first == node => return,
                    first => self.builder().program.values(first).collect(),
                },
            },
        };
        self.rewriter.replace(node, &values);
    }
}

impl Cse<'_> {
    /// A mispredicted branch costs about as much as this many simple operations.
    const SPECULATION: usize = 12;

    fn key(&self, node: NodeId) -> Key {
        let node = &self.rewriter.builder.program[node];
        let args = match (node.op, &node.args[..]) {
            (Op::Binary(op) | Op::Checked(op, _), &[a, b]) if op.commutes() && b < a => {
                Args::from_slice(&[b, a])
            }
            (_, args) => Args::from_slice(args),
        };
        // A node cannot fail once an equal node has run, so their faults do not tell them apart.
        let op = match node.op {
            Op::Checked(op, _) => Op::Checked(op, FaultId(0)),
            Op::Require(_) => Op::Require(FaultId(0)),
            Op::Routine(routine, _) => Op::Routine(routine, FaultId(0)),
            op => op,
        };
        (op, node.ty, args)
    }

    /// The first available node that computes what `node` does. If that is `node` itself, it is
    /// kept in the block.
    fn first_equal(&mut self, node: NodeId) -> NodeId {
        let program = &self.rewriter.builder.program;
        let mut first = node;
        if matches!(program.purity(program[node].op), Purity::Total | Purity::Guarded | Purity::Fallible) {
            first = *self.available.entry(self.key(node)).or_insert(node);
            self.added.extend((first == node).then_some(node));
        }
        if first == node {
            self.builder().keep(node);
        }
        first
    }

    fn conditional(&mut self, node: NodeId, then: BlockId, otherwise: BlockId) -> Args {
        let condition = self.builder().program[node].args[0];
        if let Some(taken) = self.builder().program.constant(condition) {
            return self.inline(if taken == 1 { then } else { otherwise });
        }
        let mut arm =
            |block| self.scoped(|pass| (pass.draft(|pass| pass.inline(block)), pass.is_unreachable));
        let ((then, then_fails), (otherwise, otherwise_fails)) = (arm(then), arm(otherwise));
        self.is_unreachable = then_fails && otherwise_fails;
        if self.speculation(&then.0) + self.speculation(&otherwise.0) + then.1.len() > Self::SPECULATION {
            return self.builder().join(condition, then, otherwise);
        }
        self.builder().splice(then.0);
        self.builder().splice(otherwise.0);
        let mut choose = |(&then, &otherwise)| {
            let (_, select) = self.builder().draft(|builder| builder.select(condition, then, otherwise));
            self.folder
                .fold(&mut self.rewriter.builder, select)
                .map_or_else(|| self.first_equal(select), |values| values[0])
        };
        then.1.iter().zip(&otherwise.1).map(&mut choose).collect()
    }

    /// The cost of running `draft` speculatively. One node that must not be speculated is
    /// enough to exceed the threshold.
    fn speculation(&self, draft: &Draft) -> usize {
        let program = &self.rewriter.builder.program;
        let cost = |&node: &NodeId| match program[node].op {
            Op::Binary(Binary::Div | Binary::Rem | Binary::Pow) | Op::Unary(Unary::Sqrt) => 4,
            Op::ImmutableLoad(_) if program.is_input_record(program[node].args[0]) => 1,
            op if program.purity(op) == Purity::Total && !matches!(op, Op::Math(_)) => 1,
            _ => Self::SPECULATION + 1,
        };
        draft.0.iter().map(cost).sum()
    }
}
