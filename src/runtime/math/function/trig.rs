//! The sine, cosine and tangent.
//!
//! Each writes the size of its argument as `k π/2 + r` with `|r| ≤ π/4`, and lets `k` choose
//! between `sin r` and `cos r`. Huge arguments need a thousand bits of π, and go to `libm`.

use std::f64::consts::FRAC_2_PI;

use super::coefficients::{COS, HALF_PI, HALF_PI_REST, SIN};
use super::float::{Whole, flip, polynomial, power_of_two, select};
use super::fma;
use super::pair::Pair;
use crate::runtime::math::simd::Function;

/// Below this, three floats of π/2 leave 60 good bits in even the smallest `r`.
const HUGE: f64 = power_of_two(36);

pub(crate) struct Sin;

impl Function for Sin {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        let (k, r) = reduce(x.abs());
        (x.abs() < HUGE).then_some(flip(turned_sine(k, r), x.to_bits()))
    }

    #[inline(always)]
    fn rare(x: f64, _: f64) -> f64 {
        libm::sin(x)
    }
}

pub(crate) struct Cos;

impl Function for Cos {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        let (k, r) = reduce(x.abs());
        (x.abs() < HUGE).then_some(turned_sine(k.wrapping_add(1), r))
    }

    #[inline(always)]
    fn rare(x: f64, _: f64) -> f64 {
        libm::cos(x)
    }
}

pub(crate) struct Tan;

impl Function for Tan {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        let (k, r) = reduce(x.abs());
        let (sin, cos) = (sine(r).normalised(), cosine(r).normalised());
        let is_even = k & 1 == 0;
        let ratio = Pair::select(is_even, sin, cos).over(Pair::select(is_even, cos, sin));
        (x.abs() < HUGE).then_some(flip(ratio.rounded(), x.to_bits() ^ (k << 63)))
    }

    #[inline(always)]
    fn rare(x: f64, _: f64) -> f64 {
        libm::tan(x)
    }
}

/// `sin(x) / x`, and 1 at zero.
pub(crate) struct Sinc;

impl Function for Sinc {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        Some(select(x == 0.0, 1.0, Sin::usual(x, x)? / x))
    }

    #[inline(always)]
    fn rare(x: f64, _: f64) -> f64 {
        Sin::rare(x, x) / x
    }
}

/// The low bits of `k`, and `r`.
#[inline(always)]
fn reduce(x: f64) -> (u64, Pair) {
    let Whole { value: k, bits } = Whole::nearest(x, FRAC_2_PI);
    let exact = fma(k, -HALF_PI.high, x);
    // Not fused, so that `exact - high` has no rounding error even when the terms cancel.
    let high = exact - k * HALF_PI.low;
    (bits, Pair { high, low: fma(k, -HALF_PI.low, exact - high) }.plus_product(k, -HALF_PI_REST))
}

/// `sin(k π/2 + r)`.
#[inline(always)]
fn turned_sine(k: u64, r: Pair) -> f64 {
    flip(select(k & 1 == 0, sine(r).rounded(), cosine(r).rounded()), k << 62)
}

/// `sin r = r + r³ P(r²)`.
#[inline(always)]
fn sine(Pair { high: r, low }: Pair) -> Pair {
    let square = r * r;
    let slope = fma(-0.5 * r, r, 1.0);
    Pair { high: r, low: low * slope }.plus_product(r * square, polynomial(square, &SIN))
}

/// `cos r = 1 - r²/2 + r⁴ P(r²)`.
#[inline(always)]
fn cosine(Pair { high: r, low }: Pair) -> Pair {
    let square = r * r;
    let quadratic = Pair::add_product(1.0, -0.5 * r, r);
    quadratic.plus_product(low, -r).plus_product(square * square, polynomial(square, &COS))
}
