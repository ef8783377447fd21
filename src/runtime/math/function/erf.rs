//! The error function, its complement and the normal distribution function.

use super::coefficients::{ERF, ERF_TAIL, ERFC, ERFC_OF_ONE, ERFC_SLOPE, ROOT_HALF};
use super::exp::{excess, moderate_exp, reduce};
use super::float::{flip, min, polynomial, power_of_two, select};
use super::fma;
use super::pair::Pair;
use crate::runtime::math::simd::Function;

/// Uses a polynomial up to one. Above one the complement is small, and so needs few good bits.
pub(crate) struct Erf;

impl Function for Erf {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        const ROUNDS_TO_ONE: f64 = 6.0;
        let size = min(x.abs(), ROUNDS_TO_ONE);
        let square = size * size;
        let cubic = Pair::add_product(size, -0.25 * size, square);
        let near = cubic.plus_product(size, polynomial(square, &ERF)).rounded();
        let beyond = size - 1.0;
        let decay = moderate_exp(Pair::exact(beyond * polynomial(beyond, &ERF_TAIL)));
        let far = fma(decay, -ERFC_OF_ONE, 1.0);
        (!x.is_nan()).then_some(select(size < 1.0, near, far).copysign(x))
    }

    #[inline(always)]
    fn rare(nan: f64, _: f64) -> f64 {
        nan
    }
}

pub(crate) struct Erfc;

impl Function for Erfc {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        const ROUNDS_TO_ZERO: f64 = 27.3;
        let size = min(x.abs(), ROUNDS_TO_ZERO);
        (!x.is_nan()).then_some(complement(x, Pair::exact(size), Pair::product(size, size), 1.0))
    }

    #[inline(always)]
    fn rare(nan: f64, _: f64) -> f64 {
        nan
    }
}

/// `½ erfc(-x / √2)`. Rounding that quotient would cost a thousand ULPs far out in the tail.
pub(crate) struct Ncdf;

impl Function for Ncdf {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        const ROUNDS_TO_ZERO: f64 = 38.6;
        let size = min(x.abs(), ROUNDS_TO_ZERO);
        (!x.is_nan()).then_some(complement(-x, ROOT_HALF.times(size), Pair::product(size, 0.5 * size), 0.5))
    }

    #[inline(always)]
    fn rare(nan: f64, _: f64) -> f64 {
        nan
    }
}

/// `factor * erfc(±z)` with the sign of `sign`, given `z` and its square. `factor` is a power of two.
///
/// With `v = 4 / (z + 2)` and `t = v - 1`, `erfc z = ¼ v exp(⅝ t - z²) (1 + P(t))`. `P` stays under a
/// tenth, so it alone can do without a pair, and the exponential need not wait for it.
#[inline(always)]
fn complement(sign: f64, z: Pair, square: Pair, factor: f64) -> f64 {
    /// The sum is formed at this scale, where no part of it underflows.
    const LIFT: f64 = power_of_two(200);
    let v = Pair::exact(4.0).over(Pair::sum(z.high, 2.0).plus(z.low));
    let t = Pair::ordered_sum(-1.0, v.high).plus(v.low);

    let linear = t.times(ERFC_SLOPE);
    let exponent = Pair::sum(linear.high, -square.high).plus(linear.low - square.low);
    let (k, r) = reduce(exponent);
    let excess = excess(r.normalised());
    let rough = v.plus_scaled(v.high, excess).plus_product(v.low, excess.high);
    let tail = rough.plus_product(rough.rounded(), polynomial(t.high, &ERFC));

    // `erfc(-z) = 2 - erfc z`.
    let start = select(sign.is_sign_negative(), 2.0 * LIFT, 0.0);
    let scale = flip(k.scale(0.25 * LIFT), sign.to_bits());
    Pair::ordered_sum(start, scale * tail.high).plus_product(scale, tail.low).rounded() * (factor / LIFT)
}
