//! Batches over columns of times and of exact numbers.

use std::fmt::Debug;
use std::time::{Duration, SystemTime};

use formulift::{Code, Column, Element, Engine, Exact, Formula, HostType, Reduction, Stage, Type, Value};

use crate::support::oracle;
use crate::{Outcome, on_every_engine};

fn is_planned(formula: &Formula) -> bool {
    formula.explain(Stage::Batch) != "a row at a time\n"
}

fn exact(text: &str) -> Exact {
    text.parse().unwrap()
}

/// Copies `values` from a column to an output, plain, optional and strided.
fn copy<T>(values: &[T]) -> Outcome
where
    T: HostType + Element + Clone + PartialEq + Debug,
    Option<T>: Element,
{
    let plain: Vec<_> = values.iter().cycle().take(150).cloned().collect();
    let optionals: Vec<_> =
        plain.iter().zip(0..).map(|(value, row)| (row % 5 != 1).then(|| value.clone())).collect();
    for (name, engine) in oracle::configurations_at_every_level(&Engine::builder()) {
        let mut out = vec![values[0].clone(); 150];
        engine.compile("x", &[("x", Type::of::<T>())])?.eval_batch(&[Column::from(&plain)], &mut out)?;
        assert_eq!(out, plain, "{name}");

        let formula = engine.compile("x", &[("x", Type::of::<Option<T>>())])?;
        let mut out = vec![Some(values[0].clone()); 150];
        formula.eval_batch(&[Column::from(&optionals)], &mut out)?;
        assert_eq!(out, optionals, "{name}");
        formula.eval_batch(&[Column::strided(&plain, 3)], &mut out[..50])?;
        assert!(out.iter().flatten().take(50).eq(plain.iter().step_by(3)), "{name}");
    }
    Ok(())
}

#[test]
fn the_host_s_types_are_columns_and_outputs() -> Outcome {
    copy(&[
        SystemTime::UNIX_EPOCH + Duration::from_secs(9),
        SystemTime::UNIX_EPOCH - Duration::from_micros(1),
    ])?;
    copy(&[Duration::ZERO, Duration::from_micros(1_500_001)])?;
    copy(&[exact("1/3"), exact("-19.99")])?;
    copy(&[exact("1/3"), exact("1e40")])?;
    #[cfg(feature = "time")]
    copy(&[jiff::civil::date(1, 1, 1), jiff::civil::date(2024, 2, 29), jiff::civil::date(9999, 12, 31)])?;
    #[cfg(feature = "chrono04")]
    copy(&[chrono::TimeDelta::milliseconds(-1500), chrono::TimeDelta::days(3)])?;
    #[cfg(feature = "rust_decimal")]
    for other in [rust_decimal::Decimal::ONE, rust_decimal::Decimal::MIN] {
        copy(&[rust_decimal::Decimal::new(-1050, 2), other])?;
    }
    Ok(())
}

#[cfg(feature = "time")]
#[test]
fn times_stay_in_loops_and_agree_with_single_calls() -> Outcome {
    const DAY: i64 = 86_400_000_000;
    let mut random = fastrand::Rng::with_seed(1);
    let days: Vec<_> =
        [-719_162, 2_932_896].into_iter().chain((0..200).map(|_| random.i32(-719_162..2_932_896))).collect();
    let micros: Vec<_> = days.iter().rev().map(|&day| i64::from(day) * DAY + random.i64(0..DAY)).collect();
    let waits: Vec<_> = days.iter().map(|_| random.i64(-DAY..DAY)).collect();
    let columns = [Column::dates(&days), Column::timestamps(&micros), Column::durations(&waits)];
    let inputs = [("d", Type::Date), ("t", Type::Timestamp), ("w", Type::Duration)];
    for source in [
        "d < t",
        "d >= '1994-01-01' && d < '4995-01-01'",
        "t - d > w",
        "(d - date(t)) / days(1)",
        "year(d) * 10000 + month(d) * 100 + day(d)",
        "weekday(d) + 10 * quarter(t) + 100 * day_of_year(d) + 100000 * week(t)",
        "hour(t) * 3600 + minute(t) * 60 + second(t)",
    ] {
        for (name, engine) in oracle::configurations_at_every_level(&Engine::builder()) {
            let formula = engine.compile(source, &inputs)?;
            assert!(is_planned(&formula), "{source}");
            let mut out = vec![0.0; days.len()];
            formula.eval_batch(&columns, &mut out)?;
            for (row, &found) in out.iter().enumerate() {
                let args =
                    [Value::Date(days[row]), Value::Timestamp(micros[row]), Value::Duration(waits[row])];
                let alone = formula.eval(&args)?;
                assert_eq!(
                    Some(found),
                    alone.as_f64().or(alone.as_bool().map(f64::from)),
                    "{source}, {name}"
                );
            }
        }
    }
    Ok(())
}

