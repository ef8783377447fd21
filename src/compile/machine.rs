//! How a dialect's session runs the programs that it makes.

use std::sync::Arc;

use super::{Backend, Executable, Settings, Tiers};
use crate::diagnostic::Error;
use crate::dialect::{Loaded, Machine};
use crate::optimize::inline_text_comparisons;
use crate::runtime::{Config, Deadline};
use crate::tree::Program;
use crate::value::Value;

impl Settings {
    fn prepare(&self, program: Program) -> Result<Program, Error> {
        self.optimize(program, &mut Deadline::start(&self.config)?).map(inline_text_comparisons)
    }
}

impl Machine for Arc<Settings> {
    fn eval(&self, program: Program) -> Result<Value, Error> {
        let program = self.prepare(program)?;
        let backend = if program.is_constant() { Backend::Interpreter } else { self.options.backend };
        let copy = (backend == Backend::Adaptive).then(|| program.clone());
        let compile =
            || Executable::new(self, copy.expect("only adaptive code gets hot"), Backend::Cranelift);
        Tiers::new(self, program, backend)?.run(compile, |executable, context| executable.eval(context, &[]))
    }

    fn load(&self, program: Program) -> Result<Box<dyn Loaded>, Error> {
        Ok(Box::new(Executable::in_session(self, self.prepare(program)?)?))
    }

    fn config(&self) -> &Config {
        &self.config
    }
}
