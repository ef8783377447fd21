//! Checks a batch, finds its kernel, runs the prelude, and hands the rows to the block loop or the row loop.

use std::ops::Range;

use super::arrangement::{self, Arrangement, Nulls};
use super::blocks::Blocks;
use super::cache::{KernelRef, Kernels};
use super::kernel::{Kernel, Strategy};
use super::rows::{Rows, encode_nested};
use crate::compile::{Backend, CompilationUnit, Tiers, arguments};
use crate::diagnostic::{Code, Error};
use crate::host::column::{Bits, Column, ColumnData, ColumnMut};
use crate::runtime::{Context, Deadline, Scratch};
use crate::value::Word;

/// A formula and its inputs.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub unit: &'a CompilationUnit,
    pub code: &'a Tiers,
    pub kernels: &'a Kernels,
    pub columns: &'a [Column<'a>],
    /// The rows to evaluate, if an input that is not optional has nulls. The other rows cannot fail or have effects,
    /// and their results are unspecified.
    pub validity: Option<Bits<'a>>,
    /// The null mask of each column that has one, whose input must be optional. A set bit is a row with a value. The
    /// slice may be empty if no column has a mask.
    pub nulls: &'a [Option<Bits<'a>>],
}

/// A job whose columns have been checked, and are borrowed for as long as it lives.
pub(crate) struct Batch<'a> {
    pub(super) rows: usize,
    pub(super) outputs: &'a [ColumnMut<'a>],
    pub(super) by_rows: Rows<'a>,
    /// `None` if there is no plan, or if its prelude failed.
    pub(super) by_blocks: Option<Blocks<'a>>,
    /// The deadline as it was when the batch began. Each thread polls its own copy.
    pub(super) deadline: Deadline,
}

/// The fixed cost of an interpreted batch, in units of one interpreted instruction.
const SETUP: usize = 100;

