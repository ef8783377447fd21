//! The hyperbolic functions, which are built on the exponential, and their inverses, on the logarithm.

use super::coefficients::{COSH, SINH};
use super::exp::{MODERATE, excess, near_zero, reduce};
use super::float::{min, polynomial, power_of_two, rough_half_inverse};
use super::fma;
use super::log::{ln_1p, ln_twice};
use super::pair::Pair;
use crate::runtime::math::simd::Function;

pub(crate) struct Sinh;

impl Function for Sinh {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        (x.abs() < MODERATE).then_some(mean_of_exponentials(x.abs(), -1.0).copysign(x))
    }

    #[inline(always)]
    fn rare(x: f64, _: f64) -> f64 {
        Cosh::rare(x, x).copysign(x)
    }
}

pub(crate) struct Cosh;

impl Function for Cosh {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        (x.abs() < MODERATE).then_some(mean_of_exponentials(x.abs(), 1.0))
    }

    #[inline(always)]
    fn rare(x: f64, _: f64) -> f64 {
        const OVERFLOWS: f64 = 711.0;
        let (k, r) = reduce(Pair::exact(min(OVERFLOWS, x.abs())));
        k.scale_freely(0.5 * near_zero(r))
    }
}

/// `(eˣ + sign e⁻ˣ) / 2`, with no division.
///
/// For `x = k ln 2 + r` it is `(a + b) cosh r + (a - b) sinh r`, where `a = 2ᵏ/2` and `b = sign 2⁻ᵏ/2`.
#[inline(always)]
fn mean_of_exponentials(x: f64, sign: f64) -> f64 {
    let (k, r) = reduce(Pair::exact(x));
    let (a, b) = (k.scale(0.5), k.negated().scale(0.5 * sign));
    let (even, odd) = (Pair::ordered_sum(a, b), a - b);
    let Pair { high: r, low } = r.normalised();
    let square = r * r;
    let sinh_rest = fma(r * square, polynomial(square, &SINH), low);
    let cosh_rest = fma(r, 0.5 * r, fma(square * square, polynomial(square, &COSH), r * low));
    let linear = Pair::add_product(even.high, odd, r).plus(even.low);
    linear.plus_product(odd, sinh_rest).plus_product(even.high, cosh_rest).rounded()
}

/// `tanh x = m / (m + 2)`, where `m = e²ˣ - 1`.
pub(crate) struct Tanh;

impl Function for Tanh {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        const ROUNDS_TO_ONE: f64 = 20.0;
        let (k, r) = reduce(Pair::exact(2.0 * min(x.abs(), ROUNDS_TO_ONE)));
        let scale = k.scale(1.0);
        let m = Pair::exact(scale - 1.0).plus_scaled(scale, excess(r)).normalised();
        let tanh = m.over(Pair::sum(m.high, 2.0).plus(m.low)).rounded();
        (!x.is_nan()).then_some(tanh.copysign(x))
    }

    #[inline(always)]
    fn rare(nan: f64, _: f64) -> f64 {
        nan
    }
}

/// Below this a square does not overflow. From here up, `asinh x` and `acosh x` round as `ln 2x` does.
const HUGE: f64 = power_of_two(500);

/// `asinh x = ln(x + √(x² + 1))`.
pub(crate) struct Asinh;

impl Function for Asinh {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        let square = Pair::product(x, x);
        // Near zero all that the root has above one is in its low part, so that must be precise.
        let root = Pair::sum(square.high, 1.0).plus(square.low).sqrt(|root| 0.5 / root);
        let above_one = Pair::ordered_sum(x.abs(), root.high - 1.0).plus(root.low);
        (x.abs() < HUGE).then_some(ln_1p(above_one.normalised()).copysign(x))
    }

    #[inline(always)]
    fn rare(x: f64, _: f64) -> f64 {
        if x.is_finite() { ln_twice(x.abs()).copysign(x) } else { x }
    }
}

/// `acosh x = ln(x + √(x² - 1))`.
pub(crate) struct Acosh;

impl Function for Acosh {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        let square = Pair::product(x, x);
        let radicand = Pair::ordered_sum(square.high, -1.0).plus(square.low).normalised();
        let root = radicand.sqrt(rough_half_inverse);
        let above_one = Pair::ordered_sum(root.high, x - 1.0).plus(root.low);
        (1.0..HUGE).contains(&x).then_some(ln_1p(above_one))
    }

    #[inline(always)]
    fn rare(x: f64, _: f64) -> f64 {
        match x {
            f64::INFINITY => x,
            HUGE.. => ln_twice(x),
            _ => f64::NAN,
        }
    }
}

/// `atanh x = ½ ln(1 + 2x / (1 - x))`.
pub(crate) struct Atanh;

impl Function for Atanh {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        let size = x.abs();
        let above_one = Pair::exact(size + size).over(Pair::ordered_sum(1.0, -size));
        (size < 1.0).then_some((0.5 * ln_1p(above_one)).copysign(x))
    }

    #[inline(always)]
    fn rare(x: f64, _: f64) -> f64 {
        if x.abs() == 1.0 { x * f64::INFINITY } else { f64::NAN }
    }
}
