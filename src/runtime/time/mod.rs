//! Routines on times, for what the tree cannot do by arithmetic: the clock, named zones, and text.
//!
//! A *local* time counts microseconds as a timestamp does, on the clocks of some zone.

mod duration;
mod iso;
mod pattern;
mod zone;

use std::any::Any;
use std::ops::Range;

use jiff::SignedDuration;
use jiff::civil::DateTime;

pub(crate) use self::duration::read_duration;
pub(crate) use self::iso::{read_date, read_timestamp};
pub(crate) use self::pattern::Pattern;
pub(crate) use self::zone::Zone;
use super::collections::list::Run;
use super::{Context, Operand, Stop, routines};
use crate::diagnostic::Code;
use crate::limits::Limit;
use crate::value::{Time, Word};

/// The steps that finding a zone by its name takes, and those that finding its offset takes.
const LOOK_UP: usize = 300;
const OFFSET: usize = 40;

routines! {
    Ambient fn NOW(context) -> i64 {
        let clock = &context.config.clock;
        Ok(*context.now.get_or_insert_with(|| clock.read()))
    }

    Pure fn ZONE(context, name: &str) -> Word {
        context.spend(LOOK_UP + name.len())?;
        keep(context, Zone::named(name)?, 0)
    }

    Disposable fn LOCAL_TIME(context, zone: &Zone, instant: i64) -> i64 {
        context.spend(OFFSET).map(|()| zone.local(instant))
    }

    Disposable fn INSTANT(context, zone: &Zone, local: i64) -> i64 {
        context.spend(2 * OFFSET).map(|()| zone.instant(local))
    }

    Disposable fn START(context, zone: &Zone, local: i64) -> i64 {
        context.spend(3 * OFFSET).map(|()| zone.start(local))
    }

    Disposable fn START_OF_HOUR(context, zone: &Zone, instant: i64) -> i64 {
        context.spend(4 * OFFSET).map(|()| zone.start_of_hour(instant))
    }

    Pure fn DATE(context, text: &str, zone: &Zone) -> i64 {
        spend_on(context, text)?;
        Ok(read_date(text, zone)?)
    }

    Pure fn TIMESTAMP(context, text: &str, zone: &Zone) -> i64 {
        spend_on(context, text)?;
        Ok(read_timestamp(text, zone)?)
    }

    Disposable fn TRY_DATE(context, text: &str, zone: &Zone) -> Option<i64> {
        spend_on(context, text).map(|()| read_date(text, zone).ok())
    }

    Disposable fn TRY_TIMESTAMP(context, text: &str, zone: &Zone) -> Option<i64> {
        spend_on(context, text).map(|()| read_timestamp(text, zone).ok())
    }

    Pure fn DURATION(context, text: &str) -> i64 {
        spend_on(context, text)?;
        Ok(read_duration(text)?)
    }

    Pure fn PATTERN_TO_WRITE(context, text: &str) -> Word {
        prepare(context, text, Pattern::for_writing)
    }

    Pure fn PATTERN_TO_READ(context, text: &str) -> Word {
        prepare(context, text, Pattern::for_reading)
    }

    Pure fn FORMAT_TIME(context, instant: i64, pattern: &Pattern, zone: &Zone) -> Run {
        context.spend(LOOK_UP + 2 * pattern.longest())?;
        if pattern.longest() > context.heap().available() {
            return Err(Limit::Memory.into());
        }
        Run::copy(context, pattern.write(instant, zone)?.as_bytes())
    }

    Pure fn PARSE_DATE(context, text: &str, pattern: &Pattern) -> i64 {
        spend_on(context, text)?;
        context.spend(pattern.longest())?;
        Ok(pattern.read_date(text)?)
    }

    Pure fn PARSE_TIMESTAMP(context, text: &str, pattern: &Pattern, zone: &Zone) -> i64 {
        spend_on(context, text)?;
        context.spend(pattern.longest())?;
        Ok(pattern.read_timestamp(text, zone)?)
    }
}

/// Pays for reading `text`, which may name a zone.
fn spend_on(context: &mut Context<'_>, text: &str) -> Result<(), Stop> {
    context.spend(text.len().saturating_mul(8).saturating_add(LOOK_UP))
}

fn prepare(context: &mut Context<'_>, text: &str, read: Prepare<Pattern>) -> Result<Word, Stop> {
    spend_on(context, text)?;
    let room = text.len();
    context.heap().charge(room)?;
    let pattern = read(text);
    context.heap().refund(room);
    let pattern = pattern?;
    let size = pattern.size();
    keep(context, pattern, size)
}

fn keep(context: &mut Context<'_>, value: impl Any + Send + Sync, size: usize) -> Result<Word, Stop> {
    context.heap().keep(value, size).map(|kept| kept.expose_provenance() as Word)
}

macro_rules! by_address {
    ($($ty:ty),*) => {$(
        impl Operand for &$ty {
            const WIDTH: usize = 1;

            unsafe fn read(words: &[Word]) -> Self {
                // SAFETY: promised by the caller.
                unsafe { &*std::ptr::with_exposed_provenance(words[0] as usize) }
            }
        }
    )*};
}

by_address!(Zone, Pattern);

/// Makes a zone or a pattern of its text.
pub(crate) type Prepare<T> = fn(&str) -> Result<T, Flaw>;

/// What is wrong with a text. It is a compile error if the text is a literal.
pub(crate) struct Flaw {
    pub code: Code,
    pub message: String,
    /// The bytes that are at fault, if not all are.
    pub place: Option<Range<usize>>,
}

impl Flaw {
    fn new(message: String) -> Self {
        Self { code: Code::OutOfRange, message, place: None }
    }

    fn overflow(time: Time) -> Self {
        Self { code: Code::Overflow, ..Self::new(time.overflow().to_owned()) }
    }
}

impl From<Flaw> for Stop {
    fn from(flaw: Flaw) -> Self {
        Self::new(flaw.code, flaw.message)
    }
}

fn within(count: i64, time: Time) -> Result<i64, Flaw> {
    if time.range().contains(&count) { Ok(count) } else { Err(Flaw::overflow(time)) }
}

const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);

/// A local time as jiff has it, brought within our range.
fn civil(local: i64) -> DateTime {
    let range = Time::Timestamp.range();
    EPOCH.saturating_add(SignedDuration::from_micros(local.clamp(*range.start(), *range.end())))
}

/// The opposite of [`civil`]. Digits past the microsecond are dropped.
fn local(civil: DateTime) -> Result<i64, Flaw> {
    within(civil.duration_since(EPOCH).as_nanos().div_euclid(1000) as i64, Time::Timestamp)
}
