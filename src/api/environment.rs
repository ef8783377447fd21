//! Definitions that last from one text to the next.

use std::fmt;

use super::Engine;
use super::builder::constant;
use crate::compile::CompilationUnit;
use crate::diagnostic::Error;
use crate::dialect::{Run, Session, Vocabulary};
use crate::value::Value;

/// Runs texts one after another, as a REPL or a notebook does, and keeps what each defines for the
/// next. Made by [`Engine::environment`].
///
/// ```
/// use formulift::{Engine, Value};
///
/// let mut environment = Engine::new().environment();
/// environment.set("rate", 0.25)?;
/// assert_eq!(environment.run("let gross = net => net * (1 + rate);")?, None);
/// assert_eq!(environment.run("gross(80)")?, Some(Value::F64(100.0)));
/// # Ok::<(), formulift::Error>(())
/// ```
pub struct Environment {
    engine: Engine,
    vocabulary: Vocabulary,
    session: Box<dyn Session>,
}

impl Engine {
    /// A new environment with no definitions but the engine's constants and functions.
    pub fn environment(&self) -> Environment {
        Environment {
            engine: self.clone(),
            vocabulary: self.settings.vocabulary.clone(),
            session: self.dialect().session(),
        }
    }
}

impl Environment {
    /// Runs `source`, and gives its value unless it only defines things. In Standard and Food, a text
    /// that fails defines nothing.
    ///
    /// # Errors
    /// If the text has mistakes, or fails when it runs.
    pub fn run(&mut self, source: &str) -> Result<Option<Value>, Error> {
        let CompilationUnit { settings, source, .. } =
            &CompilationUnit::new(&self.engine.settings, source, [])?;
        self.session.run(Run {
            source,
            vocabulary: &mut self.vocabulary,
            limits: &settings.config.limits,
            machine: settings,
        })
    }

    /// Defines `name` as a constant for the texts to come, in place of any earlier definition.
    ///
    /// # Errors
    /// If `value` has no one type, as a list of both numbers and texts has not.
    pub fn set(&mut self, name: &str, value: impl Into<Value>) -> Result<(), Error> {
        self.vocabulary
            .constants
            .insert(name.to_owned(), constant(name, value.into(), &self.engine.settings.config.limits)?);
        self.session.forget(name);
        Ok(())
    }
}

impl fmt::Debug for Environment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Environment").field("dialect", &self.engine.dialect()).finish_non_exhaustive()
    }
}
