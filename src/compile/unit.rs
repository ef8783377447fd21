//! The pipeline from source text to an optimised tree.

use std::sync::Arc;

use super::{Backend, Executable, Settings};
use crate::backend::cranelift::Entry;
use crate::diagnostic::{Error, Span, quote};
use crate::dialect::Request;
use crate::layout::Shape;
use crate::limits::Limit;
use crate::optimize;
use crate::runtime::Deadline;
use crate::support::hash::HashSet;
use crate::tree::{Builder, Input, NodeId, Program};
use crate::value::Scalar;

/// All it takes to make a formula's tree. A formula keeps this in place of the tree, which is far
/// larger, and far quicker to make again than the code that is made from it.
#[derive(Clone)]
pub(crate) struct CompilationUnit {
    pub settings: Arc<Settings>,
    pub source: Arc<str>,
    pub inputs: Arc<[Input]>,
    /// The differentiations that are applied to the source's tree, in order.
    pub(super) derivations: Vec<Derivation>,
}

/// A differentiation by some of the parameters.
#[derive(Clone)]
pub(crate) enum Derivation {
    Partial(NodeId),
    Gradient(Vec<NodeId>),
}

impl CompilationUnit {
    pub fn new<'a>(
        settings: &Arc<Settings>,
        source: &str,
        inputs: impl IntoIterator<Item = (&'a str, Shape)>,
    ) -> Result<Self, Error> {
        let limits = &settings.config.limits;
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
        let mut unit = self.clone();
        unit.derivations.push(derivation);
        unit
    }

    /// The same formula, over inputs of the same types that lie in another way.
    pub fn with_inputs(&self, inputs: Arc<[Input]>) -> Self {
        Self { inputs, ..self.clone() }
    }

    pub fn request(&self) -> Request<'_> {
        let Settings { vocabulary, config, .. } = &*self.settings;
        Request { source: &self.source, inputs: &self.inputs, vocabulary, limits: &config.limits }
    }

    /// The tree as the checker leaves it.
    pub fn tree(&self) -> Result<Program, Error> {
        let limits = &self.settings.config.limits;
        let differentiate = |program, derivation: &Derivation| match derivation {
            Derivation::Partial(by) => optimize::derivative(program, *by, limits),
            Derivation::Gradient(by) => optimize::gradient(program, by, limits),
        };
        let program = self.settings.options.dialect.check(self.request())?;
        self.derivations
            .iter()
            .try_fold(program, differentiate)
            .map_err(|problem| Error::new(&self.source, vec![problem]))
    }

    /// The tree that a back end runs, with its result converted to `wanted`.
    pub fn program(&self, wanted: Option<&Shape>) -> Result<Program, Error> {
        self.whole_program(wanted).map(optimize::inline_text_comparisons)
    }

    /// As [`program`](Self::program), with each test of a text still a call that a plan can recognise.
    pub fn whole_program(&self, wanted: Option<&Shape>) -> Result<Program, Error> {
        let mut deadline = Deadline::start(&self.settings.config)?;
        let mut program = self.tree()?;
        if let Some(wanted) = wanted.filter(|&wanted| *wanted != program.result) {
            program = self.deliver(program, wanted)?;
        }
        self.settings.optimize(program, &mut deadline)
    }

    /// Native code for the [`program`](Self::program) as it is.
    pub fn native(&self) -> Result<Executable, Error> {
        Executable::new(&self.settings, self.program(None)?, Backend::Cranelift)
    }

    /// Native code, with [`Entry::Registers`] if that can be its direct entry.
    pub fn native_typed(&self, registers: &[Scalar], result: &Shape) -> Result<Executable, Error> {
        let mut program = self.program(Some(result))?;
        let is_carried = |(input, &register): (&Input, &Scalar)| {
            input.shape.width() == 1 && (input.shape == Shape::F64) == (register == Scalar::F64)
        };
        let fits_registers =
            result.as_scalar().is_some() && self.inputs.iter().zip(registers).all(is_carried);
        if fits_registers && !program.needs_context() {
            let executable = Executable::with_entry(&self.settings, program, Entry::Registers)?;
            if executable.direct_entry().is_some() || !executable.has_special_entry() {
                return Ok(executable);
            }
            // The code's frame is so large that a call must first reserve stack, which a direct
            // entry cannot.
            program = self.program(Some(result))?;
        }
        Executable::new(&self.settings, program, Backend::Cranelift)
    }

    fn deliver(&self, program: Program, wanted: &Shape) -> Result<Program, Error> {
        let mut builder = Builder::reopen(program);
        let result = builder.result();
        // A lone output takes the one field of a record, or the one slope of a gradient.
        let is_lone =
            matches!(wanted.plain(), Shape::Scalar(_) | Shape::Text | Shape::Exact | Shape::Time(_))
                && outputs(&result.shape).is_some_and(|outputs| outputs.len() == 1);
        let asked = if is_lone { &Shape::Tuple([wanted.clone()].into()) } else { wanted };
        match builder.at(Span::trimmed(&self.source)).deliver(&result, asked) {
            Some(delivered) if is_lone => Ok(builder.finish(delivered.elements().swap_remove(0))),
            Some(delivered) => Ok(builder.finish(delivered)),
            None => Err(self.mismatch(&result.shape, wanted)),
        }
    }
}

/// The elements of a tuple or the fields of a record, each of which can fill an output.
pub(crate) fn outputs(result: &Shape) -> Option<Vec<&Shape>> {
    match result {
        Shape::Tuple(elements) => Some(elements.iter().collect()),
        _ => result.has_fields().then(|| result.fields().map(|(_, shape)| shape).collect()),
    }
}
