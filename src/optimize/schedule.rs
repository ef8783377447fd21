//! Moves arithmetic to just before its first use, so that few values wait in registers.

use crate::tree::{NodeId, Program, Purity};

/// Reorders each block that has no blocks within it. What is not [total](Purity::Total) keeps its order.
pub(super) fn schedule(mut program: Program) -> Program {
    let mut is_waiting = vec![false; program.nodes.len()];
    for index in 0..program.blocks.len() {
        let block = &program.blocks[index];
        if block.nodes.iter().any(|&node| program[node].op.blocks().next().is_some()) {
            continue;
        }
        block.nodes.iter().for_each(|node| is_waiting[node.index()] = true);
        let fixed = block.nodes.iter().filter(|&&node| program.purity(program[node].op) != Purity::Total);
        let mut order = Vec::with_capacity(block.nodes.len());
        let mut pending: Vec<NodeId> = fixed.chain(&block.results).rev().copied().collect();
        while let Some(&node) = pending.last() {
            let operand = program[node].args.iter().find(|arg| is_waiting[arg.index()]);
            match operand.filter(|_| is_waiting[node.index()]) {
                Some(&operand) => pending.push(operand),
                None => {
                    order.extend(pending.pop().filter(|node| std::mem::take(&mut is_waiting[node.index()])))
                }
            }
        }
        block.nodes.iter().for_each(|node| is_waiting[node.index()] = false);
        program.blocks[index].nodes = order;
    }
    program
}
