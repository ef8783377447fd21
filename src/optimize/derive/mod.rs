//! Exact symbolic derivatives.
//!
//! Reverse mode gives every partial derivative of one result in a size linear in the program's, but
//! needs straight-line code. Forward mode takes one input at a time, and goes through loops and lists.

mod activity;
mod chain;
mod forward;
mod reverse;
mod shadow;
mod slope;

use self::activity::Activity;
use super::{flatten, prune};
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::limits::{Limit, Limits};
use crate::runtime::Effect;
use crate::tree::{Builder, NodeId, Op, Program, Term};
use crate::value::{Scalar, Shape};

/// The derivative of a number, or of each number in a tuple, by the parameter `by`.
pub(crate) fn derivative(program: Program, by: NodeId, limits: &Limits) -> Result<Program, Diagnostic> {
    let shape = as_floats(&program.result, program.float)
        .ok_or_else(|| wrong_result(&program, "a number or a tuple of numbers"))?;
    partials(program, &[by], shape, limits)
}

/// A tuple of the derivatives of a number by each of the parameters `by`.
pub(crate) fn gradient(program: Program, by: &[NodeId], limits: &Limits) -> Result<Program, Diagnostic> {
    let Some(slope @ Shape::Scalar(_)) = as_floats(&program.result, program.float) else {
        return Err(wrong_result(&program, "a number"));
    };
    partials(program, by, Shape::Tuple(vec![slope; by.len()].into()), limits)
}

fn as_floats(shape: &Shape, float: Scalar) -> Option<Shape> {
    match shape {
        Shape::Scalar(_) if *shape != Shape::BOOL => Some(Shape::Scalar(float)),
        Shape::Tuple(elements) => {
            elements.iter().map(|element| as_floats(element, float)).collect::<Option<_>>().map(Shape::Tuple)
        }
        _ => None,
    }
}

fn wrong_result(program: &Program, wanted: &str) -> Diagnostic {
    let message =
        format!("only {wanted} can be differentiated, but the formula gives {}", program.result.ty());
    Diagnostic::new(Code::NotDifferentiable, Span::trimmed(&program.source), message)
}

fn partials(program: Program, by: &[NodeId], shape: Shape, limits: &Limits) -> Result<Program, Diagnostic> {
    let fits = |program: Program| match program.size() <= limits.tree_size {
        true => program.too_wide().map_or(Ok(program), Err),
        false => Err(limits.refuse(Limit::TreeSize, Span::trimmed(&program.source))),
    };
    let mut program = prune(program);
    let width = program[program.main].results.len();
    let activity = Activity::of(&program, by, &[]);
    if width == 1 && !program.contains_node(|node| activity.has_state(&program, node)) {
        program = reverse::append(flatten(program), by)?;
    } else {
        let mut passive = Vec::new();
        for &param in by {
            program = fits(forward::append(program, param, width, &mut passive)?)?;
        }
    }
    let builder = Builder::reopen(program);
    let result = Term::new(shape, builder.result().parts.into_iter().skip(width));
    fits(prune(builder.finish(result)))
}

/// The complaint about `node`, which depends on the input in a way that has no known derivative.
fn culprit(program: &Program, mut node: NodeId) -> Diagnostic {
    // Flattening leaves such a node alone in a conditional.
    while let Op::If(then, _) = program[node].op
        && let [only] = program[then].nodes[..]
    {
        node = only;
    }
    let what = match program[node].op {
        Op::Routine(routine, _) if program.assets.routines[routine.index()].effect != Effect::Disposable => {
            format!("the function {}", quote(&program.assets.routines[routine.index()].name))
        }
        Op::Call(_) | Op::TailCall(_) => "a call".to_owned(),
        _ => "a stored value that depends on the input".to_owned(),
    };
    Diagnostic::new(
        Code::NotDifferentiable,
        program[node].span,
        format!("there is no derivative through {what}"),
    )
}
