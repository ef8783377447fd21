//! Reads the rows of lists and structs as values.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::{Array, GenericListArray, OffsetSizeTrait};
use arrow_buffer::NullBuffer;
use arrow_schema::DataType;

use super::input::Rows;
use crate::stack::descend;
use crate::{Record, Type, Value};

/// An array, and those within it.
pub(super) struct Nested<'a> {
    nulls: Option<NullBuffer>,
    content: Content<'a>,
}

enum Content<'a> {
    Flat(Rows<'a>),
    /// Which of the items are those of a row, and the items.
    Lists(Box<dyn Fn(usize) -> Range<usize> + 'a>, Box<Nested<'a>>),
    Structs(Vec<(String, Nested<'a>)>),
}

impl<'a> Nested<'a> {
    /// `None` unless lists and structs nest in it as they do in `ty`. It leaves out the fields that `ty` does.
    pub fn of(array: &'a dyn Array, ty: &Type) -> Option<Self> {
        let content = match (array.data_type(), ty) {
            (_, Type::Optional(plain)) => return Self::of(array, plain),
            (DataType::List(_), Type::List(item)) => Content::lists(array.as_list::<i32>(), item)?,
            (DataType::LargeList(_), Type::List(item)) => Content::lists(array.as_list::<i64>(), item)?,
            (&DataType::FixedSizeList(_, size), Type::List(item)) => {
                let items = descend(|| Self::of(array.as_fixed_size_list().values(), item))?;
                Content::Lists(
                    Box::new(move |row| row * size as usize..(row + 1) * size as usize),
                    items.into(),
                )
            }
            (DataType::Struct(_), Type::Record(record)) => {
                let field = |(name, ty): (&str, _)| {
                    let column = array.as_struct().column_by_name(name)?;
                    Some(descend(|| Self::of(column, ty)).map(|nested| (name.to_owned(), nested)))
                };
                Content::Structs(record.fields().filter_map(field).collect::<Option<_>>()?)
            }
            _ => Content::Flat(Rows::flat(array)?),
        };
        Some(Self { nulls: array.logical_nulls(), content })
    }

    pub fn get(&self, row: usize) -> Value {
        match &self.content {
            _ if self.nulls.as_ref().is_some_and(|nulls| nulls.is_null(row)) => Value::Null,
            Content::Flat(rows) => rows.get(row),
            Content::Lists(range, items) => {
                descend(|| Value::List(range(row).map(|item| items.get(item)).collect()))
            }
            Content::Structs(fields) => descend(|| {
                Record::from_fields(
                    fields.iter().map(|(name, field)| (name.clone(), field.get(row))).collect(),
                )
                .into()
            }),
        }
    }
}

impl<'a> Content<'a> {
    fn lists<O: OffsetSizeTrait>(array: &'a GenericListArray<O>, item: &Type) -> Option<Self> {
        let (ends, items) = (array.value_offsets(), descend(|| Nested::of(array.values(), item))?);
        Some(Self::Lists(Box::new(move |row| ends[row].as_usize()..ends[row + 1].as_usize()), items.into()))
    }
}
