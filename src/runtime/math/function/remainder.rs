//! The remainder of a division of floats.

use super::float::{power_of_two, select};
use super::{floor, fma};
use crate::runtime::math::simd::Function;

/// What is left of `x` by whole multiples of `y`, with the sign of `x`. It is exact.
pub(crate) struct Fmod;

impl Function for Fmod {
    #[inline(always)]
    fn usual(x: f64, y: f64) -> Option<f64> {
        /// Up to this, a float holds every whole number.
        const HUGE: f64 = power_of_two(53);
        let (dividend, divisor) = (x.abs(), y.abs());
        let quotient = dividend / divisor;
        // The quotient may have been rounded up to a whole number, and then is one too many.
        let left = fma(floor(quotient), -divisor, dividend);
        let remainder = left + select(left < 0.0, divisor, 0.0);
        ((quotient < HUGE) & (divisor < f64::INFINITY)).then_some(remainder.copysign(x))
    }

    #[inline(always)]
    fn rare(x: f64, y: f64) -> f64 {
        libm::fmod(x, y)
    }
}