#[test]
fn a_time_that_is_out_of_range_or_does_not_fit_names_its_row() -> Outcome {
    on_every_engine(|engine| {
        let same = engine.compile("d == d", &[("d", Type::Date)])?;
        let error = same.eval_batch(&[Column::dates(&[0, 1, i32::MAX])], &mut [false; 3]).unwrap_err();
        assert_eq!((error.code(), error.row()), (Code::Overflow, Some(2)));
        let error = same.eval_batch(&[Column::timestamps(&[0])], &mut [false]).unwrap_err();
        assert!(error.to_string().contains("holds timestamp, but the input is date"), "{error}");

        let copy = engine.compile("w", &[("w", Type::Duration)])?;
        let error = copy.eval_batch(&[Column::durations(&[1, -1])], &mut [Duration::ZERO; 2]).unwrap_err();
        assert_eq!((error.code(), error.row()), (Code::OutOfRange, Some(1)));
        Ok(())
    })
}

#[test]
fn exact_arithmetic_stays_in_loops_and_may_outgrow_them() -> Outcome {
    let mut random = fastrand::Rng::with_seed(1);
    let mut prices: Vec<_> = (0..5000).map(|_| Exact::ratio(random.i64(-9999..9999), 100).unwrap()).collect();
    (prices[70], prices[2500], prices[4999]) = (exact("1e30"), exact("1/7"), i64::MAX.into());
    let quantities: Vec<_> = prices.iter().map(|_| random.u8(..)).collect();
    let columns = [Column::from(&prices), Column::from(&quantities)];
    on_every_engine(|engine| {
        for source in
            ["price * qty", "price * 1.19 - qty", "price > 5.5 ? price : 0", "qty > 9 ? -price : null"]
        {
            let formula = engine.compile(source, &[("price", Type::Exact), ("qty", Type::U8)])?;
            assert!(is_planned(&formula), "{source}");
            let alone =
                |(price, &qty): (&Exact, &u8)| formula.eval(&[price.clone().into(), qty.into()]).unwrap();
            let expected: Vec<_> = prices.iter().zip(&quantities).map(alone).collect();
            let mut out = vec![None::<Exact>; prices.len()];
            formula.eval_batch(&columns, &mut out)?;
            assert!(out.into_iter().map(Value::from).eq(expected.iter().cloned()), "{source}");

            let list = [("xs", Type::list(Type::optional(Type::Exact)))];
            for (reduction, whole) in [(Reduction::Sum, "sum(xs)"), (Reduction::Min, "min(xs)")] {
                let total = engine.compile(whole, &list)?.eval(&[Value::List(expected.clone())])?;
                assert_eq!(formula.reduce_batch(reduction, &columns)?, total, "{source}");
            }
        }
        Ok(())
    })
}

#[test]
fn large_numbers_change_places_in_place() -> Outcome {
    on_every_engine(|engine| {
        let (mut xs, mut ys) = ([exact("1"), exact("1e40")], [exact("2"), exact("3e50")]);
        let swap = engine.compile("(y, x)", &[("x", Type::Exact), ("y", Type::Exact)])?;
        swap.eval_batch_into(
            &[Column::output(0), Column::output(1)],
            &mut [(&mut xs).into(), (&mut ys).into()],
        )?;
        assert_eq!((xs, ys), ([exact("2"), exact("3e50")], [exact("1"), exact("1e40")]));
        Ok(())
    })
}

#[cfg(all(feature = "time", feature = "rust_decimal"))]
#[test]
fn the_fields_of_structs_may_be_dates_and_decimals() -> Outcome {
    use jiff::civil::{Date, date};
    use rust_decimal::Decimal;

    struct Bill {
        net: Decimal,
        paid: Option<Date>,
    }
    formulift::record!(Bill { net: Decimal, paid: Option<Date> });
    let bills = [
        Bill { net: Decimal::new(1050, 2), paid: Some(date(2024, 1, 31)) },
        Bill { net: Decimal::new(3, 0), paid: None },
    ];
    on_every_engine(|engine| {
        let formula = engine.compile("(b.net * 2, add_months(b.paid, 1))", &[("b", Type::of::<Bill>())])?;
        let (mut twice, mut next) = ([Decimal::ZERO; 2], [None::<Date>; 2]);
        formula.eval_batch_into(&[Column::of(&bills)], &mut [(&mut twice).into(), (&mut next).into()])?;
        assert_eq!((twice, next), ([21.into(), 6.into()], [Some(date(2024, 2, 29)), None]));

        let third = engine.compile("b.net / 7", &[("b", Type::of::<Bill>())])?;
        assert_eq!(third.eval_batch(&[Column::of(&bills)], &mut twice).unwrap_err().row(), Some(1));
        Ok(())
    })
}
