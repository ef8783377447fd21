//! Reads a date or a timestamp that is written as ISO 8601 has it.

use std::borrow::Cow;

use jiff::fmt::temporal::{Pieces, PiecesOffset, TimeZoneAnnotationKind};
use jiff::tz::Offset;

use super::zone::micros;
use super::{Flaw, Zone, local, within};
use crate::diagnostic::quote;
use crate::value::Time;

/// A text with no offset is in `zone`.
pub(crate) fn read_timestamp(text: &str, zone: &Zone) -> Result<i64, Flaw> {
    within(instant(text, zone)?, Time::Timestamp)
}

/// The day that it is in `zone` at the timestamp that `text` gives.
pub(crate) fn read_date(text: &str, zone: &Zone) -> Result<i64, Flaw> {
    within(zone.local(instant(text, zone)?).div_euclid(Time::DAY), Time::Date)
}

fn instant(text: &str, zone: &Zone) -> Result<i64, Flaw> {
    let text = text.trim();
    let short = without_excess_digits(text);
    let Ok(pieces) = Pieces::parse(&*short) else {
        return Pieces::parse(&without_blank_before_offset(&short).ok_or_else(|| unreadable(text))?)
            .map_or_else(|_| Err(unreadable(text)), |pieces| instant_of(&pieces, zone));
    };
    instant_of(&pieces, zone)
}

fn instant_of(pieces: &Pieces<'_>, zone: &Zone) -> Result<i64, Flaw> {
    let local = local(pieces.date().to_datetime(pieces.time().unwrap_or_default()))?;
    Ok(match (pieces.to_numeric_offset(), pieces.time_zone_annotation().map(|own| own.kind())) {
        (Some(offset), Some(&TimeZoneAnnotationKind::Offset(other)))
            if offset != other && pieces.offset() != Some(PiecesOffset::Zulu) =>
        {
            return Err(Flaw::new(format!("this timestamp has two offsets, {offset} and {other}")));
        }
        (Some(offset), _) | (_, Some(&TimeZoneAnnotationKind::Offset(offset))) => local - micros(offset),
        (_, Some(TimeZoneAnnotationKind::Named(name))) => Zone::named(name.as_str())?.instant(local),
        _ => zone.instant(local),
    })
}

/// A text that ends in ` +0100`, ` UTC` or ` GMT`, as ISO 8601 would have it.
fn without_blank_before_offset(text: &str) -> Option<String> {
    let (local, suffix) = split_at_last_blank(text)?;
    if !["UTC", "GMT"].iter().any(|name| suffix.eq_ignore_ascii_case(name)) {
        return with_offset(local, suffix);
    }
    // Go writes `+0000 UTC`. Any other offset would contradict the name.
    let local = split_at_last_blank(local)
        .and_then(|(local, offset)| with_offset(local, offset))
        .unwrap_or_else(|| local.to_owned());
    let pieces = Pieces::parse(&local).ok().filter(|pieces| pieces.time_zone_annotation().is_none())?;
    match (pieces.time(), pieces.to_numeric_offset()) {
        (None, _) => Some(format!("{local}T00Z")),
        (_, None) => Some(format!("{local}Z")),
        (_, Some(offset)) => (offset == Offset::UTC).then(|| local.clone()),
    }
}

fn split_at_last_blank(text: &str) -> Option<(&str, &str)> {
    text.rsplit_once(' ').map(|(before, after)| (before.trim_end(), after))
}

/// `local` and `offset` joined, if `local` is a time of day on a date and `offset` starts as an
/// offset does.
fn with_offset(local: &str, offset: &str) -> Option<String> {
    let has_time = || Pieces::parse(local).is_ok_and(|pieces| pieces.time().is_some());
    (offset.starts_with(['+', '-', 'Z', 'z']) && has_time()).then(|| [local, offset].concat())
}

/// `text` with at most nine digits after the point, which is all that jiff reads.
fn without_excess_digits(text: &str) -> Cow<'_, str> {
    let start = text.find(['.', ',']).map_or(text.len(), |point| point + 1);
    match text[start..].bytes().take_while(u8::is_ascii_digit).count() {
        ..=9 => text.into(),
        digits => [&text[..start + 9], &text[start + digits..]].concat().into(),
    }
}

#[cold]
fn unreadable(text: &str) -> Flaw {
    let (shown, day) = (quote(text), text.split([' ', 'T', 't']).next().unwrap_or(text));
    let separator = day.chars().find(|next| "-/.".contains(*next)).unwrap_or('-');
    let digits = |part: &str| if part.bytes().all(|digit| digit.is_ascii_digit()) { part.len() } else { 0 };
    let lengths: Vec<_> = day.split(separator).take(4).map(digits).collect();
    Flaw::new(match (separator, &lengths[..]) {
        (_, &[1 | 2, 1 | 2, year @ (2 | 4)]) => {
            let is_day = |part: &str| part.parse().is_ok_and(|number: u8| number > 12);
            let [first, second] =
                if day.split(separator).nth(1).is_some_and(is_day) { ["%m", "%d"] } else { ["%d", "%m"] };
            let pattern =
                format!("{first}{separator}{second}{separator}{}", if year == 2 { "%y" } else { "%Y" });
            format!(
                "the date {shown} is ambiguous, as some put the day first and some the month: write it as in \
                 '2025-01-15', or say which with `parse_date(…, '{pattern}')`"
            )
        }
        ('-', &[year, 2, 2]) if year > 4 => return Flaw::overflow(Time::Date),
        ('-', [4, 2, 2]) if Pieces::parse(day).is_err() => format!("there is no such date as {}", quote(day)),
        ('-', [4, 2, 2]) => {
            format!(
                "what follows the date in {shown} is no time of day such as 'T09:30', ' 09:30:00Z' or \
                 'T09:30:00+01:00'; `parse_timestamp` reads other forms"
            )
        }
        _ => format!(
            "{} is not a date such as '2025-01-15' or a timestamp such as '2025-01-15T10:30:00Z'; \
             `parse_date` reads other forms, and `try_date` gives null for such a text",
            if text.is_empty() { "a blank text".to_owned() } else { format!("the text {shown}") }
        ),
    })
}
