//! Finds the names that an expression uses but does not define.

use super::syntax::{Expr, Link, Linked, Parsed};
use crate::diagnostic::Span;
use crate::dialect::shared::Id;
use crate::hash::HashMap;
use crate::stack::descend;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Value,
    Function,
    /// The last argument of a built-in that calls it.
    Callback,
}

/// A use of a name that is not defined in the text.
pub(crate) struct Mention {
    pub span: Span,
    pub role: Role,
    /// The names after it, if it starts a path such as `a.b.c`.
    pub fields: Vec<Span>,
}

/// Every mention in the expression `id`, in order. `calls_last` says whether a name is that of a built-in
/// which calls its last argument.
pub(crate) fn mentions(parsed: &Parsed, id: Id, calls_last: &dyn Fn(&str) -> bool) -> Vec<Mention> {
    let mut walk = Walk { parsed, calls_last, bound: HashMap::default(), free: Vec::new() };
    walk.expr(id, Role::Value);
    walk.free
}

struct Walk<'a> {
    parsed: &'a Parsed,
    calls_last: &'a dyn Fn(&str) -> bool,
    /// How many definitions of each name are in scope.
    bound: HashMap<&'a str, usize>,
    free: Vec<Mention>,
}

impl Walk<'_> {
    fn all(&mut self, ids: &[Id]) {
        ids.iter().for_each(|&id| self.expr(id, Role::Value));
    }

    fn expr(&mut self, id: Id, role: Role) {
        let (first, links) = self.parsed.links(id);
        let fields: Vec<_> = links.iter().map_while(Linked::field).collect();
        descend(|| {
            let rest = match (&self.parsed.syntax[first], links.split_first()) {
                (Expr::Name, Some((Linked { link: Link::Call(args), .. }, rest))) => {
                    self.call(self.parsed.syntax.span(first), args, args.len());
                    rest
                }
                _ => {
                    self.first(first, if links.is_empty() { role } else { Role::Value }, fields);
                    &links
                }
            };
            for linked in rest {
                match linked.link {
                    Link::Infix(_, _, operand) | Link::Index(operand) => self.all(&[*operand]),
                    Link::Call(args) => self.all(args),
                    Link::Method(name, args) => self.call(*name, args, 1 + args.len()),
                    Link::Field(_) | Link::Superscript(_) => {}
                }
            }
        });
    }

    /// A call that is `given` so many arguments, the last of which are `args`.
    fn call(&mut self, name: Span, args: &[Id], given: usize) {
        self.name(name, Role::Function, Vec::new());
        match args.split_last() {
            Some((&last, rest)) if given > 1 && (self.calls_last)(self.parsed.name(name)) => {
                self.all(rest);
                self.expr(last, Role::Callback);
            }
            _ => self.all(args),
        }
    }

    fn name(&mut self, span: Span, role: Role, fields: Vec<Span>) {
        if self.bound.get(self.parsed.name(span)).is_none_or(|&count| count == 0) {
            self.free.push(Mention { span, role, fields });
        }
    }

    fn first(&mut self, id: Id, role: Role, fields: Vec<Span>) {
        let parsed = self.parsed;
        match &parsed.syntax[id] {
            Expr::Name => self.name(parsed.syntax.span(id), role, fields),
            Expr::Record(fields) => fields.iter().for_each(|&(_, value)| self.all(&[value])),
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
