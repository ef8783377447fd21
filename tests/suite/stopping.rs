//! Ending work from outside: by the limit on time, and by the host's test.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::Duration;

use formulift::{
    Backend, Code, Column, Dialect, Engine, EngineBuilder, Error, Limits, Reduction, Type, Value,
};

use crate::support::platform::IS_WASM;
use crate::{Outcome, blame};

const BACKENDS: &[Backend] = &[
    #[cfg(not(target_family = "wasm"))]
    Backend::Cranelift,
    Backend::Interpreter,
    Backend::Adaptive,
];

/// How many more times the host's test will say to go on.
#[derive(Clone)]
struct Fuse(Arc<AtomicI64>);

impl Fuse {
    fn engine(builder: EngineBuilder) -> Result<(Engine, Self), Error> {
        let fuse = Self(Arc::new(AtomicI64::new(i64::MAX)));
        let (left, endless) = (fuse.0.clone(), Limits::default().with_steps(u64::MAX));
        let builder = builder.limits(endless).cancel_when(move || left.fetch_sub(1, Ordering::Relaxed) <= 0);
        Ok((builder.build()?, fuse))
    }

    /// The code of the error with which `work` ends, if it is cancelled after some `looks`.
    fn end<T>(&self, looks: i64, work: impl FnOnce() -> Result<T, Error>) -> Option<Code> {
        self.0.store(looks, Ordering::Relaxed);
        let code = work().err().map(|error| error.code());
        self.0.store(i64::MAX, Ordering::Relaxed);
        code
    }
}

const CANCELLED: Option<Code> = Some(Code::Cancelled);

#[test]
fn every_kind_of_endless_work_is_cancelled() -> Outcome {
    let programs = [
        (Dialect::Standard, "sum(map(range(0, 10^17), i => i % 2))"),
        (Dialect::Standard, "any(range(0, 10^18), i => i < 0)"),
        (Dialect::Standard, "count(range(0, 10^9), i => count(range(0, 10^9), j => i == j) > 1)"),
        (Dialect::Zilly, "Z => Z spin := fn(Z n) => Z -> spin(n); spin(0)"),
        (
            Dialect::Zilly,
            "Z => Z f := fn(Z n) => Z -> if(lt(2)(n), n, sub(f(sub(2)(n)))(f(sub(1)(n)))); f(200)",
        ),
    ];
    for (backend, (dialect, source)) in
        BACKENDS.iter().copied().flat_map(|backend| programs.map(|it| (backend, it)))
    {
        let (engine, fuse) = Fuse::engine(Engine::builder().backend(backend).dialect(dialect))?;
        assert_eq!(fuse.end(20, || engine.eval(source)), CANCELLED, "{source} on {backend:?}");
        assert_eq!(fuse.end(20, || engine.environment().run(source)), CANCELLED, "{source} on {backend:?}");
    }
    Ok(())
}

#[test]
fn the_error_points_at_the_loop_and_the_formula_works_again() -> Outcome {
    for &backend in BACKENDS {
        let (engine, fuse) = Fuse::engine(Engine::builder().backend(backend))?;
        let odd = engine.compile_fn::<(i64,), i64>("1 + count(range(0, n), i => i % 2 == 1)", &["n"])?;
        fuse.0.store(1, Ordering::Relaxed);
        assert_eq!(blame(odd.call(1 << 50)).0, Code::Cancelled);
        assert_eq!(odd.call(4)?, 3, "brief work is not asked about");
        fuse.0.store(i64::MAX, Ordering::Relaxed);
        assert_eq!(odd.call(200_000)?, 100_001);
        assert_eq!(odd.backend() == Backend::Interpreter, backend == Backend::Interpreter || IS_WASM);
        fuse.0.store(0, Ordering::Relaxed);
        assert!(blame(odd.call(1 << 50)).1.starts_with("count("));
    }
    Ok(())
}

