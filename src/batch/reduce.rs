//! Reduces a batch's results to one value. The order depends only on the number of rows, so a sum of floats has the
//! same bits on any back end and any number of threads.

use std::marker::PhantomData;
use std::ops::Range;
use std::slice;

use super::arrangement;
use super::driver::{Batch, Job};
use crate::compile::arguments;
use crate::diagnostic::{Code, Diagnostic, Error, Span};
use crate::host::amount::Amount;
use crate::host::column::{Array, Column, ColumnMut, ElementType};
use crate::layout::Shape;
use crate::limits::Limit;
use crate::runtime::Scratch;
use crate::tree::Binary;
use crate::value::{Exact, Operation, Primitive, Scalar, Value, Word, with_primitive};

/// How [`Formula::reduce_batch`](crate::Formula::reduce_batch) makes one value of all the rows' results.
///
/// Nulls are skipped. If results can be null and no other is left, the least and the greatest are null.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reduction {
    /// Their sum, which is zero if there are no rows.
    ///
    /// Booleans sum to a count. That and any sum of integers is exact, and is an `i64`, or a `u64` if the
    /// results are. Floats are added as `f64`s, and the sum is rounded to their own type.
    Sum,
    /// The least, which is NaN if any result is.
    Min,
    /// The greatest, which is NaN if any result is.
    Max,
}

/// Rows are reduced in pieces of this many, whose totals are then combined from the first to the last.
pub(super) const PIECE: usize = 2048;

/// The number of accumulators. Row `n` of a piece goes into accumulator `n % SUMS`.
const SUMS: usize = 32;

/// The reduction of some rows.
pub(super) enum Total {
    Whole(i128),
    Real(f64),
    Exact(Exact),
}

/// A batch that is being reduced.
pub(super) struct Reducer<'a> {
    pub batch: &'a Batch<'a>,
    reduction: Reduction,
    /// The type of the results, unless they are exact numbers.
    ty: Option<Scalar>,
    is_optional: bool,
}

impl Job<'_> {
    /// Reduces results of the shape `result` on this thread.
    pub fn reduce(self, reduction: Reduction, result: &Shape) -> Result<Value, Error> {
        self.reduce_with(reduction, result, |reducer| reducer.extend(None, 0..reducer.batch.rows))
    }

    pub(super) fn reduce_with(
        self,
        reduction: Reduction,
        result: &Shape,
        total: impl FnOnce(&Reducer<'_>) -> Result<Option<Total>, Error>,
    ) -> Result<Value, Error> {
        let (ty, is_optional) = (result.plain().as_scalar(), result.is_nullable());
        if ty.is_none() && *result.plain() != Shape::Exact {
            let message =
                format!("the formula gives {}, but only numbers and booleans can be reduced", result.ty());
            return Err(Error::usage(message));
        }
        arguments::check_count(&self.unit.inputs, self.columns.len(), "column")?;
        let rows = self.columns.iter().find_map(Column::rows);
        arrangement::check(&self.unit.inputs, self.columns, &[], ("the first column", rows.unwrap_or(0)))?;
        let rows = rows
            .ok_or_else(|| Error::usage("a reduction needs a column of rows, to know how many there are"))?;
        let outputs = [ElementType::Validity, ty.map_or(Amount::ELEMENT_TYPE, ElementType::Scalar)]
            .map(|element_type| ColumnMut(Array { element_type, address: 0, step: 1, rows }, PhantomData));
        let outputs = if is_optional && ty.is_some() { &outputs } else { &outputs[1..] };
        match self.prepare(outputs, rows, |batch| total(&Reducer { batch, reduction, ty, is_optional }))? {
            None if is_optional && reduction != Reduction::Sum => Ok(Value::Null),
            total => finish(reduction, ty, total),
        }
    }
}

fn finish(reduction: Reduction, ty: Option<Scalar>, total: Option<Total>) -> Result<Value, Error> {
    let failure = |code, message: &str| Error::unplaced(Diagnostic::new(code, Span::default(), message));
    let ty = match (reduction, ty, &total) {
        (Reduction::Min | Reduction::Max, _, None) => {
            return Err(failure(Code::OutOfRange, "there are no rows, so none is the least or the greatest"));
        }
        (Reduction::Sum, Some(ty), _) if !ty.is_float() && ty != Scalar::U64 => Scalar::I64,
        (_, Some(ty), _) => ty,
        (_, None, None) => return Ok(Exact::from(0).into()),
        (_, None, _) => Scalar::I64,
    };
    match total.unwrap_or(Total::Whole(0)) {
        Total::Whole(whole) if ty.range().contains(&whole) => Ok(Value::from_word(ty, whole as Word)),
        Total::Whole(_) => Err(failure(Code::Overflow, "integer overflow: the sum does not fit in 64 bits")),
        Total::Real(real) => Ok(Value::from_word(ty, ty.round(real))),
        Total::Exact(exact) => Ok(exact.into()),
    }
}

