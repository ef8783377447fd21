//! Evaluates a formula over whole columns.

use super::Formula;
use super::formula::Shared;
use crate::batch::{Job, Reduction};
use crate::diagnostic::Error;
use crate::host::{Column, ColumnMut, Element};
use crate::value::Value;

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
    #[inline]
    pub fn eval_batch<T: Element>(&self, columns: &[Column<'_>], out: &mut [T]) -> Result<(), Error> {
        self.eval_batch_into(columns, &mut [out.into()])
    }

    /// As [`eval_batch`](Self::eval_batch), with an output for each element of a tuple result, or for
    /// each field of a record result in the order in which they are written.
    ///
    /// # Errors
    /// As for [`eval_batch`](Self::eval_batch).
    pub fn eval_batch_into(
        &self,
        columns: &[Column<'_>],
        outputs: &mut [ColumnMut<'_>],
    ) -> Result<(), Error> {
        self.job(columns).eval(outputs)
    }

    /// Makes one value of the results of all rows, which need no output column. Nulls are skipped.
    ///
    /// The order of a sum depends only on the number of rows. So its bits are the same on any back end,
    /// processor and number of threads, though not those of a sum from left to right.
    ///
    /// ```
    /// use formulift::{Column, Engine, Reduction, Type, Value};
    ///
    /// let is_dear = Engine::new().compile("price > 100", &[("price", Type::F64)])?;
    /// let prices = [Column::from(&[80.0, 120.0, 250.0])];
    /// assert_eq!(is_dear.reduce_batch(Reduction::Sum, &prices)?, Value::I64(2));
    /// # Ok::<(), formulift::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`eval_batch`](Self::eval_batch). Also if the result is no number or `bool`, if every column
    /// has one value, if a sum of integers does not fit, or if there are no rows to take the least or
    /// the greatest of and the result cannot be null.
    pub fn reduce_batch(&self, reduction: Reduction, columns: &[Column<'_>]) -> Result<Value, Error> {
        self.job(columns).reduce(reduction, &self.shared.code.first.result)
    }

    #[inline]
    pub(crate) fn job<'a>(&'a self, columns: &'a [Column<'a>]) -> Job<'a> {
        let Shared { unit, code, kernels, .. } = &*self.shared;
        Job { unit, code, kernels, columns, validity: None, nulls: &[] }
    }
}
