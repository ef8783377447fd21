//! The row loop, which runs a batch a row at a time. It can run any formula, and it says which row failed and why.

use std::ops::Range;

use smallvec::SmallVec;

use super::kernel::{Kernel, Strategy};
use crate::backend::cranelift::RowsFn;
use crate::compile::{Executable, arguments};
use crate::diagnostic::Error;
use crate::host::codec::HostWriter;
use crate::host::column::{Array, Bits, Column, ColumnData, ColumnMut, ElementType, NestedColumn};
use crate::layout::Shape;
use crate::runtime::{Context, Deadline, Scratch, Status, Stop, marshal};
use crate::tree::Input;
use crate::value::{Exact, Scalar, Value, Word};
use crate::vectorize::{Presence, ScanMode};

/// A batch's checked inputs.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    pub kernel: &'a Kernel,
    pub columns: &'a [Column<'a>],
    pub validity: Option<Bits<'a>>,
    pub nulls: &'a [Option<Bits<'a>>],
    /// The time that every row sees, if the formula reads the clock.
    pub now: Option<i64>,
    /// The parts of the one-value columns, and room for those of the others.
    pub args: &'a [Word],
}

impl Rows<'_> {
    /// # Safety
    /// As for [`Batch::run`](super::driver::Batch::run).
    pub unsafe fn run(
        &self,
        rows: Range<usize>,
        outputs: &[ColumnMut<'_>],
        deadline: &mut Deadline,
    ) -> Result<(), Error> {
        let arrays = || self.columns.iter().filter_map(|column| column.array(outputs));
        let is_dense = arrays().chain(outputs.iter().map(|output| output.0)).all(|array| array.step == 1);
        // SAFETY: passed on to the caller.
        self.valid_runs(rows).try_for_each(|rows| unsafe {
            match &self.kernel.strategy {
                Strategy::Loop(code) if is_dense => self.in_loop(code, rows, outputs),
                _ => self.by_calls(self.kernel.single()?, rows, outputs, deadline),
            }
        })
    }

    /// The runs of consecutive valid rows within `rows`. None is empty.
    fn valid_runs(&self, mut rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        std::iter::from_fn(move || {
            let start = rows.find(|&row| self.validity.is_none_or(|bits| bits.get(row)))?;
            let end = self.validity.and_then(|bits| rows.find(|&row| !bits.get(row))).unwrap_or(rows.end);
            rows.start = end;
            Some(start..end)
        })
    }

    unsafe fn in_loop(
        &self,
        code: &Executable,
        rows: Range<usize>,
        outputs: &[ColumnMut<'_>],
    ) -> Result<(), Error> {
        let mut scratch = Scratch::new();
        let table = scratch.row(self.args.len() + outputs.len());
        table[..self.args.len()].copy_from_slice(self.args);
        let mut param = 0;
        for (input, column) in code.inputs.iter().zip(self.columns) {
            column.array(outputs).into_iter().for_each(|array| table[param] = array.address as Word);
            param += input.shape.width();
        }
        table[param..].iter_mut().zip(outputs).for_each(|(slot, output)| *slot = output.0.address as Word);
        let (mut status, entry) = (Status::new(), code.entry().expect("a loop is native code"));
        // SAFETY: the code was compiled as a `RowsFn` for these columns, which have these rows.
        let reached = code.with_stack(|| unsafe {
            std::mem::transmute::<*const u8, RowsFn>(entry)(&mut status, table.as_ptr(), rows.start, rows.end)
        })?;
        if reached == rows.end {
            return Ok(());
        }
        // SAFETY: this code has just failed.
        Err(unsafe { status.error(None, &code.settings.config.limits) }.in_row(reached))
    }

    unsafe fn by_calls(
        &self,
        code: &Executable,
        mut rows: Range<usize>,
        outputs: &[ColumnMut<'_>],
        deadline: &mut Deadline,
    ) -> Result<(), Error> {
        let mut scratch = Scratch::new();
        let (args, results) = scratch.row(code.widths.0 + code.widths.1).split_at_mut(code.widths.0);
        args.copy_from_slice(self.args);
        let shapes = match &code.result {
            Shape::Tuple(shapes)
                if outputs.iter().filter(|output| output.0.element_type != ElementType::Validity).count()
                    > 1 =>
            {
                shapes
            }
            only => std::slice::from_ref(only),
        };
        let mut run = |row| {
            let mut context = Context::new(&code.settings.config);
            (context.now, context.deadline) = (self.now, *deadline);
            // SAFETY: each column has this row and holds what its scan says, and each output was asked
            // for in the type that it holds.
            unsafe {
                self.read(&mut context, row, outputs, args)?;
                code.run(&mut context, args, results)?;
                write(&mut context, row, outputs, shapes, results).map_err(|stop| code.stopped(stop))?;
            }
            *deadline = context.deadline;
            Ok(())
        };
        rows.try_for_each(|row| run(row).map_err(|error: Error| error.in_row(row)))
    }

    /// Writes the parts of each column's `row` to `args`.
    #[inline]
    unsafe fn read(
        &self,
        context: &mut Context<'_>,
        row: usize,
        outputs: &[ColumnMut<'_>],
        args: &mut [Word],
    ) -> Result<(), Error> {
        let Kernel { unit, scans, .. } = self.kernel;
        let mut rest = args;
        for (index, ((input, scan), column)) in unit.inputs.iter().zip(scans).zip(self.columns).enumerate() {
            let mut parts = rest.split_off_mut(..input.shape.width()).unwrap_or_default();
            if let Some(Some(present)) = self.nulls.get(index)
                && !present.get(row)
            {
                parts.fill(0);
                continue;
            }
            if scan.presence != Presence::Own {
                parts[0] = true.into();
                parts = &mut parts[1..];
            }
            let element = column.array(outputs).map_or(std::ptr::null_mut(), |array| array.element(row));
            // SAFETY: a column scanned as `InPlace`, `Values` or `Converted` is an array of what that mode reads.
            unsafe {
                match (&scan.mode, &column.0) {
                    (ScanMode::InPlace(slot), _) => match slot.shape {
                        Shape::Scalar(ty) => parts[0] = ty.load(element),
                        _ => parts.copy_from_slice(&marshal::parts_at(element, slot)),
                    },
                    (ScanMode::Values, _) => {
                        arguments::encode(context, input, &*element.cast(), &mut parts.iter_mut())?
                    }
                    (ScanMode::Converted(slot), _) => marshal::load(context, element, slot)
                        .and_then(|value| marshal::deposit(context, value, &input.shape, parts))
                        .map_err(|stop| stop.into_error(&context.config.limits))?,
                    (_, ColumnData::Bits(bits)) => parts[0] = bits.get(row).into(),
                    (_, ColumnData::Texts(texts)) => {
                        parts.copy_from_slice(&marshal::text_parts(texts.get(row)))
                    }
                    (_, ColumnData::Nested(nested)) => {
                        encode_nested(*nested, context, row, input, &mut parts.iter_mut())?
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }
}

/// Writes the parts of a `row` of `column`, as the argument for `input`, to the next of `slots`.
pub(super) fn encode_nested<'s>(
    column: &dyn NestedColumn,
    context: &mut Context<'_>,
    row: usize,
    input: &Input,
    slots: &mut impl Iterator<Item = &'s mut Word>,
) -> Result<(), Error> {
    let mut write = |word| slots.next().into_iter().for_each(|slot| *slot = word);
    column
        .encode(context, row, &input.shape, &mut write)
        .map_err(|stop| arguments::refusal(stop, input, context))
}

/// Stores a row's results, whose `parts` have these `shapes`.
#[inline]
unsafe fn write(
    context: &mut Context<'_>,
    row: usize,
    outputs: &[ColumnMut<'_>],
    shapes: &[Shape],
    mut parts: &[Word],
) -> Result<(), Stop> {
    // A result may point into what an output held, so none is replaced until all have been copied.
    let mut owned = SmallVec::<[(Array, Value); 2]>::new();
    let mut written = SmallVec::<[(Array, &HostWriter, &[Word]); 2]>::new();
    let mut arrays = outputs.iter().map(|output| output.0);
    // SAFETY: each output has this row, and the parts are those of its element type.
    unsafe {
        for shape in shapes {
            let (own, mut array) = (parts.split_off(..shape.width()).unwrap_or_default(), arrays.next());
            if let Some(flags) = array.filter(|array| array.element_type == ElementType::Validity) {
                Scalar::Bool.store(flags.element(row), own[0]);
                array = arrays.next();
            }
            let array = array.expect("each result has an output");
            match array.element_type {
                ElementType::Scalar(ty) => ty.store(array.element(row), ty.canonical(own[own.len() - 1])),
                ElementType::Encoded(_) => Scalar::I64.store(array.element(row), own[own.len() - 1]),
                element_type if let Some(writer) = element_type.writer() => match writer.can_fail {
                    true => written.push((array, writer, own)),
                    false => (writer.store)(own, array.element(row))?,
                },
                _ => owned.push((array, marshal::decode(context, own, shape)?)),
            }
        }
        let _kept: SmallVec<[Exact; 2]> = match written[..] {
            [] | [_] => SmallVec::new(),
            _ => written.iter().filter_map(|&(_, writer, own)| writer.retain(own)).collect(),
        };
        written.into_iter().try_for_each(|(array, writer, own)| (writer.store)(own, array.element(row)))?;
        for (array, value) in owned {
            array.store_value(row, value);
        }
    }
    Ok(())
}
