//! Comparisons, and chains of them.

use std::convert::Infallible;

use super::checker::Checker;
use super::value::{Operand, Val, describe};
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::{Checked, Id};
use crate::dialect::standard::parse::Comparison::{self, *};
use crate::dialect::standard::parse::Expr;
use crate::runtime::text::CONTAINS;
use crate::stack::descend;
use crate::tree::{Args, Binary, Build, Builder, Draft, Iterate, Node, NodeId, Op, Program, Term, Unary};
use crate::value::{Scalar, Shape};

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
            return self.at(whole).compare(op, &left?, &right?).map(|node| self.scalar(node));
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
        let (so_far, mut right) = (self.condition(&left?)?, right?);
        let holds = self.extend(&mut draft, |this| this.at(whole).compare(op, &middle?, &right))?;

        // The next link needs the right operand too, so it leaves the conditional with the result.
        let (mut taken, mut skipped) =
            (Args::from_slice(&[holds]), Args::from_slice(&[self.b.constant(false)]));
        if let Val::Term(term) = &right.val {
            taken.extend_from_slice(&term.parts);
            skipped.extend(self.b.blank(&term.shape).parts);
        }
        let results = self.b.join(so_far, (draft, taken), (Draft::default(), skipped));
        if let Val::Term(Term { parts, .. }) = &mut right.val {
            *parts = Args::from_slice(&results[1..]);
        }
        chain.0 = Some((op, operator, Ok(right)));
        Ok(self.scalar(results[0]))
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
                _ => Err(self.refuse(right, "a list or text")),
            };
        }
        if !(left.val.is_numeric() && right.val.is_numeric()) {
            return self.compare_values(op, left, right);
        }
        let (primitive, first, second) = op.primitive(left, right);
        if let (Val::Literal(a), Val::Literal(b)) = (&first.val, &second.val) {
            // Their order compares with zero as they do with each other.
            return Ok(self.b.constant(primitive.apply(Scalar::I64, a.cmp(b) as i64 as u64, 0) == 1));
        }
        let (a, b) = (self.number(first), self.number(second));
        Ok(compare_numbers(&mut self.b, primitive, a?, b?))
    }

    fn compare_values(&mut self, op: Comparison, left: &Operand<'a>, right: &Operand<'a>) -> Checked<NodeId> {
        let (a, b) = (self.term(left)?, self.term(right)?);
        let whole = left.span.to(right.span);
        self.weigh(&a.shape, left.span)?;
        let message = match (&a.shape, op) {
            (Shape::Text, _) if b.shape == Shape::Text => {
                let (op, a, b) = op.primitive(a, b);
                return Ok(self.b.compare_texts(op, &a, &b));
            }
            _ if !can_equal(&a.shape, &b.shape) => {
                format!("{} cannot be compared with {}", describe(&a.shape), describe(&b.shape))
            }
            (_, Equal) => return Ok(self.equal(&a, &b)),
            (_, Unequal) => {
                let equal = self.equal(&a, &b);
                return Ok(self.b.unary(Unary::Not, equal));
            }
            _ => format!("{} has no order: only numbers and texts do", describe(&a.shape)),
        };
        // An element of a list has the whole list's span, which may come first.
        let span = if whole.start <= whole.end { whole } else { right.span.to(left.span) };
        let doubtful = self
            .doubtful_number(span)
            .filter(|_| matches!(a.shape, Shape::Tuple(_)) != matches!(b.shape, Shape::Tuple(_)));
        Err(self.report(doubtful.unwrap_or_else(|| Diagnostic::new(Code::TypeMismatch, span, message))))
    }

    /// Compares two values that [can be equal](can_equal).
    fn equal(&mut self, a: &Term, b: &Term) -> NodeId {
        let Ok(equal): Result<_, Infallible> = match (&a.shape, &b.shape) {
            (Shape::Text, _) => Ok(self.b.compare_texts(Binary::Eq, a, b)),
            (Shape::Tuple(_), _) => {
                let yes = self.b.constant(true);
                a.elements()
                    .iter()
                    .zip(b.elements())
                    .try_fold(yes, |so_far, (a, b)| self.and_then(so_far, |this| Ok(this.equal(a, &b))))
            }
            (Shape::List(first), Shape::List(second)) => {
                let differ = self.b.binary(Binary::Ne, a.length(), b.length());
                let differ = self.b.local(differ);
                if first.shape != Shape::Never && second.shape != Shape::Never {
                    let (each, ()) = self.count_up(a.length(), Some(differ), |this, index| {
                        let (a, b) = (this.element(a, index), this.element(b, index));
                        let equal = this.equal(&a, &b);
                        let unequal = this.b.unary(Unary::Not, equal);
                        this.b.set(differ, unequal);
                    });
                    self.b.splice(each);
                }
                let differ = self.b.get(differ);
                Ok(self.b.unary(Unary::Not, differ))
            }
            _ => {
                let [a, b] = [a, b].map(|side| {
                    if self.b.ty(side.parts[0]).is_float() {
                        side.parts[0]
                    } else {
                        self.b.cast(side.parts[0], Scalar::I64)
                    }
                });
                Ok(compare_numbers(&mut self.b, Binary::Eq, a, b))
            }
        };
        equal
    }
}

