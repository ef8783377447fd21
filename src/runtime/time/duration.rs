//! Reads a duration, as `1h30m` or as ISO 8601's `PT1H30M`.

use super::{Flaw, within};
use crate::diagnostic::quote;
use crate::value::Time;

type Units = &'static [(&'static str, i64)];

#[rustfmt::skip]
const SHORT: Units = &[
    ("d", Time::DAY), ("h", Time::HOUR), ("m", Time::MINUTE), ("s", Time::SECOND), ("ms", 1000), ("us", 1), ("µs", 1),
];
const ISO_DAYS: Units = &[("W", 7 * Time::DAY), ("D", Time::DAY)];
const ISO_CLOCK: Units = &[("H", Time::HOUR), ("M", Time::MINUTE), ("S", Time::SECOND)];

pub(crate) fn read_duration(text: &str) -> Result<i64, Flaw> {
    let text = text.trim();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let size = match unsigned.strip_prefix('P').map(|iso| (iso, iso.split_once('T'))) {
        None => total(unsigned, SHORT),
        Some((days, None)) => total(days, ISO_DAYS),
        Some((_, Some(("", clock)))) => total(clock, ISO_CLOCK),
        Some((_, Some((days, clock)))) => {
            total(days, ISO_DAYS).zip(total(clock, ISO_CLOCK)).map(|(days, clock)| days.saturating_add(clock))
        }
    };
    let size = size.ok_or_else(|| {
        Flaw::new(format!(
            "{} is not a duration such as '1h30m' or 'PT1H30M': the units are d, h, m, s, ms and us; months \
             and years differ in length, so `add_months` adds those",
            if text.is_empty() { "a blank text".to_owned() } else { format!("the text {}", quote(text)) }
        ))
    })?;
    within(if text.starts_with('-') { -size } else { size }, Time::Duration)
}

/// The sum of one or more numbers, each with its unit. It saturates.
fn total(mut rest: &str, units: Units) -> Option<i64> {
    let mut sum = 0_i64;
    loop {
        let (number, after) = rest.split_at(rest.find(|next: char| next != '.' && !next.is_ascii_digit())?);
        let after = after.trim_start();
        let (unit, after) =
            after.split_at(after.find(|next: char| !next.is_alphabetic()).unwrap_or(after.len()));
        let &(_, unit) = units.iter().find(|&&(own, _)| own == unit)?;
        sum = sum.saturating_add(product(number, unit)?);
        rest = after.trim_start();
        if rest.is_empty() {
            return Some(sum);
        }
    }
}

/// A `number` of digits and points times `unit`, rounded down.
fn product(number: &str, unit: i64) -> Option<i64> {
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    if fraction.contains('.') || whole.len() + fraction.len() == 0 {
        return None;
    }
    let value = |digit: u8| i64::from(digit - b'0');
    let whole = whole.bytes().fold(0_i64, |sum, digit| sum.saturating_mul(10).saturating_add(value(digit)));
    let fraction = fraction.bytes().rfold(0, |carry, digit| (carry + value(digit) * unit) / 10);
    Some(whole.saturating_mul(unit).saturating_add(fraction))
}
