//! What an engine was set up with.

use crate::backend::cranelift;
use crate::backend::cranelift::Target;
use crate::diagnostic::Error;
use crate::dialect::{Dialect, Vocabulary};
use crate::optimize;
use crate::runtime::math::CpuLevel;
use crate::runtime::{Config, Deadline};
use crate::tree::Program;

/// What runs formulas. All give the same results and the same errors.
///
/// ```
/// use formulift::{Backend, Engine};
///
/// let engine = Engine::builder().backend(Backend::Interpreter).build()?;
/// assert_eq!(engine.compile_fn::<(f64,), f64>("2 * x", &["x"])?.call(4.0)?, 8.0);
/// # Ok::<(), formulift::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Native code, compiled by Cranelift. It is the default on the platforms that can run it. On others, such as
    /// WebAssembly, iOS and 32-bit processors, compiling with it fails.
    ///
    /// A formula with tens of thousands of calls or conditions, whose native code would take many seconds to make, is
    /// interpreted instead. In an [`Environment`](crate::Environment) of Zilly or Food such a text is an error.
    Cranelift,
    /// Portable code. It is ready sooner, runs slower, and needs no executable memory. It is the default on the
    /// platforms that cannot run native code.
    Interpreter,
    /// The interpreter, until a formula has taken about as long as compiling it would, and then native code. Where
    /// that is forbidden or unsupported, it goes on interpreting.
    ///
    /// The call that makes a formula hot compiles it, while other threads carry on. A call that would take longer
    /// than that starts again as native code, unless the formula uses `random` or an impure host function. An
    /// [`Environment`](crate::Environment) of Zilly or Food is always interpreted.
    Adaptive,
}

impl Default for Backend {
    fn default() -> Self {
        if cranelift::IS_AVAILABLE { Self::Cranelift } else { Self::Interpreter }
    }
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
    pub config: Config,
}

impl Settings {
    pub fn target(&self) -> Target {
        Target { level: self.options.level, steps: self.config.limits.steps }
    }

    /// Makes a checked tree ready for a back end.
    pub fn optimize(&self, program: Program, deadline: &mut Deadline) -> Result<Program, Error> {
        deadline.check(&self.config)?;
        let simplify = |program| optimize::simplify(program, &self.config);
        let program = match (self.options.optimize, self.options.fast_math) {
            (false, _) => program,
            (true, false) => simplify(program),
            (true, true) => simplify(optimize::fast_math(simplify(program), self.options.level)),
        };
        deadline.check(&self.config)?;
        Ok(if self.config.can_be_stopped() { optimize::insert_polls(program) } else { program })
    }
}