impl Reducer<'_> {
    /// Combines `so_far`, the total of the earlier rows, with that of `rows`, which must start at a piece.
    pub fn extend(&self, mut so_far: Option<Total>, rows: Range<usize>) -> Result<Option<Total>, Error> {
        for first in rows.clone().step_by(PIECE) {
            so_far = self.combine(so_far, self.piece(first..rows.end.min(first + PIECE))?)?;
        }
        Ok(so_far)
    }

    /// Runs the rows of one piece, and reduces their results.
    pub fn piece(&self, rows: Range<usize>) -> Result<Option<Total>, Error> {
        let Some(ty) = self.ty else { return self.exact_piece(rows) };
        let (mut scratch, level) = (Scratch::new(), self.batch.by_rows.kernel.unit.settings.options.level);
        let count = rows.len();
        let (flags, words) = scratch.row(count.div_ceil(8) + count + 8).split_at_mut(count.div_ceil(8));
        let flags = flags.as_mut_ptr().cast::<bool>();
        with_primitive!(ty, T => {
            let results = words.as_mut_ptr().map_addr(|address| address.next_multiple_of(64)).cast::<T>();
            let outputs = [output(ElementType::Validity, flags, &rows), output(ElementType::Scalar(ty), results, &rows)];
            // SAFETY: the batch has these outputs, and there is room for a flag and a word a row. It writes them all.
            let (flags, results) = unsafe {
                self.batch.run(rows, if self.is_optional { &outputs } else { &outputs[1..] })?;
                (self.is_optional.then(|| slice::from_raw_parts(flags, count)), slice::from_raw_parts_mut(results, count))
            };
            Ok(level.enable(#[inline(always)] || {
                if let Some(flags) = flags {
                    fill_nulls(self.reduction, flags, results)?;
                }
                Some(total(self.reduction, results))
            }))
        })
    }

    fn exact_piece(&self, rows: Range<usize>) -> Result<Option<Total>, Error> {
        /// The most denominators that get a sum of their own. Amounts of money have few, and those that share one add
        /// as integers.
        const DENOMINATORS: usize = 24;
        let mut results = vec![None::<Amount>; rows.len()];
        // SAFETY: the batch gives amounts.
        unsafe {
            self.batch.run(rows.clone(), &[output(Amount::ELEMENT_TYPE, results.as_mut_ptr(), &rows)])?
        };
        let (mut so_far, mut groups) = (None, Vec::<(i64, i128)>::with_capacity(DENOMINATORS));
        for amount in results.iter().flatten() {
            if let Amount::Small(numerator, denominator) = *amount {
                if let Some((_, total)) = groups.iter_mut().find(|group| group.0 == denominator) {
                    *total = self.reduction.choose(*total, numerator.into(), |a, b| a + b);
                    continue;
                } else if groups.len() < DENOMINATORS {
                    groups.push((denominator, numerator.into()));
                    continue;
                }
            }
            so_far = self.combine(so_far, Some(Total::Exact(amount.reduced())))?;
        }
        groups.into_iter().try_fold(so_far, |so_far, (denominator, total)| {
            self.combine(so_far, Exact::ratio(total, denominator).map(Total::Exact))
        })
    }

    pub fn combine(&self, first: Option<Total>, second: Option<Total>) -> Result<Option<Total>, Error> {
        let (config, reduction) = (&self.batch.by_rows.kernel.unit.settings.config, self.reduction);
        Ok(Some(match (first, second) {
            (Some(Total::Whole(a)), Some(Total::Whole(b))) => {
                Total::Whole(reduction.choose(a, b, |a, b| a + b))
            }
            (Some(Total::Real(a)), Some(Total::Real(b))) => Total::Real(f64::from_word(
                reduction.operation().apply(Scalar::F64, a.to_word(), b.to_word()),
            )),
            (Some(Total::Exact(a)), Some(Total::Exact(b))) => {
                // One step with a long number can take milliseconds.
                if a.bits().max(b.bits()) > 0 {
                    let mut deadline = self.batch.deadline;
                    deadline.check(config)?;
                }
                let exact = reduction.choose(a, b, |a, b| a.apply(Operation::Add, &b));
                if exact.bits() > config.limits.number_size {
                    return Err(Error::unplaced(config.limits.refuse(Limit::NumberSize, Span::default())));
                }
                Total::Exact(exact)
            }
            (first, second) => return Ok(first.or(second)),
        }))
    }
}

