//! Powers.

use super::coefficients::{ANCHORS, LEAST_MANTISSA, LN_2_SHORT, LN1P};
use super::exp::{any_exp, usual_exp};
use super::float::{FRACTION_BITS, polynomial};
use super::fma;
use super::log::{Split, is_positive_normal};
use super::pair::Pair;
use crate::runtime::math::basic::is_whole;
use crate::runtime::math::simd::Function;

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
        if x < 0.0 && !is_whole(y) {
            return f64::NAN;
        }
        let size = any_exp(exponent(Split::positive(x.abs()), y));
        if is_odd(y) { size.copysign(x) } else { size }
    }
}

/// `y ln x`. It reaches 745 before the power is out of range, so `ln x` needs 65 good bits.
///
/// With `x = 2ᵏ c (1 + r)` for a `c` from a table, `ln x = k ln 2 + ln c + r - r²/2 + r³ P(r)`.
#[inline(always)]
fn exponent(Split { k, m }: Split, y: f64) -> Pair {
    let (inverse, ln_c) = anchor(m);
    let r = fma(m, inverse, -1.0);
    let linear = Pair::ordered_sum(fma(k, LN_2_SHORT.high, ln_c.high), r);
    let quadratic = Pair::add_product(linear.high, -0.5 * r, r);
    let small = fma(k, LN_2_SHORT.low, ln_c.low) + linear.low;
    let ln = quadratic.plus(small).plus_product(r * r * r, polynomial(r, &LN1P)).normalised();
    ln.times(y)
}

/// `1/c` and `ln c` for a `c` near `m`. They are packed into two words, as gathers are slow.
#[inline(always)]
fn anchor(m: f64) -> (f64, Pair) {
    let run = m.to_bits().wrapping_sub(LEAST_MANTISSA.to_bits()) >> (FRACTION_BITS - ANCHORS.len().ilog2());
    let (high, packed) = ANCHORS[run as usize % ANCHORS.len()];
    (f64::from_bits(packed << 44), Pair { high, low: f64::from_bits(packed >> 20 << 20) })
}

#[inline(always)]
pub(super) fn is_odd(n: f64) -> bool {
    is_whole(n) && !is_whole(0.5 * n)
}
