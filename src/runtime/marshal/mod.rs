//! Marshals [`Value`](crate::Value)s into running code and out again.

pub(super) mod constant;
mod decode;
mod encode;
pub(super) mod missing;

use smallvec::SmallVec;

#[cfg(feature = "serde")]
pub(crate) use self::decode::field_parts;
pub(crate) use self::decode::{decode, load, parts_at};
#[cfg(feature = "arrow59")]
pub(crate) use self::encode::store_missing;
pub(crate) use self::encode::{deposit, encode, explain};
use super::{Context, Stop};
use crate::limits::Limit;
use crate::value::Word;

/// The parts of one value.
pub(crate) type Parts = SmallVec<[Word; 4]>;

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
