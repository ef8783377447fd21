//! The way from text to an optimised tree.

use std::sync::Arc;

use super::Engine;
use super::builder::Settings;
use super::{Backend, executable::Executable};
use crate::diagnostic::{Code, Diagnostic, Error, Span, quote};
use crate::dialect::{Loaded, Machine, Request};
use crate::hash::HashSet;
use crate::jit::Target;
use crate::limits::Limit;
use crate::optimize;
use crate::runtime::Terms;
use crate::tree::{Builder, Input, NodeId, Program};
use crate::value::{Shape, Value};

/// All it takes to make a formula's tree. A formula keeps this in place of the tree, which is far
/// larger, and far quicker to make again than the code that is made from it.
#[derive(Clone)]
pub(super) struct Recipe {
    pub settings: Arc<Settings>,
    pub source: Arc<str>,
    pub inputs: Arc<[Input]>,
    /// What is done to the source's tree, in order.
    derivations: Vec<Derivation>,
}

/// A differentiation by some of the parameters.
#[derive(Clone)]
pub(super) enum Derivation {
    Partial(NodeId),
    Gradient(Vec<NodeId>),
}

impl Recipe {
    pub fn new<'a>(
        engine: &Engine,
        source: &str,
        inputs: impl IntoIterator<Item = (&'a str, Shape)>,
    ) -> Result<Self, Error> {
        let limits = &engine.settings.terms.limits;
        if source.len() > limits.source_size {
            return Err(Error::unplaced(limits.refuse(Limit::SourceSize, Span::default())));
        }
        let mut names = HashSet::default();
        let input = |(name, shape): (&'a str, Shape)| match names.insert(name) {
            true => Ok(Input { name: name.to_owned(), shape }),
            false => Err(Error::usage(format!("two inputs are named {}", quote(name)))),
        };
        let inputs = inputs.into_iter().map(input).collect::<Result<_, _>>()?;
        Ok(Self { settings: engine.settings.clone(), source: source.into(), inputs, derivations: Vec::new() })
    }

    pub fn then(&self, derivation: Derivation) -> Self {
        let mut recipe = self.clone();
        recipe.derivations.push(derivation);
        recipe
    }

    pub fn request(&self) -> Request<'_> {
        let Settings { vocabulary, terms, .. } = &*self.settings;
        Request { source: &self.source, inputs: &self.inputs, vocabulary, limits: &terms.limits }
    }

    pub fn variables(&self) -> Result<Vec<String>, Error> {
        self.settings.options.dialect.variables(self.request())
    }

    /// The tree as the checker leaves it.
    pub fn tree(&self) -> Result<Program, Error> {
        let limits = &self.settings.terms.limits;
        let derive = |program, derivation: &Derivation| match derivation {
            Derivation::Partial(by) => optimize::derivative(program, *by, limits),
            Derivation::Gradient(by) => optimize::gradient(program, by, limits),
        };
        let program = self.settings.options.dialect.check(self.request())?;
        self.derivations
            .iter()
            .try_fold(program, derive)
            .map_err(|problem| Error::new(&self.source, vec![problem]))
    }

    /// The tree that a back end runs, with its result converted to `wanted`.
    pub fn program(&self, wanted: Option<&Shape>) -> Result<Program, Error> {
        let mut program = self.tree()?;
        if let Some(wanted) = wanted.filter(|&wanted| *wanted != program.result) {
            program = self.deliver(program, wanted)?;
        }
        Ok(self.settings.optimize(program))
    }

    fn deliver(&self, program: Program, wanted: &Shape) -> Result<Program, Error> {
        let whole = Span::trimmed(&self.source);
        let mut builder = Builder::reopen(program);
        let result = builder.result();
        if let Some(delivered) = builder.at(whole).deliver(&result, wanted) {
            return Ok(builder.finish(delivered));
        }
        let message = format!("the formula gives {}, but {} is asked for", result.shape.ty(), wanted.ty());
        let mut problem = Diagnostic::new(Code::TypeMismatch, whole, message);
        if let (Some(found), Some(wanted)) = (result.shape.as_scalar(), wanted.as_scalar()) {
            problem = self.settings.options.dialect.advise_cast(problem, found, wanted);
        }
        Err(Error::new(&self.source, vec![problem]))
    }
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

impl Machine for Arc<Settings> {
    fn eval(&self, program: Program) -> Result<Value, Error> {
        let program = self.optimize(program);
        let backend = if program.is_constant() { Backend::Interpreter } else { self.options.backend };
        Executable::new(self, program, backend)?.eval(&[])
    }

    fn load(&self, program: Program) -> Result<Box<dyn Loaded>, Error> {
        Ok(Box::new(Executable::new(self, self.optimize(program), self.options.backend)?))
    }

    fn terms(&self) -> &Terms {
        &self.terms
    }
}
