//! Backslash escapes in quoted text.

use crate::diagnostic::{Code, Diagnostic, Span, quote};

/// The characters of the literal at `span`, whose first and last are its quotes.
pub(crate) fn unescape(span: Span, source: &str) -> Result<Vec<char>, Diagnostic> {
    let mut inner = span.text(source).chars();
    inner.next();
    let end = span.end as usize - inner.next_back().map_or(0, char::len_utf8);
    let mut characters = Vec::new();
    loop {
        let start = end - inner.as_str().len();
        characters.push(match inner.next() {
            None => return Ok(characters),
            // A file's line endings change nothing.
            Some('\r') if inner.as_str().starts_with('\n') => continue,
            Some('\\') => escape(&mut inner).ok_or_else(|| {
                let span = Span::new(start, end - inner.as_str().len());
                Diagnostic::new(
                    Code::InvalidLiteral,
                    span,
                    format!("{} is not an escape", quote(span.text(source))),
                )
                .with_help("for a backslash itself, write `\\\\`")
                .with_fix(span.before(), "\\")
            })?,
            Some(plain) => plain,
        });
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
