//! The decimal digits of each type of number.

use num_bigint::BigUint;
use num_traits::float::FloatCore;

use crate::runtime::math::{Precision, nearest_units};
use crate::value::{Decimals, Exact, Value};

/// A number that can be formatted. Every method but `is_negative` is about its absolute value.
pub(super) trait Digits {
    fn is_negative(&self) -> bool;

    fn is_finite(&self) -> bool;

    /// How it prints.
    fn plain(&self) -> String;

    /// The power of ten of its first digit, or one less. It is 0 if there is no such digit.
    fn magnitude(&self) -> i32;

    /// A finite number times ten to the power of `places`, rounded as `round` does.
    fn units(&self, places: i32) -> BigUint;

    /// The steps that any of these methods takes, beyond those for each digit.
    fn weight(&self) -> usize {
        0
    }
}

impl Digits for i64 {
    fn is_negative(&self) -> bool {
        *self < 0
    }

    fn is_finite(&self) -> bool {
        true
    }

    fn plain(&self) -> String {
        self.unsigned_abs().to_string()
    }

    fn magnitude(&self) -> i32 {
        self.unsigned_abs().checked_ilog10().unwrap_or(0) as i32
    }

    fn units(&self, places: i32) -> BigUint {
        units_of_ratio(self.unsigned_abs().into(), 1_u8.into(), places)
    }
}

impl Digits for Exact {
    fn is_negative(&self) -> bool {
        self.is_negative()
    }

    fn is_finite(&self) -> bool {
        true
    }

    fn plain(&self) -> String {
        Decimals(&self.clone().into()).to_string().trim_start_matches('-').to_owned()
    }

    fn magnitude(&self) -> i32 {
        let [above, below] = self.magnitudes().map(|side| side.to_string().len() as i32);
        if *self == Self::default() { 0 } else { above - below - 1 }
    }

    fn units(&self, places: i32) -> BigUint {
        let [numerator, denominator] = self.magnitudes();
        units_of_ratio(numerator, denominator, places)
    }

    fn weight(&self) -> usize {
        (self.bits() / 16).pow(2)
    }
}

impl<F: Precision + FloatCore + Into<f64> + Into<Value>> Digits for F {
    fn is_negative(&self) -> bool {
        *self < F::zero()
    }

    fn is_finite(&self) -> bool {
        FloatCore::is_finite(*self)
    }

    fn plain(&self) -> String {
        Into::<Value>::into(self.abs()).to_string().to_ascii_lowercase()
    }

    fn magnitude(&self) -> i32 {
        // The logarithm of a float just below a power of ten may round up to a whole number.
        let power = libm::log10(self.abs().into()) - 1e-9;
        if power.is_finite() { libm::floor(power) as i32 } else { 0 }
    }

    fn units(&self, places: i32) -> BigUint {
        if let Some(units) = nearest_units::<F>(self.abs().into(), places) {
            return units.into();
        }
        let (mantissa, exponent, _) = self.integer_decode();
        let (numerator, denominator) = (BigUint::from(mantissa), BigUint::from(1_u8));
        units_of_ratio(numerator << exponent.max(0), denominator << (-exponent).max(0), places)
    }
}

/// The ratio times ten to the power of `places`, with a half rounded up.
fn units_of_ratio(mut numerator: BigUint, mut denominator: BigUint, places: i32) -> BigUint {
    let scaled = if places < 0 { &mut denominator } else { &mut numerator };
    *scaled *= BigUint::from(10_u8).pow(places.unsigned_abs());
    (numerator * 2_u8 + &denominator) / (denominator * 2_u8)
}
