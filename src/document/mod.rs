//! Runs a formula on documents that come with no types.
//!
//! `places` lists where in a document the formula reads. `read` takes just those onto a `tape`, and notes
//! the kinds of value that each held. For each pattern of kinds, `shapes` keeps a compiled formula and the
//! `layout` by which a tape becomes its input.

mod formats;
mod layout;
mod places;
mod read;
mod shapes;
mod tape;

use std::sync::Arc;

use serde::Deserializer;

pub(crate) use self::formats::{SPELT, TOML_DATE, is_yaml};
use self::layout::Layout;
use self::places::Places;
use self::shapes::Shapes;
use self::tape::Tape;
use crate::compile::{Backend, Recipe, Tiers};
use crate::diagnostic::Error;
use crate::dialect::Intake;
use crate::layout::{Field, Shape};
use crate::runtime::{Scratch, Watch, marshal};
use crate::tree::Input;
use crate::value::{Value, Word};

/// A formula, and its code for the shapes of document that it has met.
pub(crate) struct Reader {
    /// It has no inputs.
    pub recipe: Recipe,
    intake: Intake,
    places: Places,
    shapes: Shapes<Compiled>,
}

/// The formula for one shape.
struct Compiled {
    layout: Layout,
    recipe: Recipe,
    code: Tiers,
}

impl Reader {
    pub fn new(recipe: Recipe) -> Result<Self, Error> {
        let needs = recipe.settings.options.dialect.needs(recipe.request())?;
        let intake = recipe.settings.options.dialect.intake(&recipe.settings.vocabulary);
        Ok(Self { intake, places: Places::new(&needs), shapes: Shapes::new(), recipe })
    }

    pub fn eval<'de>(&self, document: impl Deserializer<'de>) -> Result<Value, Error> {
        Tape::with(|tape| {
            let watch = read::read(document, &self.places, self.intake, tape, &self.recipe.settings.terms)?;
            // SAFETY: the tape has just been read, and what it borrows lives for `'de`.
            unsafe { self.run(tape, watch) }
        })
    }

    /// # Safety
    /// The texts that `tape` borrows must be alive.
    unsafe fn run(&self, tape: &mut Tape, mut watch: Watch) -> Result<Value, Error> {
        let settings = &self.recipe.settings;
        let intake = self.intake;
        tape.sign(intake);
        let compile =
            |backend| watch.check(&settings.terms).and_then(|()| self.compile(tape, intake, backend));
        let compiled =
            self.shapes.get(&tape.signature, tape.is_usual(&self.places), settings.options.backend, compile);
        let Compiled { layout, recipe, code } = compiled.outcome.as_ref().map_err(Error::clone)?;
        let root = layout
            .fill(tape)
            .map_err(|limit| Error::unplaced(settings.terms.limits.refuse_document(limit)))?;
        let (mut scratch, (params, parts)) = (Scratch::new(), code.first.widths);
        let (args, results) = scratch.row(params + parts).split_at_mut(params);
        // SAFETY: the tape holds a record in the layout that the code was compiled for, and outlives the context.
        unsafe {
            match intake {
                Intake::Whole(_) => args[0] = root as Word,
                Intake::Keys(_) => {
                    spread(root, layout.keys(), args).map_err(|stop| code.first.stopped(stop))?
                }
            }
            code.run(
                || recipe.native(),
                |executable, context| {
                    context.watch = watch;
                    executable.run(context, args, results)?;
                    marshal::decode(context, results, &executable.result)
                        .map_err(|stop| executable.stopped(stop))
                },
            )
        }
    }

    #[cold]
    fn compile(&self, tape: &Tape, intake: Intake, backend: Backend) -> Result<Compiled, Error> {
        let settings = &self.recipe.settings;
        let layout = Layout::new(&self.places, tape, intake);
        let input = |name: &str, shape: &Shape| Input { name: name.to_owned(), shape: shape.clone() };
        let inputs: Arc<[_]> = match intake {
            Intake::Whole(_) => [input("document", &layout.shape)].into(),
            Intake::Keys(_) => layout.shape.fields().map(|(name, shape)| input(name, shape)).collect(),
        };
        let recipe = self.recipe.with_inputs(inputs);
        let program = recipe.program(None)?;
        let backend = if program.is_constant() { Backend::Interpreter } else { backend };
        Ok(Compiled { layout, recipe, code: Tiers::new(settings, program, backend)? })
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
