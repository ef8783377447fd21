//! Lays a [`Value`] out for running code.

use super::{Parts, text_parts};
use crate::diagnostic::{Code, quote};
use crate::layout::{Field, MapShape, Shape, Slot, Unit};
use crate::runtime::collections::map;
use crate::runtime::number::exact;
use crate::runtime::{Config, Context, Missing, Stop};
use crate::support::stack::descend;
use crate::value::{Record, Time, Value, Word};

/// Writes the parts of `value`, converted to `shape` if nothing is lost. A field that does not
/// convert leaves a [`Missing`]. Text and values of the wrong type are borrowed, so `value` must
/// outlive the parts. `shape` must be laid out by this crate, and not by the host.
pub(crate) fn encode(
    context: &mut Context<'_>,
    value: &Value,
    shape: &Shape,
    write: &mut dyn FnMut(Word),
) -> Result<(), Stop> {
    match (shape, value) {
        (Shape::Scalar(scalar), _) => write(value.to_word(*scalar).ok_or_else(|| mismatch(value, shape))?),
        (Shape::Text, Value::Text(text)) => text_parts(text).into_iter().for_each(write),
        (Shape::Null | Shape::Optional(_), Value::Null) => (0..shape.width()).for_each(|_| write(0)),
        (Shape::Optional(inner), _) => {
            write(true.into());
            encode(context, value, inner, write)?;
        }
        (Shape::Exact, Value::Exact(number)) => number.parts().into_iter().for_each(write),
        (Shape::Exact, _) => exact::keep(context, value.to_exact().ok_or_else(|| mismatch(value, shape))?)?
            .0
            .into_iter()
            .for_each(write),
        (&Shape::Time(wanted), _) if let Some((time, count)) = value.as_time() => {
            let unit = match (time, wanted) {
                (Time::Date, Time::Date | Time::Timestamp) => Unit::Day,
                _ if time == wanted => Unit::Micro,
                _ => return Err(mismatch(value, shape)),
            };
            write(in_range(unit, count, wanted)? as Word);
        }
        (Shape::List(slot), Value::List(elements)) => {
            context.count_down(elements.len())?;
            let start = context.heap().allocate(slot.size.saturating_mul(elements.len()))?;
            for (index, element) in elements.iter().enumerate() {
                // SAFETY: the allocation has a slot for each element.
                unsafe { store(context, element, slot, start.add(index * slot.size))? };
            }
            [start as Word, elements.len() as Word].into_iter().for_each(write);
        }
        // JSON has no tuples, so a list can stand for one.
        (Shape::Tuple(shapes), Value::Tuple(elements) | Value::List(elements))
            if shapes.len() == elements.len() =>
        {
            for (element, shape) in elements.iter().zip(shapes.iter()) {
                descend(|| encode(context, element, shape, write))?;
            }
        }
        (Shape::Record(layout), Value::Record(record)) => {
            let start = context.heap().allocate(layout.size())?;
            for (place, field) in layout.fields.iter().enumerate() {
                // SAFETY: the allocation is zeroed, and reaches the end of every field.
                unsafe { store_field(context, record.get_near(place, &field.name), field, start)? };
            }
            write(start as Word);
        }
        (Shape::Named(fields), Value::Record(record)) => {
            for (place, (name, shape)) in fields.iter().enumerate() {
                descend(|| {
                    encode(context, record.get_near(place, name).unwrap_or(&Value::Null), shape, write)
                })?;
            }
        }
        (Shape::Map(map), Value::Record(record)) => {
            encode_map(context, record, map)?.into_iter().for_each(write)
        }
        _ => return Err(mismatch(value, shape)),
    }
    Ok(())
}

pub(super) fn in_range(unit: Unit, count: i64, time: Time) -> Result<i64, Stop> {
    unit.convert(count, time).ok_or_else(|| Stop::new(Code::Overflow, time.overflow()))
}

fn encode_map(context: &mut Context<'_>, record: &Record, map: &MapShape) -> Result<[Word; 2], Stop> {
    let (stride, field) = (map.stride(), map::value_field(map));
    let start = context.heap().allocate(stride.saturating_mul(record.fields().len()))?;
    let mut entries: Vec<_> = record.fields().collect();
    map::sort(context, &mut entries, |entry| entry.0)?;
    for (index, &(key, value)) in entries.iter().enumerate() {
        // SAFETY: the allocation is zeroed and aligned, and has room for each entry.
        unsafe {
            let entry = start.add(index * stride);
            entry.cast::<[Word; 2]>().write(text_parts(key));
            store_field(context, Some(value), &field, entry)?;
        }
    }
    Ok([start as Word, entries.len() as Word])
}

