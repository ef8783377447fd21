//! Runs a plan, a block of rows at a time.

use std::ops::Range;
use std::slice;

use super::dictionary::{Answered, fixed_text};
use super::kernel::Planned;
use super::rows::Rows;
use super::transfer;
use crate::diagnostic::Error;
use crate::host::codec::HostWriter;
use crate::host::column::{Array, Cells, ColumnMut};
use crate::layout::{BlockReader, Planes};
use crate::runtime::math::CpuLevel;
use crate::runtime::{Answers, Context, Deadline, Scratch, Texts};
use crate::value::{Scalar, Word, saturate, with_primitive};
use crate::vectorize::{Buffer, Call, Fetch, Field, Location, Plan, Routine, Text};

/// The size of a cache line, to which buffers are aligned.
const LINE: usize = 64;

/// The most steps that probes of text take between two looks at a [`Deadline`]. Their steps are counted at the worst, and
/// are quick.
const AT_ONCE: usize = 64 * Deadline::INTERVAL;

/// A block's flags, aligned as a buffer is.
#[repr(align(64))]
struct Flags([bool; Plan::LARGEST_BLOCK]);

/// Stands in for a mask that a batch lacks.
static NO_NULLS: Flags = Flags([true; _]);

/// A batch whose prelude has run.
pub(super) struct Blocks<'a> {
    planned: &'a Planned,
    by_rows: Rows<'a>,
    table: &'a [Word],
    /// The steps that a row's probes may take: what the prelude left, or less if a block would outlast a look.
    steps: usize,
    answered: Answered<'a>,
    /// Whether the outputs are written to buffers, and then copied once the inputs are needed no more.
    outputs_wait: bool,
    level: CpuLevel,
}

impl Planned {
    /// Completes the `table`.
    ///
    /// # Safety
    /// The table must start with the parts of the one-value columns, which must outlive `context`.
    pub unsafe fn run_prelude(&self, context: &mut Context<'_>, table: &mut [Word]) -> Result<(), Error> {
        self.plan.constants.iter().for_each(|&(place, word)| table[place.index()] = word);
        let Some(prelude) = &self.prelude else { return Ok(()) };
        let mut scratch = Scratch::new();
        let results = scratch.row(prelude.widths.1);
        // SAFETY: the prelude reads no other parameter.
        let outcome = unsafe { prelude.run(context, &table[..prelude.widths.0], results) };
        self.plan.invariants.iter().zip(results).for_each(|(place, word)| table[place.index()] = *word);
        outcome
    }
}

impl<'a> Blocks<'a> {
    pub fn new(planned: &'a Planned, by_rows: Rows<'a>, table: &'a [Word], rows: usize, steps: i64) -> Self {
        let mut steps = saturate(steps.max(0) as Word);
        let at_once = if by_rows.kernel.unit.settings.config.can_be_stopped() { AT_ONCE } else { usize::MAX };
        // SAFETY: the prelude has completed the table.
        let answered =
            unsafe { Answered::new(&planned.plan, by_rows.columns, table, rows, &mut steps, at_once) };
        let steps = steps.min(at_once / planned.plan.block().min(rows));
        let is_in_place = by_rows.columns.iter().any(|column| matches!(column.0, Cells::Output(_)));
        let outputs_wait = is_in_place && !planned.plan.works_in_place();
        let level = by_rows.kernel.unit.settings.options.level;
        Self { planned, by_rows, table, steps, answered, outputs_wait, level }
    }

    /// # Safety
    /// As for [`Batch::run`](super::driver::Batch::run).
    pub unsafe fn run(
        &self,
        rows: Range<usize>,
        outputs: &[ColumnMut<'_>],
        deadline: &mut Deadline,
    ) -> Result<(), Error> {
        let Planned { plan, loops, .. } = self.planned;
        let capacity = plan.block().min(rows.len().next_multiple_of(16).max(16));
        let mut scratch = Scratch::new();
        let bytes = LINE + loops.spill + capacity * plan.row_size;
        let (table, memory) = scratch.row(plan.places + bytes / size_of::<Word>()).split_at_mut(plan.places);
        table.copy_from_slice(self.table);
        let spill = memory.as_mut_ptr().cast::<u8>().map_addr(|address| address.next_multiple_of(LINE));
        let mut block = Block { batch: self, outputs, table, spill, capacity, first: 0, rows: 0 };
        plan.buffers.iter().for_each(|&buffer| _ = block.buffer(buffer));

        let config = &self.by_rows.kernel.unit.settings.config;
        rows.clone().step_by(capacity).try_for_each(|first| {
            let rows = first..rows.end.min(first + capacity);
            let mut left = self.steps;
            // SAFETY: the block is within the caller's rows, and no longer than the buffers.
            match unsafe { block.run(rows.clone(), &mut left) } {
                true => deadline.pass((self.steps - left).saturating_mul(rows.len()), config),
                // SAFETY: as above.
                false => unsafe { self.by_rows.run(rows, outputs, deadline) },
            }
        })
    }
}

/// The rows that are being run, and the memory that they are run in.
struct Block<'a> {
    batch: &'a Blocks<'a>,
    outputs: &'a [ColumnMut<'a>],
    table: &'a mut [Word],
    /// The loops' spills, which the buffers follow.
    spill: *mut u8,
    /// The rows that a buffer has room for.
    capacity: usize,
    first: usize,
    rows: usize,
}

