//! Calls of the host's functions.

use super::problems::miscounted;
use super::{Checked, Problems};
use crate::diagnostic::{Code, Diagnostic, Span, count, quote};
use crate::dialect::{Import, Overloads};
use crate::layout::{Origin, Shape};
use crate::tree::{Builder, Term};

/// The overload of `name` that the call at `span` means, or the complaint that none takes `given` arguments.
pub(crate) fn choose<'a>(
    name: &str,
    overloads: &'a Overloads,
    given: usize,
    span: Span,
) -> Result<&'a Import, Diagnostic> {
    overloads.taking(given).ok_or_else(|| {
        let mut counts = overloads.iter().map(|import| import.params.len());
        let most = count(counts.next_back().unwrap_or(0), "argument");
        let fewer = counts.map(|params| params.to_string()).collect::<Vec<_>>().join(", ");
        let wanted = if fewer.is_empty() { most } else { format!("{fewer} or {most}") };
        miscounted(name, &wanted, given, span)
    })
}

/// Calls `function` at the builder's span, with as many arguments as it [takes](Import::takes). Each
/// converts to its parameter as a result does. `mismatch` may improve the complaint about one that does not.
pub(crate) fn call(
    b: &mut Builder,
    problems: &mut Problems<'_>,
    function: &Import,
    args: &[(Term, Span)],
    mismatch: impl Fn(Diagnostic, &Shape, &Shape) -> Diagnostic,
) -> Checked<Term> {
    let is_list = matches!(args, [(Term { shape: Shape::List(_), .. }, _)]);
    let element = function.variadic().filter(|&element| !is_list || args[0].0.shape == *element);
    let mut terms = Vec::new();
    for (index, (arg, span)) in args.iter().enumerate() {
        let wanted = element.unwrap_or_else(|| &function.params[index]);
        terms.push(b.deliver(arg, wanted).ok_or_else(|| {
            let problem = wrong_type(&function.routine.name, &arg.shape, wanted, *span);
            problems.report(mismatch(problem, &arg.shape, wanted))
        }));
    }
    let mut terms = terms.into_iter().collect::<Checked<Vec<_>>>()?;
    if let Some(element) = element {
        terms = vec![b.list(element.clone(), &terms)];
    }
    let parts: Vec<_> = terms.into_iter().flat_map(|term| term.parts).collect();
    Ok(Term { shape: function.result.clone(), parts: b.routine(&function.routine, &parts) })
}

/// The complaint that `function` is given a `found` for a parameter that is `wanted`.
fn wrong_type(function: &str, found: &Shape, wanted: &Shape, span: Span) -> Diagnostic {
    let problem =
        |message: String| Diagnostic::new(Code::TypeMismatch, span, format!("{} {message}", quote(function)));
    let (own, asked) = (found.plain(), wanted.plain());
    let (own_type, asked_type) = (own.ty().to_string(), asked.ty().to_string());
    match asked {
        Shape::Map(map) if map.host.is_some() && (own.has_fields() || own_type == asked_type) => {
            problem(format!(
                "takes only a {asked_type} that the application holds, and this one is stored another way"
            ))
            .with_help("to accept any map, the application's function can take it by value, not by reference")
        }
        Shape::Record(record) if matches!(record.origin, Origin::Struct(_)) && own_type == asked_type => {
            problem(format!(
                "takes only a {asked_type} that the application holds, and this one is stored another way"
            ))
            .with_help("the application can pass its struct by reference, to a function from `compile_fn`")
        }
        _ => problem(format!("takes {} here, but this is {}", wanted.ty(), found.ty())),
    }
}
