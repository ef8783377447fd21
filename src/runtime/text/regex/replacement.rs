//! The text that `replace_regex` puts in, where `$1`, `$name` and `${name}` stand for groups and `$$` for a `$`.

use std::ops::Range;

use super::Pattern;
use crate::diagnostic::{Code, count, quote};
use crate::runtime::Stop;

pub(super) enum Piece<'a> {
    Literal(&'a str),
    /// The number or the name of a group, and the bytes of the replacement that refer to it.
    Group(&'a str, Range<usize>),
}

/// A `$` that starts no reference stands for itself, as in the `regex` crate.
pub(super) fn pieces(replacement: &str) -> impl Iterator<Item = Piece<'_>> {
    // Without this, each unclosed `${` would search all the text after it.
    let last_brace = replacement.bytes().rposition(|byte| byte == b'}').unwrap_or(0);
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = &replacement[start..];
        let group = |name, length| (Piece::Group(name, start..start + length), length);
        let literal = |length| (Piece::Literal(&rest[..length]), length);
        let (piece, length) = match rest.as_bytes() {
            [] => return None,
            [b'$', b'$', ..] => (Piece::Literal("$"), 2),
            [b'$', b'{', ..] if start < last_brace => {
                rest.find('}').map(|end| group(&rest[2..end], end + 1))?
            }
            [b'$', after @ ..] => match after.iter().take_while(|&&byte| is_in_name(byte)).count() {
                0 => literal(1),
                length => group(&rest[1..=length], 1 + length),
            },
            _ => literal(rest.find('$').unwrap_or(rest.len())),
        };
        start += length;
        Some(piece)
    })
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// A reference, in a replacement, to a group that the pattern lacks.
pub(crate) struct UnknownGroup {
    pub bytes: Range<usize>,
    pub message: String,
    pub help: String,
    /// What to write in place of those bytes, if they begin with a group that the pattern has.
    pub fix: Option<String>,
}

impl UnknownGroup {
    /// Fails with the first unknown group in `replacement`.
    pub fn check(pattern: &Pattern, replacement: &str) -> Result<(), Box<Self>> {
        pieces(replacement).try_for_each(|piece| match piece {
            Piece::Group(name, bytes) if pattern.group(name).is_none() => {
                Err(Self::new(pattern, name, &replacement[bytes.clone()], bytes).into())
            }
            _ => Ok(()),
        })
    }

    #[cold]
    fn new(pattern: &Pattern, name: &str, written: &str, bytes: Range<usize>) -> Self {
        /// Trying every prefix of a longer name would take quadratic time.
        const LONGEST_PREFIX: usize = 64;
        let lack = match name.parse::<usize>() {
            Ok(_) => format!("has {}", count(pattern.groups(), "group")),
            Err(_) => "has no group of that name".to_owned(),
        };
        let message =
            format!("the replacement asks for the group {}, but the pattern {lack}", quote(written));
        let unbraced = written.strip_prefix('$').filter(|&bare| bare == name).unwrap_or_default();
        let mut splits = (1..unbraced.len().min(LONGEST_PREFIX)).rev().map(|end| unbraced.split_at(end));
        let fix = splits
            .find(|(group, _)| pattern.group(group).is_some())
            .map(|(group, rest)| format!("${{{group}}}{rest}"));
        let help = match &fix {
            Some(fix) => format!("write {} to end the group sooner, or `$$` for a dollar sign", quote(fix)),
            None => "write `$$` for a dollar sign".to_owned(),
        };
        Self { bytes, message, help, fix }
    }
}

impl From<Box<UnknownGroup>> for Stop {
    fn from(unknown: Box<UnknownGroup>) -> Self {
        Self::new(Code::OutOfRange, format!("{}: {}", unknown.message, unknown.help))
    }
}
