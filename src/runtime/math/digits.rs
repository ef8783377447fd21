//! Rounding to decimal digits, which ignores the noise in the last bits of a float.

use std::marker::PhantomData;

use super::float::select;
use super::wide::Function;

/// A way to choose a whole number.
pub(crate) trait Direction {
    fn whole(x: f64) -> f64;
}

macro_rules! directions {
    ($($(#[$doc:meta])* $name:ident |$x:ident| $whole:expr;)*) => {$(
        $(#[$doc])*
        pub(crate) struct $name;

        impl Direction for $name {
            #[inline(always)]
            fn whole($x: f64) -> f64 {
                $whole
            }
        }
    )*};
}

directions! {
    /// Halves go away from zero. Adding a whole half would carry the float just below one up too.
    Nearest |x| (x + 0.5_f64.next_down().copysign(x)).trunc();
    Down |x| x.floor();
    Up |x| x.ceil();
    Inward |x| x.trunc();
}

/// The type of float that is being rounded. Its values are held in `f64`s.
pub(crate) trait Precision {
    /// From this size up, the last bits are too large to be taken for noise.
    const NOISE_ENDS: f64;
    /// From this size up, every float is whole.
    const ALL_WHOLE: f64;

    /// The nearest float of this type.
    fn narrow(x: f64) -> f64;
}

impl Precision for f64 {
    const NOISE_ENDS: f64 = 1e13;
    const ALL_WHOLE: f64 = 1.0 / f64::EPSILON;

    #[inline(always)]
    fn narrow(x: f64) -> f64 {
        x
    }
}

impl Precision for f32 {
    const NOISE_ENDS: f64 = 1e4;
    const ALL_WHOLE: f64 = 1.0 / f32::EPSILON as f64;

    #[inline(always)]
    fn narrow(x: f64) -> f64 {
        f64::from(x as f32)
    }
}

/// `x` rounded to `d` digits. The second argument is `10^|d|` with the sign of `d`, so that it is
/// computed only once for a constant `d`.
pub(crate) struct ToDigits<D, P>(PhantomData<(D, P)>);

impl<D: Direction, P: Precision> Function for ToDigits<D, P> {
    #[inline(always)]
    fn usual(x: f64, scale: f64) -> Option<f64> {
        /// A scaled value below this may have been lost to underflow.
        const TINY: f64 = f32::MIN_POSITIVE as f64;
        let (power, is_fine) = (scale.abs(), scale > 0.0);
        let scaled = P::narrow(select(is_fine, x * power, divide(x, power)));
        let whole = D::whole(without_noise::<P>(scaled));
        let rounded = P::narrow(select(is_fine, divide(whole, power), whole * power));
        let result = select(scaled.abs() < P::ALL_WHOLE, rounded.copysign(x), x);
        ((scaled.abs() >= TINY) | (x == 0.0)).then_some(result)
    }

    #[inline(always)]
    fn rare(x: f64, scale: f64) -> f64 {
        // Every value this near to zero rounds alike.
        match D::whole(0.25_f64.copysign(x)) {
            _ if !x.is_finite() => x,
            zero @ 0.0 => zero,
            unit => P::narrow(if scale > 0.0 { unit / scale } else { unit * -scale }),
        }
    }
}

/// `x / power` by way of the inverse, so that two quotients share one division.
///
/// Up to 10²² it rounds as a division does: no quotient by such a power is near enough to a tie.
#[inline(always)]
fn divide(x: f64, power: f64) -> f64 {
    let inverse = 1.0 / power;
    let estimate = x * inverse;
    estimate.mul_add(-power, x).mul_add(inverse, estimate)
}

/// The multiple of a half that is within four floats of `x`, or else `x`.
#[inline(always)]
fn without_noise<P: Precision>(x: f64) -> f64 {
    let mark = 0.5 * (x + x).round_ties_even();
    // An eighth of four steps is a tie, which the mark wins as its last bit is zero.
    let is_near = P::narrow((x - mark).mul_add(0.125, mark)) == mark;
    select(is_near & (x.abs() < P::NOISE_ENDS), mark, x)
}
