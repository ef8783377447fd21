//! Dead code elimination (DCE): drops the nodes whose values are unused, and which neither fail nor
//! have effects.

use crate::support::stack::descend;
use crate::tree::{BlockId, Node, NodeId, Op, Program, Purity};

pub(crate) fn eliminate_dead_code(mut program: Program) -> Program {
    let mut pass = Dce { live: vec![false; program.nodes.len()], program: &mut program };
    pass.program.bodies().into_iter().for_each(|body| pass.block(body));
    program
}

struct Dce<'a> {
    program: &'a mut Program,
    live: Vec<bool>,
}

impl Dce<'_> {
    fn block(&mut self, block: BlockId) {
        self.program[block].results.iter().for_each(|result| self.live[result.index()] = true);
        let mut nodes = std::mem::take(&mut self.program[block].nodes);
        nodes.reverse();
        nodes.retain(|&node| self.node(node));
        nodes.reverse();
        self.program[block].nodes = nodes;
    }

    /// Whether `node` is live. The walk goes backwards, so every node that could use it has been
    /// seen.
    fn node(&mut self, node: NodeId) -> bool {
        let op = self.program[node].op;
        let is_used = self.program.values(node).any(|value| self.live[value.index()]);
        if matches!(op, Op::If(..)) && !is_used {
            self.program[node].width = 0;
            op.blocks().for_each(|block| self.program[block].results.clear());
        }
        op.blocks().for_each(|block| descend(|| self.block(block)));
        let Node { ref args, .. } = self.program[node];
        let is_live = is_used
            || match op {
                Op::If(..) => op.blocks().any(|block| !self.program[block].nodes.is_empty()),
                _ => self.program.purity(op) >= Purity::Fallible,
            };
        if is_live {
            args.iter().for_each(|arg| self.live[arg.index()] = true);
        }
        is_live
    }
}
