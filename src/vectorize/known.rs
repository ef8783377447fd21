//! Range analysis: what is known of a value before any row is seen.

use crate::tree::{Binary, Unary};
use crate::value::{Scalar, Word};

#[derive(Clone, Copy)]
pub(super) enum Known {
    Integer(Range),
    Float(Bounds),
}

impl Known {
    pub fn any(ty: Scalar) -> Self {
        if ty.is_float() { Self::Float(Bounds::ANY) } else { Self::Integer(Range::of(ty)) }
    }

    pub fn just(ty: Scalar, word: Word) -> Self {
        if ty.is_float() {
            let may_be_minus_zero = ty.float(word) == 0.0 && word != 0;
            Self::Float(Bounds { may_be_minus_zero, ..Bounds::around([ty.float(word)], false) })
        } else {
            Self::Integer(Range::around([ty.integer(word)]))
        }
    }
}

/// The least and the greatest that an integer can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Range {
    pub low: i128,
    pub high: i128,
}

impl Range {
    pub fn of(ty: Scalar) -> Self {
        Self::around([*ty.range().start(), *ty.range().end()])
    }

    pub fn around<const N: usize>(values: [i128; N]) -> Self {
        let (low, high) = (values.into_iter().min(), values.into_iter().max());
        Self { low: low.unwrap_or(0), high: high.unwrap_or(0) }
    }

    pub fn union(self, other: Self) -> Self {
        Self::around([self.low, self.high, other.low, other.high])
    }

    /// With each end brought within `ty`.
    pub fn clamped(self, ty: Scalar) -> Self {
        let all = Self::of(ty);
        Self::around([self.low, self.high].map(|end| end.clamp(all.low, all.high)))
    }

    pub fn fits(self, ty: Scalar) -> bool {
        self.clamped(ty) == self
    }

    pub fn single(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    /// The greatest absolute value.
    pub fn magnitude(self) -> i128 {
        self.low.abs().max(self.high.abs())
    }

    /// The results of `op` if it never wrapped. A shift count must be below 64.
    pub fn apply(self, op: Binary, other: Self) -> Self {
        let corners = |f: fn(i128, i128) -> i128| {
            let (a, b) = (self, other);
            Self::around([f(a.low, b.low), f(a.low, b.high), f(a.high, b.low), f(a.high, b.high)])
        };
        let both = self.union(other);
        match op {
            Binary::Add => corners(|a, b| a + b),
            Binary::Sub => corners(|a, b| a - b),
            Binary::Mul => corners(i128::saturating_mul),
            Binary::Min => corners(i128::min),
            Binary::Max => corners(i128::max),
            Binary::Shl => corners(|a, count| a.saturating_mul(1 << count)),
            Binary::Shr => corners(|a, count| a >> count),
            Binary::Div if other.low > 0 || other.high < 0 => corners(|a, b| a / b),
            Binary::Div if other.low == 0 => Self::around([self.low, self.high, 0]),
            Binary::Div => Self::around([self.magnitude(), -self.magnitude()]),
            Binary::Rem => {
                let most = (other.magnitude() - 1).max(0);
                Self::around([self.low.clamp(-most, 0), self.high.clamp(0, most)])
            }
            Binary::And if both.low >= 0 => Self::around([0, self.high.min(other.high)]),
            Binary::And if self.low >= 0 => Self::around([0, self.high]),
            Binary::And if other.low >= 0 => Self::around([0, other.high]),
            // The other operations are bitwise, and their result needs no more bits than the wider operand.
            _ => {
                let ones = (both.high.max(!both.low) as u128 + 1).next_power_of_two() as i128 - 1;
                Self::around([if both.low < 0 { !ones } else { 0 }, ones])
            }
        }
    }

    /// The result of the comparison `op`, if it is always the same.
    pub fn compare(self, op: Binary, other: Self) -> Option<bool> {
        let are_apart = self.high < other.low || other.high < self.low;
        let are_equal = self.union(other).single().is_some();
        let (always, never) = match op {
            Binary::Lt => (self.high < other.low, self.low >= other.high),
            Binary::Le => (self.high <= other.low, self.low > other.high),
            Binary::Eq => (are_equal, are_apart),
            _ => (are_apart, are_equal),
        };
        (always || never).then_some(always)
    }
}

/// The least and the greatest that a float can be when it is not NaN.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub low: f64,
    pub high: f64,
    pub may_be_nan: bool,
    /// Kept apart, since the two zeros compare equal as bounds.
    pub may_be_minus_zero: bool,
}

