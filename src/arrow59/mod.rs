//! Formulas over the arrays of Apache Arrow 59. Needs the feature `arrow59`.
//!
//! ```
//! use std::sync::Arc;
//!
//! use arrow_array::{ArrayRef, Int64Array, RecordBatch};
//! use formulift::{Engine, arrow59};
//!
//! let total: ArrayRef = Arc::new(Int64Array::from(vec![10, 20, 30]));
//! let size: ArrayRef = Arc::new(Int64Array::from(vec![Some(3), None, Some(4)]));
//! let batch = RecordBatch::try_from_iter([("total", total), ("size", size)])?;
//!
//! let left_over = arrow59::compile(&Engine::new(), "total % size", batch.schema_ref())?;
//! let results = arrow59::eval_batch(&left_over, &batch)?;
//! assert_eq!(*results, Int64Array::from(vec![Some(1), None, Some(2)]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Nulls
//!
//! | Where `a` and `s` are null, and `b` is 9 | [`compile_optional`] | [`compile`] |
//! |---|---|---|
//! | `a + b` | null | null |
//! | `a ?? b` | 9 | 9 |
//! | `a > 2 or b > 5` | `true` | null |
//! | `s != 'old'` | `true` | null |
//! | `a > 2 ? 1 : 0` | 0 | null |
//! | `min([a, b])` | 9 | null |
//!
//! Choose [`compile_optional`] for filters and conditions, and wherever a formula should mean what it does in a rule.
//! Every nullable column is then an optional input.
//!
//! Choose [`compile`] to have a null argument give a null, as most of SQL's functions do. Only a column that the formula
//! tests for null is then optional: one that is anywhere in the left of `??`, in `coalesce`, or in what is compared
//! with `null`.
//!
//! With either, a row that is null in an input that is not optional is null in the result. It raises no error and
//! calls no host function, whatever lies under the null. A formula has one loop for batches with no nulls and one for
//! all others, wherever their nulls are.
//!
//! # Types
//!
//! | Arrow | As an input | As a result |
//! |---|---|---|
//! | `Int8` to `UInt64`, `Float32`, `Float64` | Read in place | Written in place |
//! | `Boolean` | Read in place | Packed |
//! | `Utf8`, `LargeUtf8`, `Utf8View`, or a dictionary of one | Read in place. A test of a dictionary is made once for each entry | `Utf8` |
//! | `Date32`, `Date64` | A date, read in place | `Date32` |
//! | `Timestamp` in any unit | A timestamp, read in place. Its zone is ignored, and one with none is in UTC | In microseconds, with the zone `+00:00` |
//! | `Duration` in any unit | A duration, read in place | In microseconds |
//! | `Decimal128` | An exact number, read in place | With 38 digits, at a [`Scale`] |
//! | `List`, `LargeList`, `FixedSizeList` | A list. Its elements are optional if they are nullable | `List` |
//! | `Struct` | A record of the fields that can be read. Those that are nullable are optional | A record, or a tuple with the fields `0`, `1` and so on |
//! | `Null` | Stands for any input. [`compile`] takes it as `f64` | A result that is always null |
//!
//! A list or a struct is laid out a row at a time, within that row's limit on memory. Its texts are not copied.
//!
//! Digits past the microsecond are dropped. A time outside the years 1 to 9999 is an error, with its row.
//!
//! Cast any other column first. Each major version of Arrow gets a feature and a module of its own,
//! so this one will go on working.

mod build;
mod input;
mod nested;
mod output;
mod schema;
mod types;

use arrow_array::{ArrayRef, Datum, RecordBatch};
use arrow_buffer::NullBuffer;
use arrow_schema::{DataType, Schema};

use self::input::Rows;
use self::output::Request;
use self::schema::Inputs;
pub use self::types::input_type;
use crate::api::{Engine, Formula};
use crate::batch::Job;
use crate::compile::arguments;
use crate::diagnostic::{Error, count, quote};
use crate::value::{Type, Value};

/// Compiles a formula whose inputs are the columns of `schema` that it names. Those that it tests for null are
/// optional.
///
/// # Errors
/// If the formula has mistakes, or names a column whose type formulas do not have or whose name
/// another column shares.
pub fn compile(engine: &Engine, source: &str, schema: &Schema) -> Result<Formula, Error> {
    let inputs = Inputs::new(engine, source, schema)?;
    let plain = inputs.read(&|_, ty| ty);
    let tested = engine.dialect().tested_for_null(engine.unit(source, &plain)?.request())?;
    inputs.compile(&|field, ty| if tested.contains(field.name()) { Type::optional(ty) } else { ty })
}

