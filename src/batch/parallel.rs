//! Batches on rayon's threads.

use rayon::prelude::*;

use super::driver::{Batch, Job};
use super::reduce::{PIECE, Reduction};
use crate::diagnostic::Error;
use crate::host::column::ColumnMut;
use crate::layout::Shape;
use crate::value::Value;

/// The rows that the calling thread runs first. They trigger any lazy compiling, which every thread would otherwise
/// repeat.
const LEAD: usize = 64;

impl Job<'_> {
    pub fn par_eval(self, outputs: &mut [ColumnMut<'_>]) -> Result<(), Error> {
        self.with_outputs(outputs, |batch| {
            // SAFETY: the ranges below are within the batch, and no two share a row.
            let run = |rows| unsafe { batch.run(rows, batch.outputs) };
            let Some(share) = batch.share(LEAD) else { return run(0..batch.rows) };
            run(0..LEAD)?;
            let starts = (LEAD..batch.rows).into_par_iter().step_by(share);
            starts.find_map_first(|start| run(start..batch.rows.min(start + share)).err()).map_or(Ok(()), Err)
        })
    }

    pub fn par_reduce(self, reduction: Reduction, result: &Shape) -> Result<Value, Error> {
        /// The most pieces whose totals are held at one time, which bounds memory.
        const WAVE: usize = 1 << 10;
        self.reduce_with(reduction, result, |reducer| {
            let rows = reducer.batch.rows;
            let Some(share) = reducer.batch.share(PIECE) else { return reducer.extend(None, 0..rows) };
            let mut so_far = reducer.piece(0..PIECE)?;
            for start in (PIECE..rows).step_by(WAVE * PIECE) {
                let firsts = (start..rows.min(start + WAVE * PIECE)).into_par_iter().step_by(PIECE);
                let piece = |first: usize| reducer.piece(first..rows.min(first + PIECE));
                let totals: Vec<_> = firsts.with_min_len(share / PIECE).map(piece).collect();
                so_far =
                    totals.into_iter().try_fold(so_far, |so_far, next| reducer.combine(so_far, next?))?;
            }
            Ok(so_far)
        })
    }
}

impl Batch<'_> {
    /// The rows that a thread takes at a time, a multiple of `unit`. `None` if threads would not gain, or if the
    /// formula is impure and so must run in order.
    fn share(&self, unit: usize) -> Option<usize> {
        /// Some tens of microseconds of SIMD code, which is what it takes to wake a thread.
        const STEPS: usize = 400_000;
        let kernel = self.by_rows.kernel;
        let share = (STEPS / kernel.cost).max(1).next_multiple_of(unit);
        (!kernel.facts.is_impure && self.rows >= 4 * share && rayon::current_num_threads() > 1)
            .then_some(share)
    }
}
