//! A date that is written without quotes, and so is a subtraction.

use crate::diagnostic::{Diagnostic, Span, quote};
use crate::dialect::shared::is_name_part;

/// What a bare date should have been.
#[derive(Clone, Copy)]
pub(crate) enum Meant {
    Text,
    /// A call of `date`, where a text would not do.
    Date,
}

/// `problem`, with help and a fix for the bare dates that start within `span`, if there are any.
pub(crate) fn with_quotes(problem: Diagnostic, span: Span, source: &str, meant: Meant) -> Diagnostic {
    let dates = bare_dates(span, source);
    let (Some(&first), Some(&last)) = (dates.first(), dates.last()) else { return problem };
    let write = |date: Span| {
        let parts: Vec<_> = date.text(source).split('-').map(|part| format!("{part:0>2}")).collect();
        match meant {
            Meant::Text => format!("'{}'", parts.join("-")),
            Meant::Date => format!("date('{}')", parts.join("-")),
        }
    };
    let rest = dates.windows(2).map(|pair| pair[0].gap(pair[1]).text(source).to_owned() + &write(pair[1]));
    let help = format!(
        "without quotes, {} is a subtraction: write {}",
        quote(first.text(source)),
        quote(&write(first))
    );
    problem.with_help(help).with_fix(first.to(last), write(first) + &rest.collect::<String>())
}

fn bare_dates(span: Span, source: &str) -> Vec<Span> {
    let (mut dates, mut open_quote, mut previous) = (Vec::new(), None, ' ');
    for (offset, next) in source.get(span.range()).unwrap_or_default().char_indices() {
        let start = span.range().start + offset;
        match (open_quote, next) {
            (Some(open), _) => open_quote = Some(open).filter(|_| next != open || previous == '\\'),
            (_, '\'' | '"' | '`') => open_quote = Some(next),
            _ if is_name_part(previous) || matches!(previous, '.' | '-') => {}
            _ => {
                dates.extend(length_of_date(&source[start..]).map(|length| Span::new(start, start + length)))
            }
        }
        previous = next;
    }
    dates
}

/// How long the date is that `text` starts with.
fn length_of_date(text: &str) -> Option<usize> {
    let mut rest = text;
    for (separator, lengths, values) in [("", 4..=4, 1..=9999), ("-", 1..=2, 1..=12), ("-", 1..=2, 1..=31)] {
        rest = rest.strip_prefix(separator)?;
        let digits = rest.bytes().take(5).take_while(u8::is_ascii_digit).count();
        let is_part = lengths.contains(&digits) && values.contains(&rest[..digits].parse::<u16>().ok()?);
        rest = is_part.then(|| &rest[digits..])?;
    }
    (!rest.starts_with(is_name_part)).then_some(text.len() - rest.len())
}