/// An output of `element_type` whose `rows` lie from `first` on.
fn output<'a, T>(element_type: ElementType, first: *mut T, rows: &Range<usize>) -> ColumnMut<'a> {
    let address = first.expose_provenance().wrapping_sub(rows.start.wrapping_mul(size_of::<T>()));
    ColumnMut(Array { element_type, address, step: 1, rows: rows.end }, PhantomData)
}

impl Reduction {
    fn operation(self) -> Binary {
        match self {
            Self::Sum => Binary::Add,
            Self::Min => Binary::Min,
            Self::Max => Binary::Max,
        }
    }

    fn choose<T: Ord>(self, a: T, b: T, add: impl FnOnce(T, T) -> T) -> T {
        match self {
            Self::Sum => add(a, b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
        }
    }
}

/// Replaces each null with a number that leaves the total unchanged. `None` if all are null.
#[inline(always)]
fn fill_nulls<T: Primitive>(reduction: Reduction, flags: &[bool], results: &mut [T]) -> Option<()> {
    let first = results[flags.iter().position(|&is_present| is_present)?];
    let neutral = if reduction == Reduction::Sum { T::from_word(0) } else { first };
    for (result, &is_present) in results.iter_mut().zip(flags) {
        *result = std::hint::select_unpredictable(is_present, *result, neutral);
    }
    Some(())
}

/// Reduces the results of one piece. The loops are kept plain, so that LLVM inlines and vectorises them.
#[inline(always)]
fn total<T: Primitive>(reduction: Reduction, results: &[T]) -> Total {
    match reduction {
        Reduction::Sum if T::SCALAR.is_float() => Total::Real(float_sum(results)),
        Reduction::Sum => Total::Whole(integer_sum(results)),
        _ => extreme(reduction, results),
    }
}

#[inline(always)]
fn extreme<T: Primitive>(reduction: Reduction, results: &[T]) -> Total {
    let ty = T::SCALAR;
    let (mut least, mut most) = (i64::MAX, i64::MIN);
    for result in results {
        let word = if ty.is_float() { ty.float(result.to_word()).to_word() } else { result.to_word() };
        let key = reorder(ty, word) as i64;
        (least, most) = (least.min(key), most.max(key));
    }
    let [least, most] = [least, most].map(|key| reorder(ty, key as Word));
    let extreme = if reduction == Reduction::Min { least } else { most };
    match ty.is_float() {
        // NaNs are ordered beyond the infinities.
        true if f64::from_word(least).is_nan() || f64::from_word(most).is_nan() => Total::Real(f64::NAN),
        true => Total::Real(f64::from_word(extreme)),
        false => Total::Whole(ty.integer(extreme)),
    }
}

/// Maps an integer of `ty`, or a float widened to `f64`, to an `i64` that sorts the same way. It is its own inverse.
#[inline(always)]
fn reorder(ty: Scalar, word: Word) -> Word {
    match ty {
        Scalar::F32 | Scalar::F64 => word ^ ((word as i64 >> 63) as Word >> 1),
        Scalar::U64 => word ^ 1 << 63,
        _ => word,
    }
}

/// A piece is too short for any of these sums to overflow.
#[inline(always)]
fn integer_sum<T: Primitive>(results: &[T]) -> i128 {
    let (mut short, mut high, mut low) = (0_i32, 0_i64, 0_u64);
    for result in results {
        let word = result.to_word();
        if T::SCALAR.size() <= 2 {
            short += word as i32;
        } else {
            high += if T::SCALAR.is_signed() { word as i64 >> 32 } else { (word >> 32) as i64 };
            low += word & 0xffff_ffff;
        }
    }
    i128::from(short) + (i128::from(high) << 32) + i128::from(low)
}

#[inline(always)]
fn float_sum<T: Primitive>(results: &[T]) -> f64 {
    let mut sums = [0.0; SUMS];
    let add = |sum: &mut f64, result: &T| *sum += T::SCALAR.float(result.to_word());
    let (rounds, rest) = results.as_chunks::<SUMS>();
    for round in rounds {
        (0..SUMS).for_each(|lane| add(&mut sums[lane], &round[lane]));
    }
    sums.iter_mut().zip(rest).for_each(|(sum, result)| add(sum, result));
    for half in (0..SUMS.ilog2()).rev().map(|level| 1 << level) {
        (0..half).for_each(|lane| sums[lane] += sums[lane + half]);
    }
    sums[0]
}
