//! The table of the functions of floats that the runtime computes: the code and derivative of each.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_2, LN_10, SQRT_2};

use Math::*;

use super::{Binary, Real, Unary};
use crate::runtime::math::simd::simd;
use crate::runtime::math::{CpuLevel, Kernel, half, plain, special};
use crate::value::Scalar;

/// Each row has a variant, a kernel, and the partial derivatives in terms of the
/// arguments and the result.
macro_rules! kernels {
    ($($variant:ident $kernel:expr, |$($arg:pat_param),+ => $result:pat_param| $slopes:expr;)*) => {
        /// A function of one or two floats that the runtime computes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Math {
            $($variant,)*
        }

        impl Math {
            pub fn kernel(self, level: CpuLevel) -> Kernel {
                let at_level: fn(CpuLevel) -> Kernel = match self {
                    $($variant => $kernel,)*
                };
                at_level(level)
            }

            /// The derivative by each argument.
            pub fn slopes<'a>(self, args: &[Real<'a>], result: Real<'a>) -> Vec<Partial<'a>> {
                match (self, args, result) {
                    $(($variant, &[$($arg),+], $result) => $slopes.map(Partial::from).to_vec(),)*
                    _ => unreachable!("{self:?} of {} arguments", args.len()),
                }
            }
        }
    };
}

/// A derivative by one argument.
#[derive(Clone, Copy)]
pub(crate) enum Partial<'a> {
    Whole(Real<'a>),
    /// A product or a quotient that can leave the range of floats while the function's value is within it. The chain
    /// rule takes the two operands one at a time. Where it is zero, the first operand must be.
    Factored(Real<'a>, Binary, Real<'a>),
}

impl<'a> From<Real<'a>> for Partial<'a> {
    fn from(slope: Real<'a>) -> Self {
        Self::Whole(slope)
    }
}

kernels! {
    Exp simd!(Exp), |_ => r| [r];
    Exp2 simd!(Exp2), |_ => r| [r * LN_2];
    Expm1 simd!(Expm1), |x => _| [x.apply(Exp)];
    Ln simd!(Ln), |x => _| [1.0 / x];
    Log2 simd!(Log2), |x => _| [1.0 / (x * LN_2)];
    Log10 simd!(Log10), |x => _| [1.0 / (x * LN_10)];
    Log1p simd!(Log1p), |x => _| [1.0 / (1.0 + x)];
    Cbrt simd!(Cbrt), |_ => r| [1.0 / (3.0 * r * r)];
    Hypot simd!(Hypot), |x, y => r| [r.is(0.0).select(0.0, x / r), r.is(0.0).select(0.0, y / r)];
    Pow simd!(Pow), |x, y => r| [
        power_by_base(x, y),
        r.is(0.0).select(0.0, r * x.apply(Ln)).into(),
    ];
    Root simd!(Root), |x, n => r| [
        quotient(x.is(0.0).select(x.apply_with(Pow, 1.0 / n - 1.0), r) / n, x.is(0.0).select(1.0, x)),
        quotient(r.is(0.0).select(0.0, -r * (x.abs().apply(Ln) / n)), r.is(0.0).select(1.0, n)),
    ];

    Sin simd!(Sin), |x => _| [x.apply(Cos)];
    Cos simd!(Cos), |x => _| [-x.apply(Sin)];
    Tan simd!(Tan), |_ => r| [1.0 + r * r];
    Asin simd!(Asin), |x => _| [1.0 / ((1.0 - x) * (1.0 + x)).sqrt()];
    Acos simd!(Acos), |x => _| [-1.0 / ((1.0 - x) * (1.0 + x)).sqrt()];
    Atan simd!(Atan), |x => _| [arctangent(x)];
    Atan2 simd!(Atan2), |y, x => _| over_squared_length([x, -y]);
    Sinh simd!(Sinh), |x => _| [x.apply(Cosh)];
    Cosh simd!(Cosh), |x => _| [x.apply(Sinh)];
    Tanh simd!(Tanh), |x => _| [1.0 / x.apply(Cosh)].map(|sech| product(sech, sech));
    Asinh simd!(Asinh), |x => _| [1.0 / x.apply_with(Hypot, 1.0)];
    Acosh simd!(Acosh), |x => _| [1.0 / ((x - 1.0).sqrt() * (x + 1.0).sqrt())];
    Atanh simd!(Atanh), |x => _| [1.0 / ((1.0 - x) * (1.0 + x))];
    // Near zero the quotient cancels, and the series is exact to the last digit.
    Sinc simd!(Sinc), |x => r| [
        (x * x).is_below(1e-4).select(x * (x * x * (1.0 / 30.0 - x * x / 840.0) - 1.0 / 3.0), (x.apply(Cos) - r) / x),
    ];

    Erf simd!(Erf), |x => _| [FRAC_2_SQRT_PI * (-x * x).apply(Exp)];
    Erfc simd!(Erfc), |x => _| [-FRAC_2_SQRT_PI * (-x * x).apply(Exp)];
    Ncdf simd!(Ncdf), |x => _| [FRAC_2_SQRT_PI / (2.0 * SQRT_2) * (-0.5 * x * x).apply(Exp)];
    Gamma plain!(libm::tgamma), |x => r| [product(r, x.apply_with(Polygamma, 0.0))];
    Lgamma plain!(libm::lgamma), |x => _| [x.apply_with(Polygamma, 0.0)];

    // The logarithm to a given base.
    Log simd!(Log), |x, base => r| [
        1.0 / (x * base.apply(Ln)),
        -r / (base * base.apply(Ln)),
    ];
    Fmod simd!(Fmod), |x, y => r| [x.of(1.0), -round((x - r) / y)];
    RoundTo simd!(ToDigits<Nearest, f64>), |x, _ => _| [x.of(0.0); 2];
    RoundEvenTo simd!(ToDigits<Even, f64>), |x, _ => _| [x.of(0.0); 2];
    FloorTo simd!(ToDigits<Down, f64>), |x, _ => _| [x.of(0.0); 2];
    CeilTo simd!(ToDigits<Up, f64>), |x, _ => _| [x.of(0.0); 2];
    TruncTo simd!(ToDigits<Inward, f64>), |x, _ => _| [x.of(0.0); 2];
    RoundF32To simd!(ToDigits<Nearest, f32>), |x, _ => _| [x.of(0.0); 2];
    RoundEvenF32To simd!(ToDigits<Even, f32>), |x, _ => _| [x.of(0.0); 2];
    FloorF32To simd!(ToDigits<Down, f32>), |x, _ => _| [x.of(0.0); 2];
    CeilF32To simd!(ToDigits<Up, f32>), |x, _ => _| [x.of(0.0); 2];
    TruncF32To simd!(ToDigits<Inward, f32>), |x, _ => _| [x.of(0.0); 2];
    Polygamma plain!(|x, n| special::polygamma(x, n)), |x, n => _| [x.apply_with(Polygamma, n + 1.0), x.of(0.0)];
    Half plain!(half::round), |x => _| [x.of(1.0)];
    HalfToBits plain!(half::encode), |x => _| [x.of(0.0)];
    HalfFromBits plain!(half::decode), |x => _| [x.of(0.0)];
}

