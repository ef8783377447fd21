//! Orders a block for a stack machine.

use crate::tree::{Block, NodeId, Program};

pub(super) enum Step {
    /// Push a leaf, or a value that was saved.
    Push(NodeId),
    /// Replace the operands on top of the stack by the node's values.
    Run(NodeId),
    /// Pop the node's values into slots.
    Save(NodeId),
}

/// The steps that leave the results of `block` on the stack, last first.
///
/// A value stays on the stack when its only use comes just as it is on top. Working backwards,
/// that is whenever the operand wanted next is the node that is due next.
pub(super) fn steps_in_reverse(program: &Program, block: &Block, uses: &[u32]) -> Vec<Step> {
    let mut steps = Vec::with_capacity(2 * block.nodes.len() + block.results.len());
    let mut due = block.nodes.iter().copied().rev().peekable();
    let mut wanted = block.results.to_vec();
    loop {
        let node = match wanted.pop() {
            Some(operand) => {
                let stays = uses[operand.index()] == 1 && program[operand].width == 1;
                if !stays || due.next_if_eq(&operand).is_none() {
                    steps.push(Step::Push(operand));
                    continue;
                }
                operand
            }
            None => {
                let Some(node) = due.next() else { return steps };
                steps.push(Step::Save(node));
                node
            }
        };
        steps.push(Step::Run(node));
        wanted.extend_from_slice(&program[node].args);
    }
}
