//! Walks Standard's syntax, checks its types and builds the tree.

use crate::diagnostic::{Code, Diagnostic, Span};
use crate::dialect::shared::{Checked, Id, Reported};
use crate::dialect::standard::check::ops::compare::Chain;
use crate::dialect::standard::check::ops::logic::Connective;
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::value::{Function, LiteralValue, Operand, Val};
use crate::dialect::standard::syntax::{Arithmetic, Expr, Infix, Link, Linked, Prefix};
use crate::layout::Shape;
use crate::support::stack::descend;
use crate::tree::{Term, Unary};
use crate::value::{Exact, Time};

impl<'a> Checker<'a> {
    pub fn value(&mut self, id: Id) -> Checked<Term> {
        self.expr(id).and_then(|operand| self.term(&operand))
    }

    /// Checks every one of `ids`, so that a mistake in one hides none in the others.
    pub fn all(&mut self, ids: &[Id]) -> Checked<Vec<Operand<'a>>> {
        let operands: Vec<_> = ids.iter().map(|&id| self.expr(id)).collect();
        operands.into_iter().collect()
    }

    pub fn expr(&mut self, id: Id) -> Checked<Operand<'a>> {
        self.lazy(id).and_then(|operand| self.force(operand))
    }

    /// As `expr`, but a `map`, `filter` or `range` is left as a stream, to be used at once.
    pub fn lazy(&mut self, id: Id) -> Checked<Operand<'a>> {
        descend(|| self.chain(id))
    }

    /// As `expr`, but the name of a built-in or host function is a value too.
    pub fn argument(&mut self, id: Id) -> Checked<Operand<'a>> {
        let span = self.parsed.syntax.span(id);
        let name = self.parsed.bare_mention(id).map(|mention| self.name(mention));
        let function = name.and_then(|name| match self.bound(name) {
            Some(Ok(function @ Val::Function(..))) => Some(function.clone()),
            _ => Some(Val::Function(self.function(name.text).filter(|_| !self.is_defined(name))?, name.text)),
        });
        let Some(val) = function else { return self.expr(id) };
        self.charge(1, span).map(|()| Operand { val, span })
    }

    /// Checks a first operand and then, in a loop, everything that is done to it.
    fn chain(&mut self, id: Id) -> Checked<Operand<'a>> {
        let syntax = &self.parsed.syntax;
        let (first, links) = self.parsed.links(id);
        let span = syntax.span(first);
        self.charge(1, span)?;
        let (mut val, used) = match (self.parsed.mention(first), links.first()) {
            (Some(name), Some(&Linked { id, link: Link::Call(args), .. })) => {
                (self.call_by_name(name, None, args, syntax.span(id)), 1)
            }
            (Some(name), _) => self.variable(name, &links),
            _ => (self.first(first, span), 0),
        };
        let mut comparisons = Chain::default();
        let mut rest = &links[used..];
        while let Some(&linked) = rest.first() {
            let whole = syntax.span(linked.id);
            self.charge(1, whole)?;
            let left = val.and_then(|val| self.operand(val, linked.left));
            if let Some((path, used)) = left.as_ref().ok().and_then(|owner| self.path_from(&owner.val, rest))
            {
                (val, rest) = (path, &rest[used..]);
                continue;
            }
            rest = &rest[1..];
            val = match *linked.link {
                Link::Infix(Infix::Compare(comparison), operator, right) => {
                    let left = left.and_then(|left| self.force(left));
                    self.comparison(&mut comparisons, left, (comparison, operator), right, whole)
                }
                _ => {
                    comparisons = Chain::default();
                    self.link(left, linked, whole)
                }
            };
        }
        val.and_then(|val| self.operand(val, id))
    }

    fn first(&mut self, id: Id, span: Span) -> Checked<Val<'a>> {
        match &self.parsed.syntax[id] {
            Expr::Invalid | Expr::Name | Expr::Link(..) => Err(Reported),
            Expr::Number => self.number_literal(span),
            Expr::Bool(value) => {
                let node = self.b.constant(*value);
                Ok(self.scalar(node))
            }
            Expr::Group(inner) => self.lazy(*inner).map(|operand| operand.val),
            Expr::Prefix(op, operand) => self
                .expr(*operand)
                .and_then(|operand| self.at(span).lift(&[operand], |this, x| this.prefix(*op, &x[0]))),
            Expr::Choice(parts) => {
                let condition = self.expr(parts[0]);
                self.choice(condition, *parts, span)
            }
            Expr::Let(definitions, body) => self.definitions(id, definitions, *body),
            Expr::Text => self.text_literal(span),
            Expr::Tuple(elements) => self.all(elements).and_then(|elements| self.tuple(&elements, span)),
            Expr::List(elements) => self.list_literal(elements, span),
            Expr::Record(fields) => self.record_literal(fields, span),
            Expr::Lambda(..) => self.lambda(id).map(|lambda| Val::Function(Function::Lambda(lambda), "")),
        }
    }

    fn link(&mut self, left: Checked<Operand<'a>>, linked: Linked<'_>, whole: Span) -> Checked<Val<'a>> {
        if let (Ok(owner), Link::Field(name) | Link::Method(name, _)) = (&left, linked.link) {
            self.answer_probe(&owner.val, *name);
        }
        if let (Link::Method(_, args), Some(name)) = (linked.link, self.parsed.mention(linked.id)) {
            return self.call_method(left, name, &[&[linked.left], &args[..]].concat(), whole);
        }
        let left = left.and_then(|left| self.force(left));
        match *linked.link {
            Link::Infix(Infix::And, _, right) => self.logic(Connective::And, left, [linked.left, right]),
            Link::Infix(Infix::Or, _, right) => self.logic(Connective::Or, left, [linked.left, right]),
            Link::Infix(Infix::Coalesce, _, right) => self.coalesce(left, |this| this.expr(right), whole),
            Link::Infix(Infix::Arithmetic(op), _, right) => match (&left, &self.expr(right)) {
                (Ok(left), Ok(right)) => self.at(whole).lifted_arithmetic(op, left, right),
                _ => Err(Reported),
            },
            Link::Infix(op, _, right) => {
                let right = self.expr(right);
                match (op, [left?, right?]) {
                    (Infix::Beside, [left @ Operand { val: Val::Function(..), .. }, right]) => {
                        self.call_beside(&left, right, whole)
                    }
                    (Infix::Beside, [left, right]) => {
                        self.at(whole).lifted_arithmetic(Arithmetic::Multiply, &left, &right)
                    }
                    (Infix::Join, sides) => {
                        self.at(whole).lift(&sides, |this, x| this.concatenate(&x[0], &x[1]))
                    }
                    _ => Err(Reported),
                }
            }
            Link::Superscript(power) => {
                let exponent = Operand { val: Val::Literal(power.into()), span: whole };
                self.at(whole).lift(&[left?], |this, x| this.arithmetic(Arithmetic::Power, &x[0], &exponent))
            }
            Link::Call(ref args) | Link::Method(_, ref args) => {
                let args = self.arguments(args);
                self.call_value(&left?, &args?, whole)
            }
            Link::Index(id) => {
                let index = self.expr(id);
                let literal = self.parsed.text(id);
                self.at(whole).index(left?, index, literal)
            }
            Link::Field(name) => self.at(whole).lift(&[left?], |this, x| this.field(&x[0], name)),
        }
    }

    fn prefix(&mut self, op: Prefix, operand: &Operand<'a>) -> Checked<Val<'a>> {
        let node = match (op, &operand.val) {
            (Prefix::Minus, Val::Term(exact)) if operand.val.is_exact() => {
                return Ok(Val::Term(self.negate_exact(exact)));
            }
            (Prefix::Minus | Prefix::Plus, val) if let Some((Time::Duration, micros)) = val.time() => {
                let micros =
                    if matches!(op, Prefix::Minus) { self.b.unary(Unary::Neg, micros) } else { micros };
                return Ok(Val::of_time(Time::Duration, micros));
            }
            (Prefix::Minus, Val::FromLiterals(term, exact_value)) => {
                let node = self.negate(term.parts[0]);
                return Ok(Val::FromLiterals(self.b.term(node), exact_value.negated()));
            }
            (
                Prefix::Plus,
                Val::Literal(_) | Val::FromLiterals(..) | Val::Term(Term { shape: Shape::Exact, .. }),
            ) => return Ok(operand.val.clone()),
            (Prefix::Minus, Val::Literal(value)) => return Ok(Val::Literal(-value)),
            (Prefix::Plus, _) => self.number(operand)?,
            (Prefix::Minus, _) => self.number(operand).map(|node| self.negate(node))?,
            (Prefix::Not, _) => self.condition(operand).map(|node| self.b.unary(Unary::Not, node))?,
            (Prefix::Root, _) => self.float(operand).map(|node| self.b.unary(Unary::Sqrt, node))?,
        };
        Ok(self.scalar(node))
    }

    fn definitions(&mut self, id: Id, definitions: &[(Span, Id)], body: Option<Id>) -> Checked<Val<'a>> {
        let (outer, span) = (self.frame, self.parsed.syntax.span(id));
        self.define_all(id, definitions);
        let result = match body {
            Some(body) => self.expr(body).and_then(|result| self.settle(result)),
            None if definitions.last().is_some_and(|&(_, value)| self.is_missing(value)) => Err(Reported),
            None => Err(self.report(
                Diagnostic::new(Code::MissingValue, span.after(), "the formula ends without a value")
                    .with_help("after the last `let …;`, write what the formula gives"),
            )),
        };
        self.frame = outer;
        result
    }

    fn is_missing(&self, id: Id) -> bool {
        matches!(self.parsed.syntax[id], Expr::Invalid)
    }

    /// Opens a frame with the `definitions` of the `let` at `id`.
    pub fn define_all(&mut self, id: Id, definitions: &[(Span, Id)]) {
        self.frame = self.frames.open(self.frame, self.parsed.first_local(id));
        for &(_, value) in definitions {
            let val = self.argument(value).and_then(|value| self.settle(value));
            self.frames.define(self.frame, val);
        }
    }

    /// The operand as a name holds it: an integer no longer grows without bound.
    pub fn settle(&mut self, operand: Operand<'a>) -> Checked<Val<'a>> {
        match operand.val {
            Val::Literal(ref value) => self.term(&operand).map(|term| match term.shape {
                Shape::Exact => Val::Term(term),
                _ => Val::FromLiterals(term, LiteralValue::Value(Exact::whole(value.clone()))),
            }),
            other => Ok(other),
        }
    }
}
