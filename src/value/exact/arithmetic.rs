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
        let (&Repr::Small(a, b), &Repr::Small(c, d)) = (&self.0, &other.0) else {
            let (x, y) = (self.to_big(), other.to_big());
            let (numerator, denominator) =
                unreduced(operation, [x.numer(), x.denom(), y.numer(), y.denom()].map(Clone::clone));
            return Self::reduce(numerator, denominator);
        };
        // Each product is below 2^126, so even a sum of two fits.
        let (numerator, denominator) = unreduced(operation, [a, b, c, d].map(i128::from));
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

    /// About how many steps an operation on these two takes. Reducing a fraction is most of it.
    pub(crate) fn cost(&self, other: &Self) -> usize {
        let words = (self.bits() + other.bits()).div_ceil(64);
        let quadratic = words.saturating_mul(words);
        if self.is_integer() && other.is_integer() {
            16 * words + quadratic / 4
        } else {
            quadratic.saturating_mul(64)
        }
    }

    /// The denominator must not be zero.
    pub(super) fn reduce(numerator: BigInt, denominator: BigInt) -> Self {
        if numerator.is_zero() {
            return Self::default();
        }
        // The library's algorithm is slow on numbers of very different sizes; one division evens them.
        let (larger, smaller) = if numerator.bits() > denominator.bits() {
            (&numerator, &denominator)
        } else {
            (&denominator, &numerator)
        };
        let common = smaller.gcd(&(larger % smaller)) * denominator.signum();
        Self::from_big(BigRational::new_raw(numerator / &common, denominator / common))
    }
}

/// `a/b` and `c/d` combined, as a numerator and a denominator.
#[inline]
fn unreduced<T: Integer + Clone>(operation: Operation, [a, b, c, d]: [T; 4]) -> (T, T) {
    match operation {
        Operation::Add => (a * d.clone() + c * b.clone(), b * d),
        Operation::Subtract => (a * d.clone() - c * b.clone(), b * d),
        Operation::Multiply => (a * c, b * d),
        Operation::Divide => (a * d, b * c),
    }
}

/// Stein's algorithm with no branch in its loop, after one division to even the sizes.
#[inline]
fn gcd(a: u64, b: u64) -> u64 {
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
