//! Batches on rayon's threads.

use rayon::prelude::*;

use super::batch::Batch;
use super::{Column, ColumnMut, Element, Formula};
use crate::diagnostic::Error;

impl Formula {
    /// As [`eval_batch`](Self::eval_batch), on the threads of the current rayon pool, with the same
    /// results and the same first failing row. Needs the feature `rayon`.
    ///
    /// A batch stays on the calling thread if it is too small to gain, or if the formula calls
    /// `random` or an impure function.
    ///
    /// ```
    /// # use formulift::{Column, Engine, Type};
    /// let square = Engine::new().compile("x^2", &[("x", Type::F64)])?;
    /// let (xs, mut out) = (vec![3.0; 1_000_000], vec![0.0; 1_000_000]);
    /// square.par_eval_batch(&[Column::from(&xs)], &mut out)?;
    /// assert!(out.iter().all(|&y| y == 9.0));
    /// # Ok::<(), formulift::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`eval_batch`](Self::eval_batch).
    pub fn par_eval_batch<T: Element>(&self, columns: &[Column<'_>], out: &mut [T]) -> Result<(), Error> {
        self.par_eval_batch_into(columns, &mut [out.into()])
    }

    /// As [`eval_batch_into`](Self::eval_batch_into), on threads as
    /// [`par_eval_batch`](Self::par_eval_batch) is. Needs the feature `rayon`.
    ///
    /// # Errors
    /// As for [`eval_batch`](Self::eval_batch).
    pub fn par_eval_batch_into(
        &self,
        columns: &[Column<'_>],
        outputs: &mut [ColumnMut<'_>],
    ) -> Result<(), Error> {
        /// The steps in one thread's share at a time: some tens of microseconds of vector code,
        /// which is what it takes to wake a thread.
        const STEPS: usize = 400_000;
        /// Enough rows to compile the code, so that the threads do not all do that.
        const LEAD: usize = 64;

        let traits = self.shared.executable.traits;
        Batch::prepare(&self.shared, columns, outputs, |batch| {
            let cost = (traits.cost + columns.len() + 1) * if batch.is_native { 1 } else { 16 };
            let piece = (STEPS / cost).max(1).next_multiple_of(LEAD);
            // SAFETY: the ranges below are within the batch, and no two share a row.
            let run = |rows| unsafe { batch.run(rows) };
            if traits.is_impure || batch.rows < 4 * piece || rayon::current_num_threads() == 1 {
                return run(0..batch.rows);
            }
            run(0..LEAD)?;
            let pieces = (LEAD..batch.rows).into_par_iter().step_by(piece);
            pieces.find_map_first(|start| run(start..batch.rows.min(start + piece)).err()).map_or(Ok(()), Err)
        })
    }
}
