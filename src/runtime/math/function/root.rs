//! Roots, and the length of a hypotenuse.

use super::coefficients::INVERSE_CBRT;
use super::float::{max, min, polynomial, power_of_two, rough_half_inverse};
use super::fma;
use super::pair::Pair;
use super::pow::{Pow, is_odd};
use crate::runtime::math::simd::Function;

/// Between these, a square does not overflow, and its rounding error does not underflow.
const TINY: f64 = power_of_two(-450);
const HUGE: f64 = power_of_two(450);

/// Whether `size` is zero or between [`TINY`] and [`HUGE`].
#[inline(always)]
fn is_moderate(size: f64) -> bool {
    ((size > TINY) | (size == 0.0)) & (size < HUGE)
}

pub(crate) struct Cbrt;

impl Function for Cbrt {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        is_moderate(x.abs()).then_some(cube_root(x.abs()).copysign(x))
    }

    #[inline(always)]
    fn rare(x: f64, _: f64) -> f64 {
        if !x.is_finite() {
            return x;
        }
        let scale = if x.abs() < 1.0 { power_of_two(220) } else { power_of_two(-220) };
        (cube_root(x.abs() * (scale * scale * scale)) / scale).copysign(x)
    }
}

/// Refines the inverse of the root, which takes no division, and ends with a step of Newton's method.
#[inline(always)]
fn cube_root(x: f64) -> f64 {
    let rough = rough_inverse_cube_root(x);
    let shortfall = fma(x * rough, -rough * rough, 1.0);
    let inverse = fma(rough * shortfall, polynomial(shortfall, &INVERSE_CBRT), rough);
    let inverse_square = inverse * inverse;
    let root = x * inverse_square;
    let square = Pair::product(root, root);
    let remainder = fma(square.low, -root, fma(square.high, -root, x));
    fma(remainder, inverse_square * (1.0 / 3.0), root)
}

/// `1 / ∛x` within 3.5%, and finite at zero. The bits of a float are nearly its logarithm.
#[inline(always)]
fn rough_inverse_cube_root(x: f64) -> f64 {
    // Vectors can multiply only 32-bit integers cheaply, and the top half is plenty.
    let third = |x: f64| (x.to_bits() >> 32) * u64::from(u32::MAX / 3);
    f64::from_bits(third(1.0) + 0.967_f64.to_bits() - third(x))
}

pub(crate) struct Hypot;

impl Function for Hypot {
    #[inline(always)]
    fn usual(x: f64, y: f64) -> Option<f64> {
        let (short, long) = (min(x.abs(), y.abs()), max(y.abs(), x.abs()));
        // If either argument is NaN, so is one of the sides.
        (is_moderate(long) & (short < HUGE)).then_some(hypotenuse(short, long))
    }

    #[inline(always)]
    fn rare(x: f64, y: f64) -> f64 {
        if x.is_infinite() || y.is_infinite() {
            return f64::INFINITY;
        }
        let (short, long) = (min(x.abs(), y.abs()), max(y.abs(), x.abs()));
        let scale = if long < 1.0 { power_of_two(700) } else { power_of_two(-700) };
        hypotenuse(short * scale, long * scale) / scale
    }
}

#[inline(always)]
fn hypotenuse(short: f64, long: f64) -> f64 {
    let square = Pair::product(long, long);
    Pair::add_product(square.high, short, short).plus(square.low).sqrt(rough_half_inverse).rounded()
}

/// The real `n`th root, which is negative for a negative `x` and an odd `n`.
pub(crate) struct Root;

impl Function for Root {
    #[inline(always)]
    fn usual(x: f64, n: f64) -> Option<f64> {
        ((n == 2.0) & (x >= 0.0)).then_some(x.sqrt())
    }

    #[inline(always)]
    fn rare(x: f64, n: f64) -> f64 {
        let (x, sign) = if x < 0.0 && is_odd(n) { (-x, -1.0) } else { (x, 1.0) };
        sign * match n {
            2.0 => x.sqrt(),
            3.0 => Cbrt::at(x, x),
            _ => {
                // `1 / n` is rounded, so a whole root would often be missed by a little.
                let estimate = Pow::at(x, 1.0 / n);
                let whole = libm::round(estimate);
                let is_root = n != 0.0 && (whole - estimate).abs() < 1e-14 * whole && Pow::at(whole, n) == x;
                if is_root { whole } else { estimate }
            }
        }
    }
}
