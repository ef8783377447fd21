//! Makes arrays of results. The row of an error is the index of the result that caused it.

use std::sync::Arc;

use arrow_array::{
    ArrayRef, ArrowPrimitiveType, BooleanArray, Date32Array, Decimal128Array, DurationMicrosecondArray,
    ListArray, NullArray, PrimitiveArray, StringArray, StructArray, TimestampMicrosecondArray,
};
use arrow_buffer::{NullBuffer, OffsetBuffer};
use arrow_schema::{DECIMAL128_MAX_PRECISION, DataType, FieldRef, Fields};

use super::types::with_number;
use crate::diagnostic::{Code, Diagnostic, Error, Span, quote};
use crate::host::amount::Amount;
use crate::support::stack::descend;
use crate::value::{Decimals, Primitive, Value};

/// `values` must be null, or of a type whose results go to a `data_type`.
pub(super) fn array(data_type: &DataType, values: &[&Value]) -> Result<ArrayRef, Error> {
    let each = values.iter();
    let nulls = || Some(each.clone().map(|value| **value != Value::Null).collect());
    match data_type {
        DataType::Null => Ok(Arc::new(NullArray::new(values.len()))),
        DataType::Boolean => Ok(Arc::new(each.map(|value| value.as_bool()).collect::<BooleanArray>())),
        DataType::Utf8 => texts(each.map(|value| value.as_str())),
        &DataType::Decimal128(_, scale) => {
            decimals(each.map(|value| value.to_exact().map(Amount::Large)), scale)
        }
        DataType::List(item) => descend(|| lists(item, values, nulls())),
        DataType::Struct(fields) => {
            let column = |(index, field): (usize, &FieldRef)| {
                let own: Vec<_> = each.clone().map(|value| member(value, index, field.name())).collect();
                descend(|| array(field.data_type(), &own))
            };
            all(fields.iter().enumerate().map(column))
                .map(|arrays| structs(fields, arrays, nulls(), values.len()))
        }
        _ => Ok(with_number!(data_type, T => numbers::<T>(values), _ => {
            let counts = each.clone().map(|value| value.as_time().map_or(0, |(_, count)| count));
            times(data_type, counts.collect(), nulls())
        })),
    }
}

/// The arrays, or else the error with the first row.
pub(super) fn all(arrays: impl Iterator<Item = Result<ArrayRef, Error>>) -> Result<Vec<ArrayRef>, Error> {
    let mut errors = Vec::new();
    let arrays = arrays.filter_map(|array| array.map_err(|error| errors.push(error)).ok()).collect();
    errors.into_iter().min_by_key(Error::row).map_or(Ok(arrays), Err)
}

fn numbers<T: ArrowPrimitiveType<Native: Primitive>>(values: &[&Value]) -> ArrayRef {
    let number = |value: &&Value| value.to_word(T::Native::SCALAR).map(T::Native::from_word);
    Arc::new(values.iter().map(number).collect::<PrimitiveArray<T>>())
}

/// `counts` are of days or of microseconds.
pub(super) fn times(data_type: &DataType, counts: Vec<i64>, nulls: Option<NullBuffer>) -> ArrayRef {
    match data_type {
        DataType::Date32 => {
            Arc::new(Date32Array::new(counts.iter().map(|&days| days as i32).collect(), nulls))
        }
        DataType::Duration(_) => Arc::new(DurationMicrosecondArray::new(counts.into(), nulls)),
        _ => Arc::new(TimestampMicrosecondArray::new(counts.into(), nulls).with_data_type(data_type.clone())),
    }
}

pub(super) fn texts<'a>(texts: impl Iterator<Item = Option<&'a str>> + Clone) -> Result<ArrayRef, Error> {
    if i32::try_from(texts.clone().flatten().map(str::len).sum::<usize>()).is_err() {
        return Err(Error::usage("the results pass the 2 GiB of a Utf8 array: use smaller batches"));
    }
    Ok(Arc::new(texts.collect::<StringArray>()))
}

pub(super) fn decimals(
    amounts: impl ExactSizeIterator<Item = Option<Amount>>,
    scale: i8,
) -> Result<ArrayRef, Error> {
    const BOUND: u128 = 10_u128.pow(DECIMAL128_MAX_PRECISION as u32);
    let power = u32::try_from(scale).ok().and_then(|scale| 10_i64.checked_pow(scale));
    // Caches the last denominator and its factor to decimal units, since most amounts have the same one as the row
    // before.
    let mut last = (0, None);
    let mut units = |amount: &Amount| {
        if let Amount::Small(numerator, denominator) = *amount {
            if last.0 != denominator {
                last = (
                    denominator,
                    power.filter(|power| power % denominator == 0).map(|power| power / denominator),
                );
            }
            if let Some(factor) = last.1 {
                return Some(i128::from(numerator) * i128::from(factor));
            }
        }
        amount.reduced().to_decimal(scale.into()).filter(|units| units.unsigned_abs() < BOUND)
    };
    let mut builder = Decimal128Array::builder(amounts.len());
    for (row, amount) in amounts.enumerate() {
        match amount {
            Some(amount) => {
                builder.append_value(units(&amount).ok_or_else(|| unfit(&amount, scale).in_row(row))?)
            }
            None => builder.append_null(),
        }
    }
    Ok(Arc::new(builder.finish().with_data_type(DataType::Decimal128(DECIMAL128_MAX_PRECISION, scale))))
}

#[cold]
fn unfit(amount: &Amount, scale: i8) -> Error {
    let number = amount.reduced();
    let shown = quote(&Decimals(&number.clone().into()).to_string());
    let message = match number.round(crate::value::Rounding::Down, scale.into()) == number {
        true => format!("{shown} is too large for a `Decimal128` of scale {scale}"),
        false => format!(
            "{shown} would lose digits in a `Decimal128` of scale {scale}: round it, as in `round(…, {scale})`"
        ),
    };
    Error::unplaced(Diagnostic::new(Code::OutOfRange, Span::default(), message))
}

fn lists(item: &FieldRef, values: &[&Value], nulls: Option<NullBuffer>) -> Result<ArrayRef, Error> {
    let lists = values.iter().map(|value| value.as_slice().unwrap_or_default());
    let items: Vec<_> = lists.clone().flatten().collect();
    if i32::try_from(items.len()).is_err() {
        return Err(Error::usage("the results have more items than a List array holds: use smaller batches"));
    }
    let ends = OffsetBuffer::<i32>::from_lengths(lists.map(<[_]>::len));
    let items = array(item.data_type(), &items).map_err(|error| match error.row() {
        Some(index) => error.in_row(ends.partition_point(|&end| end as usize <= index) - 1),
        None => error,
    })?;
    Ok(Arc::new(ListArray::new(item.clone(), ends, items, nulls)))
}

/// A field of a record or an element of a tuple. It is null if `value` is.
fn member<'a>(value: &'a Value, index: usize, name: &str) -> &'a Value {
    let member = match value {
        Value::Record(record) => record.get_near(index, name),
        _ => value.as_slice().and_then(|elements| elements.get(index)),
    };
    member.unwrap_or(&Value::Null)
}

pub(super) fn structs(
    fields: &Fields,
    arrays: Vec<ArrayRef>,
    nulls: Option<NullBuffer>,
    rows: usize,
) -> ArrayRef {
    let array = StructArray::try_new_with_length(fields.clone(), arrays, nulls, rows);
    Arc::new(array.expect("each array was made for its field, and has these rows"))
}
