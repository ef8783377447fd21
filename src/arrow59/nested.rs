//! Lays out one row of lists and structs for running code, within the row's limit on memory. Texts stay where they lie.

use std::fmt;
use std::ops::Range;
use std::panic::RefUnwindSafe;

use arrow_array::cast::AsArray;
use arrow_array::{Array, GenericListArray, OffsetSizeTrait};
use arrow_buffer::NullBuffer;
use arrow_schema::DataType;

use super::input::{ByRow, Flat, is_all_null};
use crate::host::column::NestedColumn;
use crate::layout::{Field, Shape, Slot};
use crate::runtime::marshal::{self, Parts};
use crate::runtime::number::exact;
use crate::runtime::{Context, Missing, Stop};
use crate::support::stack::descend;
use crate::value::{Record, Type, Value, Word};

/// An array, and those within it.
pub(super) struct Nested<'a> {
    rows: usize,
    nulls: Option<NullBuffer>,
    content: Content<'a>,
}

enum Content<'a> {
    /// No row has a value. Such an array can be of any length without taking memory, so it has no mask.
    Nulls,
    Flat(Flat<'a>),
    /// The range of items that each row has, and the items.
    Lists(ByRow<'a, Range<usize>>, Box<Nested<'a>>),
    /// For each field of the input's type, its name and its column if the struct has one.
    Structs(Vec<(String, Option<Nested<'a>>)>),
}

impl<'a> Nested<'a> {
    /// `None` unless lists and structs nest in it as they do in `ty`. It leaves out the fields that `ty` does.
    pub fn of(array: &'a dyn Array, ty: &Type) -> Option<Self> {
        let rows = array.len();
        let content = match (array.data_type(), ty) {
            (_, Type::Optional(plain)) => return Self::of(array, plain),
            _ if is_all_null(array) => return Some(Self { rows, nulls: None, content: Content::Nulls }),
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
                let field = |(name, ty): (&str, _)| match array.as_struct().column_by_name(name) {
                    Some(column) => descend(|| Self::of(column, ty)).map(|own| (name.to_owned(), Some(own))),
                    None => Some((name.to_owned(), None)),
                };
                Content::Structs(record.fields().map(field).collect::<Option<_>>()?)
            }
            _ => Content::Flat(Flat::of(array)?),
        };
        Some(Self { rows, nulls: array.logical_nulls(), content })
    }

    /// What `row` has, which is [`Content::Nulls`] if it is null.
    fn content(&self, row: usize) -> &Content<'a> {
        if self.nulls.as_ref().is_some_and(|nulls| nulls.is_null(row)) {
            &Content::Nulls
        } else {
            &self.content
        }
    }

    /// # Safety
    /// `address` must be valid for writing the direct `slot`.
    unsafe fn store(
        &self,
        context: &mut Context<'_>,
        row: usize,
        slot: &Slot,
        address: *mut u8,
    ) -> Result<(), Stop> {
        /// The approximate cost of laying out one element or field, in steps.
        const STEPS: usize = 10;
        context.count_down(STEPS)?;
        let mut parts = Parts::new();
        self.encode(context, row, &slot.shape, &mut |word| parts.push(word))?;
        // SAFETY: promised by the caller. A direct slot has a scalar, or else a word for each part.
        unsafe {
            match slot.shape {
                Shape::Scalar(ty) => ty.store(address, ty.canonical(parts[0])),
                _ => address.copy_from_nonoverlapping(parts.as_ptr().cast(), size_of_val(&*parts)),
            }
        }
        Ok(())
    }

    /// Stores `row` as `field`, or else returns why the field is missing.
    ///
    /// # Safety
    /// `record` must be valid for writing a record that has this field. The result lives as long as `context`.
    unsafe fn store_field<'c>(
        &self,
        context: &mut Context<'_>,
        row: usize,
        field: &Field,
        record: *mut u8,
    ) -> Result<Option<Missing<'c>>, Stop> {
        if matches!(self.content(row), Content::Nulls) && !field.slot.shape.is_nullable() {
            return Ok(Some(Missing::Null));
        }
        // SAFETY: promised by the caller.
        unsafe {
            match self.store(context, row, &field.slot, record.add(field.offset)) {
                Err(stop) if stop.message().is_some() => {
                    Ok(Some(Missing::WrongType(&*self.keep(context, row)?)))
                }
                stored => stored.map(|()| None),
            }
        }
    }

    /// A copy of `row` that lives as long as `context`.
    fn keep(&self, context: &mut Context<'_>, row: usize) -> Result<*const Value, Stop> {
        let value = self.copy(context, row)?;
        context.heap().keep(value, 0)
    }

    /// Each allocation is charged before it is made, since many elements can refer to one long text.
    fn copy(&self, context: &mut Context<'_>, row: usize) -> Result<Value, Stop> {
        descend(|| match self.content(row) {
            Content::Nulls => Ok(Value::Null),
            Content::Flat(Flat::Texts(texts)) => {
                marshal::reserve(context, texts.get(row).len(), 1).map(|()| texts.get(row).into())
            }
            Content::Flat(flat) => Ok(flat.get(row)),
            Content::Lists(range, items) => {
                marshal::reserve(context, range(row).len(), size_of::<Value>())?;
                range(row).map(|item| items.copy(context, item)).collect::<Result<_, _>>().map(Value::List)
            }
            Content::Structs(columns) => {
                let present = columns.iter().filter_map(|(name, column)| Some((name, column.as_ref()?)));
                let fields = present.map(|(name, column)| {
                    marshal::reserve(context, size_of::<(String, Value)>() + name.len(), 1)?;
                    Ok((name.clone(), column.copy(context, row)?))
                });
                fields.collect::<Result<_, Stop>>().map(|fields| Record::from_fields(fields).into())
            }
        })
    }
}

