//! Finds what varies smoothly with some inputs.

use crate::tree::{LocalId, NodeId, Op, Program, Unary};
use crate::value::Scalar;

/// Which nodes, and after them which locals, are *active*: they vary with the inputs other than by
/// steps. A comparison or a rounding of an active value is not active. An address that leads to one is.
pub(super) struct Activity {
    active: Vec<bool>,
    nodes: usize,
}

impl Activity {
    /// No node that `passive` marks is active.
    pub fn of(program: &Program, inputs: &[NodeId], passive: &[bool]) -> Self {
        let nodes = program.nodes.len();
        let mut feeds = vec![Vec::new(); nodes + program.locals.len()];
        program.visit_blocks(vec![program.main], |block| {
            for &node in block.nodes.iter().filter(|node| passive.get(node.index()) != Some(&true)) {
                let args = &program[node].args[..];
                let sources = match program[node].op {
                    Op::Get(local) => {
                        feeds[nodes + local.index()].push(node.index());
                        continue;
                    }
                    Op::Set(local) => {
                        feeds[args[0].index()].extend([nodes + local.index(), node.index()]);
                        continue;
                    }
                    Op::If(then, otherwise) => {
                        let results = [then, otherwise]
                            .map(|arm| program[arm].results.iter().zip(program.values(node)));
                        results
                            .into_iter()
                            .flatten()
                            .for_each(|(result, value)| feeds[result.index()].push(value.index()));
                        continue;
                    }
                    Op::Unary(Unary::Floor | Unary::Ceil | Unary::Trunc) | Op::Require(_) | Op::Spend(_) => {
                        continue;
                    }
                    Op::Binary(op) if op.is_comparison() => continue,
                    Op::Cast if program[args[0]].ty.is_float() && !program[node].ty.is_float() => continue,
                    Op::Cast if program[node].ty == Scalar::Bool => continue,
                    Op::Select | Op::Write(_) => &args[1..],
                    _ => args,
                };
                for source in sources {
                    feeds[source.index()].extend(program.values(node).chain([node]).map(NodeId::index));
                }
            }
        });
        let mut active = vec![false; feeds.len()];
        let mut pending: Vec<_> = inputs.iter().map(|input| input.index()).collect();
        while let Some(next) = pending.pop() {
            if !std::mem::replace(&mut active[next], true) {
                pending.append(&mut feeds[next]);
            }
        }
        Self { active, nodes }
    }

    pub fn node(&self, node: NodeId) -> bool {
        node.index() < self.nodes && self.active[node.index()]
    }

    pub fn local(&self, local: LocalId) -> bool {
        self.active.get(self.nodes + local.index()) == Some(&true)
    }

    /// Whether `node` stores an active value, in a local or in memory.
    pub fn has_state(&self, program: &Program, node: NodeId) -> bool {
        matches!(program[node].op, Op::Set(_) | Op::Write(_)) && self.node(node)
    }
}
