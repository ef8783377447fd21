//! Which instructions the processor has.

/// A set of processor instructions that compiled code and the maths kernels may use.
///
/// An engine picks the best that the machine has. Results are the same at every level, bit for
/// bit, unless [`fast_math`](crate::EngineBuilder::fast_math) is on.
///
/// ```
/// use formulift::{CpuLevel, Engine};
///
/// let modest = Engine::builder().max_cpu_level(CpuLevel::Baseline).build()?;
/// assert_eq!(modest.eval("exp(1.5)")?, formulift::eval("exp(1.5)")?);
/// # Ok::<(), formulift::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum CpuLevel {
    /// What every processor of the architecture has: SSE2 on x86-64, NEON on AArch64.
    Baseline,
    /// AVX2 and fused multiply-add, on x86-64.
    Avx2,
    /// AVX-512, on x86-64.
    Avx512,
}

impl CpuLevel {
    /// The best level that this machine has.
    pub fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        {
            use std::is_x86_feature_detected as has;
            if has!("avx2") && has!("fma") {
                let wide = has!("avx512f") && has!("avx512dq") && has!("avx512vl");
                return if wide { Self::Avx512 } else { Self::Avx2 };
            }
        }
        Self::Baseline
    }

    /// Whether fused multiply-add is an instruction, and not a slow library call.
    pub(crate) fn has_fma(self) -> bool {
        self > Self::Baseline || cfg!(target_arch = "aarch64")
    }
}
