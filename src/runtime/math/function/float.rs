//! Steps that the kernels share, none of which branches.

use super::fma;

/// The sign bit of a float.
const SIGN: u64 = 1 << 63;

/// The number of bits below the exponent of a float.
pub(super) const FRACTION_BITS: u32 = 52;

/// The polynomial with these coefficients, lowest power first. There are at least three.
///
/// Two chains in `x²` halve the latency of Horner's rule. The constant term comes last, so the
/// result has only one rounding of its own size.
#[inline(always)]
pub(super) fn polynomial<const N: usize>(x: f64, coefficients: &[f64; N]) -> f64 {
    let square = x * x;
    let (mut upper, mut lower) = (coefficients[N - 1], coefficients[N - 2]);
    for power in (1..N - 2).rev() {
        (upper, lower) = (lower, fma(upper, square, coefficients[power]));
    }
    fma(fma(upper, x, lower), x, coefficients[0])
}

/// A whole number below 2⁵¹ in size, as both a float and an integer.
#[derive(Clone, Copy)]
pub(super) struct Whole {
    pub value: f64,
    /// The low 51 bits are those of the number in two's complement.
    pub bits: u64,
}

impl Whole {
    /// The whole number nearest to `x * factor`.
    #[inline(always)]
    pub fn nearest(x: f64, factor: f64) -> Self {
        // Floats of this size are one apart, so the addition does the rounding.
        const SHIFT: f64 = (3_u64 << 51) as f64;
        let shifted = fma(x, factor, SHIFT);
        Self { value: shifted - SHIFT, bits: shifted.to_bits() }
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        Self { value: -self.value, bits: self.bits.wrapping_neg() }
    }

    /// `x` times two to this power. Both `x` and the result must be normal.
    #[inline(always)]
    pub fn scale(self, x: f64) -> f64 {
        f64::from_bits(x.to_bits().wrapping_add(self.bits << FRACTION_BITS))
    }

    /// `x` times two to this power, which is at most 2,044 in size. The result may overflow or underflow.
    #[inline(always)]
    pub fn scale_freely(self, x: f64) -> f64 {
        // The power may not be a float, but both of its halves are.
        let exponent = self.value as i64;
        x * power_of_two(exponent / 2) * power_of_two(exponent - exponent / 2)
    }
}

/// Two to the power `exponent`, which is from -1022 to 1023.
#[inline(always)]
pub(super) const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << FRACTION_BITS)
}

/// `1 / (2x)` within 7%, and finite at zero. The bits of a float are nearly its logarithm.
#[inline(always)]
pub(super) fn rough_half_inverse(x: f64) -> f64 {
    f64::from_bits((1.0_f64.to_bits() + 0.472_f64.to_bits()).wrapping_sub(x.to_bits()))
}

/// `x`, negated if the top bit of `bits` is set.
#[inline(always)]
pub(super) fn flip(x: f64, bits: u64) -> f64 {
    f64::from_bits(x.to_bits() ^ (bits & SIGN))
}

/// `yes` if `condition` holds and otherwise `no`, both already computed.
#[inline(always)]
pub(super) fn select(condition: bool, yes: f64, no: f64) -> f64 {
    std::hint::select_unpredictable(condition, yes, no)
}

/// One if `condition` holds, and otherwise zero.
///
/// Several [`select`]s on one condition become a branch in scalar code. Multiplying by this does not.
#[inline(always)]
pub(super) fn indicator(condition: bool) -> f64 {
    select(condition, 1.0, 0.0)
}

/// The lesser, or `b` if either is NaN. Unlike [`f64::min`], it is one instruction on x86-64.
#[inline(always)]
pub(super) fn min(a: f64, b: f64) -> f64 {
    select(a < b, a, b)
}

/// The greater, or `b` if either is NaN.
#[inline(always)]
pub(super) fn max(a: f64, b: f64) -> f64 {
    select(a > b, a, b)
}
