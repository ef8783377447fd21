//! Comparisons, and chains of them.

use super::equality::can_equal;
use super::logic::{Connective, connect};
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::{Checked, Id};
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::value::{Operand, Val, describe};
use crate::dialect::standard::check::types::unify::difference;
use crate::dialect::standard::syntax::Comparison::*;
use crate::dialect::standard::syntax::{Comparison, Expr};
use crate::layout::Shape;
use crate::runtime::text::CONTAINS;
use crate::support::stack::descend;
use crate::tree::{Binary, Build, NodeId, Term, Unary};
use crate::value::Scalar;

/// The comparison just before the one being checked, with its span and its right operand.
#[derive(Default)]
pub(crate) struct Chain<'a>(Option<(Comparison, Span, Checked<Operand<'a>>)>);

impl Comparison {
    fn chains_with(self, next: Self) -> bool {
        matches!(
            (self, next),
            (Less | AtMost, Less | AtMost) | (Greater | AtLeast, Greater | AtLeast) | (Equal, Equal)
        )
    }

    /// The operation of the tree, and its operands in the order that it wants them.
    fn primitive<T>(self, left: T, right: T) -> (Binary, T, T) {
        match self {
            Less => (Binary::Lt, left, right),
            AtMost => (Binary::Le, left, right),
            Greater => (Binary::Lt, right, left),
            AtLeast => (Binary::Le, right, left),
            Equal | In => (Binary::Eq, left, right),
            Unequal | NotIn => (Binary::Ne, left, right),
        }
    }
}