/// As [`compile`], but every nullable column is optional, so that a null [means](self#nulls) what it does in a rule.
/// In a dialect that has no null, no column is optional.
///
/// ```
/// use std::sync::Arc;
///
/// use arrow_array::{ArrayRef, BooleanArray, Int64Array, RecordBatch};
/// use formulift::{Engine, arrow59};
///
/// let a: ArrayRef = Arc::new(Int64Array::from(vec![None, Some(1)]));
/// let b: ArrayRef = Arc::new(Int64Array::from(vec![9, 1]));
/// let batch = RecordBatch::try_from_iter([("a", a), ("b", b)])?;
///
/// let either = arrow59::compile_optional(&Engine::new(), "a > 2 or b > 5", batch.schema_ref())?;
/// assert_eq!(*arrow59::eval_batch(&either, &batch)?, BooleanArray::from(vec![true, false]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// As for [`compile`].
pub fn compile_optional(engine: &Engine, source: &str, schema: &Schema) -> Result<Formula, Error> {
    Inputs::new(engine, source, schema)?.compile(&|field, ty| match field.data_type() {
        _ if !engine.dialect().has_null() => ty,
        DataType::Null => Type::Null,
        _ if field.is_nullable() => Type::optional(ty),
        _ => ty,
    })
}

/// Evaluates `formula` for each row of `batch`, taking each input from the column of its name.
///
/// # Errors
/// If an input has no column or one of another type, if the result has no Arrow type, or if a row
/// that is not null fails. [`Error::row`] then gives the first that does.
pub fn eval_batch(formula: &Formula, batch: &RecordBatch) -> Result<ArrayRef, Error> {
    eval_arrays(formula, &columns(formula, batch)?, batch.num_rows())
}

/// Evaluates `formula` for `rows` rows, with an array or an [`arrow_array::Scalar`] for each input
/// in order, as a query engine hands them to a function.
///
/// ```
/// use arrow_array::Float64Array;
/// use formulift::{Engine, Type, arrow59};
///
/// let scale = Engine::new().compile("a * x", &[("a", Type::F64), ("x", Type::F64)])?;
/// let (a, x) = (Float64Array::new_scalar(2.0), Float64Array::from(vec![1.0, 2.5]));
/// assert_eq!(*arrow59::eval_arrays(&scale, &[&a, &x], 2)?, Float64Array::from(vec![2.0, 5.0]));
/// # Ok::<(), formulift::Error>(())
/// ```
///
/// # Errors
/// As for [`eval_batch`], and if the number or the length of the arrays is wrong.
pub fn eval_arrays(formula: &Formula, arrays: &[&dyn Datum], rows: usize) -> Result<ArrayRef, Error> {
    eval(formula, arrays, rows, None)
}

/// The type of the array that holds results of `ty`, if one does. For exact numbers, see [`Scale::data_type`].
///
/// ```
/// use formulift::{Type, arrow59};
///
/// assert_eq!(arrow59::data_type(&Type::F64), Some(arrow_schema::DataType::Float64));
/// ```
pub fn data_type(ty: &Type) -> Option<DataType> {
    types::result_type(ty, None)
}

/// The digits after the point, at most 38, of the `Decimal128` that holds each exact number in a result. As in
/// Arrow, -3 counts in thousands.
///
/// ```
/// use std::sync::Arc;
///
/// use arrow_array::{ArrayRef, Decimal128Array, RecordBatch};
/// use formulift::arrow59::{self, Scale};
///
/// let net: ArrayRef = Arc::new(Decimal128Array::from(vec![1050]).with_precision_and_scale(9, 2)?);
/// let batch = RecordBatch::try_from_iter([("net", net)])?;
/// let gross = arrow59::compile(&formulift::Engine::new(), "net * 1.19", batch.schema_ref())?;
///
/// let expected = Decimal128Array::from(vec![12_495]).with_precision_and_scale(38, 3)?;
/// assert_eq!(*Scale(3).eval_batch(&gross, &batch)?, expected);
/// assert_eq!(Scale(2).eval_batch(&gross, &batch).unwrap_err().row(), Some(0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Scale(pub i8);

