//! The built-ins on numbers that tell integers from floats.

use num_traits::Signed;

use super::check::Checker;
use super::val::{Operand, Val};
use crate::diagnostic::Code;
use crate::dialect::shared::Checked;
use crate::runtime::Problem;
use crate::runtime::number::{RANDOM, RANDOM_F32};
use crate::tree::{Binary, Math, NodeId, Real, Unary};
use crate::value::Scalar;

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

    pub(super) fn abs(&mut self, x: &Operand<'a>) -> Checked<Val<'a>> {
        let integer = |this: &mut Self, x| {
            let negated = this.negate(x);
            this.b.binary(Binary::Max, x, negated)
        };
        self.by_kind(x, Signed::abs, integer, |x| x.unary(Unary::Abs))
    }

    pub(super) fn sign(&mut self, x: &Operand<'a>) -> Checked<Val<'a>> {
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

    pub(super) fn clamp(
        &mut self,
        x: &Operand<'a>,
        low: &Operand<'a>,
        high: &Operand<'a>,
    ) -> Checked<Val<'a>> {
        let raised = Operand { val: self.extreme(Binary::Max, x, low)?, span: x.span };
        self.extreme(Binary::Min, &raised, high)
    }

    /// Combines one or more numbers from the left.
    pub(super) fn fold(
        &mut self,
        args: &[Operand<'a>],
        combine: fn(&mut Self, &Operand<'a>, &Operand<'a>) -> Checked<Val<'a>>,
    ) -> Checked<Val<'a>> {
        let first = self.rounding(&args[0], |x| x)?;
        args[1..]
            .iter()
            .try_fold(first, |val, next| combine(self, &Operand { val, span: args[0].span }, next))
    }

    pub(super) fn mean(&mut self, args: &[Operand<'a>]) -> Checked<Val<'a>> {
        let mut sum = self.float(&args[0])?;
        for arg in &args[1..] {
            sum = self.float(arg).map(|next| self.b.binary(Binary::Add, sum, next))?;
        }
        let node = self.b.with(Binary::Div, sum, args.len() as i64);
        Ok(self.scalar(node))
    }

    pub(super) fn log(&mut self, x: &Operand<'a>, base: Option<&Operand<'a>>) -> Checked<Val<'a>> {
        let (x, base) = (self.float(x), base.map(|base| self.float(base)).transpose());
        let (x, base) = (x?, base?);
        let node = match base {
            None => self.b.math(Math::Ln, &[x]),
            Some(base) => match self.b.program.constant(base).map(|word| self.float_type().float(word)) {
                Some(2.0) => self.b.math(Math::Log2, &[x]),
                Some(10.0) => self.b.math(Math::Log10, &[x]),
                _ => self.b.math(Math::Log, &[x, base]),
            },
        };
        Ok(self.scalar(node))
    }

    pub(super) fn int(&mut self, x: &Operand<'a>) -> Checked<Val<'a>> {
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

    pub(super) fn random(&mut self) -> Checked<Val<'a>> {
        let routine = if self.float_type() == Scalar::F32 { &RANDOM_F32 } else { &RANDOM };
        let node = self.b.routine(routine, &[])[0];
        Ok(self.scalar(node))
    }

    pub(super) fn bits(&mut self, op: Binary, a: &Operand<'a>, b: &Operand<'a>) -> Checked<Val<'a>> {
        let (a, b) = (self.integer(a), self.integer(b));
        let (a, b) = (a?, b?);
        if matches!(op, Binary::Shl | Binary::Shr) {
            let width = self.b.constant(64_i64);
            let is_valid = self.b.is_below(b, width);
            let problem =
                Problem::Fixed(Code::OutOfRange, "the shift count is {0}, but must be from 0 to 63", None);
            self.b.require(is_valid, problem, &[b]);
        }
        let node = self.b.binary(op, a, b);
        Ok(self.scalar(node))
    }
}