impl Bounds {
    pub const ANY: Self =
        Self { low: f64::NEG_INFINITY, high: f64::INFINITY, may_be_nan: true, may_be_minus_zero: true };

    pub fn around<const N: usize>(values: [f64; N], may_be_nan: bool) -> Self {
        if values.into_iter().any(f64::is_nan) {
            return Self::ANY;
        }
        let low = values.into_iter().fold(f64::INFINITY, f64::min);
        Self { low, high: values.into_iter().fold(low, f64::max), may_be_nan, may_be_minus_zero: true }
    }

    pub fn union(self, other: Self) -> Self {
        Self::around([self.low, self.high, other.low, other.high], self.may_be_nan || other.may_be_nan)
    }

    pub fn may_be_zero(self) -> bool {
        self.low <= 0.0 && 0.0 <= self.high
    }

    /// The range after truncation to an integer, with NaN as zero.
    pub fn truncated(self) -> Range {
        let nan = if self.may_be_nan { 0.0 } else { self.low };
        Range::around([self.low, self.high, nan].map(|end| end.clamp(-1e30, 1e30) as i128))
    }

    /// The bounds of the results of a monotonic function.
    pub fn map(self, monotonic: impl Fn(f64) -> f64) -> Self {
        Self::around([self.low, self.high].map(monotonic), self.may_be_nan)
    }

    pub fn unary(self, op: Unary, ty: Scalar) -> Self {
        let ends = self.map(|end| ty.float(op.apply(ty, ty.round(end))));
        if op == Unary::Abs && self.may_be_zero() { Self { low: 0.0, ..ends } } else { ends }
    }

    /// The bounds of `op`'s results. Rounding is monotonic, so the extremes are at the ends of the operands' bounds.
    pub fn binary(self, op: Binary, ty: Scalar, other: Self) -> Self {
        let both = self.union(other);
        let is_finite = both.low.is_finite() && both.high.is_finite();
        let at = |a, b| ty.float(op.apply(ty, ty.round(a), ty.round(b)));
        let (a, b) = (self, other);
        let corners = [at(a.low, b.low), at(a.low, b.high), at(a.high, b.low), at(a.high, b.high)];
        let bounds = match op {
            Binary::CopySign => self.union(self.map(|end| -end)),
            Binary::Div if other.may_be_zero() => Self::ANY,
            Binary::Add | Binary::Sub | Binary::Mul | Binary::Div if !is_finite => Self::ANY,
            _ => Self::around(corners, both.may_be_nan),
        };
        let may_be_minus_zero = match op {
            Binary::Add => a.may_be_minus_zero && b.may_be_minus_zero,
            Binary::Sub => a.may_be_minus_zero && b.may_be_zero(),
            Binary::Mul if a.low >= 1.0 || b.low >= 1.0 => a.may_be_minus_zero || b.may_be_minus_zero,
            Binary::Min | Binary::Max => a.may_be_minus_zero || b.may_be_minus_zero,
            _ => true,
        };
        Self { may_be_minus_zero, ..bounds }
    }

    /// Whether the comparison `op` always holds.
    pub fn is_sure(self, op: Binary, other: Self) -> bool {
        let is_ordered = match op {
            Binary::Lt => self.high < other.low,
            Binary::Le => self.high <= other.low,
            _ => false,
        };
        is_ordered && !self.may_be_nan && !other.may_be_nan
    }
}