impl Scale {
    /// As [`eval_batch`], for a result that may have exact numbers.
    ///
    /// # Errors
    /// As for [`eval_batch`]. A row also fails if a number would lose digits, or have more than 38.
    pub fn eval_batch(self, formula: &Formula, batch: &RecordBatch) -> Result<ArrayRef, Error> {
        self.eval_arrays(formula, &columns(formula, batch)?, batch.num_rows())
    }

    /// As [`eval_arrays`], for a result that may have exact numbers.
    ///
    /// # Errors
    /// As for [`eval_arrays`] and [`Scale::eval_batch`].
    pub fn eval_arrays(
        self,
        formula: &Formula,
        arrays: &[&dyn Datum],
        rows: usize,
    ) -> Result<ArrayRef, Error> {
        eval(formula, arrays, rows, Some(self.0))
    }

    /// As [`data_type`], for a type that may have exact numbers.
    pub fn data_type(self, ty: &Type) -> Option<DataType> {
        types::result_type(ty, Some(self.0))
    }
}

/// The column of each input's name.
fn columns<'a>(formula: &Formula, batch: &'a RecordBatch) -> Result<Vec<&'a dyn Datum>, Error> {
    let column = |(name, _)| {
        let missing = || Error::usage(format!("the batch has no column {}", quote(name)));
        batch.column_by_name(name).map(|array| array as &dyn Datum).ok_or_else(missing)
    };
    formula.inputs().map(column).collect()
}

fn eval(formula: &Formula, arrays: &[&dyn Datum], rows: usize, scale: Option<i8>) -> Result<ArrayRef, Error> {
    arguments::check_count(&formula.shared.unit.inputs, arrays.len(), "array")?;
    let ty = formula.result_type();
    let result = types::result_type(ty, scale).ok_or_else(|| no_arrow_type(ty))?;
    // The rows that are null as a whole, and the nulls of each optional input with any array that replaces its own.
    let (mut nulls, mut masks) = (None, Vec::new());
    for ((name, ty), datum) in formula.inputs().zip(arrays) {
        let (array, is_scalar) = datum.get();
        let expected = if is_scalar { 1 } else { rows };
        if array.len() != expected {
            let found = count(array.len(), "row");
            return Err(Error::usage(format!("the column {} has {found}, not {expected}", quote(name))));
        }
        let own = array.logical_nulls().filter(|nulls| nulls.null_count() > 0);
        if matches!(ty, Type::Optional(_) | Type::Null) {
            masks.push((own, input::stand_in(array, &ty)));
        } else {
            let own = if is_scalar { own.map(|_| NullBuffer::new_null(rows)) } else { own };
            nulls = NullBuffer::union(nulls.as_ref(), own.as_ref());
            masks.push((None, None));
        }
    }
    if nulls.as_ref().map_or(0, NullBuffer::null_count) == rows {
        return Ok(arrow_array::new_null_array(&result, rows));
    }
    let lent = formula.inputs().zip(arrays).zip(&masks).map(|(((name, ty), datum), (_, stand_in))| {
        Rows::of(name, stand_in.as_deref().unwrap_or(datum.get().0), &ty)
    });
    let lent = lent.collect::<Result<Vec<_>, _>>()?;
    let (columns, masks): (Vec<_>, Vec<_>) = (lent.iter().zip(arrays).zip(&masks))
        .map(|((rows, datum), (mask, _))| match (rows, mask) {
            (_, Some(_)) if datum.get().1 => (Value::Null.into(), None),
            _ if datum.get().1 => (rows.repeated(), None),
            (Rows::Flat(_), Some(mask)) => (rows.column(), Some(input::bits(mask.inner()))),
            _ => (rows.column(), None),
        })
        .unzip();
    let job = Job { nulls: &masks, ..formula.job(&columns) };
    Request { job, rows, nulls: nulls.as_ref() }.run(ty, &result)
}

fn no_arrow_type(ty: &Type) -> Error {
    let advice = match types::result_type(ty, Some(0)) {
        Some(_) => " without a scale of at most 38 for its exact numbers: use `arrow59::Scale`",
        None => "",
    };
    Error::usage(format!("the formula gives {ty}, which has no Arrow type{advice}"))
}
