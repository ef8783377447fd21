//! Stone's inputs, results, host functions and environments.

use std::sync::{Arc, Mutex};

use formulift::{Code, Column, Dialect, Exact, Limits, Type, Value};

use super::{builder, number};
use crate::{Outcome, blame, on_engines_of};

#[test]
fn exact_numbers_go_in_and_out_without_loss() -> Outcome {
    let texts = ["0", "-22/7", "-9223372036854775808", "9223372036854775808", "1e-40", "-1e300"];
    let numbers = texts.map(number).to_vec();
    on_engines_of(builder(Dialect::Stone), |engine| {
        let source = "(x * 1.0e30 / 7) * 7.0e-30";
        let typed = engine.compile_fn::<(&Exact,), Exact>(source, &["x"])?;
        let formula = engine.compile(source, &[("x", Type::Exact)])?;
        let values: Vec<_> = numbers.iter().cloned().map(Value::from).collect();
        for (number, value) in numbers.iter().zip(&values) {
            assert_eq!(typed.call(number)?, *number);
            assert_eq!(formula.eval(std::slice::from_ref(value))?, *value);
        }
        let mut out = vec![Value::Null; values.len()];
        formula.eval_batch(&[Column::from(&values)], &mut out)?;
        assert_eq!(out, values);
        Ok(())
    })
}

#[test]
fn a_result_rounds_to_a_float_and_is_checked_into_an_integer() -> Outcome {
    on_engines_of(builder(Dialect::Stone), |engine| {
        let half = engine.compile_fn::<(u64,), i64>("n / 2", &["n"])?;
        assert_eq!(half.call(u64::MAX - 1)?, i64::MAX);
        assert_eq!(blame(half.call(3)).0, Code::OutOfRange);
        let next = engine.compile_fn::<(i64,), u64>("n + 1", &["n"])?;
        assert_eq!(next.call(i64::MAX)?, 1 << 63);
        assert_eq!(blame(next.call(-2)).0, Code::Overflow);

        let third = engine.compile_fn::<(f32,), f64>("x / 3", &["x"])?;
        assert_eq!(third.call(0.5)?, 1.0 / 6.0);
        assert_eq!([f32::NAN, f32::INFINITY].map(|x| blame(third.call(x)).0), [Code::OutOfRange; 2]);
        let past_a_tie = engine.compile_fn::<(i32,), f32>("n + 1.0e-10", &["n"])?;
        assert_eq!(past_a_tie.call(16_777_217)?, 16_777_218.0);

        let label = engine.compile_fn::<(&str,), String>("s ++ \"!\"", &["s"])?;
        assert_eq!(label.call("é")?, "é!");
        assert_eq!(blame(engine.compile_fn::<(), bool>("1", &[])).0, Code::TypeMismatch);
        Ok(())
    })
}

#[test]
fn host_functions_and_constants_take_part() -> Outcome {
    let builder = builder(Dialect::Stone)
        .constant("vat", number("1/5"))
        .constant("primes", vec![2, 3])
        .pure_function("below", |x: Exact| x.denominator())
        .function("repeat", |text: &str, times: u8| text.repeat(times.into()))
        .function("root", |x: f64| x.sqrt())
        .function("count", |xs: Vec<Exact>| xs.len() as u64)
        .function("pair", || vec![1_i64, 2])
        .function("max", |_: bool| "mine".to_owned());
    on_engines_of(builder, |engine| {
        assert_eq!(
            engine.eval("below(vat * 1.0e-30) + root(1/4)")?,
            number("5000000000000000000000000000000.5").into()
        );
        assert_eq!(engine.eval("repeat(\"ab\", count(1/2, 1.0e40)) ++ max(TRUE)")?, "ababmine".into());
        let mistakes = [
            ("repeat(\"a\", 1/2)", Code::OutOfRange),
            ("repeat(\"a\", 256)", Code::Overflow),
            ("root(-1)", Code::OutOfRange),
            ("root(\"a\")", Code::TypeMismatch),
            ("root(1, 2)", Code::ArgumentCount),
            ("root", Code::UnknownName),
            ("pair()", Code::TypeMismatch),
            ("primes", Code::TypeMismatch),
        ];
        for (source, code) in mistakes {
            assert_eq!(blame(engine.eval(source)).0, code, "{source}");
        }
        assert_eq!(engine.variables("a := b + vat\nc := c + a\nmin(d, c, b)")?, ["b", "c", "d"]);
        Ok(())
    })
}

#[test]
fn every_operand_is_evaluated_once_from_the_left() -> Outcome {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&seen);
    let see = move |n: i64| {
        log.lock().unwrap().push(n);
        n
    };
    on_engines_of(builder(Dialect::Stone).function("see", see), |engine| {
        let sources = [
            ("see(1) > see(2) > see(3)", true),
            ("(see(1) < 0) ∧ (see(2) < 0) ∧ (see(3) < 0)", true),
            ("(see(1) > 0) ∨ (see(2) == NULL) ∨ (see(3) > 0)", true),
            ("unused := see(1)\nmax(see(2), see(3))", true),
            ("see(1) / 0 / see(2) / see(3)", false),
        ];
        for (source, succeeds) in sources {
            assert_eq!(engine.eval(source).is_ok(), succeeds, "{source}");
            assert_eq!(std::mem::take(&mut *seen.lock().unwrap()), [1, 2, 3], "{source}");
        }
        Ok(())
    })
}

#[test]
fn an_environment_keeps_the_definitions_of_runs_that_succeed() -> Outcome {
    on_engines_of(builder(Dialect::Stone), |engine| {
        let mut environment = engine.environment();
        environment.set("rate", 0.25)?;
        assert_eq!(environment.run("nothing := NULL")?, None);
        assert_eq!(environment.run("big := 1.0e30 / 3\nname := \"a\" ++ \"b\"\nyes := 1 < 2")?, None);
        assert_eq!(environment.run("big := big * rate\nbig * 12")?, Some(number("1e30").into()));
        assert_eq!(blame(environment.run("name := 1\n1 / 0")).0, Code::DivisionByZero);
        assert_eq!(environment.run("yes ∧ (name == \"ab\") ∧ (big > 1.0e28)")?, Some(true.into()));
        assert_eq!(environment.run("nothing")?, Some(Value::Null));
        Ok(())
    })
}

#[test]
fn a_number_stops_growing_at_the_limit() -> Outcome {
    on_engines_of(builder(Dialect::Stone).limits(Limits::default().with_number_size(128)), |engine| {
        let cube = engine.compile_fn::<(i64,), Exact>("n * n * n", &["n"])?;
        assert_eq!(cube.call(1 << 42)?, (1_i128 << 126).into());
        assert_eq!(blame(cube.call(1 << 43)), (Code::Limit, "n * n * n".into()));
        assert_eq!(blame(engine.check("1 + 1.0e-39", &[])), (Code::Limit, "1.0e-39".into()));
        Ok(())
    })
}