impl Job<'_> {
    /// Fills `outputs` on this thread.
    #[inline]
    pub fn eval(self, outputs: &mut [ColumnMut<'_>]) -> Result<(), Error> {
        let mut shortcuts = self.kernels.lasting().filter_map(|kernel| kernel.shortcut.as_ref());
        if self.validity.is_none() && shortcuts.any(|shortcut| shortcut.run(self.columns, outputs)) {
            return Ok(());
        }
        self.eval_in_full(outputs)
    }

    #[inline(never)]
    fn eval_in_full(self, outputs: &mut [ColumnMut<'_>]) -> Result<(), Error> {
        // SAFETY: each row is run once, into the batch's own outputs.
        self.with_outputs(outputs, |batch| unsafe { batch.run(0..batch.rows, batch.outputs) })
    }

    pub(super) fn with_outputs(
        self,
        outputs: &mut [ColumnMut<'_>],
        run: impl FnOnce(&Batch<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        arguments::check_count(&self.unit.inputs, self.columns.len(), "column")?;
        let rows = outputs.first().ok_or_else(|| Error::usage("a batch needs an output"))?.0.rows;
        arrangement::check(&self.unit.inputs, self.columns, outputs, ("the output", rows))?;
        self.prepare(outputs, rows, run)
    }

    /// The columns must have been [checked](arrangement::check).
    pub(super) fn prepare<T>(
        self,
        outputs: &[ColumnMut<'_>],
        rows: usize,
        run: impl FnOnce(&Batch<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let Self { unit, columns, validity, nulls, .. } = self;
        let deadline = Deadline::start(&unit.settings.config)?;
        let kernel = &*self.kernel(outputs, rows)?;
        let planned = if let Strategy::Blocks(planned) = &kernel.strategy { Some(&**planned) } else { None };

        // The context owns the lists, records and texts that are the same in every row.
        let mut context = Context::new(&unit.settings.config);
        let now = kernel.facts.reads_clock.then(|| context.config.clock.read());
        (context.now, context.deadline) = (now, deadline);
        let mut scratch = Scratch::new();
        let table = scratch.row(planned.map_or(kernel.params, |planned| planned.plan.locations));
        let mut slots = table.iter_mut();
        for (input, column) in unit.inputs.iter().zip(columns) {
            match &column.0 {
                ColumnData::One(value) => arguments::encode(&mut context, input, value, &mut slots)?,
                ColumnData::OneNested(nested) => encode_nested(*nested, &mut context, 0, input, &mut slots)?,
                _ => slots.by_ref().take(input.shape.width()).for_each(|slot: &mut Word| *slot = 0),
            }
        }
        // A writer that can fail may stop halfway through a block. In place it would have replaced rows that the row
        // loop then needs, so such a batch runs by rows.
        let is_in_place = columns.iter().any(|column| matches!(column.0, ColumnData::Output(_)));
        let suits = rows > 0
            && !(is_in_place
                && outputs
                    .iter()
                    .any(|output| output.0.element_type.writer().is_some_and(|writer| writer.can_fail)));
        // SAFETY: the table starts with the one-value columns, which outlive the context.
        let prelude =
            planned.filter(|_| suits).map(|planned| unsafe { planned.run_prelude(&mut context, table) });
        // Any other error of the prelude is dropped: the row loop reports it at the first row that reaches it, if one
        // does.
        let planned = match prelude {
            Some(Err(error)) if error.code() == Code::Cancelled => return Err(error),
            Some(Ok(())) => planned,
            _ => None,
        };
        let by_rows = Rows { kernel, columns, validity, nulls, now, args: &table[..kernel.params] };
        let by_blocks = planned.map(|planned| Blocks::new(planned, by_rows, table, rows, context.steps));
        run(&Batch { rows, outputs, by_rows, by_blocks, deadline })
    }

    /// The kernel for these outputs. Under `Backend::Adaptive` the rows count towards tiering up before they are run,
    /// so that a large first batch is native.
    fn kernel(&self, outputs: &[ColumnMut<'_>], rows: usize) -> Result<KernelRef<'_>, Error> {
        if self.unit.settings.options.backend != Backend::Adaptive {
            return self.kernel_on(self.unit.settings.options.backend, outputs);
        }
        let interpreted = || self.kernel_on(Backend::Interpreter, outputs);
        let work =
            || interpreted().map_or(0, |kernel| rows.saturating_mul(kernel.cost) / Kernel::SCALAR + SETUP);
        self.code.foresee(work, || self.unit.native());
        self.kernel_on(self.code.current().backend(), outputs).or_else(|_| interpreted())
    }

    fn kernel_on(&self, backend: Backend, outputs: &[ColumnMut<'_>]) -> Result<KernelRef<'_>, Error> {
        let column_types = || self.columns.iter().map(|column| column.column_type(outputs));
        let (element_types, nulls) =
            (|| outputs.iter().map(|output| output.0.element_type), self.masks_to_read());
        let is_wanted = |arrangement: &Arrangement| {
            (arrangement.nulls, arrangement.backend) == (nulls, backend)
                && column_types().eq(arrangement.inputs.iter().copied())
                && element_types().eq(arrangement.outputs.iter().copied())
        };
        let arrangement = || Arrangement {
            inputs: column_types().collect(),
            outputs: element_types().collect(),
            nulls,
            backend,
        };
        self.kernels.get(is_wanted, || Kernel::new(self.unit, arrangement()))
    }

    /// One kernel serves every batch that has a null, wherever that is.
    fn masks_to_read(&self) -> Nulls {
        if self.validity.is_none() && self.nulls.iter().all(Option::is_none) {
            Nulls::Absent
        } else if self.unit.inputs.iter().all(|input| input.shape.is_nullable()) {
            Nulls::InColumns
        } else {
            Nulls::InRows
        }
    }
}

impl Batch<'_> {
    /// # Safety
    /// `rows` must be within the batch. `outputs` must have the element types of the batch's own, and be valid
    /// for writing these rows, which no other thread may be using.
    pub(super) unsafe fn run(&self, rows: Range<usize>, outputs: &[ColumnMut<'_>]) -> Result<(), Error> {
        let (kernel, mut deadline, mut first) = (self.by_rows.kernel, self.deadline, rows.start);
        loop {
            deadline.check(&kernel.unit.settings.config)?;
            let stretch = first..rows.end.min(first.saturating_add(kernel.rows_per_poll));
            first = stretch.end;
            // SAFETY: the columns were checked, and the caller vouches for the rest.
            unsafe {
                match &self.by_blocks {
                    Some(blocks) => blocks.run(stretch, outputs, &mut deadline)?,
                    None => self.by_rows.run(stretch, outputs, &mut deadline)?,
                }
            }
            if first == rows.end {
                return Ok(());
            }
        }
    }
}
