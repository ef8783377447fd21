//! Runs a plan, a block of rows at a time.

use std::ops::Range;
use std::slice;

use super::dictionary::{Precomputed, fixed_text};
use super::kernel::Planned;
use super::rows::Rows;
use super::transfer;
use crate::diagnostic::Error;
use crate::host::codec::HostWriter;
use crate::host::column::{Array, ColumnData, ColumnMut};
use crate::layout::{BlockReader, Planes};
use crate::runtime::math::CpuLevel;
use crate::runtime::{Answers, Context, Deadline, Scratch, Texts};
use crate::value::{Scalar, Word, saturate, with_primitive};
use crate::vectorize::{Buffer, Call, Fetch, Field, Location, Plan, Routine, Text};

/// The size of a cache line, to which buffers are aligned.
const CACHE_LINE: usize = 64;

/// The most steps that text probes may take between two polls of the [`Deadline`]. It is many intervals, because a
/// probe's steps are quick and are counted for the worst case.
const STEPS_PER_POLL: usize = 64 * Deadline::INTERVAL;

/// A block's flags, aligned as a buffer is.
#[repr(align(64))]
struct Flags([bool; Plan::LARGEST_BLOCK]);

/// An all-true mask, which stands in for one that the batch lacks.
static NO_NULLS: Flags = Flags([true; _]);

/// A batch whose prelude has run.
pub(super) struct Blocks<'a> {
    planned: &'a Planned,
    by_rows: Rows<'a>,
    table: &'a [Word],
    /// The steps that one row's probes may take: what the prelude left of the limit, or fewer if a block would
    /// otherwise delay a poll of the deadline.
    steps: usize,
    precomputed: Precomputed<'a>,
    /// Whether results go to buffers first. An output that is also an input must keep its rows until the block can no
    /// longer fail.
    buffers_outputs: bool,
    level: CpuLevel,
}

impl Planned {
    /// Writes the plan's constants and the prelude's results to `table`.
    ///
    /// # Safety
    /// The table must start with the parts of the one-value columns, which must outlive `context`.
    pub unsafe fn run_prelude(&self, context: &mut Context<'_>, table: &mut [Word]) -> Result<(), Error> {
        self.plan.constants.iter().for_each(|&(location, word)| table[location.index()] = word);
        let Some(prelude) = &self.prelude else { return Ok(()) };
        let mut scratch = Scratch::new();
        let results = scratch.row(prelude.widths.1);
        // SAFETY: the prelude reads no other parameter.
        let outcome = unsafe { prelude.run(context, &table[..prelude.widths.0], results) };
        self.plan.invariants.iter().zip(results).for_each(|(location, word)| table[location.index()] = *word);
        outcome
    }
}

impl<'a> Blocks<'a> {
    pub fn new(planned: &'a Planned, by_rows: Rows<'a>, table: &'a [Word], rows: usize, steps: i64) -> Self {
        let mut steps = saturate(steps.max(0) as Word);
        let steps_per_poll =
            if by_rows.kernel.unit.settings.config.can_be_stopped() { STEPS_PER_POLL } else { usize::MAX };
        // SAFETY: the prelude has completed the table.
        let precomputed = unsafe {
            Precomputed::new(&planned.plan, by_rows.columns, table, rows, &mut steps, steps_per_poll)
        };
        let steps = steps.min(steps_per_poll / planned.plan.block().min(rows));
        let is_in_place = by_rows.columns.iter().any(|column| matches!(column.0, ColumnData::Output(_)));
        let buffers_outputs = is_in_place && !planned.plan.works_in_place();
        let level = by_rows.kernel.unit.settings.options.level;
        Self { planned, by_rows, table, steps, precomputed, buffers_outputs, level }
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
        let bytes = CACHE_LINE + loops.spill + capacity * plan.row_size;
        let (table, memory) =
            scratch.row(plan.locations + bytes / size_of::<Word>()).split_at_mut(plan.locations);
        table.copy_from_slice(self.table);
        let spill = memory.as_mut_ptr().cast::<u8>().map_addr(|address| address.next_multiple_of(CACHE_LINE));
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
    /// The loops' spill area. The buffers follow it.
    spill: *mut u8,
    /// The rows that a buffer has room for.
    capacity: usize,
    first: usize,
    rows: usize,
}

/// Pairs each output with its buffers, one for each part of its result.
fn results<'a>(
    outputs: &'a [ColumnMut<'_>],
    mut buffers: &'a [Buffer],
) -> impl Iterator<Item = (Array, &'a [Buffer])> {
    outputs.iter().map(move |&ColumnMut(output, _)| {
        let width = output.element_type.writer().map_or(1, HostWriter::width);
        (output, buffers.split_off(..width).unwrap_or_default())
    })
}

