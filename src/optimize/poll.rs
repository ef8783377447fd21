//! Inserts polls of the deadline, so that a timeout or a cancellation can stop a program.

use crate::diagnostic::Span;
use crate::runtime::deadline::POLL;
use crate::tree::{BlockId, Build, Builder, Op, Program};
use crate::value::Scalar;

/// Makes each iteration of a loop, and each call of a function, count down to the next poll of the
/// [`Deadline`](crate::runtime::Deadline). The budget of steps cannot serve, since most loops pay
/// for all their iterations beforehand. The routines that spend steps count down for themselves.
pub(crate) fn insert_polls(program: Program) -> Program {
    let (cost, whole) =
        (|block: BlockId| program.cost(&program[block].nodes) + 1, Span::trimmed(&program.source));
    let mut repeated: Vec<_> =
        program.functions.iter().map(|function| (function.body, cost(function.body), whole)).collect();
    program.visit_blocks(program.bodies(), |block| {
        repeated.extend(block.nodes.iter().filter_map(|&node| match program[node].op {
            Op::While(test, body) => Some((body, cost(test) + cost(body), program[node].span)),
            _ => None,
        }));
    });
    if repeated.is_empty() {
        return program;
    }
    let mut b = Builder::reopen(program);
    for (block, steps, span) in repeated {
        b.at(span).prepend(block, |b| {
            let steps = b.constant(steps);
            let is_due = b.push(Op::CountDown, &[steps], Scalar::Bool);
            b.when(is_due, |b| b.routine(&POLL, &[]));
        });
    }
    let result = b.result();
    b.finish(result)
}