impl<'a> Checker<'a> {
    /// `left op right`. In a chain, `left` is whether the chain has held so far.
    pub fn comparison(
        &mut self,
        chain: &mut Chain<'a>,
        left: Checked<Operand<'a>>,
        (op, operator): (Comparison, Span),
        right: Id,
        whole: Span,
    ) -> Checked<Val<'a>> {
        let Some((previous, previous_operator, middle)) = chain.0.take() else {
            let right = if matches!(op, In | NotIn) { self.searched(right) } else { self.expr(right) };
            chain.0 = Some((op, operator, right.clone()));
            return self.at(whole).relate(op, [left?, right?]);
        };
        let (mut draft, right) = self.draft(|this| this.expr(right));
        chain.0 = Some((op, operator, right.clone()));
        if !previous.chains_with(op) {
            let [first, second] =
                [previous_operator, operator].map(|span| quote(span.text(&self.parsed.source)));
            return Err(self.report(
                Diagnostic::new(
                    Code::MixedOperators,
                    operator,
                    format!("{second} cannot follow {first} without brackets"),
                )
                .with_help("put brackets around each comparison, or join them with `and`"),
            ));
        }
        let (so_far, mut right) = (self.verdict(&left?)?, right?);
        let holds = self.extend(&mut draft, |this| {
            let val = this.at(whole).relate(op, [middle?, right.clone()])?;
            this.verdict(&Operand { val, span: whole })
        })?;
        // The next link needs the right operand too, so it leaves the conditional with the result.
        let carried = if let Val::Term(term) | Val::FromLiterals(term, _) = &mut right.val {
            term
        } else {
            &mut Term::null()
        };
        let result = connect(&mut self.b, Connective::And, &so_far, (draft, &holds), carried);
        chain.0 = Some((op, operator, Ok(right)));
        Ok(Val::Term(result))
    }

    /// Compares two sides, either of which may be null. Only equality, and so a list, has an answer for that.
    pub fn relate(&mut self, op: Comparison, sides: [Operand<'a>; 2]) -> Checked<Val<'a>> {
        let is_listed = matches!(sides[1].val, Val::Stream(_))
            || matches!(sides[1].val.shape().map(Shape::plain), Some(Shape::List(_)));
        let spreads = |side| match op {
            Equal | Unequal => false,
            In | NotIn => side == 1 || !is_listed,
            _ => true,
        };
        self.lift_some(&sides, spreads, |this, x| {
            this.compare(op, &x[0], &x[1]).map(|node| this.scalar(node))
        })
    }

    /// The right side of `in`, where round brackets make a list of several items or of one literal.
    fn searched(&mut self, id: Id) -> Checked<Operand<'a>> {
        let items = match &self.parsed.syntax[id] {
            Expr::Tuple(items) => items,
            Expr::Group(only) if self.parsed.is_literal(*only) => std::slice::from_ref(only),
            &Expr::Group(inner) if matches!(self.parsed.syntax[inner], Expr::Group(_)) => {
                return descend(|| self.searched(inner));
            }
            _ => return self.lazy(id),
        };
        let span = self.parsed.syntax.span(id);
        descend(|| self.list_literal(items, span)).map(|val| Operand { val, span })
    }

    pub fn compare(&mut self, op: Comparison, left: &Operand<'a>, right: &Operand<'a>) -> Checked<NodeId> {
        if op == NotIn {
            return self.compare(In, left, right).map(|found| self.b.unary(Unary::Not, found));
        }
        if op == In {
            return match right.val.shape() {
                Some(Shape::Text) => {
                    let (part, whole) = (self.text(left)?, self.text(right)?);
                    Ok(self.b.routine(&CONTAINS, &[whole.parts, part.parts].concat())[0])
                }
                _ if right.val.is_list() => self.member(left, right),
                Some(keyed) if keyed.has_keys() => {
                    let (key, keyed) = (self.text(left)?, self.map_or_record(right)?);
                    Ok(self.b.has_key(&keyed, &key))
                }
                _ => Err(self.refuse(right, "a list or text, or a map or record")),
            };
        }
        if let Some(time) = self.common_time(&[left, right]) {
            let (primitive, first, second) = op.primitive(left, right);
            return self.compare_times(primitive, [first, second], time);
        }
        if !(left.val.is_numeric() && right.val.is_numeric()) {
            let mut sides = [left.clone(), right.clone()];
            self.meet_exactly(&mut sides)?;
            self.meet_optional_time(&mut sides)?;
            return self.compare_values(op, &sides[0], &sides[1]);
        }
        let (primitive, first, second) = op.primitive(left, right);
        if let (Val::Literal(a), Val::Literal(b)) = (&first.val, &second.val) {
            // Their order compares with zero as they do with each other.
            return Ok(self.b.constant(primitive.apply(Scalar::I64, a.cmp(b) as i64 as u64, 0) == 1));
        }
        if let Some((a, b)) = self.exact_pair(first, second)? {
            return Ok(self.b.compare_exact(primitive, &a, &b));
        }
        let (a, b) = (self.number(first), self.number(second));
        let (a, b) = (a?, b?);
        if self.inference.is_tracing() {
            let sides = [(a, first, second), (b, second, first)].into_iter();
            let floats = sides.filter(|(_, own, other)| other.val.is_whole() && !own.val.is_from_literals());
            self.inference.compared_with_integers.extend(floats.map(|(node, ..)| node));
        }
        Ok(self.b.compare_numbers(primitive, a, b))
    }

    fn compare_values(&mut self, op: Comparison, left: &Operand<'a>, right: &Operand<'a>) -> Checked<NodeId> {
        let (a, b) = (self.term(left)?, self.term(right)?);
        let whole = left.span.to(right.span);
        if a.shape == Shape::Null || b.shape == Shape::Null {
            self.assured.get_or_insert_default();
        } else {
            self.weigh(&a.shape, left.span)?;
            self.weigh(&b.shape, right.span)?;
        }
        let message = match (&a.shape, op) {
            (Shape::Text, _) if b.shape == Shape::Text => {
                let (op, a, b) = op.primitive(a, b);
                return Ok(self.b.compare_texts(op, &a, &b));
            }
            _ if self
                .merged(|merger| can_equal(merger, &a.shape, &b.shape).then_some(()), left.span)?
                .is_none() =>
            {
                self.refuse_mixture(&a.shape, left.span)?;
                self.refuse_mixture(&b.shape, right.span)?;
                let (field, [a, b]) = difference(&a.shape, &b.shape);
                let place = field.map(|name| format!(", in the field {}", quote(name))).unwrap_or_default();
                format!("{} cannot be compared with {}{place}", describe(a), describe(b))
            }
            (_, Equal) => return self.equal(&a, &b),
            (_, Unequal) => return self.equal(&a, &b).map(|equal| self.b.unary(Unary::Not, equal)),
            _ => format!("{} has no order: only numbers, texts and times do", describe(&a.shape)),
        };
        // An element of a list has the whole list's span, which may come first.
        let span = if whole.start <= whole.end { whole } else { right.span.to(left.span) };
        let doubtful = self
            .doubtful_number(span)
            .filter(|_| matches!(a.shape, Shape::Tuple(_)) != matches!(b.shape, Shape::Tuple(_)));
        let problem =
            self.towards_one_time(Diagnostic::new(Code::TypeMismatch, span, message), [left, right]);
        Err(self.report(doubtful.unwrap_or(problem)))
    }
}
