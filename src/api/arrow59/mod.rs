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
//! A row that is null in any input is null in the result. It raises no error and calls no host
//! function, whatever lies under the null.
//!
//! | Arrow | As an input | As a result |
//! |---|---|---|
//! | `Int8` to `UInt64`, `Float32`, `Float64` | Read in place | Written in place |
//! | `Boolean` | Read in place | Packed |
//! | `Utf8`, `LargeUtf8`, `Utf8View`, or a dictionary of one | Read in place. A test of a dictionary is made once for each entry | `Utf8` |
//! | `Null` | Stands for any input, and compiles as `f64` | |
//!
//! Cast any other column first. Each major version of Arrow gets a feature and a module of its own,
//! so this one will go on working.

mod input;
mod output;

use arrow_array::{ArrayRef, Datum, RecordBatch};
use arrow_buffer::NullBuffer;
use arrow_schema::{DataType, Field, Schema};

use self::input::Rows;
use self::output::Request;
use crate::compile::arguments;
use crate::diagnostic::{Error, count, quote};
use crate::hash::HashSet;
use crate::{Engine, Formula, Type};

/// Compiles a formula whose inputs are the columns of `schema` that it names.
///
/// # Errors
/// If the formula has mistakes, or names a column whose type formulas do not have or whose name
/// another column shares.
pub fn compile(engine: &Engine, source: &str, schema: &Schema) -> Result<Formula, Error> {
    let outline = engine.outline(source)?;
    let names = outline.variables();
    let is_named = |field: &Field| names.contains(field.name());
    let fields = || schema.fields().iter().map(AsRef::<Field>::as_ref);
    if let Some(field) = fields().find(|field| is_named(field) && input_type(field.data_type()).is_none()) {
        return Err(input::unsupported(field.name(), field.data_type()));
    }
    // The columns that must be inputs, and the first of each other name that is `wanted`.
    let inputs = |wanted: &dyn Fn(&str) -> bool| -> Vec<_> {
        let mut offered = HashSet::default();
        fields()
            .filter(|field| is_named(field) || wanted(field.name()) && offered.insert(field.name()))
            .filter_map(|field| Some((field.name().as_str(), input_type(field.data_type())?)))
            .collect()
    };
    engine.compile(source, &inputs(&|name| outline.would_read(name))).map_err(|error| {
        // With every column in sight, a misspelt name gets a suggestion.
        let has_unknown_name = names.iter().any(|name| schema.column_with_name(name).is_none());
        has_unknown_name.then(|| engine.check(source, &inputs(&|_| true)).err()).flatten().unwrap_or(error)
    })
}

/// Evaluates `formula` for each row of `batch`, taking each input from the column of its name.
///
/// # Errors
/// If an input has no column or one of another type, if the result has no Arrow type, or if a row
/// that is not null fails. [`Error::row`] then gives the first that does.
pub fn eval_batch(formula: &Formula, batch: &RecordBatch) -> Result<ArrayRef, Error> {
    let column = |(name, _)| {
        let missing = || Error::usage(format!("the batch has no column {}", quote(name)));
        batch.column_by_name(name).map(|array| array as &dyn Datum).ok_or_else(missing)
    };
    eval_arrays(formula, &formula.inputs().map(column).collect::<Result<Vec<_>, _>>()?, batch.num_rows())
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
    arguments::check_count(&formula.shared.recipe.inputs, arrays.len(), "array")?;
    let result = data_type(formula.result_type()).ok_or_else(|| {
        Error::usage(format!("the formula gives {}, which has no Arrow type", formula.result_type()))
    })?;
    let mut nulls = None;
    let mut inputs = Vec::new();
    for ((name, _), datum) in formula.inputs().zip(arrays) {
        let (array, is_scalar) = datum.get();
        let expected = if is_scalar { 1 } else { rows };
        if array.len() != expected {
            let found = count(array.len(), "row");
            return Err(Error::usage(format!("the column {} has {found}, not {expected}", quote(name))));
        }
        let own = array.logical_nulls().filter(|nulls| nulls.null_count() > 0);
        let own = if is_scalar { own.map(|_| NullBuffer::new_null(rows)) } else { own };
        nulls = NullBuffer::union(nulls.as_ref(), own.as_ref());
        inputs.push((name, array));
    }
    if nulls.as_ref().map_or(0, NullBuffer::null_count) == rows {
        return Ok(arrow_array::new_null_array(&result, rows));
    }
    let lent =
        inputs.into_iter().map(|(name, array)| Rows::of(name, array)).collect::<Result<Vec<_>, _>>()?;
    let columns = lent
        .iter()
        .zip(arrays)
        .map(|(rows, datum)| if datum.get().1 { rows.repeated() } else { rows.column() });
    Request { formula, columns: &columns.collect::<Vec<_>>(), rows, nulls }.run()
}

const SAME_TYPES: [(DataType, Type); 12] = [
    (DataType::Boolean, Type::Bool),
    (DataType::Int8, Type::I8),
    (DataType::Int16, Type::I16),
    (DataType::Int32, Type::I32),
    (DataType::Int64, Type::I64),
    (DataType::UInt8, Type::U8),
    (DataType::UInt16, Type::U16),
    (DataType::UInt32, Type::U32),
    (DataType::UInt64, Type::U64),
    (DataType::Float32, Type::F32),
    (DataType::Float64, Type::F64),
    (DataType::Utf8, Type::Text),
];

/// The type of input that reads arrays of `data_type`, if one does.
///
/// ```
/// use formulift::{Type, arrow59};
///
/// assert_eq!(arrow59::input_type(&arrow_schema::DataType::Utf8View), Some(Type::Text));
/// ```
pub fn input_type(data_type: &DataType) -> Option<Type> {
    match data_type {
        DataType::Null => Some(Type::F64),
        DataType::LargeUtf8 | DataType::Utf8View => Some(Type::Text),
        DataType::Dictionary(_, values) => values.is_string().then_some(Type::Text),
        _ => SAME_TYPES.into_iter().find_map(|(arrow, ty)| (arrow == *data_type).then_some(ty)),
    }
}

/// The type of the array that holds results of `ty`, if one does.
///
/// ```
/// use formulift::{Type, arrow59};
///
/// assert_eq!(arrow59::data_type(&Type::F64), Some(arrow_schema::DataType::Float64));
/// ```
pub fn data_type(ty: &Type) -> Option<DataType> {
    SAME_TYPES.into_iter().find_map(|(arrow, own)| (own == *ty).then_some(arrow))
}
