//! How a value prints, unless its dialect has a way of its own.

use std::fmt::{self, Write};

use super::{Exact, Value};
use crate::support::stack::descend;

/// Prints as Standard does, but for an exact number, which is a fraction. Text is as it is, but quoted inside a
/// list, tuple or record, and a float is in the shortest form that reads back the same. [`Value::display`] prints
/// just as a dialect does.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        print(self, f, <Exact as fmt::Display>::fmt)
    }
}

/// A value as Standard prints it: an exact number is a decimal, if it has one that ends.
pub(crate) struct Decimals<'a>(pub &'a Value);

impl fmt::Display for Decimals<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        print(self.0, f, Exact::print_decimal)
    }
}

type PrintExact = fn(&Exact, &mut fmt::Formatter<'_>) -> fmt::Result;

fn print(value: &Value, f: &mut fmt::Formatter<'_>, exact: PrintExact) -> fmt::Result {
    use fmt::Display;
    let unnamed = |element| (None, element);
    match value {
        Value::Bool(value) => value.fmt(f),
        Value::F32(value) => fmt::Debug::fmt(value, f),
        Value::F64(value) => fmt::Debug::fmt(value, f),
        Value::Exact(number) => exact(number, f),
        Value::Null => f.pad("null"),
        Value::Text(text) | Value::Function(text) | Value::Lazy(text) => text.fmt(f),
        Value::List(elements) => sequence(f, ['[', ']'], elements.iter().map(unnamed), exact),
        Value::Tuple(elements) => sequence(f, ['(', ')'], elements.iter().map(unnamed), exact),
        Value::Record(record) => {
            sequence(f, ['{', '}'], record.fields().map(|(name, value)| (Some(name), value)), exact)
        }
        _ if let Some((time, count)) = value.as_time() => {
            let mut text = String::new();
            time.print(count, &mut text).and_then(|()| f.pad(&text))
        }
        integer => integer.as_scalar().map_or(Ok(()), |(ty, word)| ty.integer(word).fmt(f)),
    }
}

fn sequence<'a>(
    f: &mut fmt::Formatter<'_>,
    [open, close]: [char; 2],
    elements: impl Iterator<Item = (Option<&'a str>, &'a Value)>,
    exact: PrintExact,
) -> fmt::Result {
    f.write_char(open)?;
    for (index, (name, element)) in elements.enumerate() {
        f.write_str(if index == 0 { "" } else { ", " })?;
        name.iter().try_for_each(|name| write!(f, "{name}: "))?;
        match element {
            Value::Text(text) => write!(f, "{text:?}")?,
            other => descend(|| print(other, f, exact))?,
        }
    }
    f.write_char(close)
}
