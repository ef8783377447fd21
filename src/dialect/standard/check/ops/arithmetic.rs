//! Arithmetic: exact on literals, checked on integers, IEEE 754 on floats.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::diagnostic::Code;
use crate::dialect::shared::Checked;
use crate::dialect::shared::arithmetic::{ZERO_DIVISOR, require_nonzero};
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::value::{Operand, Val};
use crate::dialect::standard::syntax::Arithmetic;
use crate::layout::Shape;
use crate::runtime::Problem;
use crate::tree::{Binary, Math, NodeId, Real, Unary};
use crate::value::Scalar;

pub(crate) const OVERFLOW: Problem = Problem::Fixed(
    Code::Overflow,
    "integer overflow: the result does not fit in 64 bits",
    Some("for an approximate result, put `float(…)` around one of the numbers"),
);

impl<'a> Checker<'a> {
    /// Either side may be null. An exact number times null is still of the exact type, so that a sum of none stays exact.
    pub fn lifted_arithmetic(
        &mut self,
        op: Arithmetic,
        left: &Operand<'a>,
        right: &Operand<'a>,
    ) -> Checked<Val<'a>> {
        if ![left, right].iter().any(|side| side.val.is_nullable() || side.val.is_never()) {
            return self.arithmetic(op, left, right);
        }
        let sides = [left.clone(), right.clone()];
        let val = self.lift(&sides, |this, x| this.arithmetic(op, &x[0], &x[1]))?;
        let exact = sides
            .iter()
            .filter_map(|side| side.val.shape())
            .map(Shape::plain)
            .find(|own| matches!(own, Shape::Exact));
        Ok(self.typed_if_null(val, exact))
    }

    pub fn arithmetic(
        &mut self,
        op: Arithmetic,
        left: &Operand<'a>,
        right: &Operand<'a>,
    ) -> Checked<Val<'a>> {
        if let (Val::Literal(a), Val::Literal(b)) = (&left.val, &right.val) {
            let exact = match op {
                Arithmetic::Add => Some(a + b),
                Arithmetic::Subtract => Some(a - b),
                Arithmetic::Multiply => Some(a * b),
                Arithmetic::Remainder if b.is_zero() => return Ok(self.zero_divisor()),
                Arithmetic::Remainder => Some(a % b),
                Arithmetic::Power => exact_power(a, b, self.limits().number_size.max(64)),
                Arithmetic::Divide => None,
            };
            if let Some(exact) = exact {
                return self.exact(exact, left.span.to(right.span));
            }
        }
        if left.val.is_time() || right.val.is_time() {
            return self.time_arithmetic(op, left, right);
        }
        if (self.has_exact_numbers() || !self.inference.exact.is_empty())
            && let Some(exact) = self.arithmetic_if_exact(op, left, right)?
        {
            return Ok(Val::Term(exact));
        }
        if op == Arithmetic::Add
            && let Some(problem) = self.meant_to_join(left, right)
        {
            return Err(self.report(problem));
        }
        let node = match op {
            Arithmetic::Add => self.pair(left, right).map(|(a, b)| self.combine(Binary::Add, a, b))?,
            Arithmetic::Subtract => self.pair(left, right).map(|(a, b)| self.combine(Binary::Sub, a, b))?,
            Arithmetic::Multiply => self.pair(left, right).map(|(a, b)| self.combine(Binary::Mul, a, b))?,
            Arithmetic::Remainder => self.pair(left, right).map(|(a, b)| self.remainder(a, b))?,
            Arithmetic::Power => self.power(left, right)?,
            Arithmetic::Divide => self.floats(left, right).map(|(a, b)| self.b.binary(Binary::Div, a, b))?,
        };
        Ok(self.keep_literal_value(op, [&left.val, &right.val], self.scalar(node)))
    }

    /// Two numbers in one type: floats if either is.
    pub fn pair(&mut self, left: &Operand<'a>, right: &Operand<'a>) -> Checked<(NodeId, NodeId)> {
        let is_float = |operand: &Operand<'a>| match &operand.val {
            Val::Literal(value) => value.to_i64().is_none(),
            other => other.is_numeric() && !other.is_whole(),
        };
        if is_float(left) || is_float(right) {
            return self.floats(left, right);
        }
        let (a, b) = (self.number(left), self.number(right));
        Ok((a?, b?))
    }

    fn floats(&mut self, left: &Operand<'a>, right: &Operand<'a>) -> Checked<(NodeId, NodeId)> {
        let (a, b) = (self.float(left), self.float(right));
        Ok((a?, b?))
    }

    /// `op` on two numbers of one type, with no integer allowed to wrap.
    pub fn combine(&mut self, op: Binary, a: NodeId, b: NodeId) -> NodeId {
        let can_wrap = self.b.ty(a) == Scalar::I64 && matches!(op, Binary::Add | Binary::Sub | Binary::Mul);
        if can_wrap { self.b.checked(op, a, b, OVERFLOW) } else { self.b.binary(op, a, b) }
    }

    pub fn negate(&mut self, number: NodeId) -> NodeId {
        if self.b.ty(number).is_float() {
            return self.b.unary(Unary::Neg, number);
        }
        let zero = self.b.constant(0_i64);
        self.combine(Binary::Sub, zero, number)
    }

    /// An integer that fails when it runs, since it may stand in a branch that never does.
    pub fn zero_divisor(&mut self) -> Val<'a> {
        let zero = self.b.constant(0_i64);
        require_nonzero(&mut self.b, zero, ZERO_DIVISOR);
        self.scalar(zero)
    }

    pub fn remainder(&mut self, a: NodeId, b: NodeId) -> NodeId {
        if self.b.ty(a).is_float() {
            return self.b.math(Math::Fmod, &[a, b]);
        }
        require_nonzero(&mut self.b, b, ZERO_DIVISOR);
        self.b.binary(Binary::Rem, a, b)
    }

    fn power(&mut self, base: &Operand<'a>, exponent: &Operand<'a>) -> Checked<NodeId> {
        if let Val::Literal(exponent) = &exponent.val {
            // A literal base gets here only if the exact power is too large.
            let is_integer = matches!(base.val.shape(), Some(&Shape::I64 | &Shape::BOOL));
            if is_integer && !exponent.is_negative() {
                // From 64 up, only the exponent's parity matters to a power that fits.
                let exponent = exponent
                    .to_u32()
                    .filter(|&small| small < 64)
                    .unwrap_or(64 + u32::from(exponent.is_odd()));
                let base = self.number(base)?;
                return Ok(self.b.power(base, exponent, |b, x, y| b.checked(Binary::Mul, x, y, OVERFLOW)));
            }
            if let Some(exponent @ -16..=16) = exponent.to_i32() {
                let base = self.float(base)?;
                let power =
                    self.b.power(base, exponent.unsigned_abs(), |b, x, y| b.binary(Binary::Mul, x, y));
                return Ok(if exponent < 0 {
                    self.b.with_reals(&[power], |x| (1.0 / x[0]).node)
                } else {
                    power
                });
            }
        }
        let (base, exponent) = self.floats(base, exponent)?;
        Ok(match self.b.program.constant(exponent).map(|word| self.b.ty(exponent).float(word)) {
            Some(2.0) => self.b.binary(Binary::Mul, base, base),
            Some(0.5) => self.b.with_reals(&[base], |x| half_power(x[0]).node),
            _ => self.b.math(Math::Pow, &[base, exponent]),
        })
    }
}

/// The square root, but for the two special cases of a power: -0 gives 0, and -∞ gives ∞.
fn half_power(x: Real<'_>) -> Real<'_> {
    x.is(f64::NEG_INFINITY).select(f64::INFINITY, x + 0.0).sqrt()
}

/// `None` if the power is a fraction, or is sure to have more than `most_bits`.
fn exact_power(base: &BigInt, exponent: &BigInt, most_bits: usize) -> Option<BigInt> {
    if exponent.is_negative() {
        return None;
    }
    let exponent = match base.bits() {
        0 | 1 if !exponent.is_zero() => 2 - u32::from(exponent.is_odd()),
        _ => exponent.to_u32()?,
    };
    (base.bits().saturating_sub(1) * u64::from(exponent) <= most_bits as u64).then(|| base.pow(exponent))
}
