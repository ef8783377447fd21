//! Lends Arrow's arrays as columns.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use arrow_array::cast::AsArray;
use arrow_array::types::{
    Float32Type, Float64Type, Int8Type, Int16Type, Int32Type, Int64Type, UInt8Type, UInt16Type, UInt32Type,
    UInt64Type,
};
use arrow_array::{Array, ArrayAccessor, ArrowPrimitiveType};
use arrow_buffer::BooleanBuffer;
use arrow_schema::DataType;

use crate::batch::{Bits, Cells, Column, Dictionary, TextColumn};
use crate::diagnostic::{Error, quote};
use crate::{Element, Value};

/// What it takes to read an array that is not wholly null.
pub(super) enum Rows<'a> {
    /// The column, and its first value.
    Numbers(Column<'a>, Value),
    Flags(Bits<'a>),
    Texts(Box<dyn TextColumn + 'a>),
}

impl<'a> Rows<'a> {
    pub fn of(name: &str, array: &'a dyn Array) -> Result<Self, Error> {
        Ok(match array.data_type() {
            DataType::Boolean => Self::Flags(bits(array.as_boolean().values())),
            DataType::Int8 => Self::numbers::<Int8Type>(array),
            DataType::Int16 => Self::numbers::<Int16Type>(array),
            DataType::Int32 => Self::numbers::<Int32Type>(array),
            DataType::Int64 => Self::numbers::<Int64Type>(array),
            DataType::UInt8 => Self::numbers::<UInt8Type>(array),
            DataType::UInt16 => Self::numbers::<UInt16Type>(array),
            DataType::UInt32 => Self::numbers::<UInt32Type>(array),
            DataType::UInt64 => Self::numbers::<UInt64Type>(array),
            DataType::Float32 => Self::numbers::<Float32Type>(array),
            DataType::Float64 => Self::numbers::<Float64Type>(array),
            other => Self::Texts(texts(array).ok_or_else(|| unsupported(name, other))?),
        })
    }

    fn numbers<T: ArrowPrimitiveType<Native: Element + Into<Value>>>(array: &'a dyn Array) -> Self {
        let numbers: &[T::Native] = array.as_primitive::<T>().values();
        Self::Numbers(numbers.into(), numbers[0].into())
    }

    pub fn column(&self) -> Column<'_> {
        match self {
            Self::Numbers(column, _) => column.clone(),
            Self::Flags(flags) => Column(Cells::Bits(*flags)),
            Self::Texts(texts) => Column(Cells::Texts(&**texts)),
        }
    }

    /// A column that has the first value in every row.
    pub fn repeated(&self) -> Column<'_> {
        match self {
            Self::Numbers(_, first) => first.clone().into(),
            Self::Flags(flags) => flags.get(0).into(),
            Self::Texts(texts) => texts.get(0).into(),
        }
    }
}

pub(super) fn bits(buffer: &BooleanBuffer) -> Bits<'_> {
    Bits { bytes: buffer.values(), offset: buffer.offset(), rows: buffer.len() }
}

pub(super) fn unsupported(name: &str, data_type: &DataType) -> Error {
    Error::usage(format!(
        "the column {} holds {data_type}: cast it to numbers, booleans or text",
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
            let Ok(Rows::Numbers(Column(Cells::Many(keys)), _)) = Rows::of("", dictionary.keys()) else {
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
