//! The host's closures: what they take and give, when they are called, and how they fail.

use std::error::Error;
use std::num::ParseIntError;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, OnceLock};

use formulift::{Code, Column, Engine, Function, Type, Value};

use crate::support::platform::BACKENDS;
use crate::{Outcome, blame, on_engines_of};

/// The arguments of a function's calls.
#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<i64>>>);

impl Log {
    /// A function that gives its argument.
    fn function(&self) -> impl Fn(i64) -> i64 + use<> {
        let log = self.clone();
        move |n| *log.0.lock().unwrap().push_mut(n)
    }

    fn take(&self) -> Vec<i64> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

#[test]
fn take_from_none_to_eight_arguments() -> Outcome {
    let builder = Engine::builder()
        .function("f0", || "none")
        .function("f1", |a: bool| !a)
        .function("f2", |a: f32, b: &str| format!("{a}{b}"))
        .function("f3", |a: u8, b: i8, c: f64| (c, b, a))
        .function("f4", |a: String, b: &[i32], c: Vec<String>, d: u64| format!("{a}{b:?}{c:?}{d}"))
        .function("f5", |a: i64, b: i64, c: i64, d: i64, e: i64| vec![vec![a, b], vec![], vec![c, d, e]])
        .function("f6", |a: f64, b: f64, c: f64, d: f64, e: f64, f: f64| {
            vec![(a - b, "x"), (c * d + e / f, "y")]
        })
        .function("f7", |a: u8, b: u8, c: u8, d: u8, e: u8, f: u8, g: u8| vec![g, f, e, d, c, b, a])
        .function(
            "f8",
            |a: &str, b: f64, c: &str, d: i16, e: bool, f: &[bool], g: u32, h: Vec<(i64, String)>| {
                format!("{a} {b} {c} {d} {e} {f:?} {g} {h:?}")
            },
        );
    let cases = [
        ("f0()", "none"),
        ("f1(true)", "false"),
        ("f2(0.1, 'x')", "0.1x"),
        ("f3(255, -128, 1)", "(1.0, -128, 255)"),
        ("f4('a', [1, -2], split('p q', ' '), 3)", r#"a[1, -2]["p", "q"]3"#),
        ("f4('', [], [], 0)", "[][]0"),
        ("f5(1, 2, 3, 4, 5)", "[[1, 2], [], [3, 4, 5]]"),
        ("f6(1, 2, 3, 4, 5, 2)", r#"[(-1.0, "x"), (14.5, "y")]"#),
        ("f7(1, 2, 3, 4, 5, 6, 7) ++ [300]", "[7, 6, 5, 4, 3, 2, 1, 300]"),
        ("f8('a', 2, 'c', -4, true, [false], 7, [(8, 'h')])", r#"a 2 c -4 true [false] 7 [(8, "h")]"#),
        ("map([true, false], F1)", "[false, true]"),
    ];
    on_engines_of(builder, |engine| {
        for (source, expected) in cases {
            assert_eq!(engine.eval(source)?.to_string(), expected);
        }
        assert_eq!(blame(engine.eval("f1()")).0, Code::ArgumentCount);
        assert_eq!(blame(engine.eval("f1(1)")), (Code::TypeMismatch, "1".to_owned()));
        assert_eq!(blame(engine.eval("f3(1.5, 0, 0)")), (Code::TypeMismatch, "1.5".to_owned()));
        assert_eq!(blame(engine.eval("f3(256, 0, 0)")).0, Code::Overflow);
        Ok(())
    })
}

#[test]
fn of_one_slice_take_a_list_or_any_number_of_arguments() -> Outcome {
    let builder = Engine::builder()
        .pure_function("show", |xs: &[f64]| format!("{xs:?}"))
        .pure_function("sum", |parts: Vec<String>| parts.concat());
    on_engines_of(builder, |engine| {
        let value = engine.eval("sum(show(), show(1), show(1, 2.5, true), show([]), show(range(0, 2)))")?;
        assert_eq!(value, "[][1.0][1.0, 2.5, 1.0][][0.0, 1.0]".into());
        assert_eq!(blame(engine.eval("show(1, 'a')")), (Code::TypeMismatch, "'a'".to_owned()));
        Ok(())
    })
}

#[test]
fn are_called_as_often_as_written_and_in_order() -> Outcome {
    let cases: [(&str, &[i64]); 14] = [
        ("f(1) + f(1) * f(2)", &[1, 1, 2]),
        ("let unused = f(1); 0 * f(2)", &[1, 2]),
        ("let once = f(3); once^2 + once", &[3]),
        ("f(1) > f(0) > f(2) > f(9)", &[1, 0, 2]),
        ("f(0) > 0 and f(9) > 0 or f(1) > 0 ? f(2) : f(9)", &[0, 1, 2]),
        ("(f(1), [f(2), f(3)][f(0)]).0", &[1, 2, 3, 0]),
        ("f(1) in [f(1), f(2)]", &[1, 1, 2]),
        ("let g = v => f(v) + f(v); g(f(1)) + g(2)", &[1, 1, 1, 2, 2]),
        ("sum(map(filter([1, 2, 3], v => f(v) != 2), v => f(-v)))", &[1, -1, 2, 3, -3]),
        ("let kept = filter([1, 2], v => f(v) > 0); len(map(kept, v => f(-v)))", &[1, 2, -1, -2]),
        ("any(map(range(0, 9), f), v => v == 2)", &[0, 1, 2]),
        ("reduce(range(1, 3), f(0), (a, v) => a + f(v) / 2)", &[0, 1, 2]),
        ("count(range(0, 2), v => f(7) > v)", &[7, 7]),
        ("f(1) + f(2) % f(0) + f(9)", &[1, 2, 0]),
    ];
    let log = Log::default();
    on_engines_of(Engine::builder().function("f", log.function()), |engine| {
        for (source, calls) in cases {
            let formula = engine.compile(source, &[])?;
            assert_eq!(log.take(), [0; 0], "{source}");
            _ = formula.eval(&[]);
            assert_eq!(log.take(), calls, "{source}");
        }
        Ok(())
    })
}

#[test]
fn are_called_row_by_row_in_a_batch_until_one_fails() -> Outcome {
    let log = Log::default();
    on_engines_of(Engine::builder().function("f", log.function()), |engine| {
        let formula =
            engine.compile("sin(f(k)) + 1 % (20 - f(n)) + f(-n)", &[("k", Type::I64), ("n", Type::I64)])?;
        let rows: Vec<i64> = (0..40).collect();
        let error = formula.eval_batch(&[Column::from(99), Column::from(&rows)], &mut [0.0; 40]).unwrap_err();
        assert_eq!(error.row(), Some(20));
        assert_eq!(log.take(), (0..20).flat_map(|n| [99, n, -n]).chain([99, 20]).collect::<Vec<_>>());
        Ok(())
    })
}

#[test]
fn are_folded_and_shared_if_pure() -> Outcome {
    for &backend in BACKENDS {
        let log = Log::default();
        let engine = Engine::builder().backend(backend).pure_function("f", log.function()).build()?;
        engine.check("f(2)", &[])?;
        assert_eq!(log.take(), [0; 0]);
        let function = engine.compile_fn::<(i64,), i64>("f(n) * f(n) + f(2)", &["n"])?;
        assert_eq!(log.take(), [2]);
        assert_eq!((function.call(5)?, log.take()), (27, vec![5]));
    }
    Ok(())
}

#[test]
fn give_their_error_as_the_source() -> Outcome {
    let parse = |text: &str| text.parse::<i64>();
    on_engines_of(Engine::builder().function("parse", parse).pure_function("pure", parse), |engine| {
        for call in ["parse('x')", "pure('x')"] {
            let function =
                engine.compile_fn::<(bool,), i64>(&format!("b ? 1 + {call} : pure('7')"), &["b"])?;
            let error = function.call(true).unwrap_err();
            let cause = error.source().and_then(|cause| cause.downcast_ref::<ParseIntError>());
            assert_eq!(cause, parse("x").err().as_ref());
            assert_eq!(blame(Err::<(), _>(error)), (Code::HostFunction, call.to_owned()));
            assert_eq!(function.call(false)?, 7);
        }
        let texts = ["1", "2", ""].map(String::from);
        let error = engine
            .compile("pure(s)", &[("s", Type::Text)])?
            .eval_batch(&[(&texts).into()], &mut [0; 3])
            .unwrap_err();
        assert_eq!((error.row(), error.source().is_some()), (Some(2), true));
        Ok(())
    })
}

#[test]
#[cfg_attr(not(panic = "unwind"), ignore = "it catches a panic")]
fn may_panic_through_the_formula() -> Outcome {
    let checked = |n: i64| if n < 0 { resume_unwind(Box::new(n)) } else { n };
    let payload =
        |call: &dyn Fn()| catch_unwind(AssertUnwindSafe(call)).err()?.downcast_ref::<i64>().copied();
    on_engines_of(Engine::builder().function("f", checked).pure_function("pure", checked), |engine| {
        let formula =
            engine.compile("n == 9 ? pure(-9) : len(text(n) ++ text(f(n)))", &[("n", Type::I64)])?;
        assert_eq!(payload(&|| _ = formula.eval(&[(-1).into()])), Some(-1));
        assert_eq!(payload(&|| _ = formula.eval(&[9.into()])), Some(-9));
        assert_eq!(payload(&|| _ = formula.eval_batch(&[(&[1_i64, -2, -3]).into()], &mut [0; 3])), Some(-2));
        assert_eq!(formula.eval(&[10.into()])?, Value::I64(4));
        Ok(())
    })
}

#[test]
fn may_compile_formulas_and_call_the_one_that_calls_them() -> Outcome {
    for &backend in BACKENDS {
        let slot = Arc::new(OnceLock::<Function<(i64,), String>>::new());
        let own = Arc::downgrade(&slot);
        let engine = Engine::builder()
            .backend(backend)
            .function("again", move |n: i64| own.upgrade().unwrap().get().unwrap().call(n))
            .pure_function("eval", |source: &str| formulift::eval(source).map(|value| value.to_string()))
            .build()?;
        let function = engine
            .compile_fn("n == 0 ? eval('6 * 7') : text(6 % (n + 2)) ++ again(n - 1) ++ text(n)", &["n"])?;
        let function = slot.get_or_init(|| function);
        assert_eq!(function.call(3)?, "12042123");

        let outer = function.call(-1).unwrap_err();
        let inner = outer.source().and_then(|cause| cause.downcast_ref::<formulift::Error>());
        assert_eq!(inner.map(formulift::Error::code), Some(Code::DivisionByZero));
    }
    Ok(())
}
