//! The [functions](super::function) again, for the levels of x86-64 at which `fma` and `floor` are instructions.
//!
//! [`f64::mul_add`] would serve every level from one copy, but it calls the C library at the baseline, and
//! at any level if it is not inlined.

use std::arch::x86_64::{_mm_cvtsd_f64, _mm_fmadd_sd, _mm_set_sd};

#[path = "function/mod.rs"]
#[expect(clippy::duplicate_mod, reason = "it is compiled with another `fma`")]
#[expect(dead_code, reason = "only the kernels of this copy are used")]
pub(crate) mod function;

#[inline(always)]
fn fma(a: f64, b: f64, c: f64) -> f64 {
    #[inline]
    #[target_feature(enable = "fma")]
    fn instruction(a: f64, b: f64, c: f64) -> f64 {
        _mm_cvtsd_f64(_mm_fmadd_sd(_mm_set_sd(a), _mm_set_sd(b), _mm_set_sd(c)))
    }
    // SAFETY: only `simd::kernel` uses these functions, and only at levels that have the
    // instruction.
    unsafe { instruction(a, b, c) }
}

/// The intrinsic for this would keep loops from vectorising, and the method is not inlined in a debug build.
#[inline(always)]
fn floor(x: f64) -> f64 {
    cfg_select! {
        debug_assertions => super::basic::floor(x),
        _ => x.floor(),
    }
}
