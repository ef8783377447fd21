//! The calendar's arithmetic agrees with jiff's, and runs in vector loops.

use formulift::{Column, Engine, Stage, Type};
use jiff::civil::{Date, DateTime, date};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Span};

use crate::Outcome;
use crate::support::oracle;

const EPOCH: Date = date(1970, 1, 1);
const DAY: i64 = 86_400_000_000;
const DAYS: std::ops::RangeInclusive<i64> = -719_162..=2_932_896;

/// Makes times of the integers `n` and `m`, and integers of times.
const PREAMBLE: &str = "let epoch = date(1970, 1, 1); let tick = duration('1us');
    let date_at = n => epoch + days(n); let instant_at = n => from_unix(0) + tick * n;
    let number = d => int((d - epoch) / days(1));";

fn date_at(days: i64) -> Date {
    EPOCH.checked_add(SignedDuration::from_hours(24 * days)).unwrap()
}

fn number(date: Date) -> i64 {
    date.duration_since(EPOCH).as_hours() / 24
}

fn civil_at(micros: i64) -> DateTime {
    DateTime::from(EPOCH).checked_add(SignedDuration::from_micros(micros)).unwrap()
}

fn add_months(date: Date, months: i64) -> Date {
    date.checked_add(Span::new().months(months)).unwrap()
}

/// Checks `source` over `rows` of `n` and `m`: all in native loops, and a sample in every other way.
fn agree(source: &str, rows: &[[i64; 2]], expected: impl Fn(i64, i64) -> i64) -> Outcome {
    let wanted: Vec<_> = rows.iter().map(|&[n, m]| expected(n, m)).collect();
    let columns = [0, 1].map(|column| rows.iter().map(|row| row[column]).collect::<Vec<_>>());
    for (name, engine) in oracle::configurations_at_every_level(&Engine::builder()) {
        let formula =
            engine.compile(&format!("{PREAMBLE} {source}"), &[("n", Type::I64), ("m", Type::I64)])?;
        let step = if name.starts_with("Cranelift with optimize(true)") { 1 } else { 1 + rows.len() / 500 };
        let mut found = vec![0_i64; rows.len().div_ceil(step)];
        formula.eval_batch(&columns.each_ref().map(|column| Column::strided(column, step)), &mut found)?;
        let wrong = (0..found.len()).find(|&row| found[row] != wanted[row * step]);
        assert_eq!(
            wrong.map(|row| (rows[row * step], found[row], wanted[row * step])),
            None,
            "{source}, {name}"
        );
    }
    Ok(())
}

/// Each day of one cycle of the calendar and of the years at either end, and every eleventh of the rest.
fn days() -> Vec<[i64; 2]> {
    let is_near_an_end = |day: &i64| day - DAYS.start() < 800 || DAYS.end() - day < 800;
    DAYS.filter(|day| (0..146_097).contains(day) || is_near_an_end(day) || day % 11 == 0)
        .map(|day| [day, 0])
        .collect()
}

/// Instants that are more than `margin` days from either end, half of them beside the start of an hour.
fn instants(margin: i64) -> Vec<[i64; 2]> {
    let mut random = fastrand::Rng::with_seed(16);
    let (first, last) = ((DAYS.start() + margin) * DAY, (DAYS.end() + 1 - margin) * DAY - 1);
    let mut instant = || match random.i64(first + DAY..last) {
        any if any % 2 == 0 => any,
        any => any - any.rem_euclid(DAY / 24) - random.i64(0..2),
    };
    (0..20_000).map(|_| instant()).chain([first, last, -1, 0]).map(|instant| [instant, 0]).collect()
}

