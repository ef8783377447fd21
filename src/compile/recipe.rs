//! The way from text to an optimised tree.

use std::sync::Arc;

use super::Settings;
use crate::diagnostic::{Code, Diagnostic, Error, Span, quote};
use crate::dialect::Request;
use crate::hash::HashSet;
use crate::limits::Limit;
use crate::optimize;
use crate::tree::{Builder, Input, NodeId, Program};
use crate::value::Shape;

/// All it takes to make a formula's tree. A formula keeps this in place of the tree, which is far
/// larger, and far quicker to make again than the code that is made from it.
#[derive(Clone)]
pub(crate) struct Recipe {
    pub settings: Arc<Settings>,
    pub source: Arc<str>,
    pub inputs: Arc<[Input]>,
    /// What is done to the source's tree, in order.
    derivations: Vec<Derivation>,
}

/// A differentiation by some of the parameters.
#[derive(Clone)]
pub(crate) enum Derivation {
    Partial(NodeId),
    Gradient(Vec<NodeId>),
}

impl Recipe {
    pub fn new<'a>(
        settings: &Arc<Settings>,
        source: &str,
        inputs: impl IntoIterator<Item = (&'a str, Shape)>,
    ) -> Result<Self, Error> {
        let limits = &settings.terms.limits;
        if source.len() > limits.source_size {
            return Err(Error::unplaced(limits.refuse(Limit::SourceSize, Span::default())));
        }
        let mut names = HashSet::default();
        let input = |(name, shape): (&'a str, Shape)| match names.insert(name) {
            true => Ok(Input { name: name.to_owned(), shape }),
            false => Err(Error::usage(format!("two inputs are named {}", quote(name)))),
        };
        let inputs = inputs.into_iter().map(input).collect::<Result<_, _>>()?;
        Ok(Self { settings: settings.clone(), source: source.into(), inputs, derivations: Vec::new() })
    }

    pub fn then(&self, derivation: Derivation) -> Self {
        let mut recipe = self.clone();
        recipe.derivations.push(derivation);
        recipe
    }

    /// The same formula, over inputs of the same types that lie in another way.
    pub fn with_inputs(&self, inputs: Arc<[Input]>) -> Self {
        Self { inputs, ..self.clone() }
    }

    pub fn request(&self) -> Request<'_> {
        let Settings { vocabulary, terms, .. } = &*self.settings;
        Request { source: &self.source, inputs: &self.inputs, vocabulary, limits: &terms.limits }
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
        self.whole_program(wanted).map(optimize::inline_texts)
    }

    /// As [`program`](Self::program), with each test of a text still a call that a plan can recognise.
    pub fn whole_program(&self, wanted: Option<&Shape>) -> Result<Program, Error> {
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
