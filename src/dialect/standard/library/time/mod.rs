//! The built-ins on dates, timestamps and durations.

#[cfg(feature = "time")]
mod calendar;
#[cfg(feature = "time")]
mod local;
#[cfg(feature = "time")]
mod making;
#[cfg(feature = "time")]
mod patterns;

#[cfg(feature = "time")]
use self::making::Failure::{Error, Null};
use crate::dialect::standard::check::{Builtin, Section};
use crate::layout::Shape;
use crate::value::Time;

const TIMESTAMP: &Shape = &Shape::Time(Time::Timestamp);
const DURATION: &Shape = &Shape::Time(Time::Duration);

#[rustfmt::skip]
pub(super) static MAKING: Section = &[
    Builtin::new("date", &["x"], "The day of a timestamp or of a text. Also `date(year, month, day)`",
        featured!("time", |c, x| c.make_date(x, Error))).optional_or_up_to("zone", 3),
    Builtin::new("timestamp", &["x"], "The instant that a text spells, or at which a date starts",
        featured!("time", |c, x| c.make_timestamp(x, Error))).optional("zone").gives(TIMESTAMP),
    Builtin::new("try_date", &["x"], "`date(…)`, or null where there is no such date",
        featured!("time", |c, x| c.make_date(x, Null))).optional_or_up_to("zone", 3),
    Builtin::new("try_timestamp", &["x"], "`timestamp(…)`, or null where there is no such instant",
        featured!("time", |c, x| c.make_timestamp(x, Null))).optional("zone").gives(TIMESTAMP),
    Builtin::new("parse_date", &["text", "pattern"], "The date in a text: `parse_date('15.01.2025', '%d.%m.%Y')`",
        featured!("time", |c, x| c.parse_date(&x[0], &x[1]))),
    Builtin::new("parse_timestamp", &["text", "pattern"], "The instant in a text, by a pattern",
        featured!("time", |c, x| c.parse_timestamp(&x[0], &x[1], x.get(2)))).optional("zone").gives(TIMESTAMP),
    Builtin::new("from_unix", &["seconds"], "The instant that many seconds after 1970 began in UTC",
        featured!("time", |c, x| c.unix_timestamp(&x[0]))).gives(TIMESTAMP),
    Builtin::new("to_unix", &["t"], "The whole seconds since 1970 began in UTC, rounded down",
        featured!("time", |c, x| c.unix_seconds(&x[0]))),
    Builtin::new("now", &[], "The present instant, which is the same throughout an evaluation or a batch",
        featured!("time", |c, _| Ok(c.now()))),
    Builtin::new("today", &[], "The date of `now()`", featured!("time", |c, x| c.today(x.first()))).optional("zone"),
    Builtin::new("duration", &["text"], "The duration that a text such as `'1h30m'` or `'PT1H30M'` spells",
        featured!("time", |c, x| c.make_duration(&x[0]))).gives(DURATION),
    Builtin::new("days", &["n"], "A duration of `n` times 24 hours",
        featured!("time", |c, x| c.units(&x[0], Time::DAY))).gives(DURATION),
    Builtin::new("hours", &["n"], "A duration of `n` hours",
        featured!("time", |c, x| c.units(&x[0], Time::HOUR))).gives(DURATION),
    Builtin::new("minutes", &["n"], "A duration of `n` minutes",
        featured!("time", |c, x| c.units(&x[0], Time::MINUTE))).gives(DURATION),
    Builtin::new("seconds", &["n"], "A duration of `n` seconds",
        featured!("time", |c, x| c.units(&x[0], Time::SECOND))).gives(DURATION),
];

#[rustfmt::skip]
pub(super) static CALENDAR: Section = &[
    Builtin::new("year", &["t"], "The year, from 1 to 9999",
        featured!("time", |c, x| c.part_of_date(x, |day| day.year()))).optional("zone"),
    Builtin::new("quarter", &["t"], "The quarter of the year, from 1 to 4",
        featured!("time", |c, x| c.part_of_date(x, |day| day.month().quarter()))).optional("zone"),
    Builtin::new("month", &["t"], "The month, from 1 to 12",
        featured!("time", |c, x| c.part_of_date(x, |day| day.month().number()))).optional("zone"),
    Builtin::new("day", &["t"], "The day of the month, from 1 to 31",
        featured!("time", |c, x| c.part_of_date(x, |day| day.of_month()))).optional("zone"),
    Builtin::new("day_of_year", &["t"], "The day of the year, from 1 to 366",
        featured!("time", |c, x| c.part_of_date(x, |day| day.of_year()))).optional("zone"),
    Builtin::new("weekday", &["t"], "The day of the week, from 1 for Monday to 7 for Sunday",
        featured!("time", |c, x| c.part_of_date(x, |day| day.of_week()))).optional("zone"),
    Builtin::new("week", &["t"], "The ISO week, from 1 to 53. Week 1 has the year's first Thursday",
        featured!("time", |c, x| c.part_of_date(x, |day| (day.thursday().of_year() + 6) / 7))).optional("zone"),
    Builtin::new("week_year", &["t"], "The year that the ISO week belongs to",
        featured!("time", |c, x| c.part_of_date(x, |day| day.thursday().year()))).optional("zone"),
    Builtin::new("hour", &["t"], "The hour, from 0 to 23",
        featured!("time", |c, x| c.part_of_clock(x, Time::HOUR))).optional("zone"),
    Builtin::new("minute", &["t"], "The minute of the hour, from 0 to 59",
        featured!("time", |c, x| c.part_of_clock(x, Time::MINUTE))).optional("zone"),
    Builtin::new("second", &["t"], "The whole second of the minute, from 0 to 59",
        featured!("time", |c, x| c.part_of_clock(x, Time::SECOND))).optional("zone"),
    Builtin::new("add_days", &["t", "n"], "The same time of day, `n` days later",
        featured!("time", |c, x| c.add_days(&x[0], &x[1], x.get(2)))).optional("zone"),
    Builtin::new("add_months", &["t", "n"], "The same day and time `n` months later, or the last day of a shorter month",
        featured!("time", |c, x| c.add_months(&x[0], &x[1], x.get(2)))).optional("zone"),
    Builtin::new("start_of", &["t", "unit"], "The start of its `'year'`, `'quarter'`, `'month'`, `'week'`, `'day'` or `'hour'`",
        featured!("time", |c, x| c.start_of(&x[0], &x[1], x.get(2)))).optional("zone"),
    Builtin::new("months_between", &["a", "b"], "How many whole months `add_months` can take `a` towards `b`: negative if `b` is earlier",
        featured!("time", |c, x| c.months_between(x, 1))).optional("zone"),
    Builtin::new("years_between", &["a", "b"], "The whole years in those months",
        featured!("time", |c, x| c.months_between(x, 12))).optional("zone"),
];
