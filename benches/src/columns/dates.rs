//! Columns of dates and timestamps: as counts, which is how Arrow has them, and in jiff's types.

use fastrand::Rng;
use formulift::{Column, Type};
use jiff::Timestamp;
use jiff::civil::Date;

use super::harness::{OURS, PLAIN, Race, WIDE, heat};
use super::inputs::{Distribution, Input};

const DAY: i64 = 86_400_000_000;

pub fn counts() {
    let mut race = Race::new("dates");
    heat!(race, "late", "paid > due", (paid: Days = Lately, due: Days = Lately) -> bool { paid > due });
    heat!(race, "period", "d >= '1994-01-01' && d < '1995-01-01'", (d: Days = Lately) -> bool {
        (8766..9131).contains(&d)
    });
    heat!(race, "days", "(paid - due) / days(1)", (paid: Days = Lately, due: Days = Lately) -> f64 {
        (paid - due).into()
    });
    heat!(race, "stale", "now - seen > hours(36)", (now: Micros = Lately, seen: Micros = Lately) -> bool {
        now - seen > DAY * 3 / 2
    });
    heat!(race, "year", "year(d)", (d: Days = Lately) -> i32 { civil(d)[0] as i32 });
    heat!(race, "month", "month(d)", (d: Days = Lately) -> i32 { civil(d)[1] as i32 });
    heat!(race, "day", "day(d)", (d: Days = Lately) -> i32 { civil(d)[2] as i32 });
    heat!(race, "weekday", "weekday(d)", (d: Days = Lately) -> i32 { (d + 3).rem_euclid(7) + 1 });
    heat!(race, "hour", "hour(t)", (t: Micros = Lately) -> i32 { (t.rem_euclid(DAY) / (DAY / 24)) as i32 });
    heat!(race, "t's year", "year(t)", (t: Micros = Lately) -> i32 { civil(t.div_euclid(DAY) as i32)[0] as i32 });
    let table = race.finish(WIDE);
    table.at_worst(OURS, 1.5, PLAIN);
    table.at_most(OURS, 1.5, WIDE);
}

pub fn jiff() {
    let mut race = Race::new("jiff's dates");
    heat!(race, "late", "paid > due", (paid: Date = Lately, due: Date = Lately) -> bool { paid > due });
    heat!(race, "days", "(paid - due) / days(1)", (paid: Date = Lately, due: Date = Lately) -> f64 {
        (paid.duration_since(due).as_hours() / 24) as f64
    });
    heat!(race, "weekday", "weekday(d)", (d: Date = Lately) -> i32 { d.weekday().to_monday_one_offset().into() });
    heat!(race, "stale", "now - seen > hours(36)", (now: Timestamp = Lately, seen: Timestamp = Lately) -> bool {
        now.duration_since(seen) > jiff::SignedDuration::from_hours(36)
    });
    heat!(race, "hour", "hour(t)", (t: Timestamp = Lately) -> i32 { jiff::tz::Offset::UTC.to_datetime(t).hour().into() });
    race.finish(WIDE);
}

/// The year, the month and the day, by way of cycles of 400 years that start in March.
#[inline(always)]
fn civil(days: i32) -> [u32; 3] {
    let quarters = 4 * (days + 719_468) as u32 + 3;
    let (century, of_century) = (quarters / 146_097, (quarters % 146_097) | 3);
    let (year, of_year) = (100 * century + of_century / 1461, of_century % 1461 / 4);
    let month = (5 * of_year + 2) / 153;
    let day = of_year - (153 * month + 2) / 5 + 1;
    if month < 10 { [year, month + 3, day] } else { [year + 1, month - 9, day] }
}

#[repr(transparent)]
struct Days(i32);

#[repr(transparent)]
struct Micros(i64);

macro_rules! counts {
    ($($rust:ident($count:ty): $ty:ident, $column:ident;)*) => {$(
        impl Input for $rust {
            type Row<'a> = $count;

            fn ty() -> Type {
                Type::$ty
            }

            fn column(rows: &[Self]) -> Column<'_> {
                // SAFETY: each row is nothing but its count.
                Column::$column(unsafe { std::slice::from_raw_parts(rows.as_ptr().cast(), rows.len()) })
            }

            fn row(&self) -> $count {
                self.0
            }
        }
    )*};
}

counts! {
    Days(i32): Date, dates;
    Micros(i64): Timestamp, timestamps;
}

/// Any time from 1960 to 2040.
struct Lately;

impl Distribution<Micros> for Lately {
    fn draw(&self, random: &mut Rng) -> Micros {
        Micros(random.i64(-3653 * DAY..25_567 * DAY))
    }
}

impl Distribution<Days> for Lately {
    fn draw(&self, random: &mut Rng) -> Days {
        let Micros(micros) = self.draw(random);
        Days(micros.div_euclid(DAY) as i32)
    }
}

impl Distribution<Timestamp> for Lately {
    fn draw(&self, random: &mut Rng) -> Timestamp {
        let Micros(micros) = self.draw(random);
        Timestamp::from_microsecond(micros).expect("it is in range")
    }
}

impl Distribution<Date> for Lately {
    fn draw(&self, random: &mut Rng) -> Date {
        jiff::tz::Offset::UTC.to_datetime(self.draw(random)).date()
    }
}
