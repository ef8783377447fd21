//! Finds the value that a name means.

use std::f64::consts::{E, PI, TAU};

use super::checker::Checker;
use super::saved::Saved;
use super::value::{Function, Lambda, Spelling, Val};
use crate::diagnostic::{Code, Diagnostic, Span, closest, quote};
use crate::dialect::shared::Checked;
use crate::dialect::standard::parse::{Linked, NULL, dotted_names, spell, spells_null};

pub(crate) const CONSTANTS: &[(&str, f64)] =
    &[("pi", PI), ("tau", TAU), ("e", E), ("inf", f64::INFINITY), ("nan", f64::NAN)];

fn means_pi(name: &str) -> bool {
    name == "π" || name.eq_ignore_ascii_case("pi")
}

/// Whether `name` is a built-in constant.
pub(crate) fn is_constant(name: &str) -> bool {
    name == NULL || constant(name).is_some()
}

fn constant(name: &str) -> Option<f64> {
    let name = if means_pi(name) { "pi" } else { name };
    CONSTANTS.iter().find(|(constant, _)| name == *constant).map(|&(_, value)| value)
}

fn follows_equality(span: Span, source: &str) -> bool {
    let before = source[..span.range().start].trim_end();
    before.ends_with("==") || before.ends_with("!=")
}

impl<'a> Checker<'a> {
    /// The value of the variable or constant `name`, if there is one.
    pub fn lookup(&mut self, name: &str, span: Span) -> Option<Checked<Val<'a>>> {
        if let Some(val) = self.definition(name, span) {
            return Some(val);
        }
        if let Some(constant) = self.problems.request.vocabulary.constants.get(name) {
            return Some(self.constant(constant, name));
        }
        // A document comes from a stranger, so it hides nothing of the host's.
        let key = (!spells_null(name)).then(|| self.key(name, span)).flatten();
        key.or_else(|| constant(name).map(|value| Ok(self.float_constant(value))))
            .or_else(|| spells_null(name).then(|| Ok(Val::null())))
    }

    /// The value of the input or definition `name`, if there is one.
    pub(super) fn definition(&mut self, name: &str, span: Span) -> Option<Checked<Val<'a>>> {
        if let Some(val) = self.frames.get(self.scope, name).cloned() {
            if let Ok(Val::Spelt(_, Spelling::Digits(digits, _))) = &val {
                // Whatever is done with the name may read the literal again.
                self.b.count_bytes(digits.len());
            }
            let width = if let Ok(Val::Term(term)) = &val { term.parts.len() / 4 } else { 0 };
            return Some(self.charge(width, span).and(val));
        }
        self.frames.saved(self.scope)?.get(name).and_then(|saved| self.restore(saved)).map(Ok)
    }

    /// Whether the formula, an earlier one or the host has given `name` a value.
    pub(super) fn is_declared(&self, name: &str) -> bool {
        self.frames.get(self.scope, name).is_some()
            || self.frames.saved(self.scope).is_some_and(|saved| saved.contains_key(name))
            || self.problems.request.vocabulary.constants.contains_key(name)
    }

    /// Whether [`lookup`](Self::lookup) would find `name`.
    pub fn is_defined(&self, name: &str) -> bool {
        self.is_declared(name) || self.has_key(name) || constant(name).is_some() || spells_null(name)
    }

    pub(super) fn means_null(&self, name: &str) -> bool {
        spells_null(name) && !self.is_declared(name)
    }

    /// The longest name with dots that `name` and the first of `fields` make, and how many of those it
    /// takes. There is none if `name` itself is defined, other than as a built-in number, which has no fields.
    pub(super) fn dotted<'f>(
        &self,
        name: &str,
        fields: impl Iterator<Item = &'f str>,
    ) -> Option<(String, usize)> {
        let mut fields = fields.peekable();
        fields.peek().filter(|_| !(self.is_declared(name) || self.has_key(name) || self.means_null(name)))?;
        dotted_names(name, fields).zip(1..).filter(|(dotted, _)| self.is_defined(dotted)).last()
    }

    /// The value of the name at `span`, and how many of the `links` after it are part of that name.
    pub fn variable(&mut self, span: Span, links: &[Linked<'_>]) -> (Checked<Val<'a>>, usize) {
        if let Some(path) = self.path_from_root(span, links) {
            return path;
        }
        let parsed = self.parsed;
        let name = parsed.name(span);
        let fields = links.iter().map_while(Linked::field).map(|field| parsed.name(field));
        let (val, used) = match self.dotted(name, fields) {
            Some((dotted, used)) => (self.lookup(&dotted, parsed.syntax.span(links[used - 1].id)), used),
            None => (self.lookup(name, span), 0),
        };
        let val = match (val, &self.document) {
            // After `let n = count`, the name is of a function only if it is called.
            (None | Some(Ok(Val::Function(Function::Builtin(_) | Function::Host(_), _))), Some(_)) => {
                Ok(Val::null())
            }
            (val, _) => val.unwrap_or_else(|| Err(self.report(self.unknown_name(span)))),
        };
        (val, used)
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
            .chain(["true", "false", NULL]);
        match closest(name, known) {
            Some("e") if self.frames.get(self.scope, "e").is_none() => {
                problem.with_help("Euler's number is `e`, in lower case")
            }
            None if self.function(name).is_some() => {
                problem.with_help(format!("{} is a function: write `{name}(…)`", quote(name)))
            }
            None if follows_equality(span, &self.parsed.source) => {
                problem.with_help(format!("if it is text, put it in quotes: {}", quote(&format!("'{name}'"))))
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
