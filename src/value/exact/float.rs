//! Conversions between exact numbers and floats. Those of small numbers allocate nothing.

use std::cmp::Ordering;

use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::{Exact, Repr};

impl Exact {
    /// Just the value that the float has, or `None` if it is infinite or NaN. Few decimal fractions
    /// are floats: for one tenth, parse `0.1`.
    pub fn from_f64(value: f64) -> Option<Self> {
        // The largest power of two that a small denominator can be.
        const TWOS: u32 = 62;
        let scaled = value * (1_u64 << TWOS) as f64;
        if scaled != libm::trunc(scaled) || !(i64::MIN as f64..i64::MAX as f64).contains(&value) {
            return BigRational::from_float(value).map(Self::from_big);
        }
        let common = (scaled as i128).trailing_zeros().min(TWOS);
        Some(Self(Repr::Small((scaled as i128 >> common) as i64, 1 << (TWOS - common))))
    }

    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        match self.0 {
            Repr::Small(numerator, 1) => numerator as f64,
            Repr::Small(numerator, denominator) => {
                quotient(numerator.unsigned_abs(), denominator as u64).copysign(numerator as f64)
            }
            Repr::Big(ref big) => big.to_f64().unwrap_or(f64::NAN),
        }
    }

    /// The nearest `f32`.
    pub fn to_f32(&self) -> f32 {
        // The nearest `f64` may lie just between two `f32`s when the number itself does not.
        let near = self.to_f64();
        let may_be_tie = near.to_bits().trailing_zeros() >= f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS - 1;
        match may_be_tie.then(|| Self::from_f64(near)).flatten().map(|tie| self.cmp(&tie)) {
            Some(Ordering::Less) => near.next_down() as f32,
            Some(Ordering::Greater) => near.next_up() as f32,
            _ => near as f32,
        }
    }
}

/// `a / b`, rounded once.
fn quotient(a: u64, b: u64) -> f64 {
    if a.max(b) <= 1 << f64::MANTISSA_DIGITS {
        return a as f64 / b as f64;
    }
    // This leaves over 64 bits of quotient, the last of which says whether anything remains.
    let shift = u128::from(a).leading_zeros();
    let (a, b) = (u128::from(a) << shift, u128::from(b));
    ((a / b) | u128::from(a % b != 0)) as f64 / (1_u128 << shift) as f64
}
