//! Exponentials.
//!
//! Each writes `x` as `k ln 2 + r` with `|r| ≤ ½ ln 2`, so that `eˣ = 2ᵏ eʳ`.

use std::f64::consts::LOG2_E;

use super::coefficients::{EXP, EXPM1, LN_2};
use super::float::{Whole, max, polynomial};
use super::fma;
use super::pair::Pair;
use crate::runtime::math::simd::Function;

/// Below this in size, `eˣ` is well within the normal floats.
pub(super) const MODERATE: f64 = 708.0;

pub(crate) struct Exp;

impl Function for Exp {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        usual_exp(Pair::exact(x))
    }

    #[inline(always)]
    fn rare(x: f64, _: f64) -> f64 {
        any_exp(Pair::exact(x))
    }
}

pub(crate) struct Exp2;

impl Function for Exp2 {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        let (k, r) = reduce_binary(x);
        (x.abs() < 1021.0).then_some(k.scale(near_zero(r)))
    }

    #[inline(always)]
    fn rare(x: f64, _: f64) -> f64 {
        let (k, r) = reduce_binary(x.clamp(-1100.0, 1100.0));
        k.scale_freely(near_zero(r))
    }
}

/// `eˣ - 1 = (2ᵏ - 1) + 2ᵏ (eʳ - 1)`.
pub(crate) struct Expm1;

impl Function for Expm1 {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        const ROUNDS_TO_MINUS_ONE: f64 = -40.0;
        let (k, r) = reduce(Pair::exact(max(x, ROUNDS_TO_MINUS_ONE)));
        let scale = k.scale(1.0);
        let result = Pair::sum(scale, -1.0).plus_scaled(scale, excess(r.normalised())).rounded();
        (x < MODERATE).then_some(result.copysign(x))
    }

    #[inline(always)]
    fn rare(x: f64, _: f64) -> f64 {
        Exp::rare(x, x)
    }
}

/// `eˣ`, unless it is near or beyond the ends of the normal floats.
#[inline(always)]
pub(super) fn usual_exp(x: Pair) -> Option<f64> {
    (x.high.abs() < MODERATE).then_some(moderate_exp(x))
}

/// `eˣ`, for an `x` that is known to be [`MODERATE`].
#[inline(always)]
pub(super) fn moderate_exp(x: Pair) -> f64 {
    let (k, r) = reduce(x);
    k.scale(near_zero(r))
}

/// `eˣ`, which may overflow or underflow.
#[inline(always)]
pub(super) fn any_exp(x: Pair) -> f64 {
    match x.high {
        ..-746.0 => 0.0,
        -746.0..710.0 => {
            let (k, r) = reduce(x);
            k.scale_freely(near_zero(r))
        }
        large_or_nan => large_or_nan * f64::INFINITY,
    }
}

/// `k` and `r`. The high part of `r` is exact, and may be the smaller when both are tiny.
#[inline(always)]
pub(super) fn reduce(x: Pair) -> (Whole, Pair) {
    let k = Whole::nearest(x.high, LOG2_E);
    (k, Pair { high: fma(k.value, -LN_2.high, x.high), low: fma(k.value, -LN_2.low, x.low) })
}

/// The `k` and `r` of `x ln 2`.
#[inline(always)]
fn reduce_binary(x: f64) -> (Whole, Pair) {
    let k = Whole::nearest(x, 1.0);
    (k, LN_2.times(x - k.value))
}

/// `eʳ = 1 + r + r² P(r)`.
#[inline(always)]
pub(super) fn near_zero(r: Pair) -> f64 {
    let rounded = r.rounded();
    let linear = Pair::ordered_sum(1.0, r.high).plus(r.low);
    linear.plus_product(rounded * rounded, polynomial(rounded, &EXP)).rounded()
}

/// `eʳ - 1 = r + r²/2 + r³ P(r)`, to a few more bits than a float has. `r` must be nearly normalised.
#[inline(always)]
pub(super) fn excess(Pair { high: r, low }: Pair) -> Pair {
    let quadratic = Pair::add_product(r, 0.5 * r, r);
    quadratic.plus_product(low, 1.0 + quadratic.high).plus_product(r * r * r, polynomial(r, &EXPM1))
}
