//! What names mean in Standard.

use std::f64::consts::{E, PI, TAU};

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::call::{find, takes_function};
use super::check::Checker;
use super::lex::spell;
use super::session::{self, SavedLambda};
use super::syntax::{Expr, Link, Parsed};
use super::val::Val;
use crate::diagnostic::{Code, Diagnostic, Span, closest, quote};
use crate::dialect::Vocabulary;
use crate::dialect::shared::{Checked, Id};
use crate::limits::descend;

const CONSTANTS: &[(&str, f64)] =
    &[("pi", PI), ("tau", TAU), ("e", E), ("inf", f64::INFINITY), ("nan", f64::NAN)];

fn means_pi(name: &str) -> bool {
    name == "π" || name.eq_ignore_ascii_case("pi")
}

fn constant(name: &str) -> Option<f64> {
    let name = if means_pi(name) { "pi" } else { name };
    CONSTANTS.iter().find(|(constant, _)| name == *constant).map(|&(_, value)| value)
}

/// Every frame of definitions that checking has opened. None is ever closed, so that a lambda can
/// keep its place, and a lookup takes one step for each frame however long the frames are.
#[derive(Default)]
pub(super) struct Frames<'a>(Vec<Frame<'a>>);

struct Frame<'a> {
    names: FxHashMap<&'a str, Definitions<'a>>,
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
        self.push(Frame { names: FxHashMap::default(), outer: Some(outer), saved: None, origin: None })
    }

    pub fn open_root(
        &mut self,
        saved: Option<&'a session::Definitions>,
        origin: Option<&'a Arc<SavedLambda>>,
    ) -> Scope {
        self.push(Frame { names: FxHashMap::default(), outer: None, saved, origin })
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
            return Some(Ok(self.constant(constant, name)));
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
            Some(keyword @ ("true" | "false")) => problem.suggesting(Some(keyword)),
            other => problem.suggesting(other.map(spell)),
        }
    }
}

/// The names that the host must supply.
pub(super) fn variables(parsed: &Parsed, vocabulary: &Vocabulary) -> Vec<String> {
    let mut seen = FxHashSet::default();
    let is_needed = |&(name, role): &(&str, Role)| match role {
        Role::Function => false,
        Role::Callback if find(vocabulary, name).is_some() => false,
        _ => constant(name).is_none() && !vocabulary.constants.contains_key(name),
    };
    let names = free_names(parsed, parsed.root).into_iter().map(|(span, role)| (parsed.name(span), role));
    names.filter(is_needed).filter(|&(name, _)| seen.insert(name)).map(|(name, _)| name.to_owned()).collect()
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Value,
    Function,
    /// The last argument of a built-in that calls it.
    Callback,
}

/// The names that the expression `id` uses but does not define, in order of first use.
pub(super) fn free_names(parsed: &Parsed, id: Id) -> Vec<(Span, Role)> {
    let mut walk = Walk { parsed, bound: FxHashMap::default(), seen: FxHashSet::default(), free: Vec::new() };
    walk.expr(id, Role::Value);
    walk.free
}

struct Walk<'a> {
    parsed: &'a Parsed,
    /// How many definitions of each name are in scope.
    bound: FxHashMap<&'a str, usize>,
    seen: FxHashSet<(&'a str, Role)>,
    free: Vec<(Span, Role)>,
}

impl Walk<'_> {
    fn all(&mut self, ids: &[Id]) {
        ids.iter().for_each(|&id| self.expr(id, Role::Value));
    }

    fn expr(&mut self, id: Id, role: Role) {
        let syntax = &self.parsed.syntax;
        let (first, links) = syntax.chain(id, Expr::left);
        let mut links = links
            .filter_map(|link| if let Expr::Link(_, link) = &syntax[link] { Some(link) } else { None })
            .peekable();
        let role = match links.peek() {
            Some(Link::Call(_)) => Role::Function,
            Some(_) => Role::Value,
            None => role,
        };
        let mut has_callback = role == Role::Function && takes_function(self.parsed.name(syntax.span(first)));
        descend(|| {
            self.first(first, role);
            for link in links {
                match link {
                    Link::Infix(_, _, operand) | Link::Index(operand) => self.all(&[*operand]),
                    Link::Call(args) => match args.split_last() {
                        Some((&last, rest)) if !rest.is_empty() && std::mem::take(&mut has_callback) => {
                            self.all(rest);
                            self.expr(last, Role::Callback);
                        }
                        _ => self.all(args),
                    },
                    Link::Field(_) | Link::Superscript(_) => {}
                }
            }
        });
    }

    fn first(&mut self, id: Id, role: Role) {
        let parsed = self.parsed;
        match &parsed.syntax[id] {
            Expr::Name => {
                let name = parsed.name(parsed.syntax.span(id));
                if self.bound.get(name).is_none_or(|&count| count == 0) && self.seen.insert((name, role)) {
                    self.free.push((parsed.syntax.span(id), role));
                }
            }
            Expr::Group(inner) | Expr::Prefix(_, inner) => self.all(&[*inner]),
            Expr::Tuple(elements) | Expr::List(elements) => self.all(elements),
            Expr::Choice(parts) => self.all(parts),
            Expr::Lambda(params, body) => self.within(params.iter().map(|&param| (param, None)), Some(*body)),
            Expr::Let(definitions, body) => {
                self.within(definitions.iter().map(|&(name, value)| (name, Some(value))), *body)
            }
            Expr::Invalid | Expr::Number | Expr::Text | Expr::Bool(_) | Expr::Link(..) => {}
        }
    }

    fn within(&mut self, definitions: impl Iterator<Item = (Span, Option<Id>)> + Clone, body: Option<Id>) {
        for (name, value) in definitions.clone() {
            self.all(value.as_slice());
            *self.bound.entry(self.parsed.name(name)).or_default() += 1;
        }
        self.all(body.as_slice());
        definitions.for_each(|(name, _)| *self.bound.entry(self.parsed.name(name)).or_default() -= 1);
    }
}