#[test]
fn the_parts_of_a_date() -> Outcome {
    let source = "let d = date_at(n); let push = (all, part) => all * 400 + part;
        year(d).push(quarter(d)).push(month(d)).push(day(d)).push(day_of_year(d))";
    let pack = |parts: &[i16]| parts.iter().fold(0, |all, &part| all * 400 + i64::from(part));
    agree(source, &days(), |n, _| {
        let date = date_at(n);
        let month = i16::from(date.month());
        pack(&[date.year(), (month + 2) / 3, month, date.day().into(), date.day_of_year()])
    })?;
    agree("let d = date_at(n); (week_year(d) * 400 + week(d)) * 400 + weekday(d)", &days(), |n, _| {
        let iso = date_at(n).iso_week_date();
        pack(&[iso.year(), iso.week().into(), iso.weekday().to_monday_one_offset().into()])
    })?;
    agree("let d = date_at(n); number(date(year(d), month(d), day(d)))", &days(), |n, _| n)
}

#[test]
fn the_starts_of_periods() -> Outcome {
    type Start = fn(Date) -> i64;
    let starts: [(_, Start); 4] = [
        ("year", |day| number(day.first_of_year())),
        ("quarter", |day| number(date(day.year(), (day.month() - 1) / 3 * 3 + 1, 1))),
        ("month", |day| number(day.first_of_month())),
        ("week", |day| number(day) - i64::from(day.weekday().to_monday_zero_offset())),
    ];
    starts.into_iter().try_for_each(|(unit, start)| {
        agree(&format!("number(date(start_of(instant_at(n), '{unit}')))"), &instants(0), |n, _| {
            start(civil_at(n).date())
        })
    })
}

#[test]
fn the_parts_of_a_timestamp() -> Outcome {
    let source = "let t = instant_at(n); ((number(date(t, Z)) * 24 + hour(t, Z)) * 60 + minute(t, Z)) * 60 + second(t, Z)";
    agree(&source.replace('Z', "'UTC'"), &instants(0), |n, _| n.div_euclid(1_000_000))?;
    agree(&source.replace('Z', "'-09:30'"), &instants(1), |n, _| n.div_euclid(1_000_000) - 34_200)?;
    let zone = TimeZone::get("Australia/Lord_Howe")?;
    agree(&source.replace('Z', "'Australia/Lord_Howe'"), &instants(3)[18_000..], |n, _| {
        let second = n.div_euclid(1_000_000);
        second + i64::from(zone.to_offset(jiff::Timestamp::from_second(second).unwrap()).seconds())
    })
}

#[test]
fn months_are_added_and_counted() -> Outcome {
    let mut random = fastrand::Rng::with_seed(16);
    let mut pairs = |reach: i64| -> Vec<_> {
        let mut pair = |_| [random.i64(DAYS.start() + 1000..DAYS.end() - 1000), random.i64(-reach..=reach)];
        (0..20_000).map(&mut pair).collect()
    };
    agree("number(add_months(date_at(n), m))", &pairs(30), |n, m| number(add_months(date_at(n), m)))?;
    agree("months_between(date_at(n), date_at(n + m))", &pairs(100), |n, m| {
        let is_within =
            |months: &i64| (number(add_months(date_at(n), months * m.signum())) - n).abs() <= m.abs();
        (1..5).take_while(is_within).count() as i64 * m.signum()
    })
}

#[test]
fn what_needs_no_named_zone_is_one_loop() -> Outcome {
    let sources = [
        "date_at(n) >= '1994-01-01' && date_at(m) < date(1995, 1, 1) + days(30)",
        "(instant_at(n) - instant_at(m)) / hours(1.5)",
        "week(instant_at(n), '+05:30') + second(instant_at(m))",
        "months_between(start_of(instant_at(n), 'quarter'), add_months(date(n, m, 1), m))",
        "max(add_days(instant_at(n), m, '-03:00'), date_at(m)) < start_of(instant_at(m), 'hour')",
        "now() - instant_at(n) > seconds(m / 2) || date_at(n) == today('Europe/Berlin')",
        "date_at(n) in [date(2025, 12, 25), date('2026-01-01')]",
    ];
    for source in sources {
        let formula =
            Engine::new().compile(&format!("{PREAMBLE} {source}"), &[("n", Type::I64), ("m", Type::I64)])?;
        let listing = formula.explain(Stage::Batch);
        assert!(listing.contains("loop") && !listing.contains("a row at a time"), "{source}:\n{listing}");
    }
    Ok(())
}
