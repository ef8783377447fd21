//! What a dialect remembers from one run of an environment to the next.

use std::sync::Arc;

use super::{Frontend, Request, Vocabulary};
use crate::diagnostic::Error;
use crate::limits::Limits;
use crate::runtime::{Config, Context};
use crate::tree::Program;
use crate::value::Value;

pub(crate) trait Session: Send + Sync {
    /// Checks and runs a text, and keeps what it defines.
    fn run(&mut self, run: Run<'_>) -> Result<Option<Value>, Error>;

    /// Drops any definition of `name`, which the host is about to set.
    fn forget(&mut self, _name: &str) {}
}

/// One text for a session, and the means to run it.
pub(crate) struct Run<'a> {
    pub source: &'a Arc<str>,
    /// The environment's own copy, in which a session may keep plain values as constants.
    pub vocabulary: &'a mut Vocabulary,
    pub limits: &'a Limits,
    pub machine: &'a dyn Machine,
}

/// Optimises and runs programs that have no inputs.
pub(crate) trait Machine {
    fn eval(&self, program: Program) -> Result<Value, Error>;

    /// Makes a program ready to run, for a session whose programs call each other's functions.
    fn load(&self, program: Program) -> Result<Box<dyn Loaded>, Error>;

    fn config(&self) -> &Config;
}

pub(crate) trait Loaded: Send + Sync {
    /// The most stack, in bytes, that any one of its functions takes.
    fn frame(&self) -> usize;

    /// Runs the program in `context`, whose globals are set. It may call functions of other programs
    /// from the same machine, of which `frame` is the largest.
    ///
    /// # Safety
    /// The globals must be as the program expects, and all that they lead to must be alive.
    unsafe fn eval(&self, context: &mut Context<'_>, frame: usize) -> Result<Value, Error>;
}

impl Run<'_> {
    pub fn request(&self) -> Request<'_> {
        static NO_INPUTS: std::sync::LazyLock<Arc<[crate::tree::Input]>> =
            std::sync::LazyLock::new(Arc::default);
        Request { source: self.source, inputs: &NO_INPUTS, vocabulary: self.vocabulary, limits: self.limits }
    }
}

/// The session of a dialect that keeps no definitions.
pub(super) struct Forgetful(pub &'static dyn Frontend);

impl Session for Forgetful {
    fn run(&mut self, run: Run<'_>) -> Result<Option<Value>, Error> {
        run.machine.eval(self.0.check(run.request())?).map(Some)
    }
}
