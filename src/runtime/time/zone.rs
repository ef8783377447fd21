//! Time zones: UTC, an offset, or the rules that the zone database has for a name.

use jiff::Timestamp;
use jiff::tz::{self, AmbiguousOffset, Offset, TimeZone};

use super::{Flaw, civil};
use crate::diagnostic::quote;
use crate::support::stack;
use crate::value::Time;

#[derive(Clone, PartialEq)]
pub(crate) struct Zone(TimeZone);

/// The calendar repeats after 400 years, and so do the rules that a zone has for the far future.
const CYCLE: i64 = Time::CYCLE * Time::DAY;

impl Zone {
    pub const UTC: Self = Self(TimeZone::UTC);

    pub fn named(name: &str) -> Result<Self, Flaw> {
        let name = name.trim();
        if name.eq_ignore_ascii_case("UTC") || name.eq_ignore_ascii_case("Z") {
            return Ok(Self::UTC);
        }
        let zone = match offset(name) {
            Some(offset) => Some(TimeZone::fixed(offset)),
            None if is_public(name) => look_up(name),
            None => None,
        };
        zone.map(Self).ok_or_else(|| {
            let advice = match is_public(name) && tz::db().is_definitively_empty() {
                true => {
                    "this system has no zone database, so write 'UTC' or an offset such as '+05:30'; the \
                     application can carry one with formulift's feature `bundled_zones`"
                }
                false => "write a name such as 'Europe/Berlin', or an offset such as '+05:30'",
            };
            Flaw::new(format!("unknown time zone {}: {advice}", quote(name)))
        })
    }

    /// Its offset in microseconds, if it is known never to change.
    pub fn fixed_offset(&self) -> Option<i64> {
        self.0.to_fixed_offset().ok().map(micros)
    }

    /// What its clocks show at `instant`. Either may be out of range.
    pub fn local(&self, instant: i64) -> i64 {
        instant.saturating_add(micros(self.0.to_offset(stand_in(instant))))
    }

    /// When its clocks show `local`: the earlier time if they do so twice, and later by the gap if they skip it.
    pub fn instant(&self, local: i64) -> i64 {
        let (AmbiguousOffset::Unambiguous { offset }
        | AmbiguousOffset::Gap { before: offset, .. }
        | AmbiguousOffset::Fold { before: offset, .. }) =
            self.0.to_ambiguous_timestamp(civil(short_of_the_end(local))).offset();
        local.saturating_sub(micros(offset))
    }

    /// When its clocks first reach `local`, or jump past it.
    pub fn start(&self, local: i64) -> i64 {
        let instant = self.instant(local);
        if self.local(instant) == local {
            return instant;
        }
        let second = stand_in(instant.saturating_add(Time::SECOND));
        let since = |jump: tz::TimeZoneTransition<'_>| second.as_second() - 1 - jump.timestamp().as_second();
        instant.saturating_sub(self.0.preceding(second).next().map_or(0, since) * Time::SECOND)
    }

    /// An hour that the clocks repeat is two hours, each with its own start.
    pub fn start_of_hour(&self, instant: i64) -> i64 {
        let local = self.local(instant);
        let past = local.rem_euclid(Time::HOUR);
        let (start, whole_hour) = (instant.saturating_sub(past), local.saturating_sub(past));
        if self.local(start) == whole_hour { start } else { self.start(whole_hour) }
    }

    /// `instant` in this zone, or else one that is whole cycles of the calendar earlier.
    pub(super) fn zoned(&self, instant: i64) -> jiff::ZonedDateTime {
        jiff::ZonedDateTime::new(stand_in(instant), self.0.clone())
    }
}

pub(super) fn micros(offset: Offset) -> i64 {
    i64::from(offset.seconds()) * Time::SECOND
}

/// `count`, or a whole cycle of the calendar less if it is near the end of time, since jiff's
/// instants end a day before ours do.
fn short_of_the_end(count: i64) -> i64 {
    if count > Time::Timestamp.range().end() - 7 * Time::DAY { count - CYCLE } else { count }
}

/// An instant of jiff's at which every zone has the offset that it has at `instant`.
fn stand_in(instant: i64) -> Timestamp {
    // Offsets change on whole seconds.
    Timestamp::from_second(short_of_the_end(instant).div_euclid(Time::SECOND)).unwrap_or_default()
}

/// `+05:30`, `+0530` or `+05`.
fn offset(text: &str) -> Option<Offset> {
    let (sign, digits) = text.split_at_checked(1)?;
    let sign = [("+", 1), ("-", -1)].into_iter().find(|&(own, _)| own == sign)?.1;
    let (hours, minutes) = match digits.len() {
        _ if let Some(parts) = digits.split_once(':') => parts,
        4 => digits.split_at_checked(2)?,
        _ => (digits, "00"),
    };
    let number = |digits: &str, lengths: &[usize], end| {
        let is_plain = lengths.contains(&digits.len()) && digits.bytes().all(|digit| digit.is_ascii_digit());
        digits.parse::<i32>().ok().filter(|&number| is_plain && number < end)
    };
    Offset::from_seconds(sign * (3600 * number(hours, &[1, 2], 24)? + 60 * number(minutes, &[2], 60)?)).ok()
}

/// Whether `name` could be one of IANA's. Beside those, a system keeps links to its own zone.
fn is_public(name: &str) -> bool {
    let is_part = |part: &str| {
        part.starts_with(|first: char| first.is_ascii_alphabetic())
            && part.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_+-".contains(&byte))
            && !["localtime", "posixrules"].iter().any(|own| own.eq_ignore_ascii_case(part))
    };
    name.len() <= 64 && name.split('/').all(is_part)
}

fn look_up(name: &str) -> Option<TimeZone> {
    /// Unoptimised, jiff takes over 256 KiB to sum the bytes of a zone's file.
    const STACK: usize = 512 << 10;
    stack::reserve(STACK, || tz::db().get(name).ok()).ok()?.filter(|zone| !zone.is_unknown())
}
