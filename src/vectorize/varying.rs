//! Uniformity analysis: finds the nodes that may vary from row to row.

use crate::support::stack::descend;
use crate::tree::{BlockId, Op, Program};

/// Which locals a loop of `main` uses. They must be the same in every row, and are left to the prelude. The other
/// locals count as varying, and are followed from one `Set` to the next.
pub(super) fn looped_locals(program: &Program) -> Vec<bool> {
    let mut is_looped = vec![false; program.locals.len()];
    let mut pending = vec![(program.main, false)];
    while let Some((block, in_loop)) = pending.pop() {
        for op in program[block].nodes.iter().map(|&node| program[node].op) {
            if let Op::Get(local) | Op::Set(local) = op {
                is_looped[local.index()] |= in_loop;
            }
            pending.extend(op.blocks().map(|inner| (inner, in_loop || matches!(op, Op::While(..)))));
        }
    }
    is_looped
}

/// Which nodes of `main` may vary from row to row, given which of its parameters do. A node that holds blocks varies if
/// anything in them does.
pub(super) fn varying(program: &Program, params: &[bool], is_looped: &[bool]) -> Vec<bool> {
    // The parameters of `main` are the first nodes.
    let mut varying = params.to_vec();
    varying.resize(program.nodes.len(), false);
    mark(program, program.main, is_looped, &mut varying);
    varying
}

/// Marks the varying nodes of `block`, and returns whether it has any.
fn mark(program: &Program, block: BlockId, is_looped: &[bool], varying: &mut [bool]) -> bool {
    let mut any = false;
    for &node in &program[block].nodes {
        let mut varies = program[node].args.iter().any(|arg| varying[arg.index()]);
        if let Op::Get(local) | Op::Set(local) = program[node].op {
            varies |= !is_looped[local.index()];
        }
        for inner in program[node].op.blocks() {
            varies |= descend(|| mark(program, inner, is_looped, varying));
        }
        program.values(node).chain([node]).for_each(|value| varying[value.index()] = varies);
        any |= varies;
    }
    any || program[block].results.iter().any(|result| varying[result.index()])
}
