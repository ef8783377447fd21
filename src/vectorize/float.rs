//! Builds operations on floats, and conversions.

use super::graph::Graph;
use super::known::Known;
use super::{Bounds, Id, Work};
use crate::tree::{Binary, Unary};
use crate::value::Scalar;

impl Graph {
    pub fn on_float(&mut self, op: Unary, x: Id) -> Id {
        let ty = self[x].ty;
        // A maths routine already gives the canonical NaN.
        if op == Unary::Canonical && (!self[x].bounds().may_be_nan || self.routines.contains_key(&x)) {
            return x;
        }
        self.push(Work::Unary(op), ty, &[x], Known::Float(self[x].bounds().unary(op, ty)))
    }

    pub fn on_floats(&mut self, op: Binary, x: Id, y: Id) -> Id {
        let (ty, first, second) = (self[x].ty, self[x].bounds(), self[y].bounds());
        match op.is_comparison() {
            true if first.is_sure(op, second) => self.truth(true),
            true => self.step(Work::Binary(op), Scalar::Bool, &[x, y]),
            false => self.push(Work::Binary(op), ty, &[x, y], Known::Float(first.binary(op, ty, second))),
        }
    }

    /// Converts as [`Scalar::cast`] does. An integer may stay in a narrower type than `to`.
    pub fn cast(&mut self, value: Id, to: Scalar) -> Id {
        let from = self[value].ty;
        if let Some(word) = self[value].constant() {
            return self.constant(to, from.cast(word, to));
        }
        match (from, to) {
            _ if from == to => value,
            (Scalar::Bool, _) => {
                let [one, zero] = [1, 0].map(|word| self.constant(to, from.cast(word, to)));
                self.select(value, one, zero)
            }
            (_, Scalar::Bool) => {
                let zero = self.constant(from, 0);
                match from.is_float() {
                    true => self.on_floats(Binary::Ne, value, zero),
                    false => self.compare(Binary::Ne, value, zero),
                }
            }
            (Scalar::F32 | Scalar::F64, Scalar::F32 | Scalar::F64) => {
                let bounds = self[value].bounds().map(|end| to.float(to.round(end)));
                self.push(Work::Cast, to, &[value], Known::Float(bounds))
            }
            (Scalar::F32 | Scalar::F64, _) => self.truncate(value, to),
            (_, Scalar::F32 | Scalar::F64) => self.approximate(value, to),
            _ => self.wrap(value, to),
        }
    }

    fn truncate(&mut self, float: Id, to: Scalar) -> Id {
        let range = self[float].bounds().truncated();
        let ty = if range.fits(to) && range.fits(Scalar::I32) { Scalar::I32 } else { to };
        self.push(Work::Cast, ty, &[float], Known::Integer(range.clamped(ty)))
    }

    fn approximate(&mut self, integer: Id, to: Scalar) -> Id {
        let (from, range) = (self[integer].ty, self[integer].range());
        if let Some([condition, then, otherwise]) = self.choice_of_constants(integer) {
            let (then, otherwise) = (self.cast(then, to), self.cast(otherwise, to));
            return self.select(condition, then, otherwise);
        }
        let ends = [range.low, range.high].map(|end| to.float(from.cast(end as u64, to)));
        self.push(
            Work::Cast,
            to,
            &[integer],
            Known::Float(Bounds { may_be_minus_zero: false, ..Bounds::around(ends, false) }),
        )
    }
}
