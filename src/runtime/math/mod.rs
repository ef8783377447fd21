//! Functions of floats, each in a scalar form and a form for whole blocks, with the same bits.
//!
//! A [`simd`](simd::simd) function has one branch-free source, which rustc auto-vectorises at each
//! [`CpuLevel`]. A [`plain`] function is called once for each value. `docs/maths.md` gives the
//! methods and their errors.

pub(crate) mod basic;
mod cpu;
pub(crate) mod function;
#[cfg(target_arch = "x86_64")]
pub(crate) mod fused;
pub(crate) mod half;
pub(crate) mod simd;
pub(crate) mod special;

use basic::{floor, fma};
pub use cpu::CpuLevel;
pub(crate) use cpu::at_level;
pub(super) use function::digits::{Precision, nearest_units};

/// The machine code of a function of one or two floats. A function of one float ignores the second.
/// The only NaN that a kernel gives is the [canonical] one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kernel {
    pub one: extern "C" fn(f64, f64) -> f64,
    /// Takes two arrays of arguments, an array for the results that overlaps neither, and their
    /// length.
    pub many: unsafe extern "C" fn(*const f64, *const f64, *mut f64, usize),
}

#[inline]
pub(crate) fn canonical(x: f64) -> f64 {
    f64::from_bits(crate::value::Scalar::F64.canonical(x.to_bits()))
}

/// Makes a `fn(CpuLevel) -> Kernel` of a plain function, which blocks call once for each value.
macro_rules! plain {
    (|$x:pat_param, $y:pat_param| $body:expr) => {
        |_| {
            extern "C" fn one($x: f64, $y: f64) -> f64 {
                $crate::runtime::math::canonical($body)
            }
            unsafe extern "C" fn many(xs: *const f64, ys: *const f64, out: *mut f64, length: usize) {
                for index in 0..length {
                    // SAFETY: `Kernel::many` demands three arrays of this length.
                    unsafe { out.add(index).write(one(*xs.add(index), *ys.add(index))) };
                }
            }
            $crate::runtime::math::Kernel { one, many }
        }
    };
    ($function:path) => {
        $crate::runtime::math::plain!(|x, _| $function(x))
    };
}

pub(crate) use plain;
