//! Lends Arrow's arrays as columns.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use arrow_array::cast::AsArray;
use arrow_array::types::{
    Date32Type, Date64Type, Decimal128Type, DurationMicrosecondType, DurationMillisecondType,
    DurationNanosecondType, DurationSecondType, TimestampMicrosecondType, TimestampMillisecondType,
    TimestampNanosecondType, TimestampSecondType,
};
use arrow_array::{Array, ArrayAccessor, ArrowPrimitiveType};
use arrow_buffer::BooleanBuffer;
use arrow_schema::DataType;

use super::nested::Nested;
use super::types::{coding, input_type, with_number};
use crate::batch::{Bits, Cells, Column, Dictionary, TextColumn};
use crate::diagnostic::{Error, quote};
use crate::runtime::{Terms, Watch};
use crate::value::Coding;
use crate::{Exact, Type, Value};

/// What it takes to read an array.
pub(super) enum Rows<'a> {
    /// It has no value in any row.
    Nulls,
    Flags(Bits<'a>),
    /// The column, and how to get the value in a row.
    Numbers(Column<'a>, Box<dyn Fn(usize) -> Value + 'a>),
    Texts(Box<dyn TextColumn + 'a>),
    /// Lists or structs.
    Copied(Vec<Value>),
}

impl<'a> Rows<'a> {
    /// Of a struct, only the fields that an input of type `ty` has are read.
    pub fn of(
        name: &str,
        array: &'a dyn Array,
        ty: &Type,
        watch: &mut Watch,
        terms: &Terms,
    ) -> Result<Self, Error> {
        if let Some(flat) = Self::flat(array) {
            return Ok(flat);
        }
        let nested = Nested::of(array, ty).ok_or_else(|| match input_type(array.data_type()) {
            Some(own) => {
                Error::usage(format!("the column {} holds {own}, but the input is {ty}", quote(name)))
            }
            None => unsupported(name, array.data_type()),
        })?;
        let steps = 16 + array.get_buffer_memory_size() / array.len();
        let copy = |row| watch.pass(steps, terms).map(|()| nested.get(row));
        (0..array.len()).map(copy).collect::<Result<_, _>>().map(Self::Copied)
    }

    /// `None` unless the array can be read in place.
    pub fn flat(array: &'a dyn Array) -> Option<Self> {
        if array.logical_null_count() == array.len() {
            return Some(Self::Nulls);
        }
        match array.data_type() {
            DataType::Boolean => Some(Self::Flags(bits(array.as_boolean().values()))),
            other if let Some(coding) = coding(other) => Self::coded(array, coding),
            other => with_number!(other, T => {
                let numbers: &[_] = array.as_primitive::<T>().values();
                Some(Self::Numbers(numbers.into(), Box::new(move |row| numbers[row].into())))
            }, _ => texts(array).map(Self::Texts)),
        }
    }

    fn coded(array: &'a dyn Array, coding: Coding) -> Option<Self> {
        fn lend<'a, T: ArrowPrimitiveType<Native: Into<i128>>>(
            array: &'a dyn Array,
            coding: Coding,
        ) -> Option<Rows<'a>> {
            let units: &[T::Native] = array.as_primitive_opt::<T>()?.values();
            Some(Rows::Numbers(
                Column::coded(coding, units),
                Box::new(move |row| value(coding, units[row].into())),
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
        readers.into_iter().find_map(|lend| lend(array, coding))
    }

    pub fn column(&self) -> Column<'_> {
        match self {
            Self::Nulls => Value::Null.into(),
            Self::Numbers(column, _) => column.clone(),
            Self::Flags(flags) => Column(Cells::Bits(*flags)),
            Self::Texts(texts) => Column(Cells::Texts(&**texts)),
            Self::Copied(values) => values.into(),
        }
    }

    /// The value in a `row` that is not null.
    pub fn get(&self, row: usize) -> Value {
        match self {
            Self::Nulls => Value::Null,
            Self::Numbers(_, get) => get(row),
            Self::Flags(flags) => flags.get(row).into(),
            Self::Texts(texts) => texts.get(row).into(),
            Self::Copied(values) => values[row].clone(),
        }
    }

    /// Whether its column leaves the nulls to a mask.
    pub fn needs_mask(&self) -> bool {
        !matches!(self, Self::Nulls | Self::Copied(_))
    }
}

/// A time that is out of range stays so, and is refused where it is read.
fn value(coding: Coding, units: i128) -> Value {
    match coding {
        Coding::Count { time, unit, .. } => {
            time.value(unit.convert(units as i64, time).unwrap_or(time.range().end() + 1))
        }
        Coding::Decimal128(scale) => Exact::decimal(units, scale.into()).into(),
        Coding::Decimal96 => unreachable!("no array has it"),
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
            let Some(Rows::Numbers(Column(Cells::Many(keys)), _)) = Rows::flat(dictionary.keys()) else {
                return None;
            };
            Box::new(Dictionary { keys, entries: texts(dictionary.values())? })
        }
    })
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
