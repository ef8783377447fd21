//! Where formulas come from.

use std::sync::Arc;

use super::{EngineBuilder, Formula, Function};
use crate::compile::{CompilationUnit, Settings};
use crate::diagnostic::{Error, count};
use crate::dialect::{Dialect, Machine};
use crate::host::{Arguments, Output};
use crate::layout::Shape;
use crate::value::{Type, Value};

/// Evaluates a Standard formula that has no inputs.
///
/// ```
/// assert_eq!(formulift::eval("max(2^10, 1000) / 4")?.as_f64(), Some(256.0));
/// # Ok::<(), formulift::Error>(())
/// ```
///
/// # Errors
/// As for [`Engine::eval`].
pub fn eval(source: &str) -> Result<Value, Error> {
    Engine::new().eval(source)
}

/// Compiles formulas, under one set of [settings](EngineBuilder).
///
/// An engine is cheap to clone, and any number of threads can compile on it at once. What it
/// compiles may outlive it.
///
/// ```
/// use formulift::{Engine, Type};
///
/// let engine = Engine::new();
/// let area = engine.compile_fn::<(f64,), f64>("pi * r^2", &["r"])?;
/// assert_eq!(area.call(1.0)?, std::f64::consts::PI);
///
/// // When the inputs are known only at run time:
/// let source = "price * qty";
/// let names = engine.variables(source)?;
/// let inputs: Vec<_> = names.iter().map(|name| (name.as_str(), Type::F64)).collect();
/// assert_eq!(engine.compile(source, &inputs)?.eval_f64(&[2.5, 4.0])?, 10.0);
/// # Ok::<(), formulift::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Engine {
    pub(super) settings: Arc<Settings>,
}

impl Default for Engine {
    fn default() -> Self {
        Self::new()
    }
}

impl Engine {
    /// An engine for the Standard dialect, with the default settings.
    pub fn new() -> Self {
        Self::builder().into_engine(Default::default())
    }

    /// Starts to set up an engine.
    pub fn builder() -> EngineBuilder {
        EngineBuilder::default()
    }

    /// The language of this engine's formulas.
    pub fn dialect(&self) -> Dialect {
        self.settings.options.dialect
    }

    /// Compiles and runs a formula that has no inputs. If it folds to a constant, no native code
    /// is made.
    ///
    /// # Errors
    /// If the formula has mistakes, or fails when it runs.
    pub fn eval(&self, source: &str) -> Result<Value, Error> {
        self.settings.eval(CompilationUnit::new(&self.settings, source, [])?.tree()?)
    }

    /// Compiles a formula over named inputs, whose order is that of its arguments.
    ///
    /// # Errors
    /// If the formula has mistakes, or two inputs have one name.
    pub fn compile(&self, source: &str, inputs: &[(&str, Type)]) -> Result<Formula, Error> {
        Formula::new(self.unit(source, inputs)?)
    }

    /// Compiles a formula to a function of the Rust types `A`, a tuple, and `R`. `names` has a name
    /// for each argument.
    ///
    /// # Errors
    /// If the formula has mistakes, its result does not convert to `R`, or the names do not match
    /// the arguments.
    pub fn compile_fn<A: Arguments, R: Output>(
        &self,
        source: &str,
        names: &[&str],
    ) -> Result<Function<A, R>, Error> {
        let shapes = A::shapes();
        if shapes.len() != names.len() {
            let (arguments, names) = (count(shapes.len(), "argument"), count(names.len(), "name"));
            return Err(Error::usage(format!("the function has {arguments}, but {names} for them")));
        }
        Function::new(CompilationUnit::new(&self.settings, source, names.iter().copied().zip(shapes))?)
    }

    /// The type of a formula's result. It finds every mistake that compiling would, makes no code
    /// and calls no host function, so it suits an editor that checks on every key.
    ///
    /// # Errors
    /// As for [`compile`](Self::compile).
    pub fn check(&self, source: &str, inputs: &[(&str, Type)]) -> Result<Type, Error> {
        Ok(self.unit(source, inputs)?.tree()?.result.ty())
    }

    /// The names that a formula needs as inputs, in order of first use. Constants are left out,
    /// Standard's `e` and `tau` among them, though an input may hide one. [`outline`](Self::outline) lists
    /// those too, and the fields that are read.
    ///
    /// # Errors
    /// If the formula's syntax is wrong.
    pub fn variables(&self, source: &str) -> Result<Vec<String>, Error> {
        Ok(self.outline(source)?.variables())
    }

    pub(crate) fn unit(&self, source: &str, inputs: &[(&str, Type)]) -> Result<CompilationUnit, Error> {
        CompilationUnit::new(&self.settings, source, inputs.iter().map(|(name, ty)| (*name, Shape::of(ty))))
    }
}
