//! Carries [`Value`]s into running code and out again.

use smallvec::SmallVec;

use super::map::{self, Entries};
use super::{Context, Gap, Stop, Terms, exact, object};
use crate::diagnostic::{Code, quote};
use crate::limits::Limit;
use crate::stack::descend;
use crate::value::{
    Access, Coding, Exact, Field, HostParts, MapShape, Record, Shape, Slot, Time, Unit, Value, Word,
};

/// The parts of one value.
pub(crate) type Parts = SmallVec<[Word; 4]>;

/// Writes the parts of `value`, converted to `shape` if nothing is lost. A field that does not
/// convert leaves a [`Gap`]. Gaps and text are borrowed, so `value` must outlive the parts. `shape` must
/// be laid out by this crate, and not by the host.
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

fn in_range(unit: Unit, count: i64, time: Time) -> Result<i64, Stop> {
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

/// Stores what was `given` for `field`, or else the gap that it leaves.
///
/// # Safety
/// `record` must be valid for writing a record that has this field, whose words are still zero.
unsafe fn store_field(
    context: &mut Context<'_>,
    given: Option<&Value>,
    field: &Field,
    record: *mut u8,
) -> Result<(), Stop> {
    let gap = match given {
        None => Gap::Absent,
        Some(Value::Null) if !field.slot.shape.is_nullable() => Gap::Null,
        // SAFETY: promised by the caller.
        Some(value) => match unsafe { store(context, value, &field.slot, record.add(field.offset)) } {
            Err(stop) if stop.message().is_some() && field.gap.is_some() => Gap::Misfit(value),
            stored => return stored,
        },
    };
    let offset =
        field.gap.ok_or_else(|| Stop::new(Code::Usage, explain(gap, &field.name, &field.slot.shape)))?;
    // SAFETY: the word is part of the record.
    unsafe { record.add(offset).cast::<Word>().write(gap.to_word()) };
    Ok(())
}

/// Why the field `name`, which was declared with `shape`, cannot be read. One that was looked up has no name.
#[cold]
pub(crate) fn explain(gap: Gap<'_>, name: &str, shape: &Shape) -> String {
    let (name, ty) = (if name.is_empty() { "with this key".to_owned() } else { quote(name) }, shape.ty());
    match gap {
        Gap::Absent => {
            format!("the field {name} is missing: it is declared as {ty}, but absent from the record")
        }
        Gap::Null => format!("the field {name} is null, but is declared as {ty}"),
        Gap::Repeated => format!("the field {name} is repeated in the document, so its value is in doubt"),
        Gap::Misfit(value) => {
            let stop = encode(&mut Context::new(&Terms::for_copying()), value, shape, &mut |_| {}).err();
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
            &Shape::Coded(Coding::Count { time, ty, unit }) => {
                time.value(in_range(unit, ty.wrap(parts[0]) as i64, time)?)
            }
            Shape::Coded(decimal) => decimal.number([parts[0], parts[1]]).unwrap_or_default().into(),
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
        match Gap::at(record, field) {
            None => load(context, record.wrapping_add(field.offset), &field.slot).map(Some),
            Some(Gap::Absent) => Ok(None),
            Some(Gap::Null) => Ok(Some(Value::Null)),
            Some(Gap::Misfit(given)) => reserve(context, given.heap_size(), 1).map(|()| Some(given.clone())),
            Some(gap @ Gap::Repeated) => {
                Err(Stop::new(gap.code(), explain(gap, &field.name, &field.slot.shape)))
            }
        }
    }
}

/// The parts of `field`, unless it has a gap.
///
/// # Safety
/// A live record that has this field must lie at `record`.
#[cfg(feature = "serde")]
pub(crate) unsafe fn field_parts(record: *const u8, field: &Field) -> Result<Parts, Stop> {
    // SAFETY: promised by the caller.
    unsafe {
        match Gap::at(record, field) {
            None => Ok(parts_at(record.add(field.offset), &field.slot)),
            Some(gap) => Err(Stop::new(gap.code(), explain(gap, &field.name, &field.slot.shape))),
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

/// Counts a copy of `count` things of `size` bytes against the evaluation's budget, before it is made.
pub(crate) fn reserve(context: &mut Context<'_>, count: usize, size: usize) -> Result<(), Stop> {
    let bytes = count.checked_mul(size.max(1)).ok_or(Limit::Memory)?;
    context.heap().charge(bytes)?;
    context.spend(bytes / 8)
}

#[inline]
pub(crate) fn text_parts(text: &str) -> [Word; 2] {
    [text.as_ptr() as Word, text.len() as Word]
}

/// # Safety
/// `parts` must start with the parts of a text that lives for `'a`.
#[inline]
pub(crate) unsafe fn text<'a>(parts: &[Word]) -> &'a str {
    // SAFETY: every text is made from a `str`, or from whole characters of one.
    unsafe { str::from_utf8_unchecked(slice(parts)) }
}

/// # Safety
/// `parts` must start with the parts of a list of `T` that lives for `'a`.
#[inline]
pub(crate) unsafe fn slice<'a, T>(parts: &[Word]) -> &'a [T] {
    match parts[1] {
        // An empty list may have any address, even null.
        0 => &[],
        // SAFETY: promised by the caller.
        length => unsafe { std::slice::from_raw_parts(parts[0] as *const T, length as usize) },
    }
}
