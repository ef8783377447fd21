//! The host's types of times and decimals, as arguments, results, fields and in its functions.

use std::fmt::Debug;
use std::time::{Duration, SystemTime};

use formulift::{Argument, Code, Dialect, Engine, HostType, Output, Type, Value};

use crate::{Outcome, on_engines_of, on_every_engine};

/// Checks that `value` is seen as it is `printed`, however it is handed over, and comes back as it went.
fn round_trip<T>(value: T, printed: &str) -> Outcome
where
    T: for<'a> Argument<Borrowed<'a> = T> + HostType + Output + Into<Value> + Copy + PartialEq + Debug,
{
    assert_eq!(value.into().display(Dialect::Standard).to_string(), printed);
    on_every_engine(|engine| {
        assert_eq!(engine.compile_fn::<(T,), String>("text(x)", &["x"])?.call(value)?, printed);
        assert_eq!(engine.compile_fn::<(T,), T>("x", &["x"])?.call(value)?, value);
        let last =
            engine.compile_fn::<(&[Option<T>],), (Option<T>, Vec<Option<T>>)>("(xs[1], xs)", &["xs"])?;
        assert_eq!(last.call(&[None, Some(value)])?, (Some(value), vec![None, Some(value)]));
        assert_eq!(engine.compile("x", &[("x", Type::of::<T>())])?.eval(&[value.into()])?, value.into());
        Ok(())
    })
}

fn at(seconds: u64) -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_secs(seconds)
}

#[test]
fn the_standard_library_s_times() -> Outcome {
    round_trip(at(1_736_942_400), "2025-01-15T12:00:00Z")?;
    round_trip(SystemTime::UNIX_EPOCH - Duration::from_micros(1_500_001), "1969-12-31T23:59:58.499999Z")?;
    round_trip(Duration::from_millis(5_400_250), "PT1H30M0.25S")
}

#[test]
fn digits_past_the_microsecond_are_dropped() {
    assert_eq!(Value::from(Duration::from_nanos(1999)), Value::Duration(1));
    assert_eq!(Value::from(at(0) + Duration::from_nanos(1900)), Value::Timestamp(1));
    assert_eq!(Value::from(at(0) - Duration::from_nanos(1100)), Value::Timestamp(-2));
}

#[test]
fn a_time_out_of_range_is_an_error_where_it_is_read() -> Outcome {
    struct Job {
        timeout: Duration,
        due: SystemTime,
    }
    formulift::record!(Job { timeout: Duration, due: SystemTime });

    let job = Job { timeout: Duration::MAX, due: at(300_000_000_000) };
    on_every_engine(|engine| {
        let run = |source| engine.compile_fn::<(&Job,), String>(source, &["job"])?.call(&job);
        assert_eq!(run("false ? text(job.due) : 'unread'")?, "unread");
        assert!(run("text(job.due)").unwrap_err().to_string().contains("years run from 1 to 9999"));
        assert!(run("text(job.timeout)").unwrap_err().to_string().contains("duration is out of range"));
        assert!(run("text(job)").is_err());
        let formula = engine.compile("x", &[("x", Type::Duration)])?;
        assert!(formula.eval(&[Duration::MAX.into()]).unwrap_err().to_string().contains("out of range"));
        Ok(())
    })
}

#[test]
fn a_result_that_its_type_cannot_hold_is_an_error() -> Outcome {
    let engine = Engine::builder().constant("late", Value::Duration(-1_000_000)).build()?;
    let error = engine.compile_fn::<(), Duration>("late", &[])?.call().unwrap_err();
    assert_eq!(error.code(), Code::OutOfRange);
    assert!(error.to_string().contains("the duration -PT1S does not fit the `Duration`"), "{error}");
    assert_eq!(engine.compile_fn::<(), SystemTime>("late", &[]).unwrap_err().code(), Code::TypeMismatch);
    Ok(())
}

#[test]
fn host_functions_take_and_give_times() -> Outcome {
    let builder = || {
        Engine::builder()
            .function("after", |start: SystemTime, waits: Vec<Duration>| {
                start + waits.iter().sum::<Duration>()
            })
            .function("never", || at(300_000_000_000))
    };
    on_engines_of(builder(), |engine| {
        let end = engine.compile_fn::<(SystemTime, &[Duration]), SystemTime>("after(t, ds)", &["t", "ds"])?;
        assert_eq!(end.call(at(10), &[Duration::from_secs(1), Duration::from_secs(2)])?, at(13));
        assert!(engine.eval("never()").unwrap_err().to_string().contains("out of range"));
        Ok(())
    })
}

