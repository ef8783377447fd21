//! Powers and roots.

use super::coefficients::{LN_2_SHORT, LN_PRECISE, TWELFTH};
use super::exp::{any_exp, usual_exp};
use super::float::polynomial;
use super::log::{Split, is_positive_normal};
use super::pair::Pair;
use super::wide::Function;

/// `xʸ = exp(y ln x)`.
pub(crate) struct Pow;

impl Function for Pow {
    #[inline(always)]
    fn usual(x: f64, y: f64) -> Option<f64> {
        let power = usual_exp(exponent(Split::normal(x), y));
        if is_positive_normal(x) { power } else { None }
    }

    #[inline(always)]
    fn rare(x: f64, y: f64) -> f64 {
        if x == 0.0 || !x.is_finite() || !y.is_finite() {
            // Each of these results is 0, 1, infinite or NaN.
            return libm::pow(x, y);
        }
        if x < 0.0 && y != y.trunc() {
            return f64::NAN;
        }
        let size = any_exp(exponent(Split::positive(x.abs()), y));
        if is_odd(y) { size.copysign(x) } else { size }
    }
}

/// `y ln x`. It reaches 745 before the power is out of range, so `ln x` needs 65 good bits.
#[inline(always)]
fn exponent(Split { k, m }: Split, y: f64) -> Pair {
    let f = m - 1.0;
    let inverse = 1.0 / m.mul_add(0.5, 0.5);
    let u = f * inverse;
    let u_low = (-0.5 * f).mul_add(u, f - u) * inverse;

    let square = Pair::product(u, u);
    let cube = Pair::product(square.high, u).plus_product(square.low, u);
    let rest = polynomial(square.high, &LN_PRECISE);
    let factor =
        Pair::add_product(TWELFTH.high, square.high, rest).plus(square.low.mul_add(rest, TWELFTH.low));
    let slope = square.high.mul_add(square.high.mul_add(0.0643, 0.25), 1.0);

    let linear =
        Pair::ordered_sum(k * LN_2_SHORT.high, u).plus_product(k, LN_2_SHORT.low).plus_product(u_low, slope);
    let small = linear.plus_product(cube.low, factor.high).plus_product(cube.high, factor.low).low;
    let ln = Pair::add_product(linear.high, cube.high, factor.high).plus(small);
    Pair::product(y, ln.high).plus_product(y, ln.low)
}

#[inline(always)]
fn is_odd(n: f64) -> bool {
    (0.5 * n).fract().abs() == 0.5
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
            3.0 => libm::cbrt(x),
            _ => {
                // `1 / n` is rounded, so a whole root would often be missed by a little.
                let estimate = Pow::at(x, 1.0 / n);
                let whole = estimate.round();
                let is_root = n != 0.0 && (whole - estimate).abs() < 1e-14 * whole && Pow::at(whole, n) == x;
                if is_root { whole } else { estimate }
            }
        }
    }
}