impl Block<'_> {
    /// Writes the buffer's address to its location in the table, and returns that address.
    fn buffer(&mut self, Buffer { location, offset }: Buffer) -> *mut u8 {
        let address = self.spill.wrapping_add(self.batch.planned.loops.spill + offset * self.capacity);
        self.table[location.index()] = address.expose_provenance() as Word;
        address
    }

    fn at<T>(&self, location: Location) -> *mut T {
        std::ptr::with_exposed_provenance_mut(self.table[location.index()] as usize)
    }

    /// Runs one block. Returns false, with the inputs unchanged, if a row may fail. Subtracts from `steps` the most
    /// that any row spends.
    ///
    /// # Safety
    /// The columns and outputs must have `rows`, of which there must be no more than the capacity.
    unsafe fn run(&mut self, rows: Range<usize>, steps: &mut usize) -> bool {
        let Planned { plan, loops, .. } = self.batch.planned;
        (self.first, self.rows) = (rows.start, rows.len());
        let is_buffered = |output: Array| {
            self.batch.buffers_outputs || output.step != 1 || output.element_type.writer().is_some()
        };
        // SAFETY: each location is pointed at a block of what the plan says before anything reads it.
        unsafe {
            plan.fetches.iter().for_each(|&(fetch, buffer)| self.fetch(fetch, buffer));
            for (output, buffers) in results(self.outputs, &plan.results) {
                match buffers {
                    [only] if !is_buffered(output) => {
                        self.table[only.location.index()] = output.element(self.first) as Word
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
                if let Some(writer) = output.element_type.writer() {
                    let values = [usize::from(writer.is_optional), buffers.len() - 1];
                    let block = Planes {
                        flags: self.at(buffers[0].location),
                        values: values.map(|part| self.at(buffers[part].location)),
                        rows: self.rows,
                    };
                    if !(writer.join)(self.batch.level, block, output.element(self.first), output.stride()) {
                        return false;
                    }
                } else if is_buffered(output) {
                    transfer::scatter(self.at(buffers[0].location), output, self.first, self.rows);
                }
            }
        }
        true
    }

    /// Makes the block of `fetch` available at the buffer's location. Dense numbers are used where they lie.
    unsafe fn fetch(&mut self, fetch: Fetch, buffer: Buffer) {
        let (Rows { columns, validity, nulls, .. }, first, rows) =
            (self.batch.by_rows, self.first, self.rows);
        let to = self.buffer(buffer);
        let Some(Field { input, offset }) = fetch.field() else {
            let mask = if let Fetch::Mask(input) = fetch { nulls[input] } else { validity };
            return match mask {
                // SAFETY: the buffer has a byte for each row.
                Some(bits) => unsafe { transfer::unpack(bits, first, to, rows) },
                None => self.table[buffer.location.index()] = NO_NULLS.0.as_ptr().expose_provenance() as Word,
            };
        };
        let (from, stride) = (columns[input].array(self.outputs))
            .map_or((std::ptr::null_mut(), 0), |array| {
                (array.element(first).wrapping_add(offset), array.stride())
            });
        // SAFETY: the plan was made for the slots of these columns, and the buffer has room for the block.
        unsafe {
            match (fetch, &columns[input].0) {
                (_, &ColumnData::Bits(bits)) => transfer::unpack(bits, first, to, rows),
                (_, ColumnData::Texts(_)) if self.batch.precomputed.covers(buffer.location) => {}
                (_, ColumnData::Texts(texts)) => {
                    texts.lend(first, slice::from_raw_parts_mut(to.cast(), rows))
                }
                (Fetch::Numbers(_, ty), _) if stride == ty.size() => {
                    self.table[buffer.location.index()] = from as Word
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
                    self.table[buffer.location.index()] = lend(from, stride, to.cast(), rows) as Word
                }
                _ => unreachable!("a fetch is planned from the reader of its column"),
            }
        }
    }

    /// Runs a routine over the block, and subtracts from `steps` the most that any row spends. Returns false if a row
    /// might exceed `steps`.
    unsafe fn call(&self, call: &Call, steps: &mut usize) -> bool {
        let rows = self.rows;
        // SAFETY: each location has a block of its type, and a routine's result is none of its operands.
        unsafe {
            match (&call.routine, &call.args[..]) {
                (Routine::Math(function), args) => {
                    let (xs, ys) = (self.at(args[0].0), self.at(args[args.len() - 1].0));
                    (function.kernel(self.batch.level).many)(xs, ys, self.at(call.result), rows);
                }
                (Routine::Member(set), args) => with_primitive!(args[0].1, T => {
                    set.test(slice::from_raw_parts(self.at::<T>(args[0].0), rows), self.flags(call.result));
                }),
                (Routine::Probe(..), _) if let Some(answers) = self.batch.precomputed.get(call.result) => {
                    answers.look_up(self.first, self.at(call.result), rows);
                }
                (Routine::Probe(probe, texts), wanted) => {
                    let texts = texts.map(|text| match text {
                        Text::Fixed(parts) => Texts::One(fixed_text(self.table, parts)),
                        Text::Fetched(location) => {
                            Texts::Many(slice::from_raw_parts(self.at(location), rows))
                        }
                    });
                    let Some(left) = steps.checked_sub(probe.steps(texts)) else { return false };
                    *steps = left;
                    let wanted =
                        wanted.first().map(|&(location, _)| slice::from_raw_parts(self.at(location), rows));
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

    /// The flags at `location`. They are cleared first, since a buffer may hold bytes that are not valid `bool`s.
    unsafe fn flags<'b>(&self, location: Location) -> &'b mut [bool] {
        // SAFETY: the caller gives a location of flags that nothing else refers to.
        unsafe {
            self.at::<bool>(location).write_bytes(0, self.rows);
            slice::from_raw_parts_mut(self.at(location), self.rows)
        }
    }
}
