//! Batches on rayon's threads.

use super::Formula;
use crate::batch::Reduction;
use crate::diagnostic::Error;
use crate::host::{Column, ColumnMut, Element};
use crate::value::Value;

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
        self.job(columns).par_eval(outputs)
    }

    /// As [`reduce_batch`](Self::reduce_batch), with the same bits, on threads as
    /// [`par_eval_batch`](Self::par_eval_batch) is. Needs the feature `rayon`.
    ///
    /// # Errors
    /// As for [`reduce_batch`](Self::reduce_batch).
    pub fn par_reduce_batch(&self, reduction: Reduction, columns: &[Column<'_>]) -> Result<Value, Error> {
        self.job(columns).par_reduce(reduction, &self.shared.code.first.result)
    }
}
