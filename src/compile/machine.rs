//! How a dialect's session runs the programs that it makes.

use std::sync::Arc;

use super::{Backend, Executable, Settings};
use crate::diagnostic::Error;
use crate::dialect::{Loaded, Machine};
use crate::optimize::inline_texts;
use crate::runtime::Terms;
use crate::tree::Program;
use crate::value::Value;

impl Machine for Arc<Settings> {
    fn eval(&self, program: Program) -> Result<Value, Error> {
        let program = inline_texts(self.optimize(program));
        let backend = if program.is_constant() { Backend::Interpreter } else { self.options.backend };
        Executable::new(self, program, backend)?.eval(&[])
    }

    fn load(&self, program: Program) -> Result<Box<dyn Loaded>, Error> {
        Ok(Box::new(Executable::new(self, inline_texts(self.optimize(program)), self.options.backend)?))
    }

    fn terms(&self) -> &Terms {
        &self.terms
    }
}
