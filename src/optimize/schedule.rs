//! Instruction scheduling: moves arithmetic to just before its first use, to lower register
//! pressure.

use crate::tree::{NodeId, Program, Purity};

/// Reorders each block that has no blocks within it. The nodes that are not [total](Purity::Total)
/// keep their order.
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
        let mut pending: Vec<_> = fixed.chain(&block.results).rev().map(|&node| Visit::Enter(node)).collect();
        while let Some(visit) = pending.pop() {
            match visit {
                Visit::Enter(node) if std::mem::take(&mut is_waiting[node.index()]) => {
                    pending.push(Visit::Leave(node));
                    pending.extend(program[node].args.iter().rev().map(|&arg| Visit::Enter(arg)));
                }
                Visit::Enter(_) => {}
                Visit::Leave(node) => order.push(node),
            }
        }
        block.nodes.iter().for_each(|node| is_waiting[node.index()] = false);
        program.blocks[index].nodes = order;
    }
    program
}

enum Visit {
    Enter(NodeId),
    /// The node's operands have been placed.
    Leave(NodeId),
}
