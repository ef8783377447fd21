//! The facts about a program that decide how it is run.

use crate::tree::{Callee, Op, Program};

/// What a program does, as far as the way to run it depends on that.
#[derive(Clone, Copy)]
pub(crate) struct Facts {
    pub needs_context: bool,
    /// Whether code that needs no context can set its status.
    pub can_fail: bool,
    pub reads_clock: bool,
    /// The host can tell in what order evaluations run.
    pub is_impure: bool,
    /// The most calls that can be under way, unless the program may recurse.
    pub call_depth: Option<usize>,
}

impl Facts {
    pub fn of(program: &Program) -> Self {
        let mut may_recurse = false;
        for (index, function) in program.functions.iter().enumerate() {
            program.visit_blocks(vec![function.body], |block| {
                may_recurse |= block.nodes.iter().any(|&node| match program[node].op {
                    Op::Call(Callee::Direct(callee)) | Op::TailCall(Callee::Direct(callee)) => {
                        callee.index() >= index
                    }
                    _ => false,
                });
            });
        }
        let needs_context = program.needs_context();
        may_recurse |= needs_context
            && program.contains(|node| {
                matches!(node.op, Op::Call(Callee::Indirect) | Op::TailCall(Callee::Indirect))
            });
        Self {
            needs_context,
            reads_clock: program.reads_clock(),
            can_fail: !program.assets.faults.is_empty()
                && program
                    .contains(|node| matches!(node.op, Op::Checked(..) | Op::Require(_) | Op::Spend(_))),
            is_impure: program.is_impure(),
            call_depth: (!may_recurse).then_some(program.functions.len()),
        }
    }
}
