//! Name resolution: finds the definition that each name means, for the checker, projections, outlines and sessions.
//!
//! A `let` name is seen from the definition after its own to the end of the body, and a parameter throughout its
//! lambda. The innermost wins. Any other name is free: an input, a constant, a function or a key of the document.

use std::cmp::Reverse;
use std::ops::{Deref, Range};

use super::syntax::{Expr, Link, Linked, Parsed, dotted_names};
use crate::diagnostic::Span;
use crate::dialect::shared::Id;
use crate::support::hash::HashMap;
use crate::support::stack::descend;

/// A formula's syntax, with the table of its names.
pub(crate) struct Resolved {
    parsed: Parsed,
    /// The table of names, by syntax id.
    entries: Vec<Entry>,
    /// Every use of a name, in the order of the text.
    mentions: Vec<Mention>,
    locals: Vec<Local>,
}

#[derive(Clone)]
enum Entry {
    None,
    /// A name or a method call, with its index among the mentions.
    Mention(u32),
    /// A `let` or a lambda, with the first of its locals.
    Binder(LocalId),
}

/// A `let` name or a parameter. Those of one `let` or lambda are numbered in a row.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct LocalId(u32);

pub(crate) struct Local {
    pub span: Span,
    /// The expression that a `let` gives the local.
    pub value: Option<Id>,
    /// Where the local can be seen, unless another shadows it.
    scope: Span,
}

/// One use of a name.
pub(crate) struct Mention {
    pub span: Span,
    pub role: Role,
    /// The local that the name means, unless it is free.
    pub local: Option<LocalId>,
    /// The fields after the name, if it starts a path such as `a.b.c`.
    pub fields: Vec<Span>,
    /// The local with dots in its name that a free name makes with the most `fields`, and how many those are.
    pub dotted: Option<(LocalId, usize)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Value,
    Function,
    /// The last argument of a built-in that calls it.
    Callback,
}

impl LocalId {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The local that is `count` places later in the same `let` or lambda.
    pub fn after(self, count: usize) -> Self {
        Self(self.0 + count as u32)
    }
}

impl Resolved {
    /// `calls_last` says whether a name is that of a built-in which calls its last argument.
    pub fn new(parsed: Parsed, calls_last: fn(&str) -> bool) -> Self {
        let mut resolver = Resolver {
            parsed: &parsed,
            calls_last,
            entries: vec![Entry::None; parsed.syntax.len()],
            mentions: Vec::new(),
            locals: Vec::new(),
            visible: HashMap::default(),
            has_dots: false,
        };
        resolver.expr(parsed.root, Role::Value);
        let Resolver { entries, mentions, locals, .. } = resolver;
        Self { parsed, entries, mentions, locals }
    }

    /// The mention that `id` is, if it is a name or a method call.
    pub fn mention(&self, id: Id) -> Option<&Mention> {
        match self.entries[id.index()] {
            Entry::Mention(index) => Some(&self.mentions[index as usize]),
            _ => None,
        }
    }

    /// The mention that `id` is, if it is a name and nothing more.
    pub fn bare_mention(&self, id: Id) -> Option<&Mention> {
        self.mention(id).filter(|_| matches!(self.syntax[id], Expr::Name))
    }

    /// The first local of the `let` or the lambda `binder`.
    pub fn first_local(&self, binder: Id) -> LocalId {
        match self.entries[binder.index()] {
            Entry::Binder(first) => first,
            _ => unreachable!("only a `let` or a lambda has locals"),
        }
    }

    pub fn locals(&self) -> &[Local] {
        &self.locals
    }

    /// The mentions that lie within `span`, in order.
    pub fn mentions_within(&self, span: Range<usize>) -> &[Mention] {
        let before = |end: usize| self.mentions.partition_point(|mention| mention.span.range().start < end);
        &self.mentions[before(span.start)..before(span.end).max(before(span.start))]
    }

    /// The mentions of names that the text does not define, in order.
    pub fn free_mentions(&self) -> impl Iterator<Item = &Mention> + Clone {
        self.mentions.iter().filter(|mention| mention.local.is_none())
    }

    /// The locals that are in scope at the byte `position`, with their names, innermost first. Shadowed ones are among them.
    pub fn in_scope(&self, position: usize) -> Vec<(LocalId, &str)> {
        let locals = (0..).map(LocalId).zip(&self.locals);
        let mut locals: Vec<_> =
            locals.filter(|(_, local)| local.scope.range().contains(&position)).collect();
        locals.sort_by_key(|(_, local)| Reverse(local.scope.start));
        locals.into_iter().map(|(id, local)| (id, self.name(local.span))).collect()
    }
}

impl Deref for Resolved {
    type Target = Parsed;

    fn deref(&self) -> &Parsed {
        &self.parsed
    }
}

