//! Evaluates a formula over whole columns.

use std::ops::Range;

use smallvec::SmallVec;

use super::column::{Array, Cells, Kind};
use super::formula::Shared;
use super::host::data::Contiguous;
use super::kernel::Kernel;
use super::signature::sealed::Output;
use super::{Column, ColumnMut, Element, Formula};
use crate::compile::Backend;
use crate::diagnostic::{Error, count, quote};
use crate::runtime::{Context, Scratch, marshal};
use crate::value::{Shape, Value, Word};

impl Formula {
    /// Evaluates the formula for each element of `out`, with a column for each input.
    ///
    /// The results are those of evaluating each row alone, bit for bit, but come much faster. They
    /// round to a float output, and are range-checked into an integer one. The first batch with a
    /// new arrangement of columns compiles a loop for it.
    ///
    /// ```
    /// use formulift::{Column, Engine, Type};
    ///
    /// let line = Engine::new().compile("a * x + 1", &[("a", Type::F64), ("x", Type::F64)])?;
    /// let mut out = [0.0; 3];
    /// line.eval_batch(&[Column::from(2.0), Column::from(&[1.0, 2.0, 3.0])], &mut out)?;
    /// assert_eq!(out, [3.0, 5.0, 7.0]);
    /// # Ok::<(), formulift::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the columns do not match the inputs or the length of `out`, if the result does not
    /// convert to `T`, or if a row fails. [`Error::row`] then gives the first that does, and the
    /// contents of `out` are unspecified.
    pub fn eval_batch<T: Element>(&self, columns: &[Column<'_>], out: &mut [T]) -> Result<(), Error> {
        self.eval_batch_into(columns, &mut [out.into()])
    }

    /// As [`eval_batch`](Self::eval_batch), with an output for each element of a tuple result.
    ///
    /// # Errors
    /// As for [`eval_batch`](Self::eval_batch).
    pub fn eval_batch_into(
        &self,
        columns: &[Column<'_>],
        outputs: &mut [ColumnMut<'_>],
    ) -> Result<(), Error> {
        // SAFETY: each row is run once.
        Batch::prepare(&self.shared, columns, outputs, |batch| unsafe { batch.run(0..batch.rows) })
    }
}

/// A batch whose columns have been checked, and are borrowed for as long as it lives.
pub(super) struct Batch<'a> {
    formula: &'a Shared,
    kernel: &'a Kernel,
    columns: &'a [Column<'a>],
    outputs: &'a [ColumnMut<'a>],
    /// For each parameter and then each output, the address of its column or its one value.
    table: &'a [Word],
    /// Whether compiled loops can run it.
    pub is_native: bool,
    pub rows: usize,
}