fn product<'a>(a: Real<'a>, b: Real<'a>) -> Partial<'a> {
    Partial::Factored(a, Binary::Mul, b)
}

fn quotient<'a>(a: Real<'a>, b: Real<'a>) -> Partial<'a> {
    Partial::Factored(a, Binary::Div, b)
}

/// `y * x^(y - 1)`. Below `y = 0.5` that power is further from 1 than `x^y` is, so it is taken as `x^y / x`.
fn power_by_base<'a>(x: Real<'a>, y: Real<'a>) -> Partial<'a> {
    let is_divisor = x.of(0.0).is_below(x.abs()).binary(Binary::And, x.abs().is_below(f64::INFINITY));
    let divides = y.is_below(0.5).binary(Binary::And, is_divisor);
    let power = x.apply_with(Pow, divides.select(y, y - 1.0));
    // A power of zero wins over an infinite exponent.
    let is_flat = y.is(0.0).binary(Binary::Or, power.is(0.0).binary(Binary::And, y.abs().is(f64::INFINITY)));
    quotient(is_flat.select(0.0, y * power), divides.select(x, 1.0))
}

/// `1 / (1 + x²)`.
fn arctangent(x: Real<'_>) -> Partial<'_> {
    let is_large = x.of(1e100).is_below(x.abs());
    let reciprocal = 1.0 / is_large.select(x, 1.0 + x * x);
    product(reciprocal, is_large.select(reciprocal, 1.0))
}

/// Each side of a vector over the square of its length, or zero if that length is zero or infinite.
fn over_squared_length(sides: [Real<'_>; 2]) -> [Partial<'_>; 2] {
    // Both terms of each quotient are scaled by a power of two, which keeps the divisor in range and rounds nothing.
    let size = sides[0].abs() + sides[1].abs();
    let power = |exponent| libm::scalbn(1.0, exponent);
    let shrinking = size.is_below(power(800)).select(power(-600), power(-1030));
    let growing = size.is_below(power(-500)).select(power(1023), 1.0);
    let scale = size.is_below(power(500)).select(growing, shrinking);
    let [a, b] = sides.map(|side| side * scale);
    let divisor = sides[0] * a + sides[1] * b;
    let is_flat = divisor.is(0.0).binary(Binary::Or, divisor.is(f64::INFINITY));
    [a, b].map(|side| quotient(is_flat.select(0.0, side), is_flat.select(1.0, divisor)))
}

/// The nearest whole number, ties away from zero.
pub(crate) fn round(x: Real<'_>) -> Real<'_> {
    // Adding a whole half would carry the float just below a half up to one.
    let almost_half = if x.float == Scalar::F32 { 0.5_f32.next_down().into() } else { 0.5_f64.next_down() };
    (x + x.of(almost_half).binary(Binary::CopySign, x)).unary(Unary::Trunc)
}

impl Math {
    /// About how many steps a call takes.
    pub fn cost(self) -> i64 {
        match self {
            Fmod | Root | Gamma | Lgamma => 100,
            Polygamma => 1000,
            _ => 20,
        }
    }

    /// Computes the function now. Every CPU level gives the same bits, so any will do.
    pub fn compute(self, x: f64, y: f64) -> f64 {
        (self.kernel(CpuLevel::detect()).one)(x, y)
    }
}
