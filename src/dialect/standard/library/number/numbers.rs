//! The built-ins on numbers that keep integers integers.

use std::sync::Arc;

use num_traits::Signed;

use super::division::Floored;
use crate::dialect::shared::Checked;
use crate::dialect::standard::check::{Builtin, Checker, Operand, Section, Val};
use crate::dialect::standard::syntax::Arithmetic;
use crate::runtime::Routine;
use crate::runtime::number::integer::{COMB, GCD, LCM};
use crate::tree::{Binary, NodeId, Real, Unary};
use crate::value::{Exact, Rounding, Scalar, Time};

#[rustfmt::skip]
pub(crate) static ROWS: Section = &[
    Builtin::new("abs", &["x"], "`x` without its sign", |c, x| c.abs(&x[0])),
    Builtin::new("sign", &["x"], "-1, 0 or 1, as `x` is negative, zero or positive", |c, x| c.sign(&x[0]))
        .aliases(&["signum"]),
    Builtin::new("clamp", &["x", "lo", "hi"], "`x`, but at least `lo` and at most `hi`",
        |c, x| c.clamp(&x[0], &x[1], &x[2])),
    Builtin::new("round", &["x"], "The nearest whole number, or with `digits` after the point. Halves go away from zero",
        |c, x| c.round(Rounding::Nearest, x)).optional("digits"),
    Builtin::new("round_even", &["x"], "As `round`, but halves go to the even neighbour: `round_even(2.5)` is 2",
        |c, x| c.round(Rounding::Even, x)).optional("digits"),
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
    Builtin::new("gcd", &["a", "b"], "The greatest common divisor of two integers", |c, x| c.on_integers(&GCD, x)),
    Builtin::new("lcm", &["a", "b"], "The least common multiple of two integers", |c, x| c.on_integers(&LCM, x)),
    Builtin::new("comb", &["n", "k"], "The number of ways to choose `k` things of `n`", |c, x| c.on_integers(&COMB, x)),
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
        if let Some((Time::Duration, micros)) = x.val.time() {
            let negated = self.b.unary(Unary::Neg, micros);
            return Ok(Val::of_time(Time::Duration, self.b.binary(Binary::Max, micros, negated)));
        }
        if x.val.is_exact() {
            let negated = self.term(x).map(|x| self.negate_exact(&x))?;
            return self.extreme(Binary::Max, x, &Operand { val: Val::Term(negated), span: x.span });
        }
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
        if x.val.is_exact() {
            let (x, zero) = (self.term(x)?, self.b.exact_constant(&Exact::default()));
            let order = self.b.exact_order(&x, &zero);
            let sign = integer(self, order);
            return Ok(Val::Term(self.b.exact(sign)));
        }
        self.by_kind(x, Signed::signum, integer, |x| x.sign())
    }

    pub fn rounding(&mut self, x: &Operand<'a>, float: fn(Real<'_>) -> Real<'_>) -> Checked<Val<'a>> {
        self.by_kind(x, Clone::clone, |_, x| x, float)
    }

    pub fn extreme(&mut self, op: Binary, a: &Operand<'a>, b: &Operand<'a>) -> Checked<Val<'a>> {
        if let (Val::Literal(a), Val::Literal(b)) = (&a.val, &b.val) {
            return Ok(Val::Literal(if op == Binary::Min { a.min(b) } else { a.max(b) }.clone()));
        }
        if let Some((a, b)) = self.exact_pair(a, b)? {
            let is_below = self.b.compare_exact(Binary::Lt, &a, &b);
            let [then, otherwise] = if op == Binary::Min { [&a, &b] } else { [&b, &a] };
            return Ok(Val::Term(self.b.choose(is_below, then, otherwise)));
        }
        let node = self.pair(a, b).map(|(a, b)| self.b.binary(op, a, b))?;
        Ok(self.scalar(node))
    }

    /// Calls a routine of integers that gives one.
    fn on_integers(&mut self, routine: &Arc<Routine>, args: &[Operand<'a>]) -> Checked<Val<'a>> {
        let nodes: Vec<_> = args.iter().map(|arg| self.integer(arg)).collect();
        let nodes = nodes.into_iter().collect::<Checked<Vec<_>>>()?;
        let node = self.b.routine(routine, &nodes)[0];
        Ok(self.scalar(node))
    }

    fn clamp(&mut self, x: &Operand<'a>, low: &Operand<'a>, high: &Operand<'a>) -> Checked<Val<'a>> {
        if let Some((time, counts)) = self.times(&[x, low, high])? {
            let raised = self.b.binary(Binary::Max, counts[0], counts[1]);
            return Ok(Val::of_time(time, self.b.binary(Binary::Min, raised, counts[2])));
        }
        let mut args = [x, low, high].map(Operand::clone);
        self.meet_exactly(&mut args)?;
        let [x, low, high] = &args;
        let raised = Operand { val: self.extreme(Binary::Max, x, low)?, span: x.span };
        self.extreme(Binary::Min, &raised, high)
    }
}
