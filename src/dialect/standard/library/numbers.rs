//! The built-ins on numbers that keep integers integers.

use num_traits::Signed;

use super::division::Floored;
use super::rounding::Rounding;
use crate::diagnostic::Code;
use crate::dialect::shared::Checked;
use crate::dialect::standard::check::{Builtin, Checker, Operand, Section, Val};
use crate::dialect::standard::parse::Arithmetic;
use crate::runtime::Problem;
use crate::tree::{Binary, NodeId, Real, Unary};
use crate::value::Scalar;

#[rustfmt::skip]
pub(super) static ROWS: Section = &[
    Builtin::new("abs", &["x"], "`x` without its sign", |c, x| c.abs(&x[0])),
    Builtin::new("sign", &["x"], "-1, 0 or 1, as `x` is negative, zero or positive", |c, x| c.sign(&x[0]))
        .aliases(&["signum"]),
    Builtin::new("clamp", &["x", "lo", "hi"], "`x`, but at least `lo` and at most `hi`",
        |c, x| c.clamp(&x[0], &x[1], &x[2])),
    Builtin::new("round", &["x"], "The nearest whole number, or with `digits` after the point. Halves go away from zero",
        |c, x| c.round(Rounding::Nearest, x)).optional("digits"),
    Builtin::new("floor", &["x"], "`x` rounded down", |c, x| c.round(Rounding::Down, x)).optional("digits"),
    Builtin::new("ceil", &["x"], "`x` rounded up", |c, x| c.round(Rounding::Up, x)).optional("digits"),
    Builtin::new("trunc", &["x"], "`x` rounded towards zero", |c, x| c.round(Rounding::Inward, x))
        .optional("digits"),
    Builtin::new("div", &["a", "b"], "`a / b`, rounded down",
        |c, x| c.floored(Floored::Quotient, &x[0], &x[1])),
    Builtin::new("mod", &["a", "b"], "What `div(a, b)` leaves over: `mod(-7, 3)` is 2",
        |c, x| c.floored(Floored::Remainder, &x[0], &x[1])),
    Builtin::new("pow", &["a", "b"], "`a` to the power of `b`, as `a ^ b` is",
        |c, x| c.arithmetic(Arithmetic::Power, &x[0], &x[1])),
    Builtin::new("int", &["x"], "`x` without its fraction, as an integer. It fails on NaN or beyond 64 bits",
        |c, x| c.int(&x[0])),
];

impl<'a> Checker<'a> {
    /// A function that keeps literals exact and integers integers.
    fn by_kind(
        &mut self,
        x: &Operand<'a>,
        literal: fn(&num_bigint::BigInt) -> num_bigint::BigInt,
        integer: fn(&mut Self, NodeId) -> NodeId,
        float: fn(Real<'_>) -> Real<'_>,
    ) -> Checked<Val<'a>> {
        if let Val::Literal(value) = &x.val {
            return Ok(Val::Literal(literal(value)));
        }
        let x = self.number(x)?;
        let node = if self.b.ty(x) == Scalar::I64 {
            integer(self, x)
        } else {
            self.b.with_reals(&[x], |x| float(x[0]).node)
        };
        Ok(self.scalar(node))
    }

    fn abs(&mut self, x: &Operand<'a>) -> Checked<Val<'a>> {
        let integer = |this: &mut Self, x| {
            let negated = this.negate(x);
            this.b.binary(Binary::Max, x, negated)
        };
        self.by_kind(x, Signed::abs, integer, |x| x.unary(Unary::Abs))
    }

    fn sign(&mut self, x: &Operand<'a>) -> Checked<Val<'a>> {
        let integer = |this: &mut Self, x| {
            let raised = this.b.with(Binary::Max, x, -1);
            this.b.with(Binary::Min, raised, 1)
        };
        self.by_kind(x, Signed::signum, integer, |x| x.sign())
    }

    pub(super) fn rounding(&mut self, x: &Operand<'a>, float: fn(Real<'_>) -> Real<'_>) -> Checked<Val<'a>> {
        self.by_kind(x, Clone::clone, |_, x| x, float)
    }

    pub(super) fn extreme(&mut self, op: Binary, a: &Operand<'a>, b: &Operand<'a>) -> Checked<Val<'a>> {
        if let (Val::Literal(a), Val::Literal(b)) = (&a.val, &b.val) {
            return Ok(Val::Literal(if op == Binary::Min { a.min(b) } else { a.max(b) }.clone()));
        }
        let node = self.pair(a, b).map(|(a, b)| self.b.binary(op, a, b))?;
        Ok(self.scalar(node))
    }

    fn clamp(&mut self, x: &Operand<'a>, low: &Operand<'a>, high: &Operand<'a>) -> Checked<Val<'a>> {
        let raised = Operand { val: self.extreme(Binary::Max, x, low)?, span: x.span };
        self.extreme(Binary::Min, &raised, high)
    }

    fn int(&mut self, x: &Operand<'a>) -> Checked<Val<'a>> {
        let x = self.number(x)?;
        if self.b.ty(x).is_float() {
            let bound = -(i64::MIN as f64);
            let fits = self.b.with_reals(&[x], |x| {
                x[0].of(-bound).binary(Binary::Le, x[0]).binary(Binary::And, x[0].is_below(bound)).node
            });
            let problem =
                Problem::Fixed(Code::OutOfRange, "this is NaN, or out of range for a 64-bit integer", None);
            self.b.require(fits, problem, &[]);
        }
        let node = self.b.cast(x, Scalar::I64);
        Ok(self.scalar(node))
    }
}
