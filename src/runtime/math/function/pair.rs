//! Double-double arithmetic: numbers with more precision than one float has.

use super::float::select;
use super::fma;

/// The unrounded sum of two floats, of which `high` is the larger.
///
/// It is *normalised* if `low` is no more than a rounding error of `high`.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub high: f64,
    pub low: f64,
}

impl Pair {
    #[inline(always)]
    pub fn exact(x: f64) -> Self {
        // Unlike adding zero, adding its negative changes nothing, and so costs nothing.
        Self { high: x, low: -0.0 }
    }

    /// Exactly `a + b`.
    #[inline(always)]
    pub fn sum(a: f64, b: f64) -> Self {
        let high = a + b;
        let share = high - a;
        Self { high, low: (a - (high - share)) + (b - share) }
    }

    /// Exactly `large + small`, if `large` is the larger in size or is zero.
    #[inline(always)]
    pub fn ordered_sum(large: f64, small: f64) -> Self {
        let high = large + small;
        Self { high, low: (large - high) + small }
    }

    /// Exactly `a * b`.
    #[inline(always)]
    pub fn product(a: f64, b: f64) -> Self {
        let high = a * b;
        Self { high, low: fma(a, b, -high) }
    }

    /// `start + a * b`, to twice a float's precision if `start` is zero or within a factor of two of
    /// the sum.
    #[inline(always)]
    pub fn add_product(start: f64, a: f64, b: f64) -> Self {
        let high = fma(a, b, start);
        Self { high, low: fma(a, b, start - high) }
    }

    /// Adds a small `term` to the low part.
    #[inline(always)]
    pub fn plus(self, term: f64) -> Self {
        Self { high: self.high, low: self.low + term }
    }

    /// Adds a small `a * b` to the low part.
    #[inline(always)]
    pub fn plus_product(self, a: f64, b: f64) -> Self {
        Self { high: self.high, low: fma(a, b, self.low) }
    }

    /// Adds `factor * other`. The high parts must be as [`add_product`](Self::add_product) demands.
    #[inline(always)]
    pub fn plus_scaled(self, factor: f64, other: Self) -> Self {
        Self::add_product(self.high, factor, other.high).plus(self.low).plus_product(factor, other.low)
    }

    #[inline(always)]
    pub fn times(self, factor: f64) -> Self {
        Self::product(self.high, factor).plus_product(self.low, factor)
    }

    /// The root of a normalised pair. Its low part is as precise as `half_inverse` is for `1 / (2x)`.
    #[inline(always)]
    pub fn sqrt(self, half_inverse: impl Fn(f64) -> f64) -> Self {
        let high = self.high.sqrt();
        Self { high, low: (fma(high, -high, self.high) + self.low) * half_inverse(high) }
    }

    /// The quotient of two normalised pairs, by one division.
    #[inline(always)]
    pub fn over(self, divisor: Self) -> Self {
        let inverse = 1.0 / divisor.high;
        let high = self.high * inverse;
        let remainder = fma(high, -divisor.high, self.high) + fma(high, -divisor.low, self.low);
        Self { high, low: remainder * inverse }
    }

    #[inline(always)]
    pub fn select(condition: bool, yes: Self, no: Self) -> Self {
        Self { high: select(condition, yes.high, no.high), low: select(condition, yes.low, no.low) }
    }

    #[inline(always)]
    pub fn normalised(self) -> Self {
        Self::ordered_sum(self.high, self.low)
    }

    #[inline(always)]
    pub fn rounded(self) -> f64 {
        self.high + self.low
    }
}
