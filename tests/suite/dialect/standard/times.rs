//! Times as a host meets them: the clock, inputs, definitions, errors and derivatives.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, SystemTime};

use formulift::{Code, Column, Engine, EngineBuilder, Fractions, Limits, Type, Value};

use crate::{Outcome, blame, on_engines_of, on_every_engine};

/// A clock that has moved on by a second each time that it is read, and the number of those times.
fn ticking() -> (EngineBuilder, Arc<AtomicU64>) {
    let reads = Arc::new(AtomicU64::new(0));
    let counter = reads.clone();
    let clock = move || SystemTime::UNIX_EPOCH + Duration::from_secs(counter.fetch_add(1, Relaxed) + 1);
    (Engine::builder().clock(clock), reads)
}

#[test]
fn the_clock_is_read_once_for_each_evaluation_that_asks() -> Outcome {
    let (builder, reads) = ticking();
    on_engines_of(builder, |engine| {
        reads.store(0, Relaxed);
        let formula = engine.compile("sum(map(range(0, 3), i => to_unix(now()))) + to_unix(now())", &[])?;
        engine.eval("year(date(2025, 1, 15))")?;
        assert_eq!(reads.load(Relaxed), 0);
        assert_eq!([formula.eval(&[])?, formula.eval(&[])?], [Value::I64(4), Value::I64(8)]);
        assert_eq!(engine.eval("now()")?, Value::Timestamp(3_000_000));
        assert_eq!(engine.compile_fn::<(), i64>("to_unix(now())", &[])?.call()?, 4);

        let mut environment = engine.environment();
        environment.run("let start = now(); let elapsed = () => now() - start;")?;
        assert_eq!(environment.run("elapsed()")?, Some(Value::Duration(1_000_000)));
        assert_eq!(environment.run("elapsed()")?, Some(Value::Duration(2_000_000)));
        #[cfg(feature = "serde")]
        {
            let (rule, empty) = (engine.rule("to_unix(now())")?, serde_json::json!({}));
            assert_eq!([rule.eval(&empty)?, rule.eval(&empty)?], [Value::I64(8), Value::I64(9)]);
        }
        Ok(())
    })
}

#[test]
fn a_batch_has_one_now() -> Outcome {
    let (builder, reads) = ticking();
    let ns: Vec<i64> = (0..20_000).collect();
    on_engines_of(builder, |engine| {
        let mut out = vec![0_i64; ns.len()];
        // The first runs in loops, and the second a row at a time.
        for source in ["n < 0 ? 0 : to_unix(now())", "to_unix(now()) + 0 * len(text(n))"] {
            let formula = engine.compile(source, &[("n", Type::I64)])?;
            reads.store(0, Relaxed);
            formula.eval_batch(&[Column::from(&ns)], &mut out)?;
            assert!(out.iter().all(|&second| second == 1), "{source}");
            #[cfg(feature = "rayon")]
            {
                formula.par_eval_batch(&[Column::from(&ns)], &mut out)?;
                assert!(out.iter().all(|&second| second == 2), "{source}");
            }
        }
        Ok(())
    })
}

#[test]
fn any_clock_gives_a_time_or_an_error() -> Outcome {
    let at = |time: SystemTime, source| Engine::builder().clock(move || time).build()?.eval(source);
    let epoch = SystemTime::UNIX_EPOCH;
    assert_eq!(at(epoch - Duration::from_nanos(100), "now()")?, Value::Timestamp(-1));
    assert_eq!(
        at(epoch - Duration::from_secs(1), "(today(), today('Asia/Tokyo'))")?.to_string(),
        "(1969-12-31, 1970-01-01)"
    );
    let far = [300_000_000_000, 1 << 62].map(Duration::from_secs);
    for time in far.into_iter().flat_map(|far| [epoch.checked_add(far), epoch.checked_sub(far)]).flatten() {
        assert_eq!(
            blame(at(time, "year(today('Asia/Tokyo'))")),
            (Code::Overflow, "today('Asia/Tokyo')".into())
        );
    }
    Ok(())
}

#[test]
fn times_come_as_inputs_constants_and_to_host_functions() -> Outcome {
    let holidays = Value::List((0..100).map(|week| Value::Date(7 * week)).collect());
    let builder = Engine::builder()
        .constant("holidays", holidays)
        .constant("grace", Value::Duration(60_000_000))
        .function("is_early", |at: SystemTime| at < SystemTime::UNIX_EPOCH);
    on_engines_of(builder, |engine| {
        let inputs = [("d", Type::Date), ("ts", Type::list(Type::optional(Type::Timestamp)))];
        let source = "(d in holidays, d + days(1) in holidays, ts[0] in holidays, max(ts) + grace, is_early(d), is_early('1969-12-31'))";
        let args = [Value::Date(14), Value::List(vec![Value::Timestamp(0), Value::Null])];
        let found = engine.compile(source, &inputs)?.eval(&args)?;
        assert_eq!(found.to_string(), "(true, false, true, 1970-01-01T00:01:00Z, false, true)");
        Ok(())
    })
}

#[test]
fn an_error_points_at_its_cause() -> Outcome {
    on_every_engine(|engine| {
        for (source, code, place) in [
            ("1 + year(date(9999, 12, 31) + days(1))", Code::Overflow, "date(9999, 12, 31) + days(1)"),
            ("hour(now(), 'Mars')", Code::InvalidLiteral, "'Mars'"),
            ("hour(now(), 'Ma' ++ 'rs')", Code::OutOfRange, "'Ma' ++ 'rs'"),
            ("format(now(), '%Y %-!')", Code::InvalidLiteral, "%-!"),
            ("let s = 'soon'; today() < s", Code::OutOfRange, "s"),
        ] {
            assert_eq!(blame(engine.eval(source)), (code, place.to_owned()));
        }
        Ok(())
    })
}

