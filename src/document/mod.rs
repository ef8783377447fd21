//! Runs a formula on documents that come with no types.
//!
//! `paths` lists where in a document the formula reads. `read` takes just those onto a `tape`, and notes
//! the kinds of value that each held. For each pattern of kinds, `cache` keeps a compiled formula and the
//! `layout` by which a tape becomes its input.

mod cache;
mod formats;
mod layout;
mod paths;
mod read;
mod tape;

use std::sync::Arc;

use serde::Deserializer;

use self::cache::ShapeCache;
pub(crate) use self::formats::{JSON_NUMBER, TOML_DATE, is_yaml};
use self::layout::Layout;
use self::paths::PathTrie;
use self::tape::Tape;
use crate::compile::{Backend, CompilationUnit, Tiers};
use crate::diagnostic::Error;
use crate::dialect::Binding;
use crate::layout::{Field, Shape};
use crate::runtime::{Deadline, Scratch, marshal};
use crate::tree::Input;
use crate::value::{Value, Word};

/// A formula, and its code for the shapes of document that it has met.
pub(crate) struct Evaluator {
    /// The formula, with no inputs yet.
    pub unit: CompilationUnit,
    binding: Binding,
    paths: PathTrie,
    shapes: ShapeCache<Compiled>,
}

/// The formula for one shape.
struct Compiled {
    layout: Layout,
    unit: CompilationUnit,
    code: Tiers,
}

impl Evaluator {
    pub fn new(unit: CompilationUnit) -> Result<Self, Error> {
        let projections = unit.settings.options.dialect.projections(unit.request())?;
        let binding = unit.settings.options.dialect.binding(&unit.settings.vocabulary);
        Ok(Self { binding, paths: PathTrie::new(&projections), shapes: ShapeCache::new(), unit })
    }

    pub fn eval<'de>(&self, document: impl Deserializer<'de>) -> Result<Value, Error> {
        Tape::with(|tape| {
            let deadline = read::read(document, &self.paths, self.binding, tape, &self.unit.settings.config)?;
            // SAFETY: the tape has just been read, and what it borrows lives for `'de`.
            unsafe { self.run(tape, deadline) }
        })
    }

    /// # Safety
    /// The texts that `tape` borrows must be alive.
    unsafe fn run(&self, tape: &mut Tape, mut deadline: Deadline) -> Result<Value, Error> {
        let settings = &self.unit.settings;
        let binding = self.binding;
        tape.sign(binding);
        let compile =
            |backend| deadline.check(&settings.config).and_then(|()| self.compile(tape, binding, backend));
        let compiled =
            self.shapes.get(&tape.signature, tape.is_usual(&self.paths), settings.options.backend, compile);
        let Compiled { layout, unit, code } = compiled.outcome.as_ref().map_err(Error::clone)?;
        let root = layout
            .fill(tape)
            .map_err(|limit| Error::unplaced(settings.config.limits.refuse_document(limit)))?;
        let (mut scratch, (params, parts)) = (Scratch::new(), code.first.widths);
        let (args, results) = scratch.row(params + parts).split_at_mut(params);
        // SAFETY: the tape holds a record in the layout that the code was compiled for, and outlives the context.
        unsafe {
            match binding {
                Binding::Whole(_) => args[0] = root as Word,
                Binding::Keys(_) => {
                    spread(root, layout.keys(), args).map_err(|stop| code.first.stopped(stop))?
                }
            }
            code.run(
                || unit.native(),
                |executable, context| {
                    context.deadline = deadline;
                    executable.run(context, args, results)?;
                    marshal::decode(context, results, &executable.result)
                        .map_err(|stop| executable.stopped(stop))
                },
            )
        }
    }

    #[cold]
    fn compile(&self, tape: &Tape, binding: Binding, backend: Backend) -> Result<Compiled, Error> {
        let settings = &self.unit.settings;
        let layout = Layout::new(&self.paths, tape, binding);
        let input = |name: &str, shape: &Shape| Input { name: name.to_owned(), shape: shape.clone() };
        let inputs: Arc<[_]> = match binding {
            Binding::Whole(_) => [input("document", &layout.shape)].into(),
            Binding::Keys(_) => layout.shape.fields().map(|(name, shape)| input(name, shape)).collect(),
        };
        let unit = self.unit.with_inputs(inputs);
        let program = unit.program(None)?;
        let backend = if program.is_constant() { Backend::Interpreter } else { backend };
        Ok(Compiled { layout, unit, code: Tiers::new(settings, program, backend)? })
    }
}

/// Writes the parts of each field of a record to `args`.
///
/// # Safety
/// A live record that has `fields` must lie at `record`.
unsafe fn spread(
    record: *const u8,
    fields: &[Field],
    mut args: &mut [Word],
) -> Result<(), crate::runtime::Stop> {
    for field in fields {
        // SAFETY: promised by the caller.
        let parts = unsafe { marshal::field_parts(record, field)? };
        args.split_off_mut(..parts.len()).unwrap_or_default().copy_from_slice(&parts);
    }
    Ok(())
}