/// Writes the parts of `value` to the start of `row`, and keeps it alive for the evaluation.
#[inline]
pub(crate) fn deposit(
    context: &mut Context<'_>,
    value: Value,
    shape: &Shape,
    row: &mut [Word],
) -> Result<(), Stop> {
    if let (Some((_, word)), Shape::Scalar(_)) = (value.as_scalar(), shape) {
        row[0] = word;
        return Ok(());
    }
    let mut slots = row.iter_mut();
    encode(context, &value, shape, &mut |word| slots.next().into_iter().for_each(|slot| *slot = word))?;
    if value == Value::Null || value.as_scalar().is_some() {
        return Ok(());
    }
    let bytes = value.heap_size();
    context.spend(bytes / 8)?;
    // The parts point into the value's own allocations, which do not move with it.
    context.heap().keep(value, bytes).map(drop)
}

/// # Safety
/// `address` must be valid for writing the direct `slot`.
unsafe fn store(context: &mut Context<'_>, value: &Value, slot: &Slot, address: *mut u8) -> Result<(), Stop> {
    if let Shape::Scalar(scalar) = slot.shape {
        let word = value.to_word(scalar).ok_or_else(|| mismatch(value, &slot.shape))?;
        // SAFETY: promised by the caller.
        unsafe { scalar.store(address, scalar.canonical(word)) };
    } else {
        let mut parts = Parts::new();
        descend(|| encode(context, value, &slot.shape, &mut |word| parts.push(word)))?;
        // SAFETY: a direct slot has a word for each part.
        unsafe { address.copy_from_nonoverlapping(parts.as_ptr().cast(), size_of_val(&*parts)) };
    }
    Ok(())
}

/// Stores what was `given` for `field`, or else why the field is [`Missing`].
///
/// # Safety
/// `record` must be valid for writing a record that has this field, whose words are still zero.
unsafe fn store_field(
    context: &mut Context<'_>,
    given: Option<&Value>,
    field: &Field,
    record: *mut u8,
) -> Result<(), Stop> {
    let missing = match given {
        None => Missing::Absent,
        Some(Value::Null) if !field.slot.shape.is_nullable() => Missing::Null,
        // SAFETY: promised by the caller.
        Some(value) => match unsafe { store(context, value, &field.slot, record.add(field.offset)) } {
            Err(stop) if stop.message().is_some() && field.missing_offset.is_some() => {
                Missing::WrongType(value)
            }
            stored => return stored,
        },
    };
    // SAFETY: promised by the caller.
    unsafe { store_missing(missing, field, record) }
}

/// Notes that `field` is `missing`. That is an error if the field has no word to note it in.
///
/// # Safety
/// `record` must be valid for writing a record that has this field.
pub(crate) unsafe fn store_missing(missing: Missing<'_>, field: &Field, record: *mut u8) -> Result<(), Stop> {
    let offset = field
        .missing_offset
        .ok_or_else(|| Stop::new(Code::Usage, explain(missing, &field.name, &field.slot.shape)))?;
    // SAFETY: the word is part of the record.
    unsafe { record.add(offset).cast::<Word>().write(missing.to_word()) };
    Ok(())
}

/// Why the field `name`, which was declared with `shape`, cannot be read. A field that was looked
/// up by a key has no name.
#[cold]
pub(crate) fn explain(missing: Missing<'_>, name: &str, shape: &Shape) -> String {
    let (name, ty) = (if name.is_empty() { "with this key".to_owned() } else { quote(name) }, shape.ty());
    match missing {
        Missing::Absent => {
            format!("the field {name} is missing: it is declared as {ty}, but absent from the record")
        }
        Missing::Null => format!("the field {name} is null, but is declared as {ty}"),
        Missing::Repeated => {
            format!("the field {name} is repeated in the document, so its value is in doubt")
        }
        Missing::WrongType(value) => {
            let stop = encode(&mut Context::new(&Config::for_copying()), value, shape, &mut |_| {}).err();
            format!(
                "the field {name}: {}",
                stop.as_ref().and_then(Stop::message).unwrap_or("it does not convert")
            )
        }
    }
}

#[cold]
fn mismatch(value: &Value, shape: &Shape) -> Stop {
    let found = match value {
        Value::Text(_) => "text".to_owned(),
        Value::List(elements) => format!("a list of {}", elements.len()),
        Value::Null => "null".to_owned(),
        Value::Tuple(elements) => format!("a tuple of {}", elements.len()),
        Value::Record(_) => "a record".to_owned(),
        _ if let Some((time, _)) = value.as_time() => format!("the {} {value}", time.ty()),
        other => quote(&format!("{other:?}")),
    };
    Stop::new(Code::Usage, format!("{found} does not convert to {} without loss", shape.ty()))
}