#[test]
fn work_on_text_and_calls_of_the_host_count() -> Outcome {
    for &backend in BACKENDS {
        let (engine, fuse) = Fuse::engine(Engine::builder().backend(backend).function("slow", || 1.0))?;
        let shout = engine.compile_fn::<(&str,), String>("upper(s)", &["s"])?;
        assert_eq!(fuse.end(0, || shout.call(&"a".repeat(100_000))), CANCELLED);
        let waits = engine.compile(&["slow()"; 12].join(" + "), &[])?;
        assert_eq!(fuse.end(1, || waits.eval(&[])), CANCELLED);
    }
    Ok(())
}

#[test]
fn straight_line_code_is_never_asked_about() -> Outcome {
    let (engine, fuse) = Fuse::engine(Engine::builder())?;
    let next = engine.compile_fn::<(i64,), i64>("n * n + 1", &["n"])?;
    assert_eq!(fuse.end(0, || next.call(3)), None);
    Ok(())
}

#[test]
fn compiling_is_cancelled_between_its_stages() -> Outcome {
    let (engine, fuse) = Fuse::engine(Engine::builder())?;
    for looks in 0..3 {
        assert_eq!(fuse.end(looks, || engine.compile("x + 1", &[("x", Type::F64)])), CANCELLED);
    }
    assert_eq!(fuse.end(3, || engine.compile("x + 1", &[("x", Type::F64)])), None);
    Ok(())
}

#[test]
fn a_batch_is_cancelled_between_its_blocks() -> Outcome {
    let (ns, mut out) = ((0..2_000_000).collect::<Vec<i64>>(), vec![0.0; 2_000_000]);
    let columns = [Column::from(&ns)];
    for &backend in BACKENDS {
        let (engine, fuse) = Fuse::engine(Engine::builder().backend(backend))?;
        for source in ["n * 0.5 + 1", "sin(n)", "len(text(n))", "sum(map(range(0, n % 5), i => i * 0.5))"] {
            let formula = engine.compile(source, &[("n", Type::I64)])?;
            formula.eval_batch(&[Column::from(&ns[..20_000])], &mut out[..20_000])?;
            assert_eq!(Some(out[19_999]), formula.eval(&[Value::I64(19_999)])?.as_f64());
            assert_eq!(fuse.end(4, || formula.eval_batch(&columns, &mut out)), CANCELLED, "{source}");
            assert_eq!(
                fuse.end(20, || formula.reduce_batch(Reduction::Sum, &columns)),
                CANCELLED,
                "{source}"
            );
            #[cfg(feature = "rayon")]
            assert_eq!(fuse.end(4, || formula.par_eval_batch(&columns, &mut out)), CANCELLED, "{source}");
        }
    }
    Ok(())
}

#[test]
fn even_a_short_batch_that_has_run_before_is_asked_about() -> Outcome {
    let (engine, fuse) = Fuse::engine(Engine::builder())?;
    let formula = engine.compile("x + 1", &[("x", Type::F64)])?;
    let run = || formula.eval_batch(&[Column::from(&[1.0; 8])], &mut [0.0; 8]);
    // Nor is a cancellation lost while the batch is being compiled.
    for looks in 0..4 {
        fuse.0.store(looks, Ordering::Relaxed);
        assert_eq!(run().err().map(|error| error.code()), CANCELLED);
    }
    assert_eq!([fuse.end(100, run), fuse.end(0, run)], [None, CANCELLED]);
    Ok(())
}

