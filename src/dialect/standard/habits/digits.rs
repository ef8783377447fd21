//! Commas and blanks between the digits of a number.

use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::{Token, Tokens};

/// The last number of a run such as `1,234,567` that starts at `index` and has no blanks.
pub(super) fn end_of_commas(tokens: &Tokens, mut index: usize) -> usize {
    while let (Some((Token::Symbol(","), comma)), Some((Token::Number, next))) =
        (tokens.get(index + 1), tokens.get(index + 2))
        && tokens.spans[index].touches(comma)
        && comma.touches(next)
    {
        index += 2;
    }
    index
}

/// Whether `number` has its commas just where thousands separators would be.
pub(super) fn is_grouped(number: &str) -> bool {
    let mut groups = number.split('.').take(1).flat_map(|whole| whole.split(','));
    let is_digits = |group: &str| group.bytes().all(|digit| digit.is_ascii_digit());
    number.rfind(',').is_some_and(|comma| !number[..comma].contains('.'))
        && groups.next().is_some_and(|first| is_digits(first) && first.len() <= 3 && !first.starts_with('0'))
        && groups.all(|group| group.len() == 3 && is_digits(group))
}

/// Whether any country writes one number so. None writes `1,2,3`.
pub(super) fn could_be_one(number: &str) -> bool {
    number.matches(',').count() == 1 || number.split([',', '.']).skip(1).any(|group| group.len() == 3)
}

/// Whether `number` has only digits before its first comma.
pub(super) fn starts_whole(number: &str) -> bool {
    number.trim_start_matches(|character: char| character.is_ascii_digit()).starts_with(',')
}

/// Nobody writes the arguments 1 and 0 as `1,000`.
pub(super) fn is_grouped_with_zeros(number: &str) -> bool {
    is_grouped(number) && number.contains(",0")
}

pub(crate) fn comma_in_number(span: Span, source: &str) -> Diagnostic {
    let number = span.text(source);
    let (decimal, plain) = (with_point(number), number.replace(',', ""));
    let problem = |message| Diagnostic::new(Code::Notation, span, message);
    let is_one_comma = number.matches(',').count() == 1;
    match is_grouped(number) {
        true if let Some(decimal) = &decimal
            && !number.ends_with("000") =>
        {
            problem("a number cannot have a thousands separator or a decimal comma").with_help(format!(
                "write {} or {}, or put a blank after the comma for two numbers",
                quote(&plain),
                quote(decimal)
            ))
        }
        true => problem("a number cannot have a thousands separator").suggesting(Some(plain)),
        false if is_one_comma => {
            problem("a number takes a decimal point, not a decimal comma").suggesting(decimal)
        }
        false => problem("a number cannot have thousands separators or a decimal comma"),
    }
}

/// What `1,5` or `1.234,5` is with a decimal point. `1.5,2` and `1e5,2` are nothing.
fn with_point(number: &str) -> Option<String> {
    let (whole, fraction) = number.split_once(',')?;
    let decimal = format!("{}.{fraction}", whole.replace('.', ""));
    let is_whole = !whole.contains('.') || is_grouped(&whole.replace('.', ","));
    (is_whole && decimal.parse::<f64>().is_ok()).then_some(decimal)
}

/// The last number of a run such as `1 234 567` that starts at `index`.
pub(super) fn end_of_blanks(tokens: &Tokens, mut index: usize, source: &str) -> usize {
    let is_whole = |number: &str| number.len() <= 3 && number.bytes().all(|digit| digit.is_ascii_digit());
    while let Some((Token::Number, next)) = tokens.get(index + 1)
        && is_whole(tokens.spans[index].text(source))
        && matches!(tokens.spans[index].gap(next).text(source), " " | "\u{a0}" | "\u{2009}" | "\u{202f}")
        && next.text(source).split('.').next().is_some_and(|group| group.len() == 3 && is_whole(group))
    {
        index += 1;
    }
    index
}

pub(super) fn blank_in_number(span: Span, source: &str) -> Diagnostic {
    Diagnostic::new(Code::Notation, span, "a number cannot have a blank in it")
        .suggesting(Some(span.text(source).replace(char::is_whitespace, "")))
}

/// Those of `numbers`, which are in order, that start within `span`.
pub(crate) fn within(numbers: &[Span], span: Span) -> &[Span] {
    let before = |end: u32| numbers.partition_point(|number| number.start < end);
    &numbers[before(span.start)..before(span.end)]
}
