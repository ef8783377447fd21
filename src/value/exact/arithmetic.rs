//! Arithmetic on exact numbers, in machine words for as long as they fit.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::{Exact, Repr};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operation {
    Add,
    Subtract,
    Multiply,
    /// The divisor must not be zero.
    Divide,
}

impl Exact {
    #[inline]
    pub(crate) fn apply(&self, operation: Operation, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (&Repr::Small(a, b), &Repr::Small(c, d)) => Self::apply_to_small(operation, (a, b), (c, d)),
            _ => Self::from_big(on_big(operation, &self.to_big(), &other.to_big())),
        }
    }

    /// `operation` on two fractions, whose denominators are above zero, and which need not be in lowest terms.
    #[inline]
    pub(crate) fn apply_to_small(operation: Operation, (a, b): (i64, i64), (c, d): (i64, i64)) -> Self {
        let [a, b, c, d] = [a, b, c, d].map(i128::from);
        // Each product is below 2^126, so even a sum of two fits.
        let (numerator, denominator) = match operation {
            Operation::Add => (a * d + c * b, b * d),
            Operation::Subtract => (a * d - c * b, b * d),
            Operation::Multiply => (a * c, b * d),
            Operation::Divide => (a * d, b * c),
        };
        let (magnitude, divisor) = (numerator.unsigned_abs(), denominator.unsigned_abs());
        let (magnitude, divisor) = match (u64::try_from(magnitude), u64::try_from(divisor)) {
            (_, Ok(1)) => (magnitude, 1),
            (Ok(magnitude), Ok(divisor)) => {
                let common = gcd(magnitude, divisor);
                ((magnitude / common).into(), (divisor / common).into())
            }
            _ => {
                let common = magnitude.gcd(&divisor);
                (magnitude / common, divisor / common)
            }
        };
        let numerator = magnitude as i128 * numerator.signum() * denominator.signum();
        match (i64::try_from(numerator), i64::try_from(divisor)) {
            (Ok(numerator), Ok(denominator)) => Self(Repr::Small(numerator, denominator)),
            _ => Self::from_big(BigRational::new_raw(numerator.into(), divisor.into())),
        }
    }

    /// The denominator must be above zero.
    #[inline]
    pub(crate) fn small(numerator: i64, denominator: i64) -> Self {
        let common = gcd(numerator.unsigned_abs(), denominator as u64) as i64;
        Self(Repr::Small(numerator / common, denominator / common))
    }

    /// About how many steps `operation` takes. Reducing a fraction is most of it.
    pub(crate) fn cost(&self, operation: Operation, other: &Self) -> usize {
        let [fewer, more] =
            [self.bits().min(other.bits()), self.bits().max(other.bits())].map(|bits| bits.div_ceil(64));
        let is_whole = operation != Operation::Divide && self.is_integer() && other.is_integer();
        let reduction = if is_whole { 0 } else { fewer.saturating_mul(fewer).saturating_mul(128) };
        reduction.saturating_add(more.saturating_mul(32 + 2 * fewer))
    }

    /// The denominator must be above zero.
    pub(super) fn reduce(numerator: BigInt, denominator: BigInt) -> Self {
        let common = big_gcd(&numerator, &denominator);
        Self::from_big(BigRational::new_raw(numerator / &common, denominator / common))
    }
}

/// Cancels across the operands before multiplying, so no divisor is sought that is larger than
/// the smaller of them. Adding a small fraction to a large one then takes linear time.
fn on_big(operation: Operation, x: &BigRational, y: &BigRational) -> BigRational {
    let (a, b) = (x.numer(), x.denom());
    let (c, d) = if operation == Operation::Divide { (y.denom(), y.numer()) } else { (y.numer(), y.denom()) };
    let (numerator, denominator) = if matches!(operation, Operation::Add | Operation::Subtract) {
        let shared = big_gcd(b, d);
        let (left, right) = (a * (d / &shared), c * (b / &shared));
        let sum = if operation == Operation::Add { left + right } else { left - right };
        let common = big_gcd(&sum, &shared);
        (sum / &common, (b / shared) * (d / common))
    } else {
        let (first, second) = (big_gcd(a, d), big_gcd(c, b));
        ((a / &first) * (c / &second), (b / second) * (d / first))
    };
    BigRational::new_raw(numerator * denominator.signum(), denominator.abs())
}

/// The library's algorithm is slow on numbers of very different sizes; one division evens them.
fn big_gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (larger, smaller) = if a.bits() > b.bits() { (a, b) } else { (b, a) };
    if smaller.is_zero() { larger.abs() } else { smaller.gcd(&(larger % smaller)) }
}

/// Stein's algorithm with no branch in its loop, after one division to even the sizes.
#[inline]
pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    let (mut a, mut b) = (a % b, b);
    if a == 0 {
        return b;
    }
    let twos = (a | b).trailing_zeros();
    b >>= b.trailing_zeros();
    while a != 0 {
        a >>= a.trailing_zeros();
        (a, b) = (a.abs_diff(b), a.min(b));
    }
    b << twos
}