impl Batch<'_> {
    pub fn prepare(
        formula: &Shared,
        columns: &[Column<'_>],
        outputs: &mut [ColumnMut<'_>],
        run: impl FnOnce(&Batch<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let executable = &formula.executable;
        executable.count_arguments(columns.len(), "column")?;
        let rows = outputs.first().ok_or_else(|| Error::usage("a batch needs an output"))?.0.length;
        let kinds: SmallVec<[Kind; 16]> = outputs.iter().map(|output| output.0.kind).collect();
        let mut is_native = executable.settings.options.backend == Backend::Cranelift
            && kinds.iter().all(|kind| kind.is_scalar());

        // This holds the lists and records that are the same in every row.
        let mut context = Context::new(&executable.settings.terms);
        let mut scratch = Scratch::new();
        let table = scratch.row(executable.widths.0 + outputs.len());
        let mut slots = table.iter_mut();
        let mut varies = SmallVec::<[bool; 64]>::new();
        for (input, column) in executable.inputs.iter().zip(columns) {
            let width = input.shape.width();
            varies.extend(std::iter::repeat_n(!matches!(column.0, Cells::One(_)), width));
            match column.0 {
                Cells::One(ref value) => executable.encode(&mut context, input, value, &mut slots)?,
                Cells::Many(array, _) => {
                    check(array, rows, Some(&input.shape), || format!("the column {}", quote(&input.name)))?;
                    is_native &= array.kind.is_scalar();
                    slots.by_ref().take(width).for_each(|slot| *slot = array.address as Word);
                }
                #[cfg(feature = "arrow59")]
                Cells::Texts(_) => {
                    let array = Array { kind: Kind::Text, address: 0, length: rows };
                    check(array, rows, Some(&input.shape), || format!("the column {}", quote(&input.name)))?;
                    is_native = false;
                    slots.by_ref().take(width).for_each(|slot| *slot = 0);
                }
            }
        }
        for (index, (output, slot)) in outputs.iter().zip(slots).enumerate() {
            check(output.0, rows, None, || format!("output {index}"))?;
            *slot = output.0.address as Word;
        }
        let kernel = formula.kernels.get(&varies, &kinds);
        is_native &= kernel.is_light(&formula.recipe)?;
        run(&Batch { formula, kernel, columns, outputs, table, is_native, rows })
    }

    /// # Safety
    /// `rows` must be within the batch, and no other thread may be running any of them.
    pub unsafe fn run(&self, mut rows: Range<usize>) -> Result<(), Error> {
        if self.is_native {
            // SAFETY: `prepare` made the table for this kernel, and checked every length.
            return unsafe { self.kernel.run(&self.formula.recipe, self.table, rows) };
        }
        let executable = self.kernel.single(&self.formula.recipe)?;
        let mut scratch = Scratch::new();
        let words = scratch.row(executable.widths.0 + executable.widths.1);
        let (args, results) = words.split_at_mut(executable.widths.0);
        args.copy_from_slice(&self.table[..args.len()]);
        let shapes = match &executable.result {
            Shape::Tuple(shapes) if self.outputs.len() > 1 => shapes,
            only => std::slice::from_ref(only),
        };
        // SAFETY: `prepare` checked that each array has this row, and holds what its input takes.
        // Each output was asked for in the type that it holds.
        let mut run = |row: usize| unsafe {
            let mut context = Context::new(&executable.settings.terms);
            let mut slots = args.iter_mut();
            for (input, column) in executable.inputs.iter().zip(self.columns) {
                match column.0 {
                    Cells::One(_) => slots.by_ref().take(input.shape.width()).for_each(drop),
                    Cells::Many(array @ Array { kind: Kind::Scalar(ty), .. }, _) => {
                        slots.next().into_iter().for_each(|slot| *slot = ty.load(array.element(row)));
                    }
                    Cells::Many(array @ Array { kind: Kind::Text, .. }, _) => {
                        let parts = Contiguous::parts((*array.element(row).cast::<String>()).as_str());
                        parts.into_iter().zip(slots.by_ref()).for_each(|(part, slot)| *slot = part);
                    }
                    #[cfg(feature = "arrow59")]
                    Cells::Texts(texts) => {
                        let parts = Contiguous::parts(texts.get(row));
                        parts.into_iter().zip(slots.by_ref()).for_each(|(part, slot)| *slot = part);
                    }
                    Cells::Many(array, _) => {
                        executable.encode(&mut context, input, &*array.element(row).cast(), &mut slots)?
                    }
                }
            }
            executable.run(&mut context, args, results)?;
            let mut parts = &*results;
            for (array, shape) in self.outputs.iter().map(|output| output.0).zip(shapes) {
                match array.kind {
                    Kind::Scalar(ty) => ty.store(array.element(row), parts[0]),
                    Kind::Text => {
                        let text = String::decode(&mut context, parts, shape)
                            .map_err(|stop| executable.stopped(stop))?;
                        *array.element(row).cast::<String>() = text;
                    }
                    Kind::Value => {
                        let value = marshal::decode(&mut context, parts, shape)
                            .map_err(|stop| executable.stopped(stop))?;
                        *array.element(row).cast::<Value>() = value;
                    }
                }
                parts = &parts[shape.width()..];
            }
            Ok(())
        };
        rows.try_for_each(|row| run(row).map_err(|error: Error| error.in_row(row)))
    }
}

impl Array {
    fn element(self, row: usize) -> *mut u8 {
        let size = match self.kind {
            Kind::Scalar(ty) => ty.size(),
            Kind::Text => size_of::<String>(),
            Kind::Value => size_of::<Value>(),
        };
        (self.address + row * size) as *mut u8
    }
}

fn check(array: Array, rows: usize, input: Option<&Shape>, name: impl Fn() -> String) -> Result<(), Error> {
    if array.length != rows {
        return Err(Error::usage(format!(
            "{} has {}, but the output has {rows}",
            name(),
            count(array.length, "row")
        )));
    }
    match (array.kind, input) {
        (kind, Some(shape)) if kind != Kind::Value && *shape != kind.shape() => Err(Error::usage(format!(
            "{} holds {}, but the input is {}",
            name(),
            kind.shape().ty(),
            shape.ty()
        ))),
        _ => Ok(()),
    }
}
