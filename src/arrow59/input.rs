//! Lends Arrow's arrays as columns.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use arrow_array::cast::AsArray;
use arrow_array::types::{
    Date32Type, Date64Type, Decimal128Type, DurationMicrosecondType, DurationMillisecondType,
    DurationNanosecondType, DurationSecondType, TimestampMicrosecondType, TimestampMillisecondType,
    TimestampNanosecondType, TimestampSecondType,
};
use arrow_array::{Array, ArrayAccessor, ArrayRef, ArrowPrimitiveType, new_null_array};
use arrow_buffer::BooleanBuffer;
use arrow_schema::DataType;

use super::nested::Nested;
use super::types::{encoding, input_type, result_type, with_number};
use crate::diagnostic::{Error, quote};
use crate::host::column::{Bits, Column, ColumnData, Dictionary, TextColumn};
use crate::layout::Encoding;
use crate::value::{Exact, Type, Value};

/// The array of one input, ready to be lent as a column.
pub(super) enum Rows<'a> {
    /// Every row is null.
    Nulls,
    Flat(Flat<'a>),
    Nested(Nested<'a>),
}

/// An array that is read in place, and leaves its nulls to a mask.
pub(super) enum Flat<'a> {
    Flags(Bits<'a>),
    /// The column, and how to get the value in a row.
    Numbers(Column<'a>, ByRow<'a, Value>),
    Texts(Box<dyn TextColumn + 'a>),
}

pub(super) type ByRow<'a, T> = Box<dyn Fn(usize) -> T + Sync + RefUnwindSafe + 'a>;

impl<'a> Rows<'a> {
    /// Of a struct, only the fields that an input of type `ty` has are read.
    pub fn of(name: &str, array: &'a dyn Array, ty: &Type) -> Result<Self, Error> {
        let is_nested = matches!(plain(ty), Type::List(_) | Type::Record(_));
        match Flat::of(array) {
            Some(flat) if is_flat(ty) || !is_all_null(array) => return Ok(Self::Flat(flat)),
            // Nulls alone suit an input of any type.
            _ if !is_nested && is_all_null(array) => return Ok(Self::Nulls),
            _ => {}
        }
        Nested::of(array, ty).map(Self::Nested).ok_or_else(|| match input_type(array.data_type()) {
            Some(own) => {
                Error::usage(format!("the column {} holds {own}, but the input is {ty}", quote(name)))
            }
            None => unsupported(name, array.data_type()),
        })
    }

    pub fn column(&self) -> Column<'_> {
        match self {
            Self::Nulls => Value::Null.into(),
            Self::Flat(Flat::Numbers(column, _)) => column.clone(),
            Self::Flat(Flat::Flags(flags)) => Column(ColumnData::Bits(*flags)),
            Self::Flat(Flat::Texts(texts)) => Column(ColumnData::Texts(&**texts)),
            Self::Nested(nested) => Column(ColumnData::Nested(nested)),
        }
    }

    /// A column that has the first row, which must not be null, in every row.
    pub fn repeated(&self) -> Column<'_> {
        match self {
            Self::Nulls => Value::Null.into(),
            Self::Flat(flat) => flat.get(0).into(),
            Self::Nested(nested) => Column(ColumnData::OneNested(nested)),
        }
    }
}

fn plain(ty: &Type) -> &Type {
    if let Type::Optional(plain) = ty { plain } else { ty }
}

/// Whether an input of type `ty` is read in place.
fn is_flat(ty: &Type) -> bool {
    !matches!(plain(ty), Type::Null | Type::List(_) | Type::Record(_) | Type::Tuple(_) | Type::Map(_))
}

pub(super) fn is_all_null(array: &dyn Array) -> bool {
    array.logical_null_count() == array.len()
}

/// Nulls of the flat type `ty`, if `array` has only nulls and is of another type. They need no code of their own.
pub(super) fn stand_in(array: &dyn Array, ty: &Type) -> Option<ArrayRef> {
    let is_foreign =
        || array.data_type().is_null() || input_type(array.data_type()).as_ref() != Some(plain(ty));
    if !(is_flat(ty) && is_all_null(array) && is_foreign()) {
        return None;
    }
    result_type(ty, Some(0)).map(|data_type| new_null_array(&data_type, array.len()))
}