/// Each output with its buffers, of which it has one for each part.
fn results<'a>(
    outputs: &'a [ColumnMut<'_>],
    mut buffers: &'a [Buffer],
) -> impl Iterator<Item = (Array, &'a [Buffer])> {
    outputs.iter().map(move |&ColumnMut(output, _)| {
        let width = output.kind.writer().map_or(1, HostWriter::width);
        (output, buffers.split_off(..width).unwrap_or_default())
    })
}

impl Block<'_> {
    /// Points the buffer's place at it.
    fn buffer(&mut self, Buffer { place, offset }: Buffer) -> *mut u8 {
        let address = self.spill.wrapping_add(self.batch.planned.loops.spill + offset * self.capacity);
        self.table[place.index()] = address.expose_provenance() as Word;
        address
    }

    fn at<T>(&self, place: Location) -> *mut T {
        std::ptr::with_exposed_provenance_mut(self.table[place.index()] as usize)
    }

    /// Returns false, with the inputs as they were, if a row may fail. Takes from `steps` the most that any row spends.
    ///
    /// # Safety
    /// The columns and outputs must have `rows`, of which there must be no more than the capacity.
    unsafe fn run(&mut self, rows: Range<usize>, steps: &mut usize) -> bool {
        let Planned { plan, loops, .. } = self.batch.planned;
        (self.first, self.rows) = (rows.start, rows.len());
        let waits =
            |output: Array| self.batch.outputs_wait || output.step != 1 || output.kind.writer().is_some();
        // SAFETY: each place is pointed at a block of what the plan says before anything reads it.
        unsafe {
            plan.fetches.iter().for_each(|&(fetch, buffer)| self.fetch(fetch, buffer));
            for (output, buffers) in results(self.outputs, &plan.results) {
                match buffers {
                    [only] if !waits(output) => {
                        self.table[only.place.index()] = output.element(self.first) as Word
                    }
                    _ => buffers.iter().for_each(|&buffer| _ = self.buffer(buffer)),
                }
            }
            for (index, stage) in plan.stages.iter().enumerate() {
                let held = loops.run(index, self.table, self.rows, self.spill);
                if !held || !stage.calls.iter().all(|call| self.call(call, steps)) {
                    return false;
                }
            }
            for (output, buffers) in results(self.outputs, &plan.results) {
                if let Some(writer) = output.kind.writer() {
                    let values = [usize::from(writer.is_optional), buffers.len() - 1];
                    let block = Planes {
                        flags: self.at(buffers[0].place),
                        values: values.map(|part| self.at(buffers[part].place)),
                        rows: self.rows,
                    };
                    if !(writer.join)(self.batch.level, block, output.element(self.first), output.stride()) {
                        return false;
                    }
                } else if waits(output) {
                    transfer::scatter(self.at(buffers[0].place), output, self.first, self.rows);
                }
            }
        }
        true
    }

    unsafe fn fetch(&mut self, fetch: Fetch, buffer: Buffer) {
        let (Rows { columns, validity, nulls, .. }, first, rows) =
            (self.batch.by_rows, self.first, self.rows);
        let to = self.buffer(buffer);
        let Some(Field { input, offset }) = fetch.field() else {
            let mask = if let Fetch::Mask(input) = fetch { nulls[input] } else { validity };
            return match mask {
                // SAFETY: the buffer has a byte for each row.
                Some(bits) => unsafe { transfer::unpack(bits, first, to, rows) },
                None => self.table[buffer.place.index()] = NO_NULLS.0.as_ptr().expose_provenance() as Word,
            };
        };
        let (from, stride) = (columns[input].array(self.outputs))
            .map_or((std::ptr::null_mut(), 0), |array| {
                (array.element(first).wrapping_add(offset), array.stride())
            });
        // SAFETY: the plan was made for the slots of these columns, and the buffer has room for the block.
        unsafe {
            match (fetch, &columns[input].0) {
                (_, &Cells::Bits(bits)) => transfer::unpack(bits, first, to, rows),
                (_, Cells::Texts(_)) if self.batch.answered.covers(buffer.place) => {}
                (_, Cells::Texts(texts)) => texts.lend(first, slice::from_raw_parts_mut(to.cast(), rows)),
                (Fetch::Numbers(_, ty), _) if stride == ty.size() => {
                    self.table[buffer.place.index()] = from as Word
                }
                (Fetch::Numbers(_, ty), _) => transfer::gather(self.batch.level, ty, from, stride, to, rows),
                (Fetch::Planes { view, ty, second, presence, .. }, _)
                    if let BlockReader::Optional(split) | BlockReader::Encoded(split) = view.0.block =>
                {
                    let mut next = to.add(self.capacity * ty.size());
                    let values = [to, next];
                    if let Some(second) = second {
                        self.table[second.index()] = next.expose_provenance() as Word;
                        next = next.add(self.capacity * ty.size());
                    }
                    self.table[presence.index()] = next.expose_provenance() as Word;
                    split(
                        self.batch.level as usize,
                        from,
                        stride,
                        Planes { flags: next.cast(), values, rows },
                    )
                }
                (Fetch::Presence(_, view), _) if let Some(presence) = view.0.presence => {
                    presence(from, stride, to.cast(), rows)
                }
                (Fetch::Lengths(_, view), _) if let BlockReader::Lengths(lengths) = view.0.block => {
                    lengths(from, stride, to.cast(), rows)
                }
                (Fetch::Texts(_, Some(view)), _) if let BlockReader::Texts(lend) = view.0.block => {
                    self.table[buffer.place.index()] = lend(from, stride, to.cast(), rows) as Word
                }
                _ => unreachable!("a fetch is planned from the reader of its column"),
            }
        }
    }

    /// Returns false if a row might run out of `steps`, from which it takes the most that any row spends.
    unsafe fn call(&self, call: &Call, steps: &mut usize) -> bool {
        let rows = self.rows;
        // SAFETY: each place has a block of its type, and a routine's result is none of its operands.
        unsafe {
            match (&call.routine, &call.args[..]) {
                (Routine::Math(function), args) => {
                    let (xs, ys) = (self.at(args[0].0), self.at(args[args.len() - 1].0));
                    (function.kernel(self.batch.level).many)(xs, ys, self.at(call.result), rows);
                }
                (Routine::Member(set), args) => with_primitive!(args[0].1, T => {
                    set.test(slice::from_raw_parts(self.at::<T>(args[0].0), rows), self.flags(call.result));
                }),
                (Routine::Probe(..), _) if let Some(answers) = self.batch.answered.get(call.result) => {
                    answers.look_up(self.first, self.at(call.result), rows);
                }
                (Routine::Probe(probe, texts), wanted) => {
                    let texts = texts.map(|text| match text {
                        Text::Fixed(parts) => Texts::One(fixed_text(self.table, parts)),
                        Text::Fetched(place) => Texts::Many(slice::from_raw_parts(self.at(place), rows)),
                    });
                    let Some(left) = steps.checked_sub(probe.steps(texts)) else { return false };
                    *steps = left;
                    let wanted =
                        wanted.first().map(|&(place, _)| slice::from_raw_parts(self.at(place), rows));
                    let answers = match call.ty {
                        Scalar::Bool => Answers::Flags(self.flags(call.result)),
                        _ => Answers::Numbers(slice::from_raw_parts_mut(self.at(call.result), rows)),
                    };
                    probe.run(texts, wanted, answers);
                }
            }
        }
        true
    }

    /// The block at `place`, which is cleared first since a buffer may hold any bytes.
    unsafe fn flags<'b>(&self, place: Location) -> &'b mut [bool] {
        // SAFETY: the caller gives a place of flags that nothing else refers to.
        unsafe {
            self.at::<bool>(place).write_bytes(0, self.rows);
            slice::from_raw_parts_mut(self.at(place), self.rows)
        }
    }
}
