//! Exact numbers as decimals: reading floats as they print, rounding to digits, and printing.

use std::fmt;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::{Exact, Operation, Repr};

/// The powers of ten that fit an `i64`.
pub(crate) const POWERS_OF_TEN: [i64; 19] = {
    let (mut powers, mut exponent) = ([1; 19], 1);
    while exponent < powers.len() {
        powers[exponent] = 10 * powers[exponent - 1];
        exponent += 1;
    }
    powers
};
/// A way to choose a whole number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rounding {
    /// Halves go away from zero.
    Nearest,
    /// Halves go to the even neighbour.
    Even,
    Down,
    Up,
    Inward,
}

impl Rounding {
    pub const ALL: [Self; 5] = [Self::Nearest, Self::Even, Self::Down, Self::Up, Self::Inward];

    /// `a / b` as a whole number. `b` is above zero, and twice it does not overflow.
    fn quotient<N: Integer + Signed + Clone>(self, a: &N, b: &N) -> N {
        let (below, remainder) = a.div_mod_floor(b);
        let half = (remainder.clone() + remainder.clone()).cmp(b);
        let goes_up = match self {
            Self::Nearest => half.is_gt() || half.is_eq() && a.is_positive(),
            Self::Even => half.is_gt() || half.is_eq() && below.is_odd(),
            Self::Down => false,
            Self::Up => !remainder.is_zero(),
            Self::Inward => !remainder.is_zero() && a.is_negative(),
        };
        if goes_up { below + N::one() } else { below }
    }
}

impl Exact {
    /// `units` of ten to the minus `scale`.
    pub(crate) fn decimal(units: i128, scale: i32) -> Self {
        Self::from(units)
            .apply(if scale < 0 { Operation::Multiply } else { Operation::Divide }, &ten_to(scale))
    }

    /// The number that a finite float prints as.
    pub(crate) fn as_printed(value: f64) -> Option<Self> {
        // No two decimals of fifteen digits read as one float, so a short one that does is the one that prints.
        let scales = POWERS_OF_TEN.iter().map(|&power| (libm::round(value * power as f64), power));
        match scales
            .take_while(|(units, _)| units.abs() < 1e15)
            .find(|&(units, power)| units / power as f64 == value)
        {
            Some((units, power)) => Some(Self::small(units as i64, power)),
            None => Self::read(&format!("{value:e}"), 1 << 12).ok(),
        }
    }

    /// The number in units of ten to the minus `digits`, rounded.
    pub(crate) fn units(&self, rounding: Rounding, digits: i32) -> Self {
        if let (&Repr::Small(numerator, denominator), Some(&power)) =
            (&self.0, POWERS_OF_TEN.get(digits as usize))
        {
            return match numerator.checked_mul(power).filter(|_| denominator <= i64::MAX / 2) {
                Some(scaled) => rounding.quotient(&scaled, &denominator).into(),
                None => rounding
                    .quotient(&(i128::from(numerator) * i128::from(power)), &denominator.into())
                    .into(),
            };
        }
        let (own, power) = (self.to_big(), BigInt::from(10).pow(digits.unsigned_abs()));
        let units = match digits {
            0.. => rounding.quotient(&(own.numer() * power), own.denom()),
            _ => rounding.quotient(own.numer(), &(own.denom() * power)),
        };
        Self::whole(units)
    }

    pub(crate) fn round(&self, rounding: Rounding, digits: i32) -> Self {
        self.units(rounding, digits)
            .apply(if digits < 0 { Operation::Multiply } else { Operation::Divide }, &ten_to(digits))
    }

    /// The number as a count of units of ten to the minus `scale`, if that is whole and fits.
    #[cfg_attr(
        not(any(feature = "arrow59", feature = "rust_decimal")),
        expect(dead_code, reason = "features use it")
    )]
    pub(crate) fn to_decimal(&self, scale: i32) -> Option<i128> {
        self.apply(if scale < 0 { Operation::Divide } else { Operation::Multiply }, &ten_to(scale)).to_i128()
    }

    /// How many digits it has after the point, if they end.
    pub(crate) fn places(&self) -> Option<u32> {
        let denominator = self.to_big().denom().clone();
        let twos = denominator.trailing_zeros().unwrap_or(0);
        let rest = denominator >> twos;
        // Five to this power is the only one that has as many bits.
        let fives = libm::ceil((rest.bits() - 1) as f64 / libm::log2(5.0)) as u32;
        (BigInt::from(5).pow(fives) == rest).then(|| fives.max(twos as u32))
    }

    /// Prints as a decimal if it has one that ends, and otherwise as a fraction.
    pub(crate) fn print_decimal(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(places @ 1..) = self.places() else { return fmt::Display::fmt(self, f) };
        let digits = self.units(Rounding::Down, places as i32).to_big().numer().magnitude().to_string();
        let zeros = "0".repeat((places as usize + 1).saturating_sub(digits.len()));
        let mut digits = zeros + &digits;
        digits.insert(digits.len() - places as usize, '.');
        f.pad_integral(!self.is_negative(), "", &digits)
    }

    pub(crate) fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small(numerator, _) => *numerator < 0,
            Repr::Big(big) => big.is_negative(),
        }
    }

    /// The sizes of its numerator and its denominator.
    pub(crate) fn magnitudes(&self) -> [num_bigint::BigUint; 2] {
        let big = self.to_big();
        [big.numer(), big.denom()].map(|side| side.magnitude().clone())
    }

    pub(crate) fn whole(value: BigInt) -> Self {
        Self::from_big(value.into())
    }

    /// What a division that rounds towards zero leaves. The divisor must not be zero.
    pub(crate) fn remainder(&self, divisor: &Self) -> Self {
        let quotient = self.apply(Operation::Divide, divisor).units(Rounding::Inward, 0);
        self.apply(Operation::Subtract, &quotient.apply(Operation::Multiply, divisor))
    }

    /// The power, unless it is sure to have more than `most_bits`. Zero has no negative one.
    pub(crate) fn power(&self, exponent: i64, most_bits: usize) -> Option<Self> {
        let base = self.to_big();
        let bits = base.numer().bits().max(base.denom().bits()) - 1;
        let times = match exponent.unsigned_abs() {
            times if bits == 0 && times > 0 => 2 - times % 2,
            times => Some(times).filter(|times| times.saturating_mul(bits) <= most_bits.max(64) as u64)?,
        };
        let (above, below) = (base.numer().pow(times.to_u32()?), base.denom().pow(times as u32));
        Some(Self::from_big(match exponent {
            0.. => BigRational::new_raw(above, below),
            _ if above.is_zero() => return None,
            _ => BigRational::new_raw(below * above.signum(), above.abs()),
        }))
    }
}

/// Ten to the size of `exponent`.
fn ten_to(exponent: i32) -> Exact {
    let exponent = exponent.unsigned_abs();
    POWERS_OF_TEN
        .get(exponent as usize)
        .map_or_else(|| Exact::whole(BigInt::from(10).pow(exponent)), |&power| power.into())
}
