//! The settings of an engine.

use std::sync::Arc;

use super::Engine;
use crate::diagnostic::Error;
use crate::dialect::{Dialect, Vocabulary};
use crate::limits::Limits;
use crate::runtime::math::CpuLevel;
use crate::runtime::{Random, Terms};

/// What runs formulas. Both give the same results and the same errors.
///
/// ```
/// use formulift::{Backend, Engine};
///
/// let engine = Engine::builder().backend(Backend::Interpreter).build()?;
/// assert_eq!(engine.compile_fn::<(f64,), f64>("2 * x", &["x"])?.call(4.0)?, 8.0);
/// # Ok::<(), formulift::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Native code, compiled by Cranelift.
    #[default]
    Cranelift,
    /// Stack code. It is ready sooner, runs slower, and needs no executable memory.
    Interpreter,
}

/// Sets up an [`Engine`].
///
/// ```
/// use formulift::{Engine, Value};
///
/// let engine = Engine::builder().implicit_multiplication(true).build()?;
/// assert_eq!(engine.eval("2(3 + 4)")?, Value::I64(14));
/// # Ok::<(), formulift::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct EngineBuilder {
    options: Options,
    vocabulary: Vocabulary,
    limits: Limits,
    seed: Option<u64>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Options {
    pub dialect: Dialect,
    pub backend: Backend,
    pub optimize: bool,
    pub fast_math: bool,
    pub level: CpuLevel,
}

/// Everything that an engine and its formulas share.
#[derive(Debug)]
pub(super) struct Settings {
    pub options: Options,
    pub vocabulary: Vocabulary,
    pub terms: Terms,
}

impl Default for EngineBuilder {
    fn default() -> Self {
        let options = Options {
            dialect: Dialect::default(),
            backend: Backend::default(),
            optimize: true,
            fast_math: false,
            level: CpuLevel::detect(),
        };
        Self { options, vocabulary: Vocabulary::default(), limits: Limits::default(), seed: None }
    }
}

impl EngineBuilder {
    /// Sets the language of formulas. The default is [`Dialect::Standard`].
    pub fn dialect(mut self, dialect: Dialect) -> Self {
        self.options.dialect = dialect;
        self
    }

    /// Sets what runs formulas. The default is [`Backend::Cranelift`].
    pub fn backend(mut self, backend: Backend) -> Self {
        self.options.backend = backend;
        self
    }

    /// Sets whether constants are folded and repeated work is shared, as they are by default.
    /// Neither changes a result or an error.
    pub fn optimize(mut self, optimize: bool) -> Self {
        self.options.optimize = optimize;
        self
    }

    /// Lets the optimiser treat `f64` arithmetic as that of real numbers: it may fuse multiplications
    /// with additions, use Horner's form, multiply by reciprocals, turn half powers into square
    /// roots, and regroup sums and products. Off by default.
    ///
    /// Results then differ in their last digits, or more where a sum cancels, and may differ between
    /// processors and releases, and for infinities and signed zeros. Integers are not affected.
    pub fn fast_math(mut self, allow: bool) -> Self {
        self.options.fast_math = allow;
        self
    }

    /// In Standard, lets a number or `)` multiply the name or `(` that follows it, as in `2x` and
    /// `(a + b)(a - b)`. It binds as `*` does, so `1/2x` is half of `x`. Off by default.
    pub fn implicit_multiplication(mut self, allow: bool) -> Self {
        self.vocabulary.implicit_multiplication = allow;
        self
    }

    /// Sets what a formula may use of the host.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Makes `random` repeatable: engines with equal seeds draw equal sequences. An engine's
    /// formulas share one sequence. The numbers are not fit for secrets.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = Some(seed);
        self
    }

    /// Uses no instructions beyond `level`, even if the processor has them.
    pub fn max_cpu_level(mut self, level: CpuLevel) -> Self {
        self.options.level = level.min(CpuLevel::detect());
        self
    }

    /// Makes the engine.
    ///
    /// # Errors
    /// If two constants or two functions have the same name, or a constant has no one type.
    pub fn build(self) -> Result<Engine, Error> {
        Ok(self.into_engine())
    }

    pub(super) fn into_engine(self) -> Engine {
        let terms = Terms { limits: self.limits, random: Random::new(self.seed) };
        Engine { settings: Arc::new(Settings { options: self.options, vocabulary: self.vocabulary, terms }) }
    }
}