#[test]
fn long_texts_lists_and_numbers_in_a_few_rows_are_cancelled() -> Outcome {
    let (lists, counts) = (vec![Value::from(vec![1; 20_000]); 64], (1..=64).collect::<Vec<i64>>());
    let (middlings, longs) = (vec!["a".repeat(1_000); 20_000], vec!["a".repeat(100_000); 64]);
    let batches = [
        ("contains(x, 'ab')", Type::Text, Column::from(&middlings)),
        ("contains(x, 'ab')", Type::Text, Column::from(&longs)),
        ("len(x)", Type::list(Type::I64), Column::from(&lists)),
        ("x * exact(2)^70", Type::I64, Column::from(&counts)),
    ];
    for &backend in BACKENDS {
        let (engine, fuse) = Fuse::engine(Engine::builder().backend(backend))?;
        for (source, ty, column) in batches.clone() {
            let (formula, columns) = (engine.compile(source, &[("x", ty)])?, [column]);
            let sum = || formula.reduce_batch(Reduction::Sum, &columns);
            sum()?;
            assert_eq!(fuse.end(15, sum), CANCELLED, "{source} on {backend:?}");
        }
    }
    Ok(())
}

#[cfg(feature = "arrow59")]
#[test]
fn arrows_gaps_lists_and_dictionaries_are_cancelled() -> Outcome {
    use arrow_array::types::{Int32Type, Int64Type};
    use arrow_array::{ArrayRef, DictionaryArray, Float64Array, ListArray};
    use formulift::arrow59;

    let texts: Vec<_> = (0..64).map(|row| format!("{row}{}", "a".repeat(100_000))).collect();
    let lists = (0..64).map(|_| Some(vec![Some(1); 2_000]));
    let batches: [(_, ArrayRef); 3] = [
        ("x + slow()", Arc::new(Float64Array::from_iter((0..200).map(|row| (row % 2 == 0).then_some(1.0))))),
        ("len(x)", Arc::new(ListArray::from_iter_primitive::<Int64Type, _, _>(lists))),
        (
            "contains(x, 'ab')",
            Arc::new(DictionaryArray::<Int32Type>::from_iter(texts.iter().map(|text| &**text))),
        ),
    ];
    let (engine, fuse) = Fuse::engine(Engine::builder().function("slow", || 1.0))?;
    for (source, array) in batches {
        let batch = crate::arrow59::batches::batch([("x", array)]);
        let formula = arrow59::compile(&engine, source, batch.schema_ref())?;
        arrow59::eval_batch(&formula, &batch)?;
        assert_eq!(fuse.end(10, || arrow59::eval_batch(&formula, &batch)), CANCELLED, "{source}");
    }
    Ok(())
}

#[test]
fn the_rows_of_a_batch_share_one_deadline() -> Outcome {
    let limits = Limits::default().with_time(Duration::from_millis(200));
    let nap = || (std::thread::sleep(Duration::from_millis(1)), 1.0).1;
    let engine = Engine::builder().limits(limits).function("nap", nap).build()?;
    let (xs, mut out) = (vec![0.0; 1000], vec![0.0; 1000]);
    let formula = engine.compile("x + nap()", &[("x", Type::F64)]);
    let error = formula.and_then(|formula| formula.eval_batch(&[Column::from(&xs)], &mut out)).unwrap_err();
    assert!(error.to_string().contains("the time limit is 200ms"), "{error}");
    Ok(())
}

#[cfg(feature = "serde")]
#[test]
fn a_rule_is_cancelled_at_any_stage_and_does_not_remember_it() -> Outcome {
    use serde_json::json;
    for &backend in BACKENDS {
        let (engine, fuse) = Fuse::engine(Engine::builder().backend(backend))?;
        let rule = engine.rule("count(range(0, n), i => i > 1) + len(xs)")?;
        for looks in 0..4 {
            assert_eq!(fuse.end(looks, || rule.eval(json!({ "n": 5, "xs": [1] }))), CANCELLED);
        }
        assert_eq!(rule.eval(json!({ "n": 5, "xs": [1] }))?, Value::I64(4));
        assert_eq!(fuse.end(20, || rule.eval(json!({ "n": 1_i64 << 50, "xs": [1] }))), CANCELLED);
        assert_eq!(fuse.end(1, || rule.eval(json!({ "n": 0, "xs": vec![1; 100_000] }))), CANCELLED);
    }
    Ok(())
}
