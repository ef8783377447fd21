//! Routines on text. Positions count characters.

pub(crate) mod building;
pub(crate) mod format;
pub(crate) mod parse;
pub(crate) mod parts;
#[cfg(feature = "patterns")]
pub(crate) mod regex;

use std::fmt::{self, Write};
use std::sync::Arc;

use super::collections::list::Run;
use super::marshal::text_parts;
use super::{Context, Effect, Operand, Outcome, Routine, Stop, marshal, routines};
use crate::diagnostic::Code;
use crate::layout::Shape;
use crate::limits::Limit;
use crate::value::{Decimals, Word, saturate};

impl Operand for &str {
    const WIDTH: usize = 2;

    unsafe fn read(words: &[Word]) -> Self {
        // SAFETY: promised by the caller.
        unsafe { marshal::text(words) }
    }
}

/// Part of an argument as a result, which needs no copy.
pub(super) fn part(text: &str) -> Run {
    Run { start: text.as_ptr(), length: text.len() }
}

routines! {
    Disposable fn TEXT_EQUAL(context, a: &str, b: &str) -> bool as Equal {
        context.spend(if a.len() == b.len() { a.len() / 16 } else { 0 }).map(|()| a == b)
    }

    /// Negative, zero or positive, by the order of code points.
    Disposable fn TEXT_ORDER(context, a: &str, b: &str) -> i64 as Order {
        context.spend(a.len().min(b.len()) / 16).map(|()| a.cmp(b) as i64)
    }

    Disposable fn TEXT_LENGTH(context, text: &str) -> i64 as Length {
        context.spend(text.len() / 16).map(|()| text.chars().count() as i64)
    }

    Disposable fn UPPER(context, text: &str) -> Run {
        recase(context, text, str::to_uppercase)
    }

    Disposable fn LOWER(context, text: &str) -> Run {
        recase(context, text, str::to_lowercase)
    }

    Disposable fn TRIM(context, text: &str) -> Run {
        let trimmed = text.trim();
        context.spend(text.len() - trimmed.len()).map(|()| part(trimmed))
    }

    Disposable fn CONTAINS(context, text: &str, wanted: &str) -> bool as Contains {
        context.spend(text.len() + wanted.len()).map(|()| text.contains(wanted))
    }

    Disposable fn STARTS_WITH(context, text: &str, start: &str) -> bool as StartsWith {
        context.spend(start.len() / 16).map(|()| text.starts_with(start))
    }

    Disposable fn ENDS_WITH(context, text: &str, end: &str) -> bool as EndsWith {
        context.spend(end.len() / 16).map(|()| text.ends_with(end))
    }

    Disposable fn REPLACE(context, text: &str, old: &str, new: &str) -> Run {
        context.spend((text.len() + old.len()).saturating_mul(8))?;
        print(context, format_args!("{}", fmt::from_fn(|f| {
            let mut pieces = text.split(old);
            f.write_str(pieces.next().unwrap_or_default())?;
            pieces.try_for_each(|piece| f.write_str(new).and_then(|()| f.write_str(piece)))
        })))
    }

    /// A position past the end is the end.
    Pure fn SUBSTRING(context, text: &str, from: i64, to: i64) -> Run {
        if from < 0 || to < from {
            let message = format!("there is no substring from {from} to {to}: the start must be at least 0, and not after the end");
            return Err(Stop::new(Code::OutOfRange, message));
        }
        let skip = |text: &str, count: i64| text.char_indices().nth(saturate(count as Word)).map_or(text.len(), |(at, _)| at);
        context.spend(text.len().min(saturate(to as Word)))?;
        let rest = &text[skip(text, from)..];
        Ok(part(&rest[..skip(rest, to - from)]))
    }

    /// An empty separator gives the characters.
    Disposable fn SPLIT(context, text: &str, separator: &str) -> Run {
        context.spend((text.len() + separator.len()).saturating_mul(8))?;
        let pieces = || text.split(separator).filter(|piece| !(piece.is_empty() && separator.is_empty()));
        let length = pieces().count();
        let start = context.heap().allocate(length.saturating_mul(size_of::<[Word; 2]>()))?;
        for (index, piece) in pieces().enumerate() {
            // SAFETY: there is aligned room for each piece.
            unsafe { start.cast::<[Word; 2]>().add(index).write(text_parts(piece)) };
        }
        Ok(Run { start, length })
    }
}

fn recase(context: &mut Context<'_>, text: &str, convert: fn(&str) -> String) -> Result<Run, Stop> {
    context.spend(if text.is_ascii() { text.len() / 8 } else { text.len().saturating_mul(8) })?;
    if text.len() > context.heap().available() {
        return Err(Limit::Memory.into());
    }
    Run::copy(context, convert(text).as_bytes())
}

/// Prints to the evaluation's memory, and stops as soon as that would run out.
pub(super) fn print(context: &mut Context<'_>, content: fmt::Arguments<'_>) -> Result<Run, Stop> {
    struct Bounded(String, usize);

    impl Write for Bounded {
        fn write_str(&mut self, more: &str) -> fmt::Result {
            (self.0.len() + more.len() <= self.1).then(|| self.0.push_str(more)).ok_or(fmt::Error)
        }
    }

    let mut text = Bounded(String::new(), context.heap().available());
    text.write_fmt(content).map_err(|_| Limit::Memory)?;
    Run::copy(context, text.0.as_bytes())
}

/// A routine that gives the text that a value of `shape` prints as.
pub(crate) fn show(shape: Shape) -> Arc<Routine> {
    /// What printing one byte of a number takes.
    const STEPS: usize = 10;
    let arity = shape.width();
    let body = move |context: &mut Context<'_>, row: &mut [Word]| {
        // SAFETY: `Routine::call` demands an argument of this shape.
        let value = unsafe { marshal::decode(context, row, &shape)? };
        let text = print(context, format_args!("{}", Decimals(&value)))?;
        text.write(row);
        context.spend(text.length.saturating_mul(STEPS))
    };
    Arc::new(Routine {
        name: "text".to_owned(),
        effect: Effect::Disposable,
        arity,
        results: Run::PARTS.to_vec(),
        body: Box::new(body),
        bulk: None,
    })
}
