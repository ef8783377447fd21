//! Copies what running code has into a [`Value`].

use super::encode::{explain, in_range};
use super::{Parts, reserve, text};
use crate::layout::{Access, Encoding, Field, HostParts, Shape, Slot};
use crate::runtime::collections::map;
use crate::runtime::collections::map::Entries;
use crate::runtime::memory::object;
use crate::runtime::{Context, Missing, Stop};
use crate::support::stack::descend;
use crate::value::{Exact, Record, Value, Word};

/// Copies a value out of running code. The copy counts as the evaluation's memory, because a
/// small value that shares its elements can stand for a vast one.
///
/// # Safety
/// `parts` must start with the parts of a live value of `shape`.
#[inline]
pub(crate) unsafe fn decode(context: &mut Context<'_>, parts: &[Word], shape: &Shape) -> Result<Value, Stop> {
    match *shape {
        Shape::Scalar(scalar) => Ok(Value::from_word(scalar, parts[0])),
        // SAFETY: passed on to the caller.
        _ => unsafe { decode_any(context, parts, shape) },
    }
}

/// # Safety
/// As for [`decode`].
unsafe fn decode_any(context: &mut Context<'_>, parts: &[Word], shape: &Shape) -> Result<Value, Stop> {
    let mut reserve = |count| reserve(context, count, size_of::<Value>());
    // SAFETY: each arm reads what `shape` says is there.
    unsafe {
        Ok(match shape {
            Shape::Scalar(scalar) => Value::from_word(*scalar, parts[0]),
            Shape::Text => {
                reserve(parts[1] as usize / size_of::<Value>())?;
                Value::from(text(parts))
            }
            Shape::List(slot) => {
                let (start, length) = (parts[0] as *const u8, parts[1] as usize);
                reserve(length)?;
                let mut elements = Vec::with_capacity(length);
                for index in 0..length {
                    elements.push(load(context, start.add(index * slot.size), slot)?);
                }
                Value::List(elements)
            }
            Shape::Tuple(shapes) => {
                reserve(shapes.len())?;
                Value::Tuple(decode_each(context, parts, shapes.iter())?)
            }
            Shape::Named(fields) => {
                reserve(fields.iter().map(|(name, _)| field_size(name)).sum())?;
                let values = decode_each(context, parts, fields.iter().map(|(_, shape)| shape))?;
                Record::from_fields(fields.iter().map(|(name, _)| name.clone()).zip(values).collect()).into()
            }
            Shape::Map(map) => {
                let (field, mut entries) = (map::value_field(map), Vec::new());
                for (key, address) in Entries::new(parts, map).sorted(context)? {
                    self::reserve(context, field_size(key), size_of::<Value>())?;
                    entries
                        .extend(load_field(context, address, &field)?.map(|value| (key.to_owned(), value)));
                }
                Record::from_fields(entries).into()
            }
            Shape::Optional(inner) if parts[0] != 0 => decode(context, &parts[1..], inner)?,
            // A batch may print what no row would have reached, such as the record of an optional that has none.
            Shape::Record(layout) if parts[0] == 0 && layout.size() > 0 => Value::Null,
            Shape::Record(layout) => {
                reserve(layout.fields.iter().map(|field| field_size(&field.name)).sum())?;
                let mut fields = Vec::with_capacity(layout.fields.len());
                for field in &layout.fields {
                    let content = load_field(context, parts[0] as *const u8, field)?;
                    fields.extend(content.map(|content| (field.name.clone(), content)));
                }
                Record::from_fields(fields).into()
            }
            Shape::Exact => Exact::from_parts(parts).into(),
            Shape::Time(time) => time.value(parts[0] as i64),
            &Shape::Encoded(Encoding::Count { time, ty, unit }) => {
                time.value(in_range(unit, ty.wrap(parts[0]) as i64, time)?)
            }
            Shape::Encoded(decimal) => decimal.number([parts[0], parts[1]]).unwrap_or_default().into(),
            Shape::Dynamic(_) => object::decode(context, parts)?,
            Shape::Null | Shape::Optional(_) | Shape::Mixed(_) => Value::Null,
            Shape::Never => Value::I64(0),
        })
    }
}

/// How many [`Value`]s' worth of memory a field takes.
fn field_size(name: &str) -> usize {
    3 + name.len() / size_of::<Value>()
}

/// # Safety
/// `parts` must start with the parts of a live value of each of `shapes`.
unsafe fn decode_each<'a>(
    context: &mut Context<'_>,
    mut parts: &[Word],
    shapes: impl Iterator<Item = &'a Shape>,
) -> Result<Vec<Value>, Stop> {
    let next = |shape: &Shape| {
        // SAFETY: promised by the caller.
        let value = descend(|| unsafe { decode(context, parts, shape) });
        parts = &parts[shape.width()..];
        value
    };
    shapes.map(next).collect()
}

/// A copy of `field`, or of whatever the host gave in its place.
///
/// # Safety
/// A live record that has this field must lie at `record`.
unsafe fn load_field(
    context: &mut Context<'_>,
    record: *const u8,
    field: &Field,
) -> Result<Option<Value>, Stop> {
    // SAFETY: promised by the caller.
    unsafe {
        match Missing::at(record, field) {
            None => load(context, record.wrapping_add(field.offset), &field.slot).map(Some),
            Some(Missing::Absent) => Ok(None),
            Some(Missing::Null) => Ok(Some(Value::Null)),
            Some(Missing::WrongType(given)) => {
                reserve(context, given.heap_size(), 1).map(|()| Some(given.clone()))
            }
            Some(missing @ Missing::Repeated) => {
                Err(Stop::new(missing.code(), explain(missing, &field.name, &field.slot.shape)))
            }
        }
    }
}

/// The parts of `field`, or an error if it is [`Missing`].
///
/// # Safety
/// A live record that has this field must lie at `record`.
#[cfg(feature = "serde")]
pub(crate) unsafe fn field_parts(record: *const u8, field: &Field) -> Result<Parts, Stop> {
    // SAFETY: promised by the caller.
    unsafe {
        match Missing::at(record, field) {
            None => Ok(parts_at(record.add(field.offset), &field.slot)),
            Some(missing) => Err(Stop::new(missing.code(), explain(missing, &field.name, &field.slot.shape))),
        }
    }
}

/// # Safety
/// A live value must lie at `address` as `slot` describes.
pub(crate) unsafe fn load(context: &mut Context<'_>, address: *const u8, slot: &Slot) -> Result<Value, Stop> {
    // SAFETY: promised by the caller.
    unsafe {
        match slot.shape {
            Shape::Scalar(scalar) => Ok(Value::from_word(scalar, scalar.load(address))),
            _ => descend(|| decode(context, &parts_at(address, slot), &slot.shape)),
        }
    }
}

/// # Safety
/// A live value must lie at `address` as `slot` describes.
pub(crate) unsafe fn parts_at(address: *const u8, slot: &Slot) -> Parts {
    // SAFETY: promised by the caller.
    unsafe {
        match (slot.access, &slot.shape) {
            (Access::Direct, shape) if let Some(scalar) = shape.storage() => {
                Parts::from_slice(&[scalar.load(address)])
            }
            (Access::Direct, shape) => {
                (0..shape.width()).map(|part| address.cast::<Word>().add(part).read_unaligned()).collect()
            }
            (Access::Inline, _) => Parts::from_slice(&[address as Word]),
            (Access::View(view), _) => {
                let mut parts = HostParts::default();
                (view.0.parts)(address, &mut parts);
                Parts::from_slice(&parts[..slot.shape.width()])
            }
        }
    }
}
