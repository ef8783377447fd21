//! Routines that find or cut out part of a text, and copy nothing. Positions count characters.

use super::part;
use crate::runtime::collections::list::Run;
use crate::runtime::routines;

routines! {
    Disposable fn INDEX_OF(context, text: &str, wanted: &str) -> Option<i64> {
        context.spend(text.len() + wanted.len())?;
        Ok(text.find(wanted).map(|byte| text[..byte].chars().count() as i64))
    }

    Disposable fn LAST_INDEX_OF(context, text: &str, wanted: &str) -> Option<i64> {
        context.spend(text.len() + wanted.len())?;
        Ok(text.rfind(wanted).map(|byte| text[..byte].chars().count() as i64))
    }

    Disposable fn TRIM_START(context, text: &str) -> Run {
        let trimmed = text.trim_start();
        context.spend(text.len() - trimmed.len()).map(|()| part(trimmed))
    }

    Disposable fn TRIM_END(context, text: &str) -> Run {
        let trimmed = text.trim_end();
        context.spend(text.len() - trimmed.len()).map(|()| part(trimmed))
    }

    Disposable fn TRIM_PREFIX(context, text: &str, prefix: &str) -> Run {
        context.spend(prefix.len() / 16).map(|()| part(text.strip_prefix(prefix).unwrap_or(text)))
    }

    Disposable fn TRIM_SUFFIX(context, text: &str, suffix: &str) -> Run {
        context.spend(suffix.len() / 16).map(|()| part(text.strip_suffix(suffix).unwrap_or(text)))
    }

    /// A negative position counts from the end, and one outside the text is its nearer end.
    Disposable fn SLICE(context, text: &str, from: i64, to: i64) -> Run {
        let distance = |position: i64| usize::try_from(position.unsigned_abs()).unwrap_or(usize::MAX);
        let walk = |position| if distance(position) < text.len() { distance(position) } else { 0 };
        context.spend(walk(from) + walk(to))?;
        let byte = |position| match distance(position) {
            far if far >= text.len() && position < 0 => 0,
            far if far >= text.len() => text.len(),
            back if position < 0 => text.char_indices().nth_back(back - 1).map_or(0, |(at, _)| at),
            ahead => text.char_indices().nth(ahead).map_or(text.len(), |(at, _)| at),
        };
        Ok(part(text.get(byte(from)..byte(to)).unwrap_or_default()))
    }
}
