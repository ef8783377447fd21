//! The inverses of the sine, cosine and tangent.
//!
//! Each is a multiple of π/4, plus or minus the same function of an argument no larger than ½.

use super::coefficients::{ASIN, ATAN, HALF_PI};
use super::float::{flip, indicator, max, min, polynomial, power_of_two, rough_half_inverse};
use super::fma;
use super::pair::Pair;
use crate::runtime::math::simd::Function;

pub(crate) struct Asin;

impl Function for Asin {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        let (folded, asin) = reduced_asin(x.abs());
        let angle = turn(folded, fma(folded, -3.0, 1.0), asin);
        (x.abs() <= 1.0).then_some(angle.copysign(x))
    }

    #[inline(always)]
    fn rare(_: f64, _: f64) -> f64 {
        f64::NAN
    }
}

pub(crate) struct Acos;

impl Function for Acos {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        let (folded, asin) = reduced_asin(x.abs());
        let angle = turn(1.0 - folded.copysign(x), flip(fma(folded, 3.0, -1.0), x.to_bits()), asin);
        (x.abs() <= 1.0).then_some(angle)
    }

    #[inline(always)]
    fn rare(_: f64, _: f64) -> f64 {
        f64::NAN
    }
}

/// Up to ½, zero and `asin x`. Above it, one and `asin √((1 - x) / 2)`, which is half of `acos x`.
#[inline(always)]
fn reduced_asin(x: f64) -> (f64, Pair) {
    let folded = indicator(x > 0.5);
    let radicand = fma(x, -0.5, 0.5);
    let root = radicand.sqrt();
    let low = fma(root, -root, radicand) * (folded * rough_half_inverse(root));
    // Both ways of reducing give ½ at ½, and on either side the right one gives less.
    let (t, square) = (min(x, root), min(x * x, radicand));
    (folded, Pair { high: t, low }.plus_product(t * square, polynomial(square, &ASIN)))
}

/// Between these, no step of [`angle`] overflows or loses bits to underflow.
const TINY: f64 = power_of_two(-450);
const HUGE: f64 = power_of_two(450);

pub(crate) struct Atan;

impl Function for Atan {
    #[inline(always)]
    fn usual(x: f64, _: f64) -> Option<f64> {
        (x.abs() < HUGE).then_some(angle(x, 1.0))
    }

    #[inline(always)]
    fn rare(x: f64, _: f64) -> f64 {
        if x.is_nan() { x } else { HALF_PI.high.copysign(x) }
    }
}

pub(crate) struct Atan2;

impl Function for Atan2 {
    #[inline(always)]
    fn usual(y: f64, x: f64) -> Option<f64> {
        let is_moderate = |size: f64| (size > TINY) & (size < HUGE);
        (is_moderate(x.abs()) & (is_moderate(y.abs()) | (y == 0.0))).then_some(angle(y, x))
    }

    #[inline(always)]
    fn rare(y: f64, x: f64) -> f64 {
        if (power_of_two(-100)..power_of_two(100)).contains(&(y / x).abs()) {
            let scale = if x.abs() < 1.0 { power_of_two(700) } else { power_of_two(-700) };
            angle(y * scale, x * scale)
        } else {
            // The result is NaN, a multiple of π/4 or just the quotient.
            libm::atan2(y, x)
        }
    }
}

/// The angle of the point `(x, y)`.
#[inline(always)]
fn angle(y: f64, x: f64) -> f64 {
    let (rise, run) = (y.abs(), x.abs());
    let (short, long) = (min(rise, run), max(rise, run));

    // Near the diagonal, measure from it: `atan t = π/4 + atan((t - 1) / (t + 1))`.
    let diagonal = indicator(short + short > long);
    let numerator = fma(diagonal, -long, short);
    let denominator = Pair::add_product(long, diagonal, short);
    let Pair { high: t, low } = Pair::exact(numerator).over(denominator);
    let square = t * t;
    // This is within 1% of `1 / (1 + t²)`.
    let slope = fma(square, -0.8, 1.0);
    let atan = Pair { high: t, low: low * slope }.plus_product(t * square, polynomial(square, &ATAN));

    // Reflect in the diagonal if the line is steep, and in the vertical if it points left.
    let steep = (run - rise).to_bits();
    let from_diagonal = flip(fma(diagonal, -0.5, 0.5), steep);
    let right_angles = 1.0 - flip(0.5 + from_diagonal, x.to_bits());
    turn(right_angles, flip(1.0, steep ^ x.to_bits()), atan).copysign(y)
}

/// `right_angles * π/2 + factor * angle`, where both products of the high parts are exact.
#[inline(always)]
fn turn(right_angles: f64, factor: f64, angle: Pair) -> f64 {
    let sum = Pair::ordered_sum(right_angles * HALF_PI.high, factor * angle.high);
    sum.plus_product(right_angles, HALF_PI.low).plus_product(factor, angle.low).rounded()
}
