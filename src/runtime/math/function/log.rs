//! Logarithms.
//!
//! Each writes its argument as `2ᵏ m` with `m` from about `√½` to `√2`, and sums the series of
//! `ln m = 2 atanh(u / 2)` in `u = 2 (m - 1) / (m + 1)`.

use super::coefficients::{LEAST_MANTISSA, LN, LN_2_SHORT, LOG2_E, LOG10_2_SHORT, LOG10_E};
use super::float::{FRACTION_BITS, polynomial, power_of_two, select};
use super::fma;
use super::pair::Pair;
use crate::runtime::math::simd::Function;

/// Defines the function for a fixed base, given the method of [`Logarithm`] that converts to it.
macro_rules! fixed_base {
    ($name:ident, $convert:ident) => {
        pub(crate) struct $name;

        impl Function for $name {
            #[inline(always)]
            fn usual(x: f64, _: f64) -> Option<f64> {
                is_positive_normal(x).then_some(Logarithm::of(Split::normal(x)).$convert().rounded())
            }

            #[inline(always)]
            fn rare(x: f64, _: f64) -> f64 {
                match x {
                    0.0 => f64::NEG_INFINITY,
                    f64::INFINITY => x,
                    0.0.. => Logarithm::of(Split::positive(x)).$convert().rounded(),
                    _ => f64::NAN,
                }
            }
        }
    };
}

fixed_base!(Ln, natural);
fixed_base!(Log2, binary);
fixed_base!(Log10, decimal);

/// The logarithm to any base. To 2 and 10 it has the bits of [`Log2`] and [`Log10`].
pub(crate) struct Log;

impl Function for Log {
    const HOISTS: bool = true;

    #[inline(always)]
    fn usual(x: f64, base: f64) -> Option<f64> {
        let log = Logarithm::of(Split::normal(x));
        let other = log.to_base(Logarithm::of(Split::normal(base)));
        let result = select(base == 10.0, log.decimal().rounded(), other);
        let result = select(base == 2.0, log.binary().rounded(), result);
        (is_positive_normal(x) & is_positive_normal(base) & (base != 1.0)).then_some(result)
    }

    #[inline(always)]
    fn rare(x: f64, base: f64) -> f64 {
        let has_logarithm = |x: f64| x > 0.0 && x.is_finite();
        match base {
            2.0 => Log2::rare(x, x),
            10.0 => Log10::rare(x, x),
            _ if has_logarithm(x) && has_logarithm(base) && base != 1.0 => {
                Logarithm::of(Split::positive(x)).to_base(Logarithm::of(Split::positive(base)))
            }
            _ => Ln::rare(x, x) / Ln::rare(base, base),
        }
    }
}

/// `ln(1 + x)`.
pub(crate) struct Log1p;

impl Function for Log1p {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        ((x > -1.0) & (x < power_of_two(1000))).then_some(ln_1p(Pair::exact(x)).copysign(x))
    }

    #[inline(always)]
    fn rare(x: f64, _: f64) -> f64 {
        Ln::rare(1.0 + x, x)
    }
}

/// `ln(1 + x)`, for a nearly normalised `x` above -1 and below 2¹⁰⁰⁰.
#[inline(always)]
pub(super) fn ln_1p(x: Pair) -> f64 {
    // The rounded sum only chooses `k`. Then `m - 1 = (2⁻ᵏ - 1) + 2⁻ᵏ x` keeps every bit of `x`.
    let sum = 1.0 + x.high;
    let Split { k, m } = Split::normal(sum);
    let scale = f64::from_bits((1.0_f64.to_bits() + m.to_bits()).wrapping_sub(sum.to_bits()));
    let f = Pair::add_product(scale - 1.0, scale, x.high).plus_product(scale, x.low);
    let log = Logarithm::near_one(k, f.high);
    // This is within 2% of `1 / m`.
    let slope = fma(log.ln_m.high, fma(log.ln_m.high, 0.5, -1.0), 1.0);
    log.natural().plus_product(f.low, slope).rounded()
}

/// `ln 2x` for a positive normal `x`, even if `2x` would overflow.
#[inline(always)]
pub(super) fn ln_twice(x: f64) -> f64 {
    let Split { k, m } = Split::normal(x);
    Logarithm::of(Split { k: k + 1.0, m }).natural().rounded()
}

#[inline(always)]
pub(super) fn is_positive_normal(x: f64) -> bool {
    (f64::MIN_POSITIVE.to_bits()..f64::INFINITY.to_bits()).contains(&x.to_bits())
}

/// The number `2ᵏ m`, where `m` is from [`LEAST_MANTISSA`] to twice that.
#[derive(Clone, Copy)]
pub(super) struct Split {
    pub k: f64,
    pub m: f64,
}

impl Split {
    /// Splits a positive normal float.
    #[inline(always)]
    pub fn normal(x: f64) -> Self {
        let offset = x.to_bits().wrapping_sub(LEAST_MANTISSA.to_bits());
        let exponent = offset >> FRACTION_BITS << FRACTION_BITS;
        // AVX2 converts only 32-bit integers to floats.
        let k = (offset >> 32) as i32 >> (FRACTION_BITS - 32);
        Self { k: f64::from(k), m: f64::from_bits(x.to_bits().wrapping_sub(exponent)) }
    }

    /// Splits a positive finite float, which may be subnormal.
    #[inline(always)]
    pub fn positive(x: f64) -> Self {
        if x >= f64::MIN_POSITIVE {
            return Self::normal(x);
        }
        let Self { k, m } = Self::normal(x * power_of_two(64));
        Self { k: k - 64.0, m }
    }
}

/// The logarithm of `2ᵏ m`, before it is given a base.
#[derive(Clone, Copy)]
struct Logarithm {
    k: f64,
    ln_m: Pair,
}

impl Logarithm {
    #[inline(always)]
    fn of(Split { k, m }: Split) -> Self {
        Self::near_one(k, m - 1.0)
    }

    /// The logarithm of `2ᵏ (1 + f)`.
    #[inline(always)]
    fn near_one(k: f64, f: f64) -> Self {
        let u = f / fma(f, 0.5, 1.0);
        // What the division left over, divided in turn by way of `2 / (m + 1) = 1 - u / 2`.
        let u_low = fma(-0.5 * f, u, f - u) * fma(u, -0.5, 1.0);
        let square = u * u;
        Self { k, ln_m: Pair { high: u, low: u_low }.plus_product(u * square, polynomial(square, &LN)) }
    }

    #[inline(always)]
    fn natural(self) -> Pair {
        let Self { k, ln_m } = self;
        Pair::ordered_sum(k * LN_2_SHORT.high, ln_m.high).plus_product(k, LN_2_SHORT.low).plus(ln_m.low)
    }

    #[inline(always)]
    fn binary(self) -> Pair {
        self.converted(self.k, LOG2_E)
    }

    #[inline(always)]
    fn decimal(self) -> Pair {
        self.converted(self.k * LOG10_2_SHORT.high, LOG10_E).plus_product(self.k, LOG10_2_SHORT.low)
    }

    /// `start + factor * ln m`.
    #[inline(always)]
    fn converted(self, start: f64, factor: Pair) -> Pair {
        let Pair { high, low } = self.ln_m;
        Pair::add_product(start, high, factor.high)
            .plus_product(high, factor.low)
            .plus_product(low, factor.high)
    }

    #[inline(always)]
    fn to_base(self, base: Self) -> f64 {
        self.natural().normalised().over(base.natural().normalised()).rounded()
    }
}
