//! The exponential and the hyperbolic tangent.
//!
//! Both write `x` as `k ln 2 + r` with `|r| ≤ ½ ln 2`, so that `eˣ = 2ᵏ eʳ`.

use std::f64::consts::LOG2_E;

use super::coefficients::{EXP, EXPM1, LN_2};
use super::float::{Whole, min, polynomial, power_of_two};
use super::pair::Pair;
use super::wide::Function;

pub(crate) struct Exp;

impl Function for Exp {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        // Unlike adding zero, adding its negative changes nothing, and so costs nothing.
        usual_exp(Pair { high: x, low: -0.0 })
    }

    #[inline(always)]
    fn rare(x: f64, _: f64) -> f64 {
        any_exp(Pair { high: x, low: -0.0 })
    }
}

/// `eˣ`, unless it is near or beyond the ends of the normal floats.
#[inline(always)]
pub(super) fn usual_exp(x: Pair) -> Option<f64> {
    let (k, r) = reduce(x);
    (x.high.abs() < 708.0).then_some(k.scale(near_zero(r)))
}

/// `eˣ`, which may overflow or underflow.
#[inline(always)]
pub(super) fn any_exp(x: Pair) -> f64 {
    match x.high {
        ..-746.0 => 0.0,
        -746.0..710.0 => {
            let (k, r) = reduce(x);
            // `2ᵏ` may not be a float, but both of its halves are.
            let k = k.value as i64;
            near_zero(r) * power_of_two(k / 2) * power_of_two(k - k / 2)
        }
        large_or_nan => large_or_nan * f64::INFINITY,
    }
}

/// `k` and `r`. The high part of `r` is exact, and may be the smaller when both are tiny.
#[inline(always)]
fn reduce(x: Pair) -> (Whole, Pair) {
    let k = Whole::nearest(x.high, LOG2_E);
    (k, Pair { high: k.value.mul_add(-LN_2.high, x.high), low: k.value.mul_add(-LN_2.low, x.low) })
}

/// `eʳ = 1 + r + r² P(r)`.
#[inline(always)]
fn near_zero(r: Pair) -> f64 {
    let rounded = r.rounded();
    let linear = Pair::ordered_sum(1.0, r.high).plus(r.low);
    linear.plus_product(rounded * rounded, polynomial(rounded, &EXP)).rounded()
}

/// `tanh x = m / (m + 2)`, where `m = e²ˣ - 1`.
pub(crate) struct Tanh;

impl Function for Tanh {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        const ROUNDS_TO_ONE: f64 = 20.0;
        let size = min(x.abs(), ROUNDS_TO_ONE);
        let m = expm1(2.0 * size);
        let tanh = m.over(Pair::sum(m.high, 2.0).plus(m.low)).rounded();
        (!x.is_nan()).then_some(tanh.copysign(x))
    }

    #[inline(always)]
    fn rare(nan: f64, _: f64) -> f64 {
        nan
    }
}

/// `eˣ - 1 = (2ᵏ - 1) + 2ᵏ (eʳ - 1)`, normalised, for a modest `x` that is not negative.
#[inline(always)]
fn expm1(x: f64) -> Pair {
    let (k, Pair { high: r, low }) = reduce(Pair { high: x, low: -0.0 });
    let quadratic = Pair::add_product(r, 0.5 * r, r);
    let small =
        quadratic.plus_product(low, 1.0 + quadratic.high).plus_product(r * r * r, polynomial(r, &EXPM1));
    let scale = k.scale(1.0);
    Pair::add_product(scale - 1.0, scale, small.high).plus_product(scale, small.low).normalised()
}