#[test]
fn a_bare_date_is_given_its_quotes() -> Outcome {
    let inputs = [("d", Type::Date), ("maybe", Type::optional(Type::Date)), ("s", Type::Text)];
    for (slip, meant) in [
        ("d > 2025-01-15", "d > '2025-01-15'"),
        ("2025-1-5 <= d", "'2025-01-05' <= d"),
        ("s >= 2025-01-08", "s >= '2025-01-08'"),
        ("maybe == 2025-01-15", "maybe == '2025-01-15'"),
        ("d in [2025-01-15, 2025-01-16]", "d in ['2025-01-15', '2025-01-16']"),
        ("date(2025-01-15)", "date('2025-01-15')"),
        ("format(2025-01-15, '%Y')", "format('2025-01-15', '%Y')"),
        ("max(d, 2025-01-15)", "max(d, '2025-01-15')"),
        ("maybe ?? (2025-01-15)", "maybe ?? (date('2025-01-15'))"),
        ("d - 2025-01-15", "d - date('2025-01-15')"),
        ("2025-01-15 + days(1)", "date('2025-01-15') + days(1)"),
        ("d - s", "d - timestamp(s)"),
        ("now() - '90m'", "now() - duration('90m')"),
    ] {
        let error = Engine::new().check(slip, &inputs).expect_err(slip);
        let (fix, mut mended) = (error.diagnostics()[0].fix().ok_or(slip)?, slip.to_owned());
        mended.replace_range(fix.span(), fix.replacement());
        assert_eq!(mended, meant);
        Engine::new().check(meant, &inputs)?;
    }
    Ok(())
}

#[test]
fn single_precision_costs_a_literal_no_microseconds() -> Outcome {
    let engine = Engine::builder().fractions(Fractions::F32).build()?;
    let found = engine.eval("(days(0.1), from_unix(1736937045.5), hours(3) / hours(2))")?;
    assert_eq!(found.to_string(), "(PT2H24M, 2025-01-15T10:30:45.5Z, 1.5)");
    Ok(())
}

#[test]
fn reading_and_writing_count_against_the_limits() -> Outcome {
    let run = |limits, source| Engine::builder().limits(limits).build()?.eval(source);
    for source in
        ["try_date(repeat('9', 50000))", "duration(repeat('1s', 25000))", "format(now(), repeat('%c', 2000))"]
    {
        run(Limits::default(), source)?;
        assert_eq!(blame(run(Limits::default().with_steps(200_000), source)).0, Code::Limit, "{source}");
    }
    let wide = "format(now(), repeat('%20Y', 10000))";
    assert_eq!(blame(run(Limits::default().with_memory(200_000), wide)).0, Code::Limit);
    Ok(())
}

#[test]
fn a_time_changes_by_steps_and_has_no_derivative_of_its_own() -> Outcome {
    let inputs = [("x", Type::F64), ("d", Type::Date)];
    let slope =
        |source| Engine::new().compile(source, &inputs)?.derivative("x")?.eval(&[2.0.into(), Value::Date(0)]);
    assert_eq!(
        slope("x * year(d) + hour(from_unix(x), 'Asia/Tokyo') + hours(x) / hours(1)")?,
        Value::F64(1970.0)
    );
    assert_eq!(slope("x * ((now() - now() + days(3)) / days(1))")?, Value::F64(3.0));
    assert_eq!(blame(slope("d + days(x)")).0, Code::NotDifferentiable);
    assert!(Engine::new().compile("year(d) * x", &inputs)?.derivative("d").is_err());
    Ok(())
}

/// Jiff writes each directive, and our own code reads it.
#[test]
fn what_a_pattern_writes_it_reads() -> Outcome {
    #[rustfmt::skip]
    const PATTERNS: &[&str] = &[
        "%FT%T%.f", "%c %6f", "%C%y%m%d%H%M%S%N", "%G-W%V-%u %r %6f", "%Y %U %w %X%.6f", "%Y %W %A %R:%S,%N", "%Y%j %k %M %S %6f",
        "%e %B %6Y%t%l:%-M:%_S%.f %P 100%%", "%s%.f", "%s.%6f %:z", "%F %T%.f %z %Q",
        "%s%.f %F %C %y %G %g %V %U %W %j %a %u %w %b %H %I %p %M %S %6f",
    ];
    let engine = Engine::builder().backend(formulift::Backend::Interpreter).build()?;
    let again = engine.compile(
        "parse_timestamp(format(t, pattern, '+05:30'), pattern, '+05:30')",
        &[("t", Type::Timestamp), ("pattern", Type::Text)],
    )?;
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        // From the year 1019 to 9892, and then the days around a new year, where the counts of weeks differ.
        let anywhen = random.i64(-30_000_000_000_000_000..250_000_000_000_000_000);
        let new_year = (random.i64(-60..60) * 36_525 + random.i64(-500..500)) * 864_000_000;
        for (t, pattern) in
            [anywhen, new_year].into_iter().flat_map(|t| PATTERNS.iter().map(move |&own| (t, own)))
        {
            assert_eq!(again.eval(&[Value::Timestamp(t), pattern.into()])?, Value::Timestamp(t), "{pattern}");
        }
    }
    Ok(())
}
