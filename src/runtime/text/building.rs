//! Routines that make a text out of pieces of others.

use std::iter::{once, repeat_n};

use super::part;
use crate::diagnostic::Code;
use crate::runtime::collections::list::Run;
use crate::runtime::{Context, Stop, marshal, routines};
use crate::value::Word;

routines! {
    Pure fn PAD_LEFT(context, text: &str, width: i64, fill: &str) -> Run {
        let padding = Padding::new(context, text, width, fill)?;
        assemble(context, padding.bytes().saturating_add(text.len()), padding.pieces().chain(once(text)))
    }

    Pure fn PAD_RIGHT(context, text: &str, width: i64, fill: &str) -> Run {
        let padding = Padding::new(context, text, width, fill)?;
        assemble(context, padding.bytes().saturating_add(text.len()), once(text).chain(padding.pieces()))
    }

    Pure fn REPEAT(context, text: &str, times: i64) -> Run {
        if times < 0 {
            let message = format!("a text cannot be repeated {times} times: the count must be at least 0");
            return Err(Stop::new(Code::OutOfRange, message));
        }
        let times = usize::try_from(times).unwrap_or(usize::MAX);
        assemble(context, text.len().saturating_mul(times), repeat_n(text, times))
    }

    Disposable fn REVERSE(context, text: &str) -> Run {
        assemble(context, text.len(), text.rmatches(|_| true))
    }

    Disposable fn JOIN_TEXTS(context, list: Run, separator: &str) -> Run {
        context.spend(4 * list.length)?;
        // SAFETY: each element of a list of text is the two parts of one.
        let texts: &[[Word; 2]] = unsafe { marshal::slice(&[list.start as Word, list.length as Word]) };
        // SAFETY: as above.
        let pieces = || texts.iter().flat_map(|text| [separator, unsafe { marshal::text(text) }]).skip(1);
        assemble(context, pieces().map(str::len).fold(0, usize::saturating_add), pieces())
    }
}

/// Whole copies of a `fill`, and then the `rest` of one.
struct Padding<'t> {
    fill: &'t str,
    copies: usize,
    rest: &'t str,
}

impl<'t> Padding<'t> {
    /// What `text` lacks of `width` characters.
    fn new(context: &mut Context<'_>, text: &str, width: i64, fill: &'t str) -> Result<Self, Stop> {
        if fill.is_empty() {
            return Err(Stop::new(
                Code::OutOfRange,
                "the text to pad with is empty: give one such as ' ' or '0'",
            ));
        }
        context.spend(text.len() / 16 + fill.len())?;
        let lacking =
            usize::try_from(width.max(0)).unwrap_or(usize::MAX).saturating_sub(text.chars().count());
        let each = fill.chars().count();
        let cut = fill.char_indices().nth(lacking % each).map_or(0, |(at, _)| at);
        Ok(Self { fill, copies: lacking / each, rest: &fill[..cut] })
    }

    fn bytes(&self) -> usize {
        self.fill.len().saturating_mul(self.copies).saturating_add(self.rest.len())
    }

    fn pieces(&self) -> impl Iterator<Item = &'t str> {
        repeat_n(self.fill, self.copies).chain(once(self.rest))
    }
}

/// One text of all the `pieces`, which have `length` bytes between them.
fn assemble<'t>(
    context: &mut Context<'_>,
    length: usize,
    pieces: impl Iterator<Item = &'t str>,
) -> Result<Run, Stop> {
    if length == 0 {
        return Ok(part(""));
    }
    let start = context.heap().allocate(length)?;
    context.spend(length)?;
    // SAFETY: the allocation is new, zeroed and this long.
    let mut room = unsafe { std::slice::from_raw_parts_mut(start, length) };
    for piece in pieces {
        let (place, rest) = room.split_at_mut(piece.len());
        place.copy_from_slice(piece.as_bytes());
        room = rest;
    }
    Ok(Run { start, length })
}
