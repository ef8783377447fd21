//! What an engine was set up with.

use crate::dialect::{Dialect, Vocabulary};
use crate::jit::Target;
use crate::optimize;
use crate::runtime::Terms;
use crate::runtime::math::CpuLevel;
use crate::tree::Program;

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

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub dialect: Dialect,
    pub backend: Backend,
    pub optimize: bool,
    pub fast_math: bool,
    pub level: CpuLevel,
}

/// Everything that an engine and its formulas share.
#[derive(Debug)]
pub(crate) struct Settings {
    pub options: Options,
    pub vocabulary: Vocabulary,
    pub terms: Terms,
}

impl Settings {
    pub fn target(&self) -> Target {
        Target { level: self.options.level, steps: self.terms.limits.steps }
    }

    pub fn optimize(&self, program: Program) -> Program {
        let simplify = |program| optimize::simplify(program, &self.terms);
        match (self.options.optimize, self.options.fast_math) {
            (false, _) => program,
            (true, false) => simplify(program),
            (true, true) => simplify(optimize::relax(simplify(program), self.options.level)),
        }
    }
}
