//! IEEE 754's 16-bit floats, held in `f64`s. The `half` crate rounds an `f64` twice, so not correctly.

const FRACTION_BITS: i32 = 10;
const LEAST_EXPONENT: i32 = -14;
const LARGEST: f64 = 65504.0;
const SIGN: u16 = 0x8000;
const INFINITY: u16 = 0x7c00;

/// The exponent of the 16-bit floats around `x`, and the distance between two of them.
fn spacing(x: f64) -> (i32, f64) {
    let exponent = libm::ilogb(x).clamp(LEAST_EXPONENT, 16);
    (exponent, libm::ldexp(1.0, exponent - FRACTION_BITS))
}

/// The nearest 16-bit float, ties to even.
pub(crate) fn round(x: f64) -> f64 {
    let step = spacing(x).1;
    let rounded = libm::roundeven(x / step) * step;
    if rounded.abs() > LARGEST { f64::INFINITY.copysign(x) } else { rounded }
}

/// The sixteen bits of `x`, which must have been rounded, as a whole number.
pub(crate) fn encode(x: f64) -> f64 {
    let (exponent, step) = spacing(x);
    let bits = match x.abs() {
        _ if x.is_nan() => return (INFINITY | 0x200).into(),
        f64::INFINITY => INFINITY,
        // The leading one of a normal number carries into the exponent, which is biased from zero.
        magnitude => (((exponent - LEAST_EXPONENT) << FRACTION_BITS) + (magnitude / step) as i32) as u16,
    };
    (bits | if x.is_sign_negative() { SIGN } else { 0 }).into()
}

pub(crate) fn decode(bits: f64) -> f64 {
    let (sign, bits) = (if bits as u16 & SIGN == 0 { 1.0 } else { -1.0 }, bits as u16 & !SIGN);
    let exponent = (i32::from(bits >> FRACTION_BITS) - 1).max(0);
    match bits {
        INFINITY => sign * f64::INFINITY,
        _ if bits > INFINITY => f64::NAN,
        _ => {
            sign * libm::ldexp(
                (i32::from(bits) - (exponent << FRACTION_BITS)).into(),
                exponent + LEAST_EXPONENT - FRACTION_BITS,
            )
        }
    }
}
