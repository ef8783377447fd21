//! Formulas over Arrow's record batches.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int8Type, Int64Type};
use arrow_array::{
    Array, ArrayRef, BooleanArray, DictionaryArray, Float32Array, Float64Array, Int32Array, Int64Array,
    LargeStringArray, NullArray, RecordBatch, StringArray, StringViewArray, Time32SecondArray, UInt8Array,
};
use formulift::{Code, Dialect, Engine, Error, Type, arrow59};

use crate::{Outcome, on_engines_of, on_every_engine};

pub fn batch<const N: usize>(columns: [(&str, ArrayRef); N]) -> RecordBatch {
    RecordBatch::try_from_iter(columns).unwrap()
}

pub fn run(engine: &Engine, source: &str, batch: &RecordBatch) -> Result<ArrayRef, Error> {
    arrow59::eval_batch(&arrow59::compile(engine, source, batch.schema_ref())?, batch)
}

#[test]
fn agrees_with_single_rows_for_any_slice_and_any_nulls() -> Outcome {
    let mut random = fastrand::Rng::with_seed(1);
    for share in [0.0, 0.01, 0.5, 1.0] {
        // Under each null lies a zero, which would fail.
        let n: Int64Array = (0..700).map(|_| (random.f64() >= share).then(|| random.i64(1..99))).collect();
        let x: Float64Array = (0..700).map(|_| (random.f64() >= share / 2.0).then(|| random.f64())).collect();
        let whole = batch([("x", Arc::new(x.clone())), ("n", Arc::new(n.clone()))]);
        on_every_engine(|engine| {
            for source in ["n * sin(x)", "1000 % n + x", "sum([x, 1000 % n])"] {
                let formula = arrow59::compile(engine, source, whole.schema_ref())?;
                let single = engine.compile(source, &[("x", Type::F64), ("n", Type::I64)])?;
                let rows =
                    x.iter().zip(&n).map(|(x, n)| single.eval(&[x?.into(), n?.into()]).unwrap().as_f64());
                let expected: Float64Array = rows.collect();
                for (start, length) in [(0, 700), (3, 650), (699, 1), (5, 0)] {
                    let results = arrow59::eval_batch(&formula, &whole.slice(start, length))?;
                    assert_eq!(*results.as_primitive::<Float64Type>(), expected.slice(start, length));
                }
            }
            Ok(())
        })?;
    }
    Ok(())
}

#[test]
fn reports_the_first_failing_row_that_is_not_null() -> Outcome {
    let rows = batch([("n", Arc::new(Int64Array::from(vec![Some(1), None, Some(2), Some(0), Some(0)])))]);
    on_every_engine(|engine| {
        let error = run(engine, "7 % n", &rows).unwrap_err();
        assert_eq!((error.code(), error.row()), (Code::DivisionByZero, Some(3)));
        Ok(())
    })
}

#[test]
fn calls_no_host_function_for_a_null_row() -> Outcome {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    let builder = Engine::builder().function("seen", |x: f64| {
        CALLS.fetch_add(1, Ordering::Relaxed);
        x
    });
    let rows = batch([("x", Arc::new(Float64Array::from(vec![None, Some(1.0), None])))]);
    on_engines_of(builder, |engine| {
        assert_eq!(run(engine, "seen(x)", &rows)?.null_count(), 2);
        assert_eq!(CALLS.swap(0, Ordering::Relaxed), 1);
        Ok(())
    })
}

#[test]
fn reads_every_kind_of_text() -> Outcome {
    let words = vec![Some("é"), None, Some("longer than a view holds inline"), Some("")];
    let columns: [ArrayRef; 4] = [
        Arc::new(StringArray::from(words.clone())),
        Arc::new(LargeStringArray::from(words.clone())),
        Arc::new(StringViewArray::from(words.clone())),
        Arc::new(words.iter().copied().collect::<DictionaryArray<Int8Type>>()),
    ];
    let expected: StringArray = words.iter().map(|word| word.map(|word| format!("{word}!"))).collect();
    on_every_engine(|engine| {
        for column in &columns {
            let rows = batch([("s", column.clone())]);
            assert_eq!(*run(engine, "s ++ \"!\"", &rows)?, expected);
            assert_eq!(*run(engine, "s ++ \"!\"", &rows.slice(1, 3))?, expected.slice(1, 3));
        }
        Ok(())
    })
}

