//! Automatic differentiation (autodiff), which rewrites a program into one for its derivatives.
//!
//! Reverse mode gives every partial derivative of one result in a size linear in the program's, but
//! needs straight-line code. Forward mode takes one input at a time, and goes through loops and lists.

mod activity;
mod chain;
mod forward;
mod reverse;
mod shadow;
mod slope;

use std::convert::Infallible;

use self::activity::Activity;
use super::{eliminate_dead_code, if_convert};
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::layout::Shape;
use crate::limits::{Limit, Limits};
use crate::runtime::Effect;
use crate::support::stack::descend;
use crate::tree::{Builder, Guard, NodeId, Op, Program, Term};
use crate::value::Scalar;

/// The derivative of a number, or of each number in a tuple or a record, by the parameter `by`.
pub(crate) fn derivative(program: Program, by: NodeId, limits: &Limits) -> Result<Program, Diagnostic> {
    let shape = as_floats(&program.result, program.float)
        .filter(|shape| *shape != Shape::Null)
        .ok_or_else(|| wrong_result(&program, "a number, or a tuple or a record of numbers,"))?;
    partials(program, &[by], shape, limits)
}

/// A tuple of the derivatives of a number by each of the parameters `by`.
pub(crate) fn gradient(program: Program, by: &[NodeId], limits: &Limits) -> Result<Program, Diagnostic> {
    let slope = as_floats(&program.result, program.float).filter(|slope| slope.plain().as_scalar().is_some());
    let slope = slope.ok_or_else(|| wrong_result(&program, "a number"))?;
    partials(program, by, Shape::Tuple(vec![slope; by.len()].into()), limits)
}

/// The shape of the slopes of `shape`. Its only `Bool`s say whether an optional is present.
fn as_floats(shape: &Shape, float: Scalar) -> Option<Shape> {
    descend(|| match shape {
        Shape::Scalar(_) if *shape != Shape::BOOL => Some(Shape::Scalar(float)),
        Shape::Null => Some(Shape::Null),
        Shape::Optional(inner) => as_floats(inner, float).map(Shape::optional),
        Shape::Tuple(elements) => {
            elements.iter().map(|element| as_floats(element, float)).collect::<Option<_>>().map(Shape::Tuple)
        }
        _ if shape.has_fields() => {
            let field = |(name, shape): (&str, _)| Some((name.to_owned(), as_floats(shape, float)?));
            shape.fields().map(field).collect::<Option<_>>().map(Shape::Named)
        }
        _ => None,
    })
}

/// `term` with every record in it read, so that its parts are all numbers and flags.
fn spread(b: &mut Builder, term: &Term) -> Term {
    descend(|| match term.shape {
        Shape::Optional(_) => {
            let (present, inner) = b.open(term);
            let Ok(term) = b.if_present(present, |b| Ok::<_, Infallible>(spread(b, &inner)));
            term
        }
        Shape::Tuple(_) => Term::tuple(term.elements().iter().map(|element| spread(b, element)).collect()),
        Shape::Record(_) | Shape::Named(_) => {
            let field = |(name, member): (&str, _)| {
                let own = b.member(&member);
                (name.to_owned(), spread(b, &own))
            };
            Term::named(term.members().into_iter().map(field).collect())
        }
        _ => term.clone(),
    })
}

/// Makes the results the program's numbers and then its flags. Returns how many there are of each.
fn numbers_first(program: Program) -> (Program, usize, usize) {
    let mut b = Builder::reopen(program);
    let (result, whole) = (b.result(), Span::trimmed(&b.program.source));
    let parts = spread(b.at(whole), &result).parts.into_iter().map(|part| b.term(part));
    let (flags, numbers): (Vec<_>, Vec<_>) = parts.partition(|part| part.shape == Shape::BOOL);
    let counts = (numbers.len(), flags.len());
    (b.finish(Term::tuple([numbers, flags].concat())), counts.0, counts.1)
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
    let (program, width, flags) = numbers_first(program);
    let mut program = eliminate_dead_code(program);
    let activity = Activity::of(&program, by, &[]);
    if width == 1 && !program.contains_node(|node| activity.has_state(&program, node)) {
        program = reverse::append(if_convert(program), by)?;
    } else {
        let mut passive = Vec::new();
        for &param in by {
            program = fits(forward::append(program, param, width, &mut passive)?)?;
        }
    }
    let builder = Builder::reopen(program);
    let parts = builder.result().parts;
    // Each slope of a gradient has the flag of the one result.
    let (mut flags, mut slopes) = (parts[width..][..flags].iter().cycle(), parts[width + flags..].iter());
    let part = |ty| if ty == Scalar::Bool { flags.next().copied() } else { slopes.next().copied() };
    let result = Term { parts: shape.parts().into_iter().filter_map(part).collect(), shape };
    fits(eliminate_dead_code(builder.finish(result)))
}

/// The diagnostic for `node`, which depends on the input in a way that has no known derivative.
fn culprit(program: &Program, mut node: NodeId) -> Diagnostic {
    // If-conversion leaves a node that cannot be speculated alone in a conditional.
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
