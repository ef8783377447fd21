//! The code for batches, compiled on first use for each arrangement of columns.

use std::ops::Range;
use std::sync::OnceLock;

use super::column::Kind;
use crate::compile::{Executable, Recipe};
use crate::diagnostic::Error;
use crate::jit::{BatchFn, Entry, Stages};
use crate::optimize;
use crate::runtime::{Scratch, Status};
use crate::tree::Program;
use crate::value::{Shape, Word};

/// A formula's kernels: a list that only grows, so that looking one up takes no lock.
#[derive(Default)]
pub(super) struct Kernels(OnceLock<Box<Kernel>>);

/// The code for one choice of which parameters are columns, and of the outputs' types.
pub(super) struct Kernel {
    columns: Vec<bool>,
    outputs: Vec<Kind>,
    is_light: OnceLock<bool>,
    /// The vector loop and the words of scratch memory that it needs, if vectors gain.
    vector: OnceLock<Option<(Executable, usize)>>,
    rows: OnceLock<Executable>,
    single: OnceLock<Executable>,
    next: Kernels,
}

impl Kernels {
    pub fn get(&self, columns: &[bool], outputs: &[Kind]) -> &Kernel {
        let mut rest = self;
        loop {
            let kernel = rest.0.get_or_init(|| {
                Box::new(Kernel {
                    columns: columns.to_vec(),
                    outputs: outputs.to_vec(),
                    is_light: OnceLock::new(),
                    vector: OnceLock::new(),
                    rows: OnceLock::new(),
                    single: OnceLock::new(),
                    next: Self::default(),
                })
            });
            if kernel.columns == columns && kernel.outputs == outputs {
                return kernel;
            }
            rest = &kernel.next;
        }
    }
}

impl Drop for Kernels {
    fn drop(&mut self) {
        while let Some(mut kernel) = self.0.take() {
            std::mem::swap(self, &mut kernel.next);
        }
    }
}

impl Kernel {
    fn program(&self, recipe: &Recipe) -> Result<Program, Error> {
        let wanted = match &self.outputs[..] {
            [only] => only.shape(),
            several => Shape::Tuple(several.iter().map(|kind| kind.shape()).collect()),
        };
        recipe.program(Some(&wanted))
    }

    /// Whether the program needs no context, and so can run in a compiled loop.
    pub fn is_light(&self, recipe: &Recipe) -> Result<bool, Error> {
        cached(&self.is_light, || Ok(!self.program(recipe)?.needs_context())).copied()
    }

    /// The program for one row at a time, for batches that no compiled loop can run.
    pub fn single(&self, recipe: &Recipe) -> Result<&Executable, Error> {
        cached(&self.single, || {
            Executable::new(&recipe.settings, self.program(recipe)?, recipe.settings.options.backend)
        })
    }

    /// Runs `rows` in compiled loops.
    ///
    /// # Safety
    /// `table` must be as [`BatchFn`] says, for this kernel's
    /// columns and outputs, with all of `rows` in each, and no one else may use those of the outputs.
    pub unsafe fn run(&self, recipe: &Recipe, table: &[Word], mut rows: Range<usize>) -> Result<(), Error> {
        let mut status = Status::new();
        let mut call = |code: &Executable, rows: Range<usize>, scratch: *mut Word| match code.entry() {
            // SAFETY: the code was compiled as a `BatchFn`, and the caller vouches for the table.
            Some(entry) if !rows.is_empty() => code.with_stack(|| unsafe {
                std::mem::transmute::<*const u8, BatchFn>(entry)(
                    &mut status,
                    table.as_ptr(),
                    rows.start,
                    rows.end,
                    scratch,
                )
            }),
            _ => rows.end,
        };
        if rows.len() >= Stages::GROUP
            && let Some((code, words)) = cached(&self.vector, || self.compile_vector(recipe))?
        {
            const LINE: usize = 64;
            let mut scratch = Scratch::new();
            let scratch = scratch
                .row(words + LINE / size_of::<Word>())
                .as_mut_ptr()
                .map_addr(|address| address.next_multiple_of(LINE));
            let whole = rows.end - rows.len() % Stages::GROUP;
            rows.start = call(code, rows.start..whole, scratch);
            // The odd rows at the end are run in a group with some that have been run already.
            if rows.start == whole
                && (rows.is_empty() || call(code, rows.end - Stages::GROUP..rows.end, scratch) == rows.end)
            {
                return Ok(());
            }
        }
        let compile =
            || Executable::with_entry(&recipe.settings, self.program(recipe)?, Entry::Rows(&self.columns));
        let code = cached(&self.rows, compile)?;
        match call(code, rows.clone(), std::ptr::null_mut()) {
            end if end == rows.end => Ok(()),
            // SAFETY: this code has just failed.
            row => Err(unsafe { code.failure(&status) }.in_row(row)),
        }
    }

    fn compile_vector(&self, recipe: &Recipe) -> Result<Option<(Executable, usize)>, Error> {
        let program = optimize::prune(optimize::flatten(self.program(recipe)?));
        let Some(stages) = Stages::plan(&program, &self.columns) else { return Ok(None) };
        Ok(Some((
            Executable::with_entry(&recipe.settings, program, Entry::Vector(&stages))?,
            stages.scratch(),
        )))
    }
}

/// Failures are not kept, as one may pass. Threads that race each compile, and one's code is kept.
fn cached<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T, Error>) -> Result<&T, Error> {
    match cell.get() {
        Some(made) => Ok(made),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}