impl<'a> Flat<'a> {
    /// `None` unless the array can be read in place.
    pub fn of(array: &'a dyn Array) -> Option<Self> {
        match array.data_type() {
            DataType::Boolean => Some(Self::Flags(bits(array.as_boolean().values()))),
            other if let Some(encoding) = encoding(other) => Self::encoded(array, encoding),
            other => with_number!(other, T => {
                let numbers: &[_] = array.as_primitive::<T>().values();
                Some(Self::Numbers(numbers.into(), Box::new(move |row| numbers[row].into())))
            }, _ => texts(array).map(Self::Texts)),
        }
    }

    fn encoded(array: &'a dyn Array, encoding: Encoding) -> Option<Self> {
        fn lend<'a, T: ArrowPrimitiveType<Native: Into<i128> + RefUnwindSafe>>(
            array: &'a dyn Array,
            encoding: Encoding,
        ) -> Option<Flat<'a>> {
            let units: &[T::Native] = array.as_primitive_opt::<T>()?.values();
            Some(Flat::Numbers(
                Column::encoded(encoding, units),
                Box::new(move |row| value(encoding, units[row].into())),
            ))
        }
        let readers = [
            lend::<Date32Type>,
            lend::<Date64Type>,
            lend::<Decimal128Type>,
            lend::<TimestampSecondType>,
            lend::<TimestampMillisecondType>,
            lend::<TimestampMicrosecondType>,
            lend::<TimestampNanosecondType>,
            lend::<DurationSecondType>,
            lend::<DurationMillisecondType>,
            lend::<DurationMicrosecondType>,
            lend::<DurationNanosecondType>,
        ];
        readers.into_iter().find_map(|lend| lend(array, encoding))
    }

    /// The value in a `row` that is not null.
    pub fn get(&self, row: usize) -> Value {
        match self {
            Self::Numbers(_, get) => get(row),
            Self::Flags(flags) => flags.get(row).into(),
            Self::Texts(texts) => texts.get(row).into(),
        }
    }
}

/// A time that is out of range stays so, and is refused where it is read.
fn value(encoding: Encoding, units: i128) -> Value {
    match encoding {
        Encoding::Count { time, unit, .. } => {
            time.value(unit.convert(units as i64, time).unwrap_or(time.range().end() + 1))
        }
        Encoding::Decimal128(scale) => Exact::decimal(units, scale.into()).into(),
        Encoding::Decimal96 => unreachable!("no array has it"),
    }
}

pub(super) fn bits(buffer: &BooleanBuffer) -> Bits<'_> {
    Bits { bytes: buffer.values(), offset: buffer.offset(), rows: buffer.len() }
}

pub(super) fn unsupported(name: &str, data_type: &DataType) -> Error {
    Error::usage(format!(
        "the column {} holds {data_type}: cast it to numbers, booleans, text, times or `Decimal128`",
        quote(name)
    ))
}

fn texts(array: &dyn Array) -> Option<Box<dyn TextColumn + '_>> {
    Some(match array.data_type() {
        DataType::Utf8 => Box::new(Strings(array.as_string::<i32>())),
        DataType::LargeUtf8 => Box::new(Strings(array.as_string::<i64>())),
        DataType::Utf8View => Box::new(Strings(array.as_string_view())),
        _ => {
            let dictionary = array.as_any_dictionary_opt()?;
            let Some(Flat::Numbers(Column(ColumnData::Many(keys)), _)) = Flat::of(dictionary.keys()) else {
                return None;
            };
            let entries = texts(dictionary.values())?;
            Box::new(Dictionary {
                keys,
                entries: if entries.rows() == 0 { Box::new(Blank) } else { entries },
            })
        }
    })
}

/// The entries of an empty dictionary: one text, for the keys under nulls to refer to.
#[derive(Debug)]
struct Blank;

impl TextColumn for Blank {
    fn rows(&self) -> usize {
        1
    }

    fn get(&self, _: usize) -> &str {
        ""
    }
}

#[derive(Debug)]
struct Strings<'a, A>(&'a A);

impl<'a, A: Debug + Sync + RefUnwindSafe> TextColumn for Strings<'a, A>
where
    &'a A: ArrayAccessor<Item = &'a str>,
{
    fn rows(&self) -> usize {
        self.0.len()
    }

    fn get(&self, row: usize) -> &str {
        self.0.value(row)
    }
}