fn can_equal(a: &Shape, b: &Shape) -> bool {
    match (a, b) {
        (Shape::Never, _)
        | (_, Shape::Never)
        | (Shape::Scalar(_), Shape::Scalar(_))
        | (Shape::Text, Shape::Text) => true,
        (Shape::List(a), Shape::List(b)) => descend(|| can_equal(&a.shape, &b.shape)),
        (Shape::Tuple(a), Shape::Tuple(b)) => {
            a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| descend(|| can_equal(a, b)))
        }
        _ => false,
    }
}

/// Compares exactly, even an integer with a float that it would round to.
pub(crate) fn compare_numbers(b: &mut Builder, op: Binary, left: NodeId, right: NodeId) -> NodeId {
    if b.ty(left) == b.ty(right) {
        return b.binary(op, left, right);
    }
    let compared_in = |b: &mut Builder, float| {
        let (x, y) = (b.cast(left, float), b.cast(right, float));
        (x, y, b.binary(op, x, y))
    };
    let is_enough = |&float: &Scalar| [left, right].iter().any(|&side| is_small(&b.program, side, float));
    if let Some(float) = [b.program.float, Scalar::F64].into_iter().find(is_enough) {
        return compared_in(b, float).2;
    }
    let (x, y, as_floats) = compared_in(b, Scalar::F64);
    // Where the two round to one float, that float is whole, and the integers decide. The only such
    // float that is no `i64` is 2^63, which is above them all.
    let float_is_left = b.ty(left).is_float();
    let (m, n) = (b.cast(left, Scalar::I64), b.cast(right, Scalar::I64));
    let as_integers = b.binary(op, m, n);
    let above = b.constant(op.apply(Scalar::I64, float_is_left.into(), (!float_is_left).into()) == 1);
    b.with_reals(&[x, y, as_floats, as_integers, above], |v| {
        v[0].is(v[1]).select(v[0].is(2_f64.powi(63)).select(v[4], v[3]), v[2]).node
    })
}

/// Whether `number` is sure to be so small that every integer up to it is a `float`. No integer then
/// rounds to it unless the two are equal.
fn is_small(program: &Program, number: NodeId, float: Scalar) -> bool {
    let digits = if float == Scalar::F32 { f32::MANTISSA_DIGITS } else { f64::MANTISSA_DIGITS };
    let Node { op, ty, ref args, .. } = program[number];
    match op {
        Op::Const(word) => float.float(ty.cast(word, float)).abs() < (1_u64 << digits) as f64,
        Op::Cast => ty.is_integer() && !program[args[0]].ty.is_float() && program[args[0]].ty.bits() < digits,
        _ => false,
    }
}
