//! The Gregorian calendar as arithmetic on 32 bits, with no table and no branch, so that it runs in vector loops.
//!
//! Years are counted from March, so that a leap day comes last and months have lengths that a line can be fitted
//! to. The method is Neri and Schneider's. Masks that change no value tell a batch's plan how small a number is.

use crate::tree::{Binary, Whole};
use crate::value::Scalar::{I32, I64, U32, U64};
use crate::value::Time;

/// A day, counted from 0000-03-01. Its methods take and give `I64`s.
#[derive(Clone, Copy)]
pub(crate) struct Day<'a>(Whole<'a>);

/// A year that starts in March, and how many of its days have passed.
#[derive(Clone, Copy)]
struct Ordinal<'a> {
    year: Whole<'a>,
    passed: Whole<'a>,
}

/// A month of a year, as `U32`s. January is 1.
#[derive(Clone, Copy)]
pub(crate) struct Month<'a> {
    year: Whole<'a>,
    number: Whole<'a>,
}

/// The date of a timestamp.
pub(crate) fn date_of(micros: Whole<'_>) -> Whole<'_> {
    // With the twos divided out first, the rest needs a reciprocal of only 64 bits.
    let twos = i64::from(Time::DAY.trailing_zeros());
    let days = ((micros + Time::EPOCH * Time::DAY).cast(U64) >> twos) / (Time::DAY >> twos);
    (days.cast(I64) - Time::EPOCH).cast(I32).cast(I64)
}

/// How many whole `unit`s of its day have passed at a timestamp. The unit is some number of seconds.
pub(crate) fn passed_of_day(micros: Whole<'_>, unit: i64) -> Whole<'_> {
    // A day of ticks this long fits 31 bits, so the higher ones need not be worked out.
    let twos = i64::from(Time::SECOND.trailing_zeros());
    let ticks = (micros.cast(U64) >> twos).cast(U32) - date_of(micros).cast(U32) * (Time::DAY >> twos);
    ((ticks & i64::from(i32::MAX)) / (unit >> twos)).cast(I64)
}

impl<'a> Day<'a> {
    pub fn of(date: Whole<'a>) -> Self {
        Self((date.cast(U32) + Time::EPOCH) & 0x3f_ffff)
    }

    pub fn date(self) -> Whole<'a> {
        (self.0.cast(I32) - Time::EPOCH).cast(I64)
    }

    pub fn year(self) -> Whole<'a> {
        self.ordinal().civil_year().cast(I64)
    }

    pub fn month(self) -> Month<'a> {
        let ordinal = self.ordinal();
        let from_march = ordinal.months() >> 16;
        Month {
            year: ordinal.civil_year(),
            number: ordinal.is_next_year().select((from_march - 12) & 15, from_march),
        }
    }

    pub fn of_month(self) -> Whole<'a> {
        // The product and the shift divide by 2141, the slope in `Ordinal::months`.
        ((((self.ordinal().months() & 0xffff) * 31_345) >> 26) + 1).cast(I64)
    }

    pub fn of_year(self) -> Whole<'a> {
        let ordinal @ Ordinal { year, passed } = self.ordinal();
        let from_march = passed + 60 + is_leap(year).cast(U32);
        (ordinal.is_next_year().select(passed - 305, from_march) & 511).cast(I64)
    }

    /// Monday is 1.
    pub fn of_week(self) -> Whole<'a> {
        (self.since_monday() + 1).cast(I64)
    }

    pub fn monday(self) -> Self {
        Self((self.0 - self.since_monday()) & 0x3f_ffff)
    }

    /// The day of its week that decides which year the week is in.
    pub fn thursday(self) -> Self {
        Self(self.monday().0 + 3)
    }

    fn since_monday(self) -> Whole<'a> {
        (self.0 + 2) % 7
    }

    fn ordinal(self) -> Ordinal<'a> {
        let quarters = self.0 * 4 + 3;
        let centuries = quarters / Time::CYCLE;
        // With the leap days that centuries skip put back, any four years are as long as any others.
        let julian = quarters + ((centuries - (centuries >> 2)) & 127) * 4;
        let year = julian / 1461;
        Ordinal { year, passed: ((julian - year * 1461) >> 2) & 511 }
    }
}

impl<'a> Ordinal<'a> {
    fn is_next_year(self) -> Whole<'a> {
        self.passed.is_above(305)
    }

    fn civil_year(self) -> Whole<'a> {
        self.year + self.is_next_year().cast(U32)
    }

    /// The month from 3 to 14, with 16 bits of fraction.
    fn months(self) -> Whole<'a> {
        self.passed * 2141 + 197_913
    }
}

impl<'a> Month<'a> {
    /// The year and the number must be in range.
    pub fn new(year: Whole<'a>, number: Whole<'a>) -> Self {
        Self { year: year.cast(U32), number: number.cast(U32) }
    }

    /// The opposite of [`index`](Self::index).
    pub fn at(index: Whole<'a>) -> Self {
        let index = index.cast(U32) & 0x1_ffff;
        let year = index / 12;
        Self { year, number: index - year * 12 + 1 }
    }

    /// How many months have passed since the year 0 began.
    pub fn index(self) -> Whole<'a> {
        (self.year * 12 + self.number).cast(I64) - 1
    }

    pub fn number(self) -> Whole<'a> {
        self.number.cast(I64)
    }

    pub fn quarter(self) -> Whole<'a> {
        (((self.number + 2) * 11) >> 5).cast(I64)
    }

    pub fn first_of_quarter(self) -> Self {
        Self { number: self.quarter().cast(U32) * 3 - 2, ..self }
    }

    pub fn length(self) -> Whole<'a> {
        let Self { year, number } = self;
        number.is(2).select(is_leap(year).cast(U32) + 28, ((number + (number >> 3)) & 1) + 30).cast(I64)
    }

    /// `day`, or the month's last day if that is earlier.
    pub fn clamp(self, day: Whole<'a>) -> Whole<'a> {
        day.binary(Binary::Min, self.length())
    }

    /// The month's day of this number, which the month must have.
    pub fn day(self, day: Whole<'a>) -> Day<'a> {
        let is_early = self.number.is_below(3);
        let (year, month) = (self.year - is_early.cast(U32), is_early.select(self.number + 12, self.number));
        let centuries = centuries(year);
        let before_year = ((year * 1461) >> 2) - centuries + (centuries >> 2);
        Day(before_year + ((month * 979 - 2919) >> 5) + day.cast(U32) - 1)
    }
}

/// A `U32` year over 100.
fn centuries(year: Whole<'_>) -> Whole<'_> {
    (year * 5243) >> 19
}

fn is_leap(year: Whole<'_>) -> Whole<'_> {
    // A multiple of 100 is one of 400 if it is one of 16.
    (year & (centuries(year) * 100).is(year).select(year.of(15), 3)).is(0)
}