#[test]
fn tests_every_kind_of_text_beside_numbers_and_flags() -> Outcome {
    let mut random = fastrand::Rng::with_seed(1);
    let choices = [Some("AIR"), Some("é"), None, Some("longer than a view holds inline"), Some("")];
    let words: Vec<_> = (0..3000).map(|_| choices[random.usize(..5)]).collect();
    let flags: BooleanArray = (0..3000).map(|_| Some(random.bool())).collect();
    let columns: [ArrayRef; 4] = [
        Arc::new(StringArray::from(words.clone())),
        Arc::new(LargeStringArray::from(words.clone())),
        Arc::new(StringViewArray::from(words.clone())),
        Arc::new(words.iter().copied().collect::<DictionaryArray<Int8Type>>()),
    ];
    let sources = [
        "s == 'AIR' || on && 'view' in s",
        "len(s) + on > 1",
        "(s in ['a', 'b', 'é', 'AIR']) != on",
        "on && s <= t",
    ];
    on_every_engine(|engine| {
        for source in sources {
            let single = engine.compile_fn::<(&str, &str, bool), bool>(source, &["s", "t", "on"])?;
            let verdict =
                |(row, word): (usize, &Option<&str>)| single.call((*word)?, "é", flags.value(row)).ok();
            let expected: BooleanArray = words.iter().enumerate().map(verdict).collect();
            for column in &columns {
                let others = Arc::new(StringArray::from(vec!["é"; 3000]));
                let rows = batch([("s", column.clone()), ("t", others), ("on", Arc::new(flags.clone()))]);
                for (start, length) in [(0, 3000), (5, 2990), (13, 2)] {
                    assert_eq!(
                        *run(engine, source, &rows.slice(start, length))?,
                        expected.slice(start, length),
                        "{source}"
                    );
                }
            }
        }
        Ok(())
    })
}

#[test]
fn reads_and_writes_booleans_and_narrow_numbers() -> Outcome {
    let rows = batch([
        ("on", Arc::new(BooleanArray::from(vec![None, Some(true), Some(false)]))),
        ("small", Arc::new(UInt8Array::from(vec![1, 200, 3]))),
        ("half", Arc::new(Float32Array::from(vec![0.5; 3]))),
        ("i", Arc::new(Int32Array::from(vec![i32::MAX, 0, 1]))),
    ]);
    on_every_engine(|engine| {
        let results = run(engine, "on && small * half > 50", &rows)?;
        assert_eq!(*results, BooleanArray::from(vec![None, Some(true), Some(false)]));
        Ok(())
    })?;
    let solid = Engine::builder().dialect(Dialect::Solid).build()?;
    assert_eq!(*run(&solid, "i + 1", &rows)?, Int32Array::from(vec![i32::MIN, 1, 2]));
    Ok(())
}

#[test]
fn takes_only_the_columns_that_it_names() -> Outcome {
    let rows = batch([
        ("i", Arc::new(NullArray::new(2))),
        ("clock", Arc::new(Time32SecondArray::from(vec![1, 2]))),
        ("e", Arc::new(Int64Array::from(vec![3, 4]))),
        ("price", Arc::new(Int64Array::from(vec![10, 20]))),
    ]);
    let engine = Engine::new();
    assert_eq!(run(&engine, "price * e", &rows)?.as_primitive::<Int64Type>().values(), &[30, 80]);
    assert_eq!(*run(&engine, "7", &rows)?, Int64Array::from(vec![7, 7]));
    assert_eq!(*run(&engine, "price + i", &rows)?, Float64Array::from(vec![None, None]));

    let refusal = |source| run(&engine, source, &rows).unwrap_err().to_string();
    assert!(refusal("prise").contains("did you mean `price`"));
    assert!(refusal("clock + 1").contains("`clock` holds Time32"));
    assert!(refusal("exact(price)").contains("no Arrow type"));
    Ok(())
}

#[test]
fn refuses_a_batch_that_does_not_fit() -> Outcome {
    let formula = Engine::new().compile("x + 1", &[("x", Type::F64)])?;
    let refusal = |name, column: ArrayRef| {
        arrow59::eval_batch(&formula, &batch([(name, column)])).unwrap_err().to_string()
    };
    assert!(refusal("y", Arc::new(Float64Array::from(vec![1.0]))).contains("no column `x`"));
    assert!(refusal("x", Arc::new(Int64Array::from(vec![1]))).contains("holds i64, but the input is f64"));
    assert!(refusal("x", Arc::new(StringArray::from(vec!["1"]))).contains("holds text"));
    let short = arrow59::eval_arrays(&formula, &[&Float64Array::from(vec![1.0])], 2);
    assert!(short.unwrap_err().to_string().contains("has 1 row, not 2"));
    Ok(())
}

#[test]
fn a_scalar_stands_in_every_row() -> Outcome {
    let formula = Engine::new().compile("len(s) * x", &[("s", Type::Text), ("x", Type::F64)])?;
    let xs = Float64Array::from(vec![1.0, 2.0]);
    let results = arrow59::eval_arrays(&formula, &[&StringArray::new_scalar("abc"), &xs], 2)?;
    assert_eq!(*results, Float64Array::from(vec![3.0, 6.0]));
    let null = arrow_array::Scalar::new(StringArray::new_null(1));
    assert_eq!(arrow59::eval_arrays(&formula, &[&null, &xs], 2)?.null_count(), 2);
    Ok(())
}
