//! Finds the value that a name means.

use std::f64::consts::{E, PI, TAU};

use super::checker::Checker;
use super::saved::Saved;
use super::value::{Function, Lambda, Val};
use crate::diagnostic::{Code, Diagnostic, Span, closest, quote};
use crate::dialect::shared::Checked;
use crate::dialect::standard::parse::spell;

pub(crate) const CONSTANTS: &[(&str, f64)] =
    &[("pi", PI), ("tau", TAU), ("e", E), ("inf", f64::INFINITY), ("nan", f64::NAN)];

fn means_pi(name: &str) -> bool {
    name == "π" || name.eq_ignore_ascii_case("pi")
}

pub(crate) fn constant(name: &str) -> Option<f64> {
    let name = if means_pi(name) { "pi" } else { name };
    CONSTANTS.iter().find(|(constant, _)| name == *constant).map(|&(_, value)| value)
}

impl<'a> Checker<'a> {
    /// The value of the variable or constant `name`, if there is one.
    pub fn lookup(&mut self, name: &str, span: Span) -> Option<Checked<Val<'a>>> {
        if let Some(val) = self.frames.get(self.scope, name).cloned() {
            let width = if let Ok(Val::Term(term)) = &val { term.parts.len() / 4 } else { 0 };
            return Some(self.charge(width, span).and(val));
        }
        if let Some(saved) = self.frames.saved(self.scope).and_then(|saved| saved.get(name)) {
            return self.restore(saved).map(Ok);
        }
        if let Some(constant) = self.problems.request.vocabulary.constants.get(name) {
            return Some(self.constant(constant, name));
        }
        constant(name).map(|value| Ok(self.float_constant(value)))
    }

    pub fn variable(&mut self, span: Span) -> Checked<Val<'a>> {
        let name = self.parsed.name(span);
        self.lookup(name, span).unwrap_or_else(|| Err(self.report(self.unknown_name(span))))
    }

    pub fn unknown_name(&self, span: Span) -> Diagnostic {
        let name = self.parsed.name(span);
        let problem = Diagnostic::new(Code::UnknownName, span, format!("unknown name {}", quote(name)));
        let known = self
            .frames
            .names(self.scope)
            .chain(self.problems.request.vocabulary.constants.keys().map(String::as_str))
            // No formula can write such a name.
            .filter(|name| !name.contains('`'))
            .chain(CONSTANTS.iter().map(|&(name, _)| name))
            .chain(["true", "false"]);
        match closest(name, known) {
            Some("e") if self.frames.get(self.scope, "e").is_none() => {
                problem.with_help("Euler's number is `e`, in lower case")
            }
            None if self.function(name).is_some() => {
                problem.with_help(format!("{} is a function: write `{name}(…)`", quote(name)))
            }
            // A number may multiply the name after it but not a keyword, so no edit is safe.
            Some(keyword @ ("true" | "false"))
                if self.problems.request.vocabulary.implicit_multiplication =>
            {
                problem.with_help(format!("did you mean `{keyword}`?"))
            }
            Some(keyword @ ("true" | "false")) => problem.suggesting(Some(keyword)),
            other => problem.suggesting(other.map(spell)),
        }
    }

    /// A definition from an earlier run.
    fn restore(&mut self, saved: &'a Saved) -> Option<Val<'a>> {
        Some(match saved {
            Saved::Value(cell) => self.constant(cell.get()?, "a definition").ok()?,
            Saved::Named(name) => Val::Function(self.function(name)?, name),
            Saved::Lambda(saved) => {
                let scope = self.frames.open_root(Some(&saved.captured), Some(saved));
                Val::Function(Function::Lambda(Lambda { parsed: &saved.parsed, id: saved.id, scope }), "")
            }
        })
    }
}
