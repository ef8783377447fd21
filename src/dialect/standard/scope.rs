//! What names mean in Standard.

use std::f64::consts::{E, PI, TAU};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::check::Checker;
use super::lex::spell;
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
    pub fn open(&mut self, outer: Option<Scope>) -> Scope {
        self.0.push(Frame { names: FxHashMap::default(), outer });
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

    pub fn names(&self, scope: Scope) -> impl Iterator<Item = &'a str> {
        self.enclosing(scope).flat_map(|(frame, defined)| {
            frame
                .names
                .iter()
                .filter(move |(_, definitions)| definitions[0].0 < defined)
                .map(|(&name, _)| name)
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
        constant(name).map(|value| Ok(self.float_constant(value)))
    }

    pub(super) fn variable(&mut self, span: Span) -> Checked<Val<'a>> {
        let name = self.parsed.name(span);
        self.lookup(name, span).unwrap_or_else(|| {
            let problem = Diagnostic::new(Code::UnknownName, span, format!("unknown name {}", quote(name)));
            let known = self
                .frames
                .names(self.scope)
                // No formula can write such a name.
                .filter(|name| !name.contains('`'))
                .chain(CONSTANTS.iter().map(|&(name, _)| name))
                .chain(["true", "false"]);
            let problem = match closest(name, known) {
                Some("e") if self.frames.get(self.scope, "e").is_none() => {
                    problem.with_help("Euler's number is `e`, in lower case")
                }
                None if self.function(name).is_some() => {
                    problem.with_help(format!("{} is a function: write `{name}(…)`", quote(name)))
                }
                Some(keyword @ ("true" | "false")) => problem.suggesting(Some(keyword)),
                other => problem.suggesting(other.map(spell)),
            };
            Err(self.report(problem))
        })
    }
}

/// The names that the host must supply.
pub(super) fn variables(parsed: &Parsed, _vocabulary: &Vocabulary) -> Vec<String> {
    let names = free_names(parsed, parsed.root).into_iter().filter(|&(_, role)| role == Role::Value);
    names.map(|(name, _)| name).filter(|name| constant(name).is_none()).map(str::to_owned).collect()
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Value,
    Function,
}

/// The names that the expression `id` uses but does not define, in order of first use.
pub(super) fn free_names(parsed: &Parsed, id: Id) -> Vec<(&str, Role)> {
    let mut walk = Walk { parsed, bound: FxHashMap::default(), seen: FxHashSet::default(), free: Vec::new() };
    walk.expr(id, Role::Value);
    walk.free
}

struct Walk<'a> {
    parsed: &'a Parsed,
    /// How many definitions of each name are in scope.
    bound: FxHashMap<&'a str, usize>,
    seen: FxHashSet<(&'a str, Role)>,
    free: Vec<(&'a str, Role)>,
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
        descend(|| {
            self.first(first, role);
            for link in links {
                match link {
                    Link::Infix(_, _, operand) | Link::Index(operand) => self.all(&[*operand]),
                    Link::Call(args) => self.all(args),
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
                    self.free.push((name, role));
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
