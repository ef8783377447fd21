//! Backslash escapes in quoted text.

use std::ops::Range;
use std::str::Chars;

use crate::diagnostic::{Code, Diagnostic, Span, quote};

/// What a character or an escape stands for.
enum Unescaped {
    Character(char),
    Byte(u8),
}

/// Reads what follows a backslash, or else says what is wrong with it.
type Escape = fn(&mut Chars<'_>) -> Result<Unescaped, Flaw>;

enum Flaw {
    Unknown,
    TooLarge,
}

/// The text of the literal at `span`, with its quotes. After an `r` it has no escapes.
pub(crate) fn unescape(span: Span, source: &str) -> Result<String, Diagnostic> {
    let mut text = String::new();
    read(span, source, common_escape, |unit, _| text.push(unit.character())).map(|()| text)
}

/// Where the `bytes` of `text` are written, if what lies at `span` is a literal of it. Or else all of `span`.
pub(crate) fn place_in_literal(span: Span, source: &str, text: &str, bytes: Range<usize>) -> Span {
    let (mut own, mut place) = (String::new(), None);
    let outcome = read(span, source, common_escape, |unit, written| {
        match own.len() {
            at if at == bytes.start => place = Some(written),
            at if bytes.contains(&at) => place = place.map(|first| first.to(written)),
            _ => {}
        }
        own.push(unit.character());
    });
    place.filter(|_| outcome.is_ok() && own == text).unwrap_or(span)
}

/// As [`unescape`], in UTF-8 and with C's escapes too. One such as `\xFF` or `\377` is that one byte.
pub(crate) fn unescape_bytes(span: Span, source: &str) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::new();
    let push = |unit, _| match unit {
        Unescaped::Character(character) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        Unescaped::Byte(byte) => bytes.push(byte),
    };
    read(span, source, c_escape, push).map(|()| bytes)
}

fn read(
    span: Span,
    source: &str,
    escape: Escape,
    mut push: impl FnMut(Unescaped, Span),
) -> Result<(), Diagnostic> {
    let mut inner = span.text(source).chars();
    let is_raw = matches!(inner.next(), Some('r' | 'R')) && inner.next().is_some();
    let end = span.end as usize - inner.next_back().map_or(0, char::len_utf8);
    loop {
        let start = end - inner.as_str().len();
        let unit = match inner.next() {
            None => return Ok(()),
            // A file's line endings change nothing.
            Some('\r') if inner.as_str().starts_with('\n') => continue,
            Some('\\') if !is_raw => escape(&mut inner),
            Some(plain) => Ok(Unescaped::Character(plain)),
        };
        let written = Span::new(start, end - inner.as_str().len());
        push(unit.map_err(|flaw| flaw.at(written, source))?, written);
    }
}

impl Unescaped {
    fn character(self) -> char {
        match self {
            Self::Character(character) => character,
            Self::Byte(byte) => byte.into(),
        }
    }
}

impl Flaw {
    fn at(self, span: Span, source: &str) -> Diagnostic {
        let problem = |fault| {
            Diagnostic::new(Code::InvalidLiteral, span, format!("{} {fault}", quote(span.text(source))))
        };
        match self {
            Self::Unknown => problem("is not an escape")
                .with_help("for a backslash itself, write `\\\\`")
                .with_fix(span.before(), "\\"),
            Self::TooLarge => problem("does not fit in a byte")
                .with_help("the largest octal escape is `\\377`, which is 255"),
        }
    }
}

/// One to three octal digits, `e`, `?`, or else what every dialect has.
fn c_escape(rest: &mut Chars<'_>) -> Result<Unescaped, Flaw> {
    let text = rest.as_str();
    let digits = text.bytes().take(3).take_while(|digit| matches!(digit, b'0'..=b'7')).count();
    let byte = match text.bytes().next() {
        Some(b'e') => Ok(0x1b),
        Some(b'?') => Ok(b'?'),
        _ if digits > 0 => u8::from_str_radix(&text[..digits], 8).map_err(|_| Flaw::TooLarge),
        _ => return common_escape(rest),
    };
    *rest = text[digits.max(1)..].chars();
    byte.map(Unescaped::Byte)
}

fn common_escape(rest: &mut Chars<'_>) -> Result<Unescaped, Flaw> {
    let is_byte = rest.as_str().starts_with('x');
    let character = escaped_character(rest).ok_or(Flaw::Unknown)?;
    Ok(if is_byte { Unescaped::Byte(character as u8) } else { Unescaped::Character(character) })
}

fn escaped_character(rest: &mut Chars<'_>) -> Option<char> {
    let (skipped, digits) = match rest.next()? {
        'x' => (2, rest.as_str().get(..2)?),
        'u' if rest.as_str().starts_with('{') => {
            let digits = rest.as_str()[1..].split_once('}')?.0;
            (digits.len() + 2, digits)
        }
        'u' => (4, rest.as_str().get(..4)?),
        same @ ('\\' | '"' | '\'' | '“' | '”' | '‘' | '’') => return Some(same),
        letter => return "ntr0abfv".find(letter).map(|index| b"\n\t\r\0\x07\x08\x0c\x0b"[index].into()),
    };
    let character =
        char::from_u32(u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?)?;
    rest.nth(skipped - 1);
    Some(character)
}
