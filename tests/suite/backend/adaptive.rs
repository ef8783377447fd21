//! The back end that interprets at first, and compiles what is hot.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use formulift::{Backend, Code, Column, Dialect, Engine, EngineBuilder, Limits, Type, Value};

use crate::{Outcome, blame};

fn builder() -> EngineBuilder {
    Engine::builder().backend(Backend::Adaptive)
}

const HOT: i64 = 30_000;

#[test]
fn a_typed_function_and_its_clones_change_together() -> Outcome {
    let engine = builder().build()?;
    let next = engine.compile_fn::<(i64, f32), i64>("n + int(x)", &["n", "x"])?;
    let label = engine.compile_fn::<(&str, i64), String>("s ++ text(n)", &["s", "n"])?;
    let clone = next.clone();
    let cold = blame(next.call(i64::MAX, 1.0));
    assert_eq!([next.backend(), label.backend()], [Backend::Interpreter; 2]);
    for n in 0..HOT {
        assert_eq!((next.call(n, 2.5)?, label.call("#", n)?), (n + 2, format!("#{n}")));
    }
    assert_eq!([next.backend(), clone.backend(), label.backend()], [Backend::Cranelift; 3]);
    assert_eq!(clone.call(1, 1.0)?, 2);
    assert_eq!([blame(next.call(i64::MAX, 1.0)), blame(clone.call(i64::MAX, 1.0))], [cold.clone(), cold]);
    Ok(())
}

#[test]
fn threads_go_on_calling_through_the_change() -> Outcome {
    let engine = builder().build()?;
    for _ in 0..4 {
        let formula = engine.compile("x * x + 1", &[("x", Type::F64)])?;
        let call = |x: f64| formula.eval_f64(&[x]).is_ok_and(|y| y == x * x + 1.0);
        std::thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| assert!((0..HOT).all(|x| call(x as f64))));
            }
        });
        assert_eq!(formula.backend(), Backend::Cranelift);
    }
    Ok(())
}

#[test]
fn one_long_call_starts_again_as_native_code() -> Outcome {
    let engine = builder().limits(Limits::default().with_steps(50_000_000)).build()?;
    let total = engine.compile_fn::<(i64,), i64>("sum(map(range(0, n), i => i % 7))", &["n"])?;
    assert_eq!((total.call(7)?, total.backend()), (21, Backend::Interpreter));
    assert_eq!((total.call(700_000)?, total.backend()), (2_100_000, Backend::Cranelift));
    assert_eq!(engine.eval("count(range(0, 10^6), i => i % 2 == 0)")?, Value::I64(500_000));
    assert_eq!(engine.eval("count(range(0, 10^18), i => i < 0)").unwrap_err().code(), Code::Limit);

    let zilly = builder().dialect(Dialect::Zilly).build()?;
    let source =
        "Z => Z fib := fn(Z n) => Z -> if(lt(2)(n), n, sub(sub(fib(sub(2)(n)))(0))(fib(sub(1)(n)))); fib(24)";
    assert_eq!(zilly.eval(source)?.as_f64(), Some(46_368.0));
    Ok(())
}

#[test]
fn a_call_that_the_host_can_watch_is_never_repeated() -> Outcome {
    let calls = Arc::new(AtomicI64::new(0));
    let counted = calls.clone();
    let engine = builder().function("tick", move || counted.fetch_add(1, Ordering::Relaxed)).build()?;
    let formula = engine.compile("count(range(0, 100_000), i => tick() >= 0) % n", &[("n", Type::I64)])?;
    assert_eq!(formula.eval(&[0.into()]).unwrap_err().code(), Code::DivisionByZero);
    assert_eq!((calls.load(Ordering::Relaxed), formula.backend()), (100_000, Backend::Cranelift));
    Ok(())
}

#[cfg(feature = "time")]
#[test]
fn a_call_that_starts_again_reads_the_clock_once() -> Outcome {
    let reads = Arc::new(AtomicI64::new(0));
    let counted = reads.clone();
    let clock = move || (counted.fetch_add(1, Ordering::Relaxed), std::time::UNIX_EPOCH).1;
    let source = "let y = year(now()); count(range(0, 10^6), i => i < y)";
    let formula = builder().clock(clock).build()?.compile(source, &[])?;
    assert_eq!(formula.eval(&[])?, Value::I64(1970));
    assert_eq!((reads.load(Ordering::Relaxed), formula.backend()), (1, Backend::Cranelift));
    Ok(())
}

#[test]
fn the_rows_of_batches_count() -> Outcome {
    let half = builder().build()?.compile("x / 2", &[("x", Type::F64)])?;
    for (rows, backend) in
        [(100, Backend::Interpreter), (1_000_000, Backend::Cranelift), (100, Backend::Cranelift)]
    {
        let (xs, mut out) = (vec![3.0; rows], vec![0.0; rows]);
        half.eval_batch(&[Column::from(&xs)], &mut out)?;
        assert!(out.iter().all(|&y| y == 1.5) && half.backend() == backend, "{rows} rows");
    }
    Ok(())
}

#[cfg(feature = "serde")]
#[test]
fn a_rule_gives_the_same_when_it_is_hot() -> Outcome {
    let rule = builder().build()?.rule("sum(map(range(0, n), i => i * xs[i % 2]))")?;
    for (n, total) in [(3, 4), (200_000, 29_999_900_000), (3, 4)] {
        assert_eq!(rule.eval(serde_json::json!({ "n": n, "xs": [1, 2] }))?, Value::I64(total));
    }
    Ok(())
}
