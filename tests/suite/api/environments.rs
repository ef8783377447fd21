//! Definitions that last from one run to the next.

use formulift::{Code, Engine, Record, Value};

use crate::{Outcome, blame, on_engines_of, on_every_engine};

/// Runs each text in turn, and demands how its value prints, which is nothing if it has none.
fn transcript(lines: &[(&str, &str)]) -> Outcome {
    on_engines_of(Engine::builder().constant("vat", 0.25).function("twice", |n: i64| 2 * n), |engine| {
        let mut environment = engine.environment();
        for &(source, expected) in lines {
            let value = environment.run(source)?;
            assert_eq!(value.map(|value| value.to_string()).unwrap_or_default(), expected, "{source}");
        }
        assert_eq!(engine.environment().run("vat")?, Some(Value::F64(0.25)));
        Ok(())
    })
}

#[test]
fn keep_values_of_every_type() -> Outcome {
    transcript(&[
        ("let n = 2; let s = 'a' ++ text(n); let t = (n, [s], 0.5);", ""),
        ("let n = n + 1; let n = n * 2; n", "6"),
        ("(n, s, t.1 ++ [s], t.2)", r#"(6, "a2", ["a2", "a2"], 0.5)"#),
        ("let none = []; let vat = map(range(0, 3), twice);", ""),
        ("(none ++ [s], vat)", r#"(["a2"], [0, 2, 4])"#),
        ("(let s = 1; s)", "1"),
        ("let drawn = random(); s", "a2"),
        ("drawn == drawn", "true"),
    ])
}

#[test]
fn keep_lambdas_with_what_their_names_meant() -> Outcome {
    transcript(&[
        ("let k = 10; let add = a => b => a + b + k; let inc = add(1);", ""),
        ("let k = 0; let dec = add(-1); let add = 5;", ""),
        ("(inc(1), inc(0.5), dec(1), add)", "(12, 11.5, 10, 5)"),
        ("let inc = v => 2 * inc(v); let each = (xs, f) => map(xs, f);", ""),
        ("each([1, 2], v => inc(v) + k)", "[24, 26]"),
        ("let root = sqrt; let all = xs => (map(xs, sqrt), map(xs, twice), abs(vat), e > 2);", ""),
        ("let sqrt = 1; let twice = 2; let abs = v => 3; let vat = 4; let e = 0;", ""),
        ("(root(9), all([4]))", "(3.0, ([2.0], [8], 0.25, true))"),
    ])
}

#[test]
fn keep_nothing_of_a_run_that_fails() -> Outcome {
    on_every_engine(|engine| {
        let mut environment = engine.environment();
        environment.run("let a = 1;")?;
        for ending in ["1 % 0", "let c = [a][1];", "missing", "let g = v => missing;", "1 +"] {
            assert!(environment.run(&format!("let a = 2; let f = v => v; {ending}")).is_err(), "{ending}");
            assert_eq!(environment.run("a")?, Some(Value::I64(1)));
            assert_eq!(blame(environment.run("f(1)")).0, Code::UnknownFunction);
        }
        Ok(())
    })
}

#[test]
fn set_replaces_any_definition() -> Outcome {
    on_every_engine(|engine| {
        let mut environment = engine.environment();
        environment.run("let item = v => v;")?;
        environment.set("item", Record::new().with_field("qty", 3_u8).with_field("tags", vec!["x"]))?;
        environment.run("let same = item; let times = v => v * item.qty;")?;
        assert!(environment.set("same", vec![Value::from(1), "a".into()]).is_err());
        environment.set("item", 0)?;
        assert_eq!(environment.run("text(times(100) + item) ++ same.tags[0]")?, Some("300x".into()));
        Ok(())
    })
}

#[test]
fn blame_the_call_for_an_error_in_an_earlier_lambda() -> Outcome {
    on_every_engine(|engine| {
        let mut environment = engine.environment();
        environment
            .run("# größer als die nächste Zeile\nlet rest = n => 7 % n; let apply = (f, v) => f(v);")?;
        let cases = [
            ("1 + rest(0)", Code::DivisionByZero, "rest(0)"),
            ("rest('é')", Code::TypeMismatch, "rest('é')"),
            ("map([0], rest)", Code::DivisionByZero, "rest"),
            ("filter([1], rest)", Code::TypeMismatch, "rest"),
            ("apply(rest, 0)", Code::DivisionByZero, "apply(rest, 0)"),
            ("apply(v => [1][v], 2)", Code::OutOfRange, "[1][v]"),
            ("apply(1, 2)", Code::MissingOperator, "apply(1, 2)"),
            ("rest(1, 2)", Code::ArgumentCount, "rest(1, 2)"),
        ];
        for (source, code, text) in cases {
            assert_eq!(blame(environment.run(source)), (code, text.to_owned()), "{source}");
        }
        Ok(())
    })
}
