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

/// Compiles some functions with the features of a level: just those that [`CpuLevel::detect`] demands of it.
macro_rules! at_level {
    (Baseline: $($function:item)*) => { $($function)* };
    (Avx2: $($function:item)*) => { $(#[target_feature(enable = "avx2,fma")] $function)* };
    (Avx512: $($function:item)*) => {
        $(#[target_feature(enable = "avx2,fma,bmi2,avx512f,avx512dq,avx512vl,avx512bw")] $function)*
    };
}
pub(crate) use at_level;

impl CpuLevel {
    /// The best level that this machine has.
    pub fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        {
            use std::is_x86_feature_detected as has;
            if has!("avx2") && has!("fma") {
                let has_avx512 = has!("avx512f")
                    && has!("avx512dq")
                    && has!("avx512vl")
                    && has!("avx512bw")
                    && has!("bmi2");
                return if has_avx512 { Self::Avx512 } else { Self::Avx2 };
            }
        }
        Self::Baseline
    }

    /// Runs `work` with the instructions of this level, or of the machine's best if that is lower.
    /// Only code that is inlined into `work` gets them.
    #[inline]
    pub(crate) fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        {
            at_level!(Avx2: fn avx2<T>(work: impl FnOnce() -> T) -> T { work() });
            at_level!(Avx512: fn avx512<T>(work: impl FnOnce() -> T) -> T { work() });
            match self.min(Self::detect()) {
                // SAFETY: the machine has the features of this level.
                Self::Avx512 => return unsafe { avx512(work) },
                // SAFETY: as above.
                Self::Avx2 => return unsafe { avx2(work) },
                Self::Baseline => {}
            }
        }
        work()
    }

    /// Whether fused multiply-add is an instruction, and not a slow library call.
    pub(crate) fn has_fma(self) -> bool {
        self > Self::Baseline || cfg!(target_arch = "aarch64")
    }
}