#[cfg(feature = "time")]
#[test]
fn jiff_s_times() -> Outcome {
    use jiff::civil::date;

    round_trip(date(1, 1, 1), "0001-01-01")?;
    round_trip(date(2024, 2, 29), "2024-02-29")?;
    round_trip(date(9999, 12, 31).at(23, 59, 59, 999_999_000), "9999-12-31T23:59:59.999999Z")?;
    round_trip(date(1969, 12, 31).at(23, 59, 59, 500_000_000), "1969-12-31T23:59:59.5Z")?;
    round_trip(jiff::Timestamp::from_millisecond(-1500).unwrap(), "1969-12-31T23:59:58.5Z")?;
    round_trip(jiff::SignedDuration::from_mins(-90), "-PT1H30M")?;

    let zoned =
        date(2025, 1, 15).at(1, 0, 0, 0).to_zoned_datetime(jiff::tz::offset(2).to_time_zone()).unwrap();
    let same = Engine::new()
        .compile_fn::<(&jiff::ZonedDateTime,), (String, jiff::ZonedDateTime)>("(text(t), t)", &["t"])?;
    assert_eq!(same.call(&zoned)?, ("2025-01-14T23:00:00Z".to_owned(), zoned));
    assert!(
        Engine::new()
            .compile_fn::<(jiff::civil::Date,), String>("text(d)", &["d"])?
            .call(date(0, 12, 31))
            .is_err()
    );
    Ok(())
}

#[cfg(feature = "chrono04")]
#[test]
fn chrono_s_times() -> Outcome {
    let day = chrono::NaiveDate::from_ymd_opt(1969, 7, 20).unwrap();
    let landing = day.and_hms_milli_opt(20, 17, 40, 250).unwrap();
    let houston = chrono::FixedOffset::west_opt(5 * 3600).unwrap();
    round_trip(day, "1969-07-20")?;
    round_trip(landing, "1969-07-20T20:17:40.25Z")?;
    round_trip(landing.and_utc(), "1969-07-20T20:17:40.25Z")?;
    round_trip(landing.and_utc().with_timezone(&houston), "1969-07-20T20:17:40.25Z")?;
    round_trip(chrono::TimeDelta::milliseconds(-1500), "-PT1.5S")
}

#[cfg(feature = "chrono04")]
#[test]
fn a_leap_second_stays_in_its_minute() -> Outcome {
    use chrono::{DateTime, NaiveDate, NaiveDateTime, Utc};

    let leap = NaiveDate::from_ymd_opt(2016, 12, 31).unwrap().and_hms_milli_opt(23, 59, 59, 1500).unwrap();
    on_every_engine(|engine| {
        let naive = engine.compile_fn::<(NaiveDateTime,), String>("text(t)", &["t"])?.call(leap)?;
        let utc = engine.compile_fn::<(DateTime<Utc>,), String>("text(t)", &["t"])?.call(leap.and_utc())?;
        assert_eq!([naive, utc], ["2016-12-31T23:59:59.5Z"; 2]);
        Ok(())
    })
}

#[cfg(feature = "rust_decimal")]
#[test]
fn decimals() -> Outcome {
    use rust_decimal::Decimal;

    round_trip(Decimal::new(-1050, 2), "-10.5")?;
    round_trip(Decimal::MAX, "79228162514264337593543950335")?;
    round_trip(Decimal::MIN, "-79228162514264337593543950335")?;
    round_trip(Decimal::new(-1, 28), "-0.0000000000000000000000000001")?;

    struct Line {
        price: Decimal,
        qty: u32,
    }
    formulift::record!(Line { price: Decimal, qty: u32 });
    let lines = [Line { price: Decimal::new(1999, 2), qty: 3 }, Line { price: Decimal::new(1, 1), qty: 2 }];
    on_every_engine(|engine| {
        let run = |source| engine.compile_fn::<(&[Line],), Decimal>(source, &["lines"])?.call(&lines);
        assert_eq!(run("sum(map(lines, l => l.price * l.qty)) * 1.19")?, Decimal::new(716_023, 4));
        assert_eq!(run("round(lines[0].price / 3, 2)")?, Decimal::new(666, 2));
        assert!(run("lines[0].price / 3").unwrap_err().to_string().contains("`1999/300` has more digits"));
        assert_eq!(run("lines[0].price ^ 40").unwrap_err().code(), Code::OutOfRange);
        assert!(run("sqrt(lines[0].price)").unwrap_err().to_string().contains("exact("));
        Ok(())
    })
}
