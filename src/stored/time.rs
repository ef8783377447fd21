//! A date, a timestamp or a duration is the text that it prints as.

use serde::{de, ser};

use crate::diagnostic::quote;
use crate::value::Value;
use crate::value::{Time, days_from_civil};

/// Other formats have tags such as `$date`, and what has those must go on reading as a record.
pub(super) const TAGS: [(Time, &str); 3] = [
    (Time::Date, "$formulift.date"),
    (Time::Timestamp, "$formulift.timestamp"),
    (Time::Duration, "$formulift.duration"),
];

/// The tag and the text.
pub(super) fn write<E: ser::Error>(time: Time, count: i64) -> Result<(&'static str, String), E> {
    let tag = TAGS.iter().find(|&&(own, _)| own == time).map_or("", |&(_, tag)| tag);
    time.range()
        .contains(&count)
        .then(|| (tag, time.value(count).to_string()))
        .ok_or_else(|| E::custom(time.overflow()))
}

/// Reads just what [`write()`] writes.
pub(super) fn read<E: de::Error>(time: Time, text: &str) -> Result<Value, E> {
    let count = match time {
        Time::Date => days(text),
        Time::Timestamp => instant(text),
        Time::Duration => length(text),
    };
    let value = count.filter(|count| time.range().contains(count)).map(|count| time.value(count));
    value
        .filter(|value| value.to_string() == text)
        .ok_or_else(|| E::custom(format_args!("{} is not a {} as one is stored", quote(text), time.ty())))
}

fn days(text: &str) -> Option<i64> {
    let mut numbers = text.split('-').map(|digits| digits.parse::<u16>().ok().map(i64::from));
    Some(days_from_civil(numbers.next()??, numbers.next()??, numbers.next()??))
}

fn instant(text: &str) -> Option<i64> {
    let (date, clock) = text.strip_suffix('Z')?.split_once('T')?;
    let (hours, rest) = clock.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':')?;
    (days(date)? * Time::DAY).checked_add(micros(hours, minutes, seconds)?)
}

fn length(text: &str) -> Option<i64> {
    let (sign, rest) = text.split_once("PT")?;
    let (hours, rest) = rest.split_once('H').unwrap_or(("0", rest));
    let (minutes, rest) = rest.split_once('M').unwrap_or(("0", rest));
    micros(hours, minutes, rest.strip_suffix('S').unwrap_or("0"))?.checked_mul(if sign.is_empty() {
        1
    } else {
        -1
    })
}

fn micros(hours: &str, minutes: &str, seconds: &str) -> Option<i64> {
    let (seconds, fraction) = seconds.split_once('.').unwrap_or((seconds, ""));
    let parts = [
        (hours, Time::HOUR),
        (minutes, Time::MINUTE),
        (seconds, Time::SECOND),
        (&format!("{fraction:0<6}"), 1),
    ];
    parts.iter().try_fold(0_i64, |sum, (digits, unit)| {
        sum.checked_add(digits.parse::<i64>().ok()?.checked_mul(*unit)?)
    })
}
