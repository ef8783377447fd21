//! Walks Standard's syntax, checks its types and builds the tree.

use super::checker::Checker;
use super::compare::Chain;
use super::value::{Function, Operand, Val};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::dialect::shared::{Checked, Id, Reported};
use crate::dialect::standard::parse::{Arithmetic, Expr, Infix, Link, Prefix};
use crate::stack::descend;
use crate::tree::{Build, Term, Unary};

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
        let name = self.parsed.name(span);
        if matches!(self.parsed.syntax[id], Expr::Name)
            && let Some(function) = self.function(name)
            && self.lookup(name, span).is_none()
        {
            return Ok(Operand { val: Val::Function(function, name), span });
        }
        self.expr(id)
    }

    /// Checks a first operand and then, in a loop, everything that is done to it.
    fn chain(&mut self, id: Id) -> Checked<Operand<'a>> {
        let syntax = &self.parsed.syntax;
        let (first, links) = syntax.chain(id, Expr::left);
        let mut links = links
            .filter_map(|id| {
                if let Expr::Link(_, link) = &syntax[id] { Some((link, syntax.span(id))) } else { None }
            })
            .peekable();
        let mut span = syntax.span(first);
        self.charge(1, span)?;
        let mut val = match (&syntax[first], links.peek()) {
            (Expr::Name, Some(&(Link::Call(args), whole))) => {
                links.next();
                self.call_by_name(std::mem::replace(&mut span, whole), args, whole)
            }
            _ => self.first(first, span),
        };
        let mut comparisons = Chain::default();
        for (link, whole) in links {
            self.charge(1, whole)?;
            let left = val.and_then(|val| self.force(Operand { val, span }));
            val = match *link {
                Link::Infix(Infix::Compare(comparison), operator, right) => {
                    self.comparison(&mut comparisons, left, (comparison, operator), right, whole)
                }
                _ => {
                    comparisons = Chain::default();
                    self.link(left, link, whole)
                }
            };
            span = whole;
        }
        val.map(|val| Operand { val, span })
    }

    fn first(&mut self, id: Id, span: Span) -> Checked<Val<'a>> {
        match &self.parsed.syntax[id] {
            Expr::Invalid | Expr::Link(..) => Err(Reported),
            Expr::Number => self.number_literal(span),
            Expr::Bool(value) => {
                let node = self.b.constant(*value);
                Ok(self.scalar(node))
            }
            Expr::Name => self.variable(span),
            Expr::Group(inner) => self.lazy(*inner).map(|operand| operand.val),
            Expr::Prefix(op, operand) => {
                self.expr(*operand).and_then(|operand| self.at(span).prefix(*op, &operand))
            }
            Expr::Choice(parts) => self.choice(*parts, span),
            Expr::Let(definitions, body) => self.definitions(definitions, *body, span),
            Expr::Text => self.text_literal(span),
            Expr::Tuple(elements) => self.all(elements).and_then(|elements| self.tuple(&elements, span)),
            Expr::List(elements) => self.list_literal(elements, span),
            Expr::Lambda(..) => self.lambda(id).map(|lambda| Val::Function(Function::Lambda(lambda), "")),
        }
    }

    fn link(&mut self, left: Checked<Operand<'a>>, link: &Link, whole: Span) -> Checked<Val<'a>> {
        match *link {
            Link::Infix(op @ (Infix::And | Infix::Or), _, right) => self.logic(left, op, right),
            Link::Infix(op, _, right) => {
                let right = self.expr(right);
                let (left, right) = (left?, right?);
                match op {
                    Infix::Arithmetic(op) => self.at(whole).arithmetic(op, &left, &right),
                    Infix::Beside if matches!(left.val, Val::Function(..)) => {
                        self.call_beside(&left, right, whole)
                    }
                    Infix::Beside => self.at(whole).arithmetic(Arithmetic::Multiply, &left, &right),
                    Infix::Join => self.at(whole).concatenate(&left, &right),
                    _ => Err(Reported),
                }
            }
            Link::Superscript(power) => {
                let exponent = Operand { val: Val::Literal(power.into()), span: whole };
                self.at(whole).arithmetic(Arithmetic::Power, &left?, &exponent)
            }
            Link::Call(ref args) => {
                let args = self.arguments(args);
                self.call_value(&left?, &args?, whole)
            }
            Link::Index(index) => {
                let index = self.expr(index);
                self.at(whole).index(&left?, index)
            }
            Link::Field(name) => self.at(whole).field(&left?, name),
        }
    }

    fn prefix(&mut self, op: Prefix, operand: &Operand<'a>) -> Checked<Val<'a>> {
        let node = match (op, &operand.val) {
            (Prefix::Plus, Val::Literal(_)) => return Ok(operand.val.clone()),
            (Prefix::Minus, Val::Literal(value)) => return Ok(Val::Literal(-value)),
            (Prefix::Plus, _) => self.number(operand)?,
            (Prefix::Minus, _) => self.number(operand).map(|node| self.negate(node))?,
            (Prefix::Not, _) => self.condition(operand).map(|node| self.b.unary(Unary::Not, node))?,
            (Prefix::Root, _) => self.float(operand).map(|node| self.b.unary(Unary::Sqrt, node))?,
        };
        Ok(self.scalar(node))
    }

    fn logic(&mut self, left: Checked<Operand<'a>>, op: Infix, right: Id) -> Checked<Val<'a>> {
        let left = left.and_then(|left| self.condition(&left));
        let second = |this: &mut Self| this.expr(right).and_then(|right| this.condition(&right));
        let node = match left {
            Ok(left) if op == Infix::And => self.and_then(left, second),
            Ok(left) => self.or_else(left, second),
            Err(reported) => second(self).and(Err(reported)),
        };
        node.map(|node| self.scalar(node))
    }

    pub fn choice(&mut self, [condition, then, otherwise]: [Id; 3], span: Span) -> Checked<Val<'a>> {
        let condition = self.expr(condition).and_then(|condition| self.condition(&condition));
        let (mut first, then_term) = self.draft(|this| this.value(then));
        let (mut second, otherwise_term) = self.draft(|this| this.value(otherwise));
        let (condition, then, otherwise_term) = (condition?, then_term?, otherwise_term?);
        let other_branch = self.parsed.syntax.span(otherwise);
        let shape =
            self.at(span).agree(&then.shape, &otherwise_term.shape, "the other branch", other_branch)?;
        let then = self.extend(&mut first, |this| this.coerce(&then, &shape));
        let otherwise = self.extend(&mut second, |this| this.coerce(&otherwise_term, &shape));
        Ok(Val::Term(Term {
            shape,
            parts: self.b.join(condition, (first, then.parts), (second, otherwise.parts)),
        }))
    }

    fn definitions(&mut self, definitions: &[(Span, Id)], body: Option<Id>, span: Span) -> Checked<Val<'a>> {
        let outer = self.scope;
        self.define_all(definitions);
        let result = match body {
            Some(body) => self.expr(body).and_then(|result| self.settle(result)),
            None if definitions.last().is_some_and(|&(_, value)| self.is_missing(value)) => Err(Reported),
            None => Err(self.report(
                Diagnostic::new(Code::MissingValue, span.after(), "the formula ends without a value")
                    .with_help("after the last `let …;`, write what the formula gives"),
            )),
        };
        self.scope = outer;
        result
    }

    fn is_missing(&self, id: Id) -> bool {
        matches!(self.parsed.syntax[id], Expr::Invalid)
    }

    /// Opens a scope with `definitions` in it.
    pub fn define_all(&mut self, definitions: &[(Span, Id)]) {
        self.scope = self.frames.open(self.scope);
        for &(name, value) in definitions {
            let val = self.argument(value).and_then(|value| self.settle(value));
            self.frames.define(&mut self.scope, self.parsed.name(name), val);
        }
    }

    /// The operand as a name holds it: no longer made of literals alone.
    pub fn settle(&mut self, operand: Operand<'a>) -> Checked<Val<'a>> {
        match operand.val {
            Val::Literal(_) => self.term(&operand).map(Val::Term),
            other => Ok(other),
        }
    }
}
