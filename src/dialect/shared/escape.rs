//! Backslash escapes in quoted text.

use crate::diagnostic::{Code, Diagnostic, Span, quote};

/// The text of the literal at `span`, whose first and last characters are its quotes.
pub(crate) fn unescape(span: Span, source: &str) -> Result<String, Diagnostic> {
    let mut text = String::new();
    read(span, source, |character, _| text.push(character)).map(|()| text)
}

/// As [`unescape`], in UTF-8, except that an escape such as `\xFF` is that one byte.
pub(crate) fn unescape_bytes(span: Span, source: &str) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::new();
    let push = |character: char, written: &str| match written.starts_with("\\x") {
        true => bytes.push(character as u8),
        false => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
    };
    read(span, source, push).map(|()| bytes)
}

/// Gives `push` each character, and how it was written.
fn read(span: Span, source: &str, mut push: impl FnMut(char, &str)) -> Result<(), Diagnostic> {
    let mut inner = span.text(source).chars();
    inner.next();
    let end = span.end as usize - inner.next_back().map_or(0, char::len_utf8);
    loop {
        let start = end - inner.as_str().len();
        let character = match inner.next() {
            None => return Ok(()),
            // A file's line endings change nothing.
            Some('\r') if inner.as_str().starts_with('\n') => continue,
            Some('\\') => escape(&mut inner),
            plain => plain,
        };
        let span = Span::new(start, end - inner.as_str().len());
        let unknown = || {
            Diagnostic::new(
                Code::InvalidLiteral,
                span,
                format!("{} is not an escape", quote(span.text(source))),
            )
            .with_help("for a backslash itself, write `\\\\`")
            .with_fix(span.before(), "\\")
        };
        push(character.ok_or_else(unknown)?, span.text(source));
    }
}

/// Reads what follows a backslash.
fn escape(rest: &mut std::str::Chars<'_>) -> Option<char> {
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
