//! Dates, timestamps and durations: their ranges, and how they print.
#![allow(missing_docs)]

use std::fmt;
use std::ops::RangeInclusive;
use std::time::SystemTime;

use super::{Type, Value};

/// A type of time. In running code each is one `I64` within its [range](Self::range).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Time {
    /// Days since 1970-01-01.
    Date,
    /// Microseconds since that day began in UTC.
    Timestamp,
    /// Microseconds.
    Duration,
}

impl Time {
    /// A length in microseconds.
    pub(crate) const SECOND: i64 = 1_000_000;
    pub(crate) const MINUTE: i64 = 60 * Self::SECOND;
    pub(crate) const HOUR: i64 = 60 * Self::MINUTE;
    pub(crate) const DAY: i64 = 24 * Self::HOUR;

    /// The days in 400 years, after which the calendar repeats.
    pub(crate) const CYCLE: i64 = 146_097;
    /// The days from 0000-03-01 to 1970-01-01. Years are counted from March, so that a leap day comes last.
    pub(crate) const EPOCH: i64 = 719_468;

    /// Microseconds since 1970 began, rounded down.
    pub(crate) fn micros_of(time: SystemTime) -> i128 {
        match time.duration_since(SystemTime::UNIX_EPOCH) {
            Ok(since) => since.as_micros() as i128,
            Err(before) => -(before.duration().as_nanos().div_ceil(1000) as i128),
        }
    }

    /// Years run from 1 to 9999. No duration is the least or the greatest `i64`, so a conversion can saturate.
    pub(crate) const fn range(self) -> RangeInclusive<i64> {
        const DAYS: [i64; 2] = [-719_162, 2_932_896];
        match self {
            Self::Date => DAYS[0]..=DAYS[1],
            Self::Timestamp => DAYS[0] * Self::DAY..=(DAYS[1] + 1) * Self::DAY - 1,
            Self::Duration => -(i64::MAX - 1)..=i64::MAX - 1,
        }
    }

    /// The message for a time of this type that is outside its range.
    pub(crate) const fn overflow(self) -> &'static str {
        match self {
            Self::Date => "this date is out of range: years run from 1 to 9999",
            Self::Timestamp => "this timestamp is out of range: years run from 1 to 9999",
            Self::Duration => "this duration is out of range: the longest is about 292,000 years",
        }
    }

    pub(crate) fn ty(self) -> Type {
        match self {
            Self::Date => Type::Date,
            Self::Timestamp => Type::Timestamp,
            Self::Duration => Type::Duration,
        }
    }

    /// A `count` that is out of range is refused when the value is used.
    pub(crate) fn value(self, count: i64) -> Value {
        match self {
            Self::Date => Value::Date(count as i32),
            Self::Timestamp => Value::Timestamp(count),
            Self::Duration => Value::Duration(count),
        }
    }

    /// Prints any `count`, even one that is out of range.
    pub(crate) fn print(self, count: i64, f: &mut impl fmt::Write) -> fmt::Result {
        match self {
            Self::Date => {
                let (year, month, day) = civil_from_days(count);
                write!(f, "{year:04}-{month:02}-{day:02}")
            }
            Self::Timestamp => {
                Self::Date.print(count.div_euclid(Self::DAY), f)?;
                let [hours, minutes, micros] = clock(count.rem_euclid(Self::DAY).unsigned_abs());
                write!(f, "T{hours:02}:{minutes:02}:{:02}{}Z", micros / 1_000_000, fraction(micros))
            }
            Self::Duration => {
                let [hours, minutes, micros] = clock(count.unsigned_abs());
                f.write_str(if count < 0 { "-PT" } else { "PT" })?;
                let mut whole = [(hours, 'H'), (minutes, 'M')].into_iter().filter(|&(number, _)| number > 0);
                whole.try_for_each(|(number, unit)| write!(f, "{number}{unit}"))?;
                if micros > 0 || count == 0 {
                    write!(f, "{}{}S", micros / 1_000_000, fraction(micros))
                } else {
                    Ok(())
                }
            }
        }
    }
}

impl Value {
    pub(crate) fn as_time(&self) -> Option<(Time, i64)> {
        match *self {
            Self::Date(days) => Some((Time::Date, days.into())),
            Self::Timestamp(micros) => Some((Time::Timestamp, micros)),
            Self::Duration(micros) => Some((Time::Duration, micros)),
            _ => None,
        }
    }
}

/// Hours, minutes, and the microseconds that are left.
fn clock(micros: u64) -> [u64; 3] {
    let (hour, minute) = (Time::HOUR as u64, Time::MINUTE as u64);
    [micros / hour, micros % hour / minute, micros % minute]
}

/// The point and the digits after it in `micros` as seconds, if there are any.
fn fraction(micros: u64) -> String {
    format!(".{:06}", micros % 1_000_000).trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// Days since 1970-01-01. A day that its month does not have runs on into the next.
#[cfg_attr(
    not(any(feature = "serde", feature = "time")),
    allow(dead_code, reason = "only features read dates")
)]
#[inline]
pub(crate) fn days_from_civil(year: i64, month: i64, day: i64) -> i64 {
    let (year, month) = (year - i64::from(month <= 2), (month + 9) % 12);
    365 * year + year.div_euclid(4) - year.div_euclid(100)
        + year.div_euclid(400)
        + (153 * month + 2) / 5
        + day
        - 1
        - Time::EPOCH
}

/// The year, the month and the day.
pub(crate) fn civil_from_days(days: i64) -> (i64, i64, i64) {
    let days = days + Time::EPOCH;
    let (cycle, day) = (days.div_euclid(Time::CYCLE), days.rem_euclid(Time::CYCLE));
    let year = (day - day / 1460 + day / 36_524 - day / (Time::CYCLE - 1)) / 365;
    let day = day - (365 * year + year / 4 - year / 100);
    let month = (5 * day + 2) / 153;
    (400 * cycle + year + i64::from(month >= 10), (month + 2) % 12 + 1, day - (153 * month + 2) / 5 + 1)
}