impl NestedColumn for Nested<'_> {
    fn rows(&self) -> usize {
        self.rows
    }

    fn encode(
        &self,
        context: &mut Context<'_>,
        row: usize,
        shape: &Shape,
        write: &mut dyn FnMut(Word),
    ) -> Result<(), Stop> {
        match (self.content(row), shape) {
            (Content::Nulls, _) => marshal::encode(context, &Value::Null, shape, write)?,
            (_, Shape::Optional(plain)) => {
                write(true.into());
                self.encode(context, row, plain, write)?;
            }
            (Content::Flat(Flat::Texts(texts)), Shape::Text) => {
                marshal::text_parts(texts.get(row)).into_iter().for_each(write)
            }
            (Content::Flat(flat), Shape::Scalar(_) | Shape::Time(_)) => {
                marshal::encode(context, &flat.get(row), shape, write)?
            }
            (Content::Flat(flat), Shape::Exact) if let Some(number) = flat.get(row).to_exact() => {
                exact::keep(context, number)?.0.into_iter().for_each(write)
            }
            (Content::Lists(range, items), Shape::List(slot)) => {
                let range = range(row);
                let length = range.len();
                // An element that takes no room is charged a byte, so that the limit bounds this loop.
                let start = context.heap().allocate(slot.size.max(1).saturating_mul(length))?;
                // SAFETY: the allocation has a slot for each element.
                let store =
                    |(index, item)| unsafe { items.store(context, item, slot, start.add(index * slot.size)) };
                descend(|| (0_usize..).zip(range).try_for_each(store))?;
                [start as Word, length as Word].into_iter().for_each(write);
            }
            (Content::Structs(columns), Shape::Record(layout)) => {
                let start = context.heap().allocate(layout.size())?;
                for (field, (_, column)) in layout.fields.iter().zip(columns) {
                    // SAFETY: the allocation is zeroed, and reaches the end of every field.
                    unsafe {
                        let missing = match column {
                            Some(column) => descend(|| column.store_field(context, row, field, start))?,
                            None => Some(Missing::Absent),
                        };
                        missing.map_or(Ok(()), |missing| marshal::store_missing(missing, field, start))?;
                    }
                }
                write(start as Word);
            }
            _ => {
                let value = self.keep(context, row)?;
                // SAFETY: the context keeps the value.
                marshal::encode(context, unsafe { &*value }, shape, write)?
            }
        }
        Ok(())
    }
}

impl<'a> Content<'a> {
    fn lists<O: OffsetSizeTrait + RefUnwindSafe>(
        array: &'a GenericListArray<O>,
        item: &Type,
    ) -> Option<Self> {
        let (ends, items) = (array.value_offsets(), descend(|| Nested::of(array.values(), item))?);
        Some(Self::Lists(Box::new(move |row| ends[row].as_usize()..ends[row + 1].as_usize()), items.into()))
    }
}

impl fmt::Debug for Nested<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Nested").field("rows", &self.rows).finish_non_exhaustive()
    }
}
