//! How a value prints, unless its dialect has a way of its own.

use std::fmt::{self, Write};

use super::Value;
use crate::stack::descend;

/// Prints as Standard does: text as it is, but quoted inside a list, tuple or record, and a float in
/// the shortest form that reads back the same. [`Value::display`] prints as other dialects do.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(value) => value.fmt(f),
            Self::F32(value) => fmt::Debug::fmt(value, f),
            Self::F64(value) => fmt::Debug::fmt(value, f),
            Self::Exact(number) => number.fmt(f),
            Self::Null => f.pad("null"),
            Self::Text(text) | Self::Function(text) | Self::Lazy(text) => text.fmt(f),
            Self::List(elements) => sequence(f, ['[', ']'], elements.iter().map(|element| (None, element))),
            Self::Tuple(elements) => sequence(f, ['(', ')'], elements.iter().map(|element| (None, element))),
            Self::Record(record) => {
                sequence(f, ['{', '}'], record.fields().map(|(name, value)| (Some(name), value)))
            }
            integer => integer.as_scalar().map_or(Ok(()), |(ty, word)| ty.integer(word).fmt(f)),
        }
    }
}

fn sequence<'a>(
    f: &mut fmt::Formatter<'_>,
    [open, close]: [char; 2],
    elements: impl Iterator<Item = (Option<&'a str>, &'a Value)>,
) -> fmt::Result {
    f.write_char(open)?;
    for (index, (name, element)) in elements.enumerate() {
        f.write_str(if index == 0 { "" } else { ", " })?;
        name.iter().try_for_each(|name| write!(f, "{name}: "))?;
        match element {
            Value::Text(text) => write!(f, "{text:?}")?,
            other => descend(|| fmt::Display::fmt(other, f))?,
        }
    }
    f.write_char(close)
}
