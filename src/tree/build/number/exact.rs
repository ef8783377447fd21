//! Builds arithmetic on exact numbers.
//!
//! The arithmetic is inline while numerators and denominators fit a word, and does not reduce them.
//! Each operation is a conditional, whose second block is one call of a [slow
//! path](crate::runtime::Bulk::SlowPath).

use crate::runtime::number::exact::*;
use crate::tree::*;
use crate::value::{Exact, Rounding};

/// The result of an inline fast path: whether its parts are right, and those parts.
type Attempt = (NodeId, Args);

impl Builder {
    pub fn exact_constant(&mut self, number: &Exact) -> Term {
        if number.bits() > 0 {
            self.data(Arc::new(number.clone()), number.bits() / 4);
        }
        Term::new(Shape::Exact, number.parts().map(|part| self.word(Scalar::I64, part)))
    }

    /// An integer or a float as an exact number. An infinity or a NaN fails.
    pub fn exact(&mut self, number: NodeId) -> Term {
        let parts = match self.ty(number) {
            Scalar::U64 => self.routine(&EXACT_FROM_U64, &[number]),
            Scalar::F32 | Scalar::F64 => {
                let wide = self.cast(number, Scalar::F64);
                self.routine(&EXACT_FROM_F64, &[wide])
            }
            _ => Args::from_slice(&[self.cast(number, Scalar::I64), self.constant(1_i64)]),
        };
        Term { shape: Shape::Exact, parts }
    }

    /// An exact number rounded to a float type, or checked into an integer type.
    pub fn inexact(&mut self, number: &Term, target: Scalar) -> NodeId {
        if target.is_float() {
            let routine = if target == Scalar::F32 { &EXACT_TO_F32 } else { &EXACT_TO_F64 };
            let float = self.routine(routine, &number.parts)[0];
            self.roundings.push(float);
            return float;
        }
        let range =
            [self.constant(*target.range().start() as i64), self.constant(*target.range().end() as u64)];
        let wide = self.routine(&EXACT_TO_INTEGER, &[&number.parts[..], &range].concat());
        self.cast(wide[0], target)
    }

    /// `Add`, `Sub`, `Mul`, `Div` or `Rem`.
    pub fn exact_arithmetic(&mut self, op: Binary, a: &Term, b: &Term) -> Term {
        let args = [&a.parts[..], &b.parts].concat();
        let parts = match op {
            Binary::Add => self.in_line(&EXACT_ADD, &args, |this| this.sum(op, a, b)),
            Binary::Sub => self.in_line(&EXACT_SUB, &args, |this| this.sum(op, a, b)),
            Binary::Mul => self.in_line(&EXACT_MUL, &args, |this| {
                let mut holds = this.are_small(a, b);
                let parts = [0, 1].map(|part| this.fitting(op, a.parts[part], b.parts[part], &mut holds));
                (holds, Args::from_slice(&parts))
            }),
            Binary::Div => self.routine(&EXACT_DIV, &args),
            _ => self.routine(&EXACT_REM, &args),
        };
        Term { shape: Shape::Exact, parts }
    }

    /// `number` with so many `digits`, an `I64`, after its point.
    pub fn round_exact(&mut self, rounding: Rounding, number: &Term, digits: NodeId) -> Term {
        let args = [number.parts[0], number.parts[1], digits, self.constant(rounding as usize)];
        Term { shape: Shape::Exact, parts: self.routine(&EXACT_ROUND, &args) }
    }

    /// Applies the comparison `op`.
    pub fn compare_exact(&mut self, op: Binary, a: &Term, b: &Term) -> NodeId {
        let order = self.exact_order(a, b);
        self.with(op, order, 0)
    }

    /// An `I64` that is negative, zero or positive.
    pub fn exact_order(&mut self, a: &Term, b: &Term) -> NodeId {
        let order = self.in_line(&EXACT_ORDER, &[&a.parts[..], &b.parts].concat(), |this| {
            let mut holds = this.are_small(a, b);
            let left = this.fitting(Binary::Mul, a.parts[0], b.parts[1], &mut holds);
            let right = this.fitting(Binary::Mul, b.parts[0], a.parts[1], &mut holds);
            let difference = this.fitting(Binary::Sub, left, right, &mut holds);
            (holds, Args::from_slice(&[difference]))
        });
        order[0]
    }

    /// `then` where `condition` holds, and elsewhere `otherwise`, which has the same shape.
    pub fn choose(&mut self, condition: NodeId, then: &Term, otherwise: &Term) -> Term {
        let parts = then.parts.iter().zip(&otherwise.parts).map(|(&a, &b)| self.select(condition, a, b));
        Term::new(then.shape.clone(), parts)
    }

    /// A float as the exact number that it prints as.
    pub fn exact_as_printed(&mut self, float: NodeId) -> Term {
        let routine =
            if self.ty(float) == Scalar::F32 { &EXACT_AS_PRINTED_F32 } else { &EXACT_AS_PRINTED_F64 };
        Term { shape: Shape::Exact, parts: self.routine(routine, &[float]) }
    }

    /// The parts from the inline fast path, `attempt`, where they are right, and elsewhere those
    /// that `routine` makes of `args`.
    pub fn in_line(
        &mut self,
        routine: &Arc<Routine>,
        args: &[NodeId],
        attempt: impl FnOnce(&mut Self) -> Attempt,
    ) -> Args {
        /// In a longer program, the extra code would cost more to compile than it could save.
        const LONG: usize = 5000;
        if self.program.nodes.len() > LONG {
            return self.routine(routine, args);
        }
        let (holds, parts) = attempt(self);
        self.branch(holds, |_| parts, |this| this.routine(routine, args))
    }

    /// The fast path of `Add` or `Sub`, which holds if one denominator divides the other.
    fn sum(&mut self, op: Binary, a: &Term, b: &Term) -> Attempt {
        let (mut holds, [x, y]) = (self.are_small(a, b), [a.parts[1], b.parts[1]]);
        let (lower, higher) = (self.binary(Binary::Min, x, y), self.binary(Binary::Max, x, y));
        let ratio = self.binary(Binary::Div, higher, lower);
        let multiple = self.binary(Binary::Mul, ratio, lower);
        let divides = self.binary(Binary::Eq, multiple, higher);
        holds = self.binary(Binary::And, holds, divides);
        let [left, right] = [(a, [x, y]), (b, [y, x])].map(|(side, [own, other])| {
            let (is_lower, one) = (self.binary(Binary::Lt, own, other), self.constant(1_i64));
            let factor = self.select(is_lower, ratio, one);
            self.fitting(Binary::Mul, side.parts[0], factor, &mut holds)
        });
        let sum = self.fitting(op, left, right, &mut holds);
        (holds, Args::from_slice(&[sum, higher]))
    }

    fn are_small(&mut self, a: &Term, b: &Term) -> NodeId {
        let [first, second] = [a, b].map(|side| self.with(Binary::Ne, side.parts[1], 0));
        self.binary(Binary::And, first, second)
    }

    /// `a op b`, with a test that it does not wrap added to `holds`.
    fn fitting(&mut self, op: Binary, a: NodeId, b: NodeId, holds: &mut NodeId) -> NodeId {
        match [a, b].map(|side| op == Binary::Mul && self.program.constant(side) == Some(1)) {
            [true, _] => return b,
            [_, true] => return a,
            _ => {}
        }
        let wraps = self.push(Op::Overflows(op), &[a, b], Scalar::Bool);
        let fits = self.unary(Unary::Not, wraps);
        *holds = self.binary(Binary::And, *holds, fits);
        self.binary(op, a, b)
    }
}
