//! Operations on floats that have one right result.
//!
//! The methods of `f64` call the platform's C library where the processor has no instruction for them, and some
//! of those libraries are wrong. These do not.

/// `a * b + c`, rounded once.
#[inline(always)]
pub(crate) fn fma(a: f64, b: f64, c: f64) -> f64 {
    cfg_select! {
        target_arch = "aarch64" => a.mul_add(b, c),
        _ => libm::fma(a, b, c),
    }
}

/// `a * b + c`, rounded once.
#[inline(always)]
pub(crate) fn fma_f32(a: f32, b: f32, c: f32) -> f32 {
    let (product, c) = (f64::from(a) * f64::from(b), f64::from(c));
    let sum = product + c;
    let share = sum - product;
    let error = (product - (sum - share)) + (c - share);
    // Of the two floats beside an inexact sum, the odd one is never halfway between two `f32`s. The error of
    // a sum that is not finite is NaN.
    let is_inexact = error.abs() > 0.0;
    let is_too_large = is_inexact & ((error < 0.0) != (sum < 0.0));
    f64::from_bits((sum.to_bits() - u64::from(is_too_large)) | u64::from(is_inexact)) as f32
}

#[inline(always)]
pub(crate) fn floor(x: f64) -> f64 {
    cfg_select! {
        any(target_arch = "aarch64", target_family = "wasm") => x.floor(),
        _ => {
            /// Floats from this size up have no fraction, so adding it rounds.
            const WHOLE: f64 = (1_u64 << 52) as f64;
            let shift = if x.abs() < WHOLE { WHOLE } else { 0.0 };
            let nearest = ((x.abs() + shift) - shift).copysign(x);
            nearest - if nearest > x { 1.0 } else { 0.0 }
        }
    }
}

#[inline(always)]
pub(crate) fn ceil(x: f64) -> f64 {
    -floor(-x)
}

#[inline(always)]
pub(crate) fn trunc(x: f64) -> f64 {
    floor(x.abs()).copysign(x)
}

/// Whether `x` has no fraction. The infinities have none.
#[inline(always)]
pub(crate) fn is_whole(x: f64) -> bool {
    floor(x) == x
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::math::canonical;

    #[test]
    fn rounding_agrees_with_libm() {
        let mut random = fastrand::Rng::with_seed(1);
        let edges = (-2..55).map(|power| libm::ldexp(1.0, power)).chain([0.0, 2.5, f64::INFINITY, f64::NAN]);
        let sizes = edges.chain((0..10_000).map(|index| libm::ldexp(random.f64(), index % 60)));
        for x in sizes.flat_map(|x| [x.next_down(), x, x.next_up()]).flat_map(|x| [x, -x]) {
            let bits = |results: [f64; 3]| results.map(|result| canonical(result).to_bits());
            let expected = [libm::floor(x), libm::ceil(x), libm::trunc(x)];
            assert_eq!(bits([floor(x), ceil(x), trunc(x)]), bits(expected), "{x:?}");
        }
    }

    #[test]
    fn a_fused_f32_is_rounded_once() {
        let tiny = |units| f32::from_bits(units);
        let cases = [
            // In an `f64`, each of these three sums is halfway between two `f32`s.
            ([1.0 + 1.0 / 4096.0, 1.0 + 1.0 / 4096.0, 1e-30], 1.0 + 1.0 / 2048.0 + f32::EPSILON),
            ([1.0 + 1.0 / 4096.0, 1.0 + 1.0 / 4096.0, -1e-30], 1.0 + 1.0 / 2048.0),
            ([libm::ldexpf(1_048_577.0, -95), libm::ldexpf(1_048_575.0, -95), tiny(65_537)], tiny(65_537)),
            ([f32::MAX, 2.0, -f32::MAX], f32::MAX),
            ([f32::INFINITY, 2.0, 1.0], f32::INFINITY),
            ([0.0, 2.0, 0.0], 0.0),
        ];
        for ([a, b, c], expected) in cases {
            assert_eq!(fma_f32(a, b, c).to_bits(), expected.to_bits(), "{a} * {b} + {c}");
            assert_eq!(fma_f32(-a, b, -c).to_bits(), (-expected).to_bits(), "-{a} * {b} - {c}");
        }
    }
}
