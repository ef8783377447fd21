//! The diagnostic for a formula whose result is not of the type that the host asks for.

use super::unit::{CompilationUnit, outputs};
use crate::diagnostic::{Code, Diagnostic, Error, Span};
use crate::dialect::{FLOAT_FOR_EXACT, FloatSource};
use crate::layout::Shape;
use crate::support::stack::descend;

impl CompilationUnit {
    /// The error for a formula that gives `found`, which does not convert to `wanted`.
    pub fn mismatch(&self, found: &Shape, wanted: &Shape) -> Error {
        let message = format!("the formula gives {}, but {} is asked for", found.ty(), wanted.ty());
        let mut problem = Diagnostic::new(Code::TypeMismatch, Span::trimmed(&self.source), message);
        if let Some(plain) = unwelcome_null(found, wanted) {
            let default = match plain {
                Shape::Text => "''",
                Shape::List(_) => "[]",
                &Shape::BOOL => "false",
                Shape::Scalar(_) => "0",
                _ => "…",
            };
            let help = format!("it may be null: say what to use then with `??`, as in `(…) ?? {default}`");
            problem = problem.with_help(help);
        } else if let parts @ [_, ..] = &found.floats_wanted_exact(wanted)[..] {
            return Error::new(&self.source, self.blame_floats(problem, parts));
        } else if let (Some(found), Some(wanted)) = (found.plain().as_scalar(), wanted.plain().as_scalar()) {
            problem = self.settings.options.dialect.advise_cast(problem, found, wanted);
        }
        Error::new(&self.source, vec![problem])
    }

    /// Moves the `problem` that these `parts` of the result are floats to each expression that makes them so.
    fn blame_floats(&self, problem: Diagnostic, parts: &[usize]) -> Vec<Diagnostic> {
        const ROUNDED: &str =
            "this is computed in floats: write `exact(x)` around each number that goes into it";
        let mut sources = match self.derivations[..] {
            [] => self.settings.options.dialect.float_sources(self.request(), parts),
            _ => Vec::new(),
        };
        if sources.is_empty() {
            return vec![problem.with_help(ROUNDED)];
        }
        sources.truncate(Error::MOST_DIAGNOSTICS);
        let blame = |FloatSource { span, wrap }| {
            let problem = problem.clone().moved_to(span);
            let problem = problem.with_help(if wrap == Some(span) { FLOAT_FOR_EXACT } else { ROUNDED });
            wrap.into_iter().fold(problem, |problem, wrap| {
                problem.with_fix(wrap, format!("exact({})", wrap.text(&self.source)))
            })
        };
        sources.into_iter().map(blame).collect()
    }
}

/// The plain shape of an optional within `found` for which `wanted` has no null.
fn unwelcome_null<'a>(found: &'a Shape, wanted: &Shape) -> Option<&'a Shape> {
    descend(|| match (found, wanted) {
        (_, Shape::Never) => None,
        (_, Shape::Optional(wanted)) => unwelcome_null(found.plain(), wanted),
        (Shape::Optional(plain), _) => Some(&**plain),
        (Shape::List(found), Shape::List(wanted)) => unwelcome_null(&found.shape, &wanted.shape),
        (Shape::Map(found), Shape::Map(wanted)) => unwelcome_null(&found.value.shape, &wanted.value.shape),
        (_, Shape::Map(wanted)) => {
            found.fields().find_map(|(_, own)| unwelcome_null(own, &wanted.value.shape))
        }
        _ => {
            let wanted = outputs(wanted).unwrap_or_else(|| vec![wanted]);
            let found = outputs(found).filter(|found| found.len() == wanted.len())?;
            found.into_iter().zip(wanted).find_map(|(found, wanted)| unwelcome_null(found, wanted))
        }
    })
}
