//! Compiles the one source of a function to scalar and SIMD code for each level of processor.

use std::slice;

use super::{CpuLevel, Kernel, at_level, canonical};

/// Makes a `fn(CpuLevel) -> Kernel` of a [function](super::function).
macro_rules! simd {
    ($name:ident $(<$direction:ident, $float:ty>)?) => {{
        use $crate::runtime::math::function;
        #[cfg(not(target_arch = "x86_64"))]
        use $crate::runtime::math::function as fused;
        #[cfg(target_arch = "x86_64")]
        use $crate::runtime::math::fused::function as fused;
        $crate::runtime::math::simd::kernel::<
            function::$name $(<function::$direction, $float>)?,
            fused::$name $(<fused::$direction, $float>)?,
        >
    }};
}

pub(crate) use simd;

/// The kernel of a function for `level`, or for the best level of this machine if that is lower. `Fused` is
/// the same function as `F`, for the levels above the baseline.
pub(crate) fn kernel<F: Function, Fused: Function>(level: CpuLevel) -> Kernel {
    match level.min(CpuLevel::detect()) {
        // SAFETY: the machine has the features of this level.
        #[cfg(target_arch = "x86_64")]
        CpuLevel::Avx512 => unsafe { avx512::kernel::<Fused>() },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        CpuLevel::Avx2 => unsafe { avx2::kernel::<Fused>() },
        // SAFETY: this level needs no features.
        _ => unsafe { baseline::kernel::<F>() },
    }
}

/// A function of one or two floats. A function of one float ignores the second.
///
/// The methods, and all that they call for arithmetic, must be `#[inline(always)]`: that is how
/// they come to be compiled with the instructions of each level. Rust neither fuses nor reorders
/// float operations, so every level and every vector width gives the same bits.
pub(crate) trait Function {
    /// Whether a block with one second argument throughout gets a loop of its own, in which the
    /// work on that argument is done, and a choice that rests on it is made, only once.
    const HOISTS: bool = false;

    /// The result, which is not NaN, or `None` to leave the arguments to [`rare`](Self::rare).
    ///
    /// It has no calls, and no branch that a select cannot replace, so that a loop over it vectorises.
    fn usual(x: f64, y: f64) -> Option<f64>;

    /// The result for arguments that [`usual`](Self::usual) declines.
    fn rare(x: f64, y: f64) -> f64;

    /// The result for any arguments.
    #[inline(always)]
    fn at(x: f64, y: f64) -> f64 {
        match Self::usual(x, y) {
            Some(result) => result,
            None => Self::rare(x, y),
        }
    }
}

/// Defines a module that compiles any [`Function`] for one level.
macro_rules! level {
    ($name:ident, $level:ident) => {
        mod $name {
            use super::*;

            /// # Safety
            /// The machine must have the features of this level.
            pub unsafe fn kernel<F: Function>() -> Kernel {
                type Guarded = unsafe extern "C" fn(f64, f64) -> f64;
                // SAFETY: `one` demands only the features, which the caller vouches for.
                let one = unsafe { std::mem::transmute::<Guarded, extern "C" fn(f64, f64) -> f64>(one::<F>) };
                Kernel { one, many: many::<F> }
            }

            at_level! { $level:
                extern "C" fn one<F: Function>(x: f64, y: f64) -> f64 {
                    match F::usual(x, y) {
                        Some(result) => result,
                        None => rare::<F>(x, y),
                    }
                }

                unsafe extern "C" fn many<F: Function>(xs: *const f64, ys: *const f64, out: *mut f64, length: usize) {
                    // SAFETY: `Kernel::many` demands three arrays of this length, the last overlapping no other.
                    let (xs, ys, out) = unsafe {
                        let out = slice::from_raw_parts_mut(out, length);
                        (slice::from_raw_parts(xs, length), slice::from_raw_parts(ys, length), out)
                    };
                    if !fill_usual::<F>(xs, ys, out) {
                        for ((result, &x), &y) in out.iter_mut().zip(xs).zip(ys) {
                            if result.is_nan() {
                                *result = rare::<F>(x, y);
                            }
                        }
                    }
                }

                #[cold]
                #[inline(never)]
                extern "C" fn rare<F: Function>(x: f64, y: f64) -> f64 {
                    canonical(F::rare(x, y))
                }
            }
        }
    };
}

level!(baseline, Baseline);
#[cfg(target_arch = "x86_64")]
level!(avx2, Avx2);
#[cfg(target_arch = "x86_64")]
level!(avx512, Avx512);

/// Writes the result for usual arguments and NaN for rare ones. Returns whether all were usual.
#[inline(always)]
fn fill_usual<F: Function>(xs: &[f64], ys: &[f64], out: &mut [f64]) -> bool {
    match *ys {
        [y, ..] if F::HOISTS && is_throughout(y, ys) => fill_with::<F>(xs, |_| y, out),
        _ => fill_with::<F>(xs, |index| ys[index], out),
    }
}

/// Whether each of `ys` has the bits of `y`. Unlike [`Iterator::all`], this does not stop early,
/// and so vectorises.
#[inline(always)]
fn is_throughout(y: f64, ys: &[f64]) -> bool {
    ys.iter().fold(0, |differences, other| differences | (other.to_bits() ^ y.to_bits())) == 0
}

#[inline(always)]
fn fill_with<F: Function>(xs: &[f64], y: impl Fn(usize) -> f64, out: &mut [f64]) -> bool {
    let mut declined = 0_u64;
    for index in 0..out.len() {
        out[index] = F::usual(xs[index], y(index)).unwrap_or(f64::NAN);
        declined += u64::from(out[index].is_nan());
    }
    declined == 0
}
