//! Comparisons, and chains of them.

use super::check::Checker;
use super::syntax::Comparison::{self, *};
use super::val::{Operand, Val};
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::{Checked, Id};
use crate::tree::{Args, Binary, Build, Builder, Draft, NodeId, Term};
use crate::value::Scalar;

/// The comparison just before the one being checked, with its span and its right operand.
#[derive(Default)]
pub(super) struct Chain<'a>(Option<(Comparison, Span, Checked<Operand<'a>>)>);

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
            Unequal => (Binary::Ne, left, right),
        }
    }
}

impl<'a> Checker<'a> {
    /// `left op right`. In a chain, `left` is whether the chain has held so far.
    pub(super) fn comparison(
        &mut self,
        chain: &mut Chain<'a>,
        left: Checked<Operand<'a>>,
        (op, operator): (Comparison, Span),
        right: Id,
    ) -> Checked<Val<'a>> {
        let Some((previous, previous_operator, middle)) = chain.0.take() else {
            let right = self.expr(right);
            chain.0 = Some((op, operator, right.clone()));
            return self.compare(op, &left?, &right?).map(|node| self.scalar(node));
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
        let holds = self.extend(&mut draft, |this| this.compare(op, &middle?, &right))?;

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

    pub(super) fn compare(
        &mut self,
        op: Comparison,
        left: &Operand<'a>,
        right: &Operand<'a>,
    ) -> Checked<NodeId> {
        if op == In {
            return Err(self.refuse(right, "a list or text"));
        }
        let (primitive, first, second) = op.primitive(left, right);
        if let (Val::Literal(a), Val::Literal(b)) = (&first.val, &second.val) {
            // Their order compares with zero as they do with each other.
            return Ok(self.b.constant(primitive.apply(Scalar::I64, a.cmp(b) as i64 as u64, 0) == 1));
        }
        let (a, b) = (self.number(first), self.number(second));
        Ok(compare_numbers(&mut self.b, primitive, a?, b?))
    }
}

/// Compares exactly, even an integer with a float that it would round to.
pub(super) fn compare_numbers(b: &mut Builder, op: Binary, left: NodeId, right: NodeId) -> NodeId {
    if b.ty(left) == b.ty(right) {
        return b.binary(op, left, right);
    }
    let (x, y) = (b.cast(left, Scalar::F64), b.cast(right, Scalar::F64));
    let as_floats = b.binary(op, x, y);
    // No integer rounds to a float this small unless it is equal to it.
    let is_small =
        |node| b.program.constant(node).is_some_and(|word| f64::from_bits(word).abs() < 2_f64.powi(53));
    if is_small(x) || is_small(y) {
        return as_floats;
    }
    // Where the two round to one float, that float is whole, and the integers decide. The only such
    // float that is no `i64` is 2^63, which is above them all.
    let float_is_left = b.ty(left) == Scalar::F64;
    let (m, n) = (b.cast(left, Scalar::I64), b.cast(right, Scalar::I64));
    let as_integers = b.binary(op, m, n);
    let above = b.constant(op.apply(Scalar::I64, float_is_left.into(), (!float_is_left).into()) == 1);
    b.with_reals(&[x, y, as_floats, as_integers, above], |v| {
        v[0].is(v[1]).select(v[0].is(2_f64.powi(63)).select(v[4], v[3]), v[2]).node
    })
}
