//! Finds the value that a name means.

use std::f64::consts::{E, PI, TAU};

use crate::diagnostic::{Code, Diagnostic, Span, closest, quote};
use crate::dialect::shared::Checked;
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::frames::Root;
use crate::dialect::standard::check::state::saved::Saved;
use crate::dialect::standard::check::state::value::{Function, Lambda, LiteralValue, Val};
use crate::dialect::standard::resolve::{LocalId, Mention};
use crate::dialect::standard::syntax::{Linked, NULL, dotted_names, spell, spells_null};
use crate::support::hash::HashSet;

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

/// A name, and the local that it means unless it is free.
#[derive(Clone, Copy)]
pub(crate) struct Name<'n> {
    pub text: &'n str,
    pub local: Option<LocalId>,
}

/// A name with dots, and how many fields of a path it takes.
pub(crate) struct Dotted {
    pub text: String,
    pub local: Option<LocalId>,
    pub fields: usize,
}

impl Dotted {
    pub fn name(&self) -> Name<'_> {
        Name { text: &self.text, local: self.local }
    }
}

impl<'a> Checker<'a> {
    /// The name that `mention` is, in the text that is being checked.
    pub fn name(&self, mention: &Mention) -> Name<'a> {
        Name { text: self.parsed.name(mention.span), local: mention.local }
    }

    /// The value of the variable or constant `name`, if there is one.
    pub fn lookup(&mut self, name: Name<'_>, span: Span) -> Option<Checked<Val<'a>>> {
        if let Some(val) = self.definition(name, span) {
            return Some(val);
        }
        let name = name.text;
        if let Some(constant) = self.problems.request.vocabulary.constants.get(name) {
            return Some(self.constant(constant, name));
        }
        // A document comes from a stranger, so it hides nothing of the host's.
        let key = (!spells_null(name)).then(|| self.key(name, span)).flatten();
        key.or_else(|| constant(name).map(|value| Ok(self.float_constant(value))))
            .or_else(|| spells_null(name).then(|| Ok(Val::null())))
    }

    /// The value of `name`, if it is a local or an input.
    pub fn bound(&self, name: Name<'_>) -> Option<&Checked<Val<'a>>> {
        let value = self.frames.find(self.frame, name.local).1;
        value.map_or_else(|root| self.inputs.get(name.text).filter(|_| root.origin.is_none()), Some)
    }

    fn saved(&self, name: Name<'_>) -> Option<&'a Saved> {
        self.frames.root(self.frame).saved?.get(name.text)
    }

    /// The value of `name`, if it is a local, an input or a definition of an earlier run.
    pub fn definition(&mut self, name: Name<'_>, span: Span) -> Option<Checked<Val<'a>>> {
        if let Some(val) = self.bound(name).cloned() {
            if let Ok(Val::FromLiterals(_, LiteralValue::Digits(digits, _))) = &val {
                // Whatever is done with the name may read the literal again.
                self.b.count_bytes(digits.len());
            }
            let width = if let Ok(Val::Term(term)) = &val { term.parts.len() / 4 } else { 0 };
            return Some(self.charge(width, span).and(val));
        }
        self.saved(name).and_then(|saved| self.restore(saved)).map(Ok)
    }

    /// Whether the formula, an earlier one or the host has given `name` a value.
    pub fn is_declared(&self, name: Name<'_>) -> bool {
        self.bound(name).is_some()
            || self.saved(name).is_some()
            || self.problems.request.vocabulary.constants.contains_key(name.text)
    }

    /// Whether [`lookup`](Self::lookup) would find `name`.
    pub fn is_defined(&self, name: Name<'_>) -> bool {
        self.is_declared(name) || self.has_key(name.text) || is_constant(name.text) || spells_null(name.text)
    }

    pub fn means_null(&self, name: Name<'_>) -> bool {
        spells_null(name.text) && !self.is_declared(name)
    }

    /// The longest name with dots that `mention` makes with the first of `fields`. There is none if the name itself is
    /// defined, other than as a built-in number, which has no fields.
    pub fn dotted<'f>(&self, mention: &Mention, fields: impl Iterator<Item = &'f str>) -> Option<Dotted> {
        let (name, mut fields) = (self.name(mention), fields.peekable());
        fields
            .peek()
            .filter(|_| !(self.is_declared(name) || self.has_key(name.text) || self.means_null(name)))?;
        let dotted = |(text, fields)| {
            let local = mention.dotted.filter(|&(_, own)| own == fields).map(|(local, _)| local);
            Dotted { text, local, fields }
        };
        dotted_names(name.text, fields)
            .zip(1..)
            .map(dotted)
            .filter(|dotted| self.is_defined(dotted.name()))
            .last()
    }

    /// As [`dotted`](Self::dotted), with the fields that follow `mention`.
    pub fn dotted_at(&self, mention: &Mention) -> Option<Dotted> {
        self.dotted(mention, mention.fields.iter().map(|&field| self.parsed.name(field)))
    }

    /// The value of `mention`, and how many of the `links` after it are part of its name.
    pub fn variable(&mut self, mention: &Mention, links: &[Linked<'_>]) -> (Checked<Val<'a>>, usize) {
        if let Some(path) = self.path_from_root(mention) {
            return path;
        }
        let (val, used) = match self.dotted_at(mention) {
            Some(dotted) => (
                self.lookup(dotted.name(), self.parsed.syntax.span(links[dotted.fields - 1].id)),
                dotted.fields,
            ),
            None => (self.lookup(self.name(mention), mention.span), 0),
        };
        let val = match (val, &self.document) {
            // After `let n = count`, the name is of a function only if it is called.
            (None | Some(Ok(Val::Function(Function::Builtin(_) | Function::Host(_), _))), Some(_)) => {
                Ok(Val::null())
            }
            (val, _) => val.unwrap_or_else(|| Err(self.report(self.unknown_name(mention)))),
        };
        (val, used)
    }

    /// The locals, inputs and definitions of earlier runs that can be seen from `mention`.
    pub fn visible_names(&self, mention: &Mention) -> Vec<Name<'a>> {
        let (root, mut seen) = (self.frames.root(self.frame), HashSet::default());
        let locals = self
            .parsed
            .in_scope(mention.span.range().start)
            .into_iter()
            .map(|(local, text)| Name { text, local: Some(local) });
        let saved = root.saved.into_iter().flat_map(|saved| saved.keys().map(String::as_str));
        let free = self.inputs.keys().copied().chain(saved).map(|text| Name { text, local: None });
        locals.chain(free).filter(|&name| seen.insert(name.text) && self.is_declared(name)).collect()
    }

    pub fn unknown_name(&self, mention: &Mention) -> Diagnostic {
        let (name, span) = (self.parsed.name(mention.span), mention.span);
        let problem = Diagnostic::new(Code::UnknownName, span, format!("unknown name {}", quote(name)));
        let visible = self.visible_names(mention);
        let known = (visible.iter().map(|name| name.text))
            .chain(self.problems.request.vocabulary.constants.keys().map(String::as_str))
            // No formula can write such a name.
            .filter(|name| !name.contains('`'))
            .chain(CONSTANTS.iter().map(|&(name, _)| name))
            .chain(["true", "false", NULL]);
        match closest(name, known) {
            Some("e") if visible.iter().all(|name| name.text != "e") => {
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
                let frame = self.frames.open_root(Root { saved: Some(&saved.captured), origin: Some(saved) });
                Val::Function(Function::Lambda(Lambda { parsed: &saved.parsed, id: saved.id, frame }), "")
            }
        })
    }
}
