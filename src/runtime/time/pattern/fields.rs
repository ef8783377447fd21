//! The fields that a text gives, and the one time on which they must all agree.

use std::ops::RangeInclusive;

use jiff::civil::{Date, DateTime, Weekday};
use jiff::fmt::strtime::BrokenDownTime;

use crate::runtime::time::{Flaw, Zone, civil, within};
use crate::value::{Time, days_from_civil};

/// Why a text gives no time.
pub(super) enum Mismatch {
    /// How the text fails to fit its pattern.
    Cause(String),
    Other(Flaw),
}

impl From<Flaw> for Mismatch {
    fn from(flaw: Flaw) -> Self {
        Self::Other(flaw)
    }
}

macro_rules! fields {
    ($($(#[$doc:meta])* $field:ident: $name:literal, $range:expr;)*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub(super) enum Field {
            $($(#[$doc])* $field,)*
        }

        impl Field {
            const ALL: &[Self] = &[$(Self::$field),*];

            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            fn range(self) -> &'static RangeInclusive<i64> {
                const RANGES: &[RangeInclusive<i64>] = &[$($range),*];
                &RANGES[self as usize]
            }
        }
    };
}

const ANY: RangeInclusive<i64> = i64::MIN..=i64::MAX;

fields! {
    Year: "the year", ANY;
    Century: "the century", 0..=99;
    ShortYear: "the year", 0..=99;
    WeekYear: "the year of the week", ANY;
    ShortWeekYear: "the year of the week", 0..=99;
    Month: "the month", 1..=12;
    Day: "the day", 1..=31;
    DayOfYear: "the day of the year", 1..=366;
    /// As ISO 8601 counts.
    Week: "the week", 1..=53;
    WeekFromSunday: "the week", 0..=53;
    WeekFromMonday: "the week", 0..=53;
    /// From Monday.
    Weekday: "the weekday", 1..=7;
    Hour: "the hour", 0..=23;
    HourOfTwelve: "the hour", 1..=12;
    /// 1 before noon, and 2 from then on.
    HalfOfDay: "the half of the day", 1..=2;
    Minute: "the minute", 0..=59;
    Second: "the second", 0..=59;
    /// In microseconds.
    Fraction: "the fraction of a second", ANY;
    /// In seconds.
    Offset: "the offset", ANY;
    UnixSeconds: "the seconds since 1970", ANY;
    /// The microseconds that are written straight after those seconds, and so share their sign.
    UnixFraction: "the fraction of a second", ANY;
}

#[derive(Default)]
pub(super) struct Fields<'t> {
    values: [i64; Field::ALL.len()],
    /// A bit for each field that has a value.
    given: u32,
    zone: Option<&'t str>,
    /// Whether [`Field::UnixSeconds`] has a minus, as in `-0.5`.
    pub is_before_1970: bool,
}

impl<'t> Fields<'t> {
    #[inline]
    pub fn set(&mut self, field: Field, value: i64) -> Result<(), Mismatch> {
        if !field.range().contains(&value) {
            return Err(out_of_range(field, value));
        }
        if self.get(field).is_some_and(|earlier| earlier != value) {
            return Err(two_values(field.name()));
        }
        self.values[field as usize] = value;
        self.given |= 1 << field as u32;
        Ok(())
    }

    pub fn set_zone(&mut self, name: &'t str) -> Result<(), Mismatch> {
        match self.zone.replace(name) {
            Some(earlier) if !earlier.eq_ignore_ascii_case(name) => Err(two_values("the time zone")),
            _ => Ok(()),
        }
    }

    #[inline]
    fn get(&self, field: Field) -> Option<i64> {
        (self.given & 1 << field as u32 != 0).then(|| self.values[field as usize])
    }

    #[inline]
    fn has_any(&self, fields: &[Field]) -> bool {
        self.given & bits(fields) != 0
    }

    /// The day as it is written. Seconds since 1970 that stand alone are in UTC.
    pub fn date(&self) -> Result<i64, Mismatch> {
        let zone = self.own_zone()?;
        let local = match self.get(Field::UnixSeconds) {
            None => self.local()?,
            Some(seconds) => {
                let (instant, local) = self.since_1970(seconds, &zone.unwrap_or(Zone::UTC))?;
                local.filter(|_| self.has_any(&[Field::Day, Field::DayOfYear])).unwrap_or(instant)
            }
        };
        Ok(local.div_euclid(Time::DAY))
    }

    /// A text with neither an offset nor a zone of its own is in `zone`.
    pub fn timestamp(&self, zone: &Zone) -> Result<i64, Mismatch> {
        let own = self.own_zone()?;
        let zone = own.as_ref().unwrap_or(zone);
        let instant = match (self.get(Field::UnixSeconds), self.offset()) {
            (Some(seconds), _) => self.since_1970(seconds, zone)?.0,
            (None, Some(offset)) => self.local()? - offset,
            (None, None) => zone.instant(self.local()?),
        };
        Ok(within(instant, Time::Timestamp)?)
    }

    /// In microseconds.
    fn offset(&self) -> Option<i64> {
        self.get(Field::Offset).map(|seconds| seconds * Time::SECOND)
    }

    /// The zone that the text names, unless an offset overrules it.
    fn own_zone(&self) -> Result<Option<Zone>, Flaw> {
        self.zone.filter(|_| self.offset().is_none()).map(Zone::named).transpose()
    }

    /// The local time of a text that has no seconds since 1970.
    fn local(&self) -> Result<i64, Mismatch> {
        let local = within(self.day()? * Time::DAY + self.time_of_day()?, Time::Timestamp)?;
        self.confirm(local).map(|()| local)
    }

    /// The instant of a text that has these `seconds` since 1970, and its local time if it writes one too.
    fn since_1970(&self, seconds: i64, zone: &Zone) -> Result<(i64, Option<i64>), Mismatch> {
        let fraction = match (self.get(Field::UnixFraction), self.get(Field::Fraction)) {
            (Some(own), _) => {
                if self.is_before_1970 {
                    -own
                } else {
                    own
                }
            }
            (None, Some(1..)) if self.is_before_1970 => {
                return Err(cause("before 1970, a fraction must follow the seconds directly, as in '%s%.f'"));
            }
            (None, apart) => apart.unwrap_or(0),
        };
        let instant = within(seconds.saturating_mul(Time::SECOND).saturating_add(fraction), Time::Timestamp)?;
        if self.given & !bits(&[Field::UnixSeconds, Field::UnixFraction, Field::Offset]) == 0 {
            return Ok((instant, None));
        }
        let local = self.offset().map_or_else(|| zone.local(instant), |offset| instant + offset);
        self.confirm(local).map(|()| (instant, Some(local)))
    }

    /// Days since 1970. A year or a month alone is its first day.
    fn day(&self) -> Result<i64, Mismatch> {
        let [year, week_year] = [(Field::Year, Field::ShortYear), (Field::WeekYear, Field::ShortWeekYear)]
            .map(|(whole, short)| {
                self.get(whole).or_else(|| self.get(short).map(|short| self.year_ending_in(short)))
            });
        if [year, week_year].into_iter().flatten().any(|year| !(0..=9999).contains(&year)) {
            return Err(Flaw::overflow(Time::Timestamp).into());
        }
        let (month, day) = (self.get(Field::Month), self.get(Field::Day));
        let counts_otherwise =
            self.has_any(&[Field::DayOfYear, Field::Week, Field::WeekFromSunday, Field::WeekFromMonday]);
        let date = match year {
            Some(year) if !counts_otherwise || (month.is_some() && day.is_some()) => {
                if month.is_none() && day.is_some() {
                    return Err(cause("the pattern has a day but no month"));
                }
                Date::new(year as i16, month.unwrap_or(1) as i8, day.unwrap_or(1) as i8)
                    .map_err(|_| cause("its month has no such day"))?
            }
            _ => self.counted_date(year, week_year)?,
        };
        Ok(days_from_civil(date.year().into(), date.month().into(), date.day().into()))
    }

    /// With no century, POSIX takes two digits for a year from 1969 to 2068.
    fn year_ending_in(&self, digits: i64) -> i64 {
        digits + 100 * self.get(Field::Century).unwrap_or(if digits < 69 { 20 } else { 19 })
    }

    /// The date that a day of the year gives, or a week and a weekday.
    fn counted_date(&self, year: Option<i64>, week_year: Option<i64>) -> Result<Date, Mismatch> {
        let small = |field| self.get(field).map(|value| value as i8);
        let weekday = small(Field::Weekday).and_then(|day| Weekday::from_monday_one_offset(day).ok());
        let has_week = (week_year.is_some() && self.has_any(&[Field::Week]))
            || (year.is_some() && self.has_any(&[Field::WeekFromSunday, Field::WeekFromMonday]));
        if !((has_week && weekday.is_some()) || (year.is_some() && self.has_any(&[Field::DayOfYear]))) {
            return Err(cause("the pattern names no one day, as '%Y-%m-%d', '%Y-%j' and '%G-W%V-%u' do"));
        }
        let mut parts = BrokenDownTime::default();
        parts.set_weekday(weekday);
        let mut date = || {
            parts.set_year(year.map(|year| year as i16))?;
            parts.set_day_of_year(self.get(Field::DayOfYear).map(|day| day as i16))?;
            parts.set_iso_week_year(week_year.map(|year| year as i16))?;
            parts.set_iso_week(small(Field::Week))?;
            parts.set_sunday_based_week(small(Field::WeekFromSunday))?;
            parts.set_monday_based_week(small(Field::WeekFromMonday))?;
            parts.to_date()
        };
        date().map_err(|_| cause("its year has no such day"))
    }

    /// Microseconds since midnight.
    fn time_of_day(&self) -> Result<i64, Mismatch> {
        let parts =
            [self.hour(), self.get(Field::Minute), self.get(Field::Second), self.get(Field::Fraction)];
        if let Some(lacking) = parts.windows(2).position(|pair| pair[0].is_none() && pair[1].is_some()) {
            let [larger, smaller] =
                [0, 1].map(|step| ["hour", "minute", "second", "fraction"][lacking + step]);
            return Err(Mismatch::Cause(format!("the pattern has a {smaller} but no {larger}")));
        }
        let units = [Time::HOUR, Time::MINUTE, Time::SECOND, 1];
        Ok(parts.iter().zip(units).map(|(part, unit)| part.unwrap_or(0) * unit).sum())
    }

    /// Beside AM or PM, even a `%H` from 1 to 12 is read as the clock of twelve hours shows it.
    fn hour(&self) -> Option<i64> {
        match (self.get(Field::Hour), self.get(Field::HourOfTwelve), self.get(Field::HalfOfDay)) {
            (Some(hour @ 1..=12), None, Some(half)) | (None, Some(hour), Some(half)) => {
                Some(hour % 12 + 12 * (half - 1))
            }
            (whole, of_twelve, _) => whole.or(of_twelve),
        }
    }

    /// Demands that each field has the value that it has at the `local` time.
    fn confirm(&self, local: i64) -> Result<(), Mismatch> {
        use Field::*;
        // 1970 began on a Thursday.
        if self.get(Weekday).is_some_and(|given| given != (local.div_euclid(Time::DAY) + 3).rem_euclid(7) + 1)
        {
            return Err(two_values(Weekday.name()));
        }
        // The usual texts have no other field that could disagree, as all of theirs went into making the time.
        let overlaps = self.has_any(&[
            Century,
            WeekYear,
            ShortWeekYear,
            DayOfYear,
            Week,
            WeekFromSunday,
            WeekFromMonday,
            UnixSeconds,
        ]) || (self.has_any(&[Year]) && self.has_any(&[ShortYear]))
            || (self.has_any(&[Hour]) && self.has_any(&[HourOfTwelve, HalfOfDay]));
        if !overlaps {
            return Ok(());
        }
        let time = civil(local);
        let agrees = |field, given| match field {
            Hour => self.hour() == Some(time.hour().into()),
            HalfOfDay if !self.has_any(&[Hour, HourOfTwelve, UnixSeconds]) => true,
            _ => value_at(field, time).is_none_or(|value| value == given),
        };
        match Field::ALL.iter().find(|&&field| self.get(field).is_some_and(|given| !agrees(field, given))) {
            Some(field) => Err(two_values(field.name())),
            None => Ok(()),
        }
    }
}

#[inline]
fn bits(fields: &[Field]) -> u32 {
    fields.iter().fold(0, |bits, &field| bits | 1 << field as u32)
}

/// The value of `field` at a local `time`, if it is one that takes the calendar or the clock to find.
fn value_at(field: Field, time: DateTime) -> Option<i64> {
    let week_from = |start| (time.day_of_year() + 6 - i16::from(time.weekday().since(start))) / 7;
    let value: i16 = match field {
        Field::Year => time.year(),
        Field::Century => time.year() / 100,
        Field::ShortYear => time.year() % 100,
        Field::WeekYear => time.iso_week_date().year(),
        Field::ShortWeekYear => time.iso_week_date().year() % 100,
        Field::Month => time.month().into(),
        Field::Day => time.day().into(),
        Field::DayOfYear => time.day_of_year(),
        Field::Week => time.iso_week_date().week().into(),
        Field::WeekFromSunday => week_from(Weekday::Sunday),
        Field::WeekFromMonday => week_from(Weekday::Monday),
        Field::Hour => time.hour().into(),
        Field::HourOfTwelve => ((time.hour() + 11) % 12 + 1).into(),
        Field::HalfOfDay => (time.hour() / 12 + 1).into(),
        Field::Minute => time.minute().into(),
        Field::Second => time.second().into(),
        Field::Fraction => return Some((time.subsec_nanosecond() / 1000).into()),
        Field::Weekday | Field::Offset | Field::UnixSeconds | Field::UnixFraction => return None,
    };
    Some(value.into())
}

#[cold]
fn cause(cause: &str) -> Mismatch {
    Mismatch::Cause(cause.to_owned())
}

#[cold]
fn two_values(name: &str) -> Mismatch {
    Mismatch::Cause(format!("it gives {name} two values"))
}

#[cold]
fn out_of_range(field: Field, value: i64) -> Mismatch {
    let (least, most) = (field.range().start(), field.range().end());
    Mismatch::Cause(format!("{} is {value}, but runs from {least} to {most}", field.name()))
}