struct Resolver<'a> {
    parsed: &'a Parsed,
    calls_last: fn(&str) -> bool,
    entries: Vec<Entry>,
    mentions: Vec<Mention>,
    locals: Vec<Local>,
    /// What each name means here.
    visible: HashMap<&'a str, LocalId>,
    /// Whether any local has had a dot in its name.
    has_dots: bool,
}

impl Resolver<'_> {
    fn all(&mut self, ids: &[Id]) {
        ids.iter().for_each(|&id| self.expr(id, Role::Value));
    }

    fn expr(&mut self, id: Id, role: Role) {
        let (first, links) = self.parsed.links(id);
        descend(|| {
            let span = self.parsed.syntax.span(first);
            let mut rest = &links[..];
            match (&self.parsed.syntax[first], links.first().map(|linked| linked.link)) {
                (Expr::Name, Some(Link::Call(args))) => {
                    self.call(first, span, args, args.len());
                    rest = &links[1..];
                }
                (Expr::Name, next) => {
                    let fields = links.iter().map_while(Linked::field).collect();
                    self.mention(first, span, if next.is_none() { role } else { Role::Value }, fields);
                }
                _ => self.first(first),
            }
            for linked in rest {
                match linked.link {
                    Link::Infix(_, _, operand) | Link::Index(operand) => self.all(&[*operand]),
                    Link::Call(args) => self.all(args),
                    Link::Method(name, args) => self.call(linked.id, *name, args, 1 + args.len()),
                    Link::Field(_) | Link::Superscript(_) => {}
                }
            }
        });
    }

    fn first(&mut self, id: Id) {
        match &self.parsed.syntax[id] {
            Expr::Record(fields) => fields.iter().for_each(|&(_, value)| self.all(&[value])),
            Expr::Group(inner) | Expr::Prefix(_, inner) => self.all(&[*inner]),
            Expr::Tuple(elements) | Expr::List(elements) => self.all(elements),
            Expr::Choice(parts) => self.all(parts),
            Expr::Lambda(params, body) => {
                self.bind(id, params.iter().map(|&param| (param, None)), Some(*body))
            }
            Expr::Let(definitions, body) => {
                self.bind(id, definitions.iter().map(|&(name, value)| (name, Some(value))), *body)
            }
            Expr::Invalid | Expr::Number | Expr::Text | Expr::Bool(_) | Expr::Name | Expr::Link(..) => {}
        }
    }

    /// A call that is `given` so many arguments, the last of which are `args`.
    fn call(&mut self, id: Id, name: Span, args: &[Id], given: usize) {
        self.mention(id, name, Role::Function, Vec::new());
        let Some((&last, rest)) = args.split_last() else { return };
        let is_callback =
            given > 1 && self.parsed.bare_name(last).is_some() && (self.calls_last)(self.parsed.name(name));
        self.all(rest);
        self.expr(last, if is_callback { Role::Callback } else { Role::Value });
    }

    fn mention(&mut self, id: Id, span: Span, role: Role, fields: Vec<Span>) {
        let (parsed, name) = (self.parsed, self.parsed.name(span));
        let local = self.visible.get(name).copied();
        let dotted = (self.has_dots && local.is_none()).then(|| {
            let names = dotted_names(name, fields.iter().map(|&field| parsed.name(field)));
            names.zip(1..).filter_map(|(name, count)| Some((*self.visible.get(&*name)?, count))).last()
        });
        self.entries[id.index()] = Entry::Mention(self.mentions.len() as u32);
        self.mentions.push(Mention { span, role, local, fields, dotted: dotted.flatten() });
    }

    /// Resolves the `body` of a `let` or a lambda, and the value of each of its `locals` that has one.
    fn bind(
        &mut self,
        binder: Id,
        locals: impl Iterator<Item = (Span, Option<Id>)> + Clone,
        body: Option<Id>,
    ) {
        let (first, syntax) = (LocalId(self.locals.len() as u32), &self.parsed.syntax);
        self.entries[binder.index()] = Entry::Binder(first);
        let scope = |value: Option<Id>| {
            value.map_or(syntax.span(binder), |value| syntax.span(value).after()).to(syntax.span(binder))
        };
        self.locals.extend(locals.clone().map(|(span, value)| Local { span, value, scope: scope(value) }));
        let mut hidden = Vec::new();
        for (position, (span, value)) in locals.enumerate() {
            self.all(value.as_slice());
            let (local, name) = (first.after(position), self.parsed.name(span));
            self.has_dots |= name.contains('.');
            hidden.push((name, self.visible.insert(name, local)));
        }
        self.all(body.as_slice());
        for (name, earlier) in hidden.into_iter().rev() {
            match earlier {
                Some(earlier) => self.visible.insert(name, earlier),
                None => self.visible.remove(name),
            };
        }
    }
}
