//! What names mean in Standard.

use std::f64::consts::{E, PI, TAU};
use std::sync::Arc;

use smallvec::SmallVec;

use super::check::Checker;
use super::lex::spell;
use super::session::{self, SavedLambda};
use super::val::Val;
use crate::diagnostic::{Code, Diagnostic, Span, closest, quote};
use crate::dialect::shared::Checked;
use crate::hash::HashMap;

const CONSTANTS: &[(&str, f64)] =
    &[("pi", PI), ("tau", TAU), ("e", E), ("inf", f64::INFINITY), ("nan", f64::NAN)];

fn means_pi(name: &str) -> bool {
    name == "π" || name.eq_ignore_ascii_case("pi")
}

pub(super) fn constant(name: &str) -> Option<f64> {
    let name = if means_pi(name) { "pi" } else { name };
    CONSTANTS.iter().find(|(constant, _)| name == *constant).map(|&(_, value)| value)
}

/// Every frame of definitions that checking has opened. None is ever closed, so that a lambda can
/// keep its place, and a lookup takes one step for each frame however long the frames are.
#[derive(Default)]
pub(super) struct Frames<'a>(Vec<Frame<'a>>);

struct Frame<'a> {
    names: HashMap<&'a str, Definitions<'a>>,
    outer: Option<Scope>,
    /// In an outermost frame, the definitions of earlier runs that can be seen.
    saved: Option<&'a session::Definitions>,
    /// The lambda of an earlier run that they were saved with.
    origin: Option<&'a Arc<SavedLambda>>,
}

/// The definitions of one name, with how many others in the frame come before each.
type Definitions<'a> = SmallVec<[(u32, Checked<Val<'a>>); 1]>;

/// A place from which names are looked up: a frame, and how many of its definitions have been made.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Scope {
    frame: u32,
    defined: u32,
}

impl<'a> Frames<'a> {
    pub fn open(&mut self, outer: Scope) -> Scope {
        self.push(Frame { names: HashMap::default(), outer: Some(outer), saved: None, origin: None })
    }

    pub fn open_root(
        &mut self,
        saved: Option<&'a session::Definitions>,
        origin: Option<&'a Arc<SavedLambda>>,
    ) -> Scope {
        self.push(Frame { names: HashMap::default(), outer: None, saved, origin })
    }

    fn push(&mut self, frame: Frame<'a>) -> Scope {
        self.0.push(frame);
        Scope { frame: self.0.len() as u32 - 1, defined: 0 }
    }

    /// Adds to the end of a frame, where `scope` must be.
    pub fn define(&mut self, scope: &mut Scope, name: &'a str, val: Checked<Val<'a>>) {
        self.0[scope.frame as usize].names.entry(name).or_default().push((scope.defined, val));
        scope.defined += 1;
    }

    fn enclosing(&self, scope: Scope) -> impl Iterator<Item = (&Frame<'a>, u32)> {
        std::iter::successors(Some(scope), |scope| self.0[scope.frame as usize].outer)
            .map(|scope| (&self.0[scope.frame as usize], scope.defined))
    }

    pub fn get(&self, scope: Scope, name: &str) -> Option<&Checked<Val<'a>>> {
        self.enclosing(scope).find_map(|(frame, defined)| {
            let definitions = frame.names.get(name)?;
            definitions[..definitions.partition_point(|&(order, _)| order < defined)]
                .last()
                .map(|(_, val)| val)
        })
    }

    fn saved(&self, scope: Scope) -> Option<&'a session::Definitions> {
        self.enclosing(scope).find_map(|(frame, _)| frame.saved)
    }

    pub fn origin(&self, scope: Scope) -> Option<&'a Arc<SavedLambda>> {
        self.enclosing(scope).find_map(|(frame, _)| frame.origin)
    }

    pub fn names(&self, scope: Scope) -> impl Iterator<Item = &'a str> {
        self.enclosing(scope).flat_map(|(frame, defined)| {
            frame
                .names
                .iter()
                .filter(move |(_, definitions)| definitions[0].0 < defined)
                .map(|(&name, _)| name)
                .chain(frame.saved.into_iter().flat_map(|saved| saved.keys().map(String::as_str)))
        })
    }
}

impl<'a> Checker<'a> {
    /// The value of the variable or constant `name`, if there is one.
    pub(super) fn lookup(&mut self, name: &str, span: Span) -> Option<Checked<Val<'a>>> {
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

    pub(super) fn variable(&mut self, span: Span) -> Checked<Val<'a>> {
        let name = self.parsed.name(span);
        self.lookup(name, span).unwrap_or_else(|| Err(self.report(self.unknown_name(span))))
    }

    pub(super) fn unknown_name(&self, span: Span) -> Diagnostic {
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
}
