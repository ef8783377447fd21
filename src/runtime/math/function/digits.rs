//! Rounding to decimal digits, which ignores the noise in the last bits of a float.

use std::marker::PhantomData;

use super::float::{max, power_of_two, select};
use super::floor;
use crate::runtime::math::simd::Function;

/// A way to choose a whole number.
pub(crate) trait Direction {
    /// The size of that number, for a value whose size is anywhere from `least` to `most`.
    fn whole(least: f64, most: f64, is_negative: bool) -> f64;
}

macro_rules! directions {
    ($($(#[$doc:meta])* $name:ident |$least:pat_param, $most:pat_param, $is_negative:pat_param| $whole:expr;)*) => {$(
        $(#[$doc])*
        pub(crate) struct $name;

        impl Direction for $name {
            #[inline(always)]
            fn whole($least: f64, $most: f64, $is_negative: bool) -> f64 {
                $whole
            }
        }
    )*};
}

directions! {
    /// Halves go away from zero. Adding a whole half would carry the float just below one up too.
    Nearest |_, most, _| floor(most + 0.5_f64.next_down());
    /// Halves go to the even neighbour.
    Even |least, most, is_negative| {
        let away = Nearest::whole(least, most, is_negative);
        select(least <= away - 0.5, 2.0 * floor(0.5 * away), away)
    };
    Inward |_, most, _| floor(most);
    Down |least, most, is_negative| select(is_negative, -floor(-least), floor(most));
    Up |least, most, is_negative| select(is_negative, floor(most), -floor(-least));
}

/// The type of float that is being rounded. Its values are held in `f64`s.
pub(crate) trait Precision {
    /// From this size up, the last bits are too large to be taken for noise.
    const NOISE_ENDS: f64;
    const MANTISSA_DIGITS: u32;

    /// The nearest float of this type.
    fn narrow(x: f64) -> f64;
}

impl Precision for f64 {
    const NOISE_ENDS: f64 = 1e13;
    const MANTISSA_DIGITS: u32 = f64::MANTISSA_DIGITS;

    #[inline(always)]
    fn narrow(x: f64) -> f64 {
        x
    }
}

impl Precision for f32 {
    const NOISE_ENDS: f64 = 1e4;
    const MANTISSA_DIGITS: u32 = f32::MANTISSA_DIGITS;

    #[inline(always)]
    fn narrow(x: f64) -> f64 {
        f64::from(x as f32)
    }
}

/// `x` rounded to `d` digits. The second argument is `10^|d|` with the sign of `d`, so that it is
/// computed only once for a constant `d`.
pub(crate) struct ToDigits<D, P>(PhantomData<(D, P)>);

impl<D: Direction, P: Precision> Function for ToDigits<D, P> {
    const HOISTS: bool = true;

    #[inline(always)]
    fn usual(x: f64, scale: f64) -> Option<f64> {
        let result = if scale > 0.0 {
            Self::by_way_of(x, x.abs() * scale, |whole| whole / scale)
        } else {
            // The scale may be infinite, and none of it is still zero.
            Self::by_way_of(x, x.abs() / -scale, |whole| max(whole * -scale, 0.0))
        };
        (!x.is_nan()).then_some(result)
    }

    #[inline(always)]
    fn rare(nan: f64, _: f64) -> f64 {
        nan
    }
}

impl<D: Direction, P: Precision> ToDigits<D, P> {
    /// Rounds `x`, given its size in units of the last digit to keep, and the way back from those.
    #[inline(always)]
    fn by_way_of(x: f64, scaled: f64, unscale: impl Fn(f64) -> f64) -> f64 {
        // A size that has underflowed must still count as more than zero.
        let scaled = max(f64::MIN_POSITIVE, P::narrow(scaled));
        let whole = Self::whole(scaled, x < 0.0);
        select((x != 0.0) & Self::has_fraction(scaled), P::narrow(unscale(whole)).copysign(x), x)
    }

    /// The whole number for a size that is a normal float.
    #[inline(always)]
    fn whole(scaled: f64, is_negative: bool) -> f64 {
        /// Four units in the last place.
        const NOISE: u64 = 4;
        let noise =
            u64::from(scaled < P::NOISE_ENDS) * (NOISE << (f64::MANTISSA_DIGITS - P::MANTISSA_DIGITS));
        let (least, most) = (scaled.to_bits() - noise, scaled.to_bits() + noise);
        D::whole(f64::from_bits(least), f64::from_bits(most), is_negative)
    }

    #[inline(always)]
    fn has_fraction(scaled: f64) -> bool {
        scaled < power_of_two(i64::from(P::MANTISSA_DIGITS) - 1)
    }
}

/// The whole number that `round(size, digits)` scales back, unless floats are too coarse to find it.
pub(crate) fn nearest_units<P: Precision>(size: f64, digits: i32) -> Option<u64> {
    const LAST_EXACT_POWER: u32 = 22;
    let scale = libm::pow(10.0, digits.unsigned_abs().into());
    let scaled = max(f64::MIN_POSITIVE, P::narrow(if digits < 0 { size / scale } else { size * scale }));
    let is_sure = digits.unsigned_abs() <= LAST_EXACT_POWER || (scale.is_finite() && scaled < P::NOISE_ENDS);
    (is_sure && ToDigits::<Nearest, P>::has_fraction(scaled))
        .then(|| ToDigits::<Nearest, P>::whole(scaled, false) as u64)
}
