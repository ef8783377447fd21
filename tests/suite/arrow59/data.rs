//! Arrow's nulls, times, decimals, lists and structs.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Date32Type, Decimal128Type, Int8Type, Int32Type, Int64Type};
use arrow_array::{
    Array, ArrayRef, BooleanArray, Date32Array, Date64Array, Decimal128Array, DictionaryArray,
    DurationMicrosecondArray, DurationNanosecondArray, DurationSecondArray, FixedSizeListArray, Int64Array,
    LargeListArray, ListArray, NullArray, RecordBatch, StringArray, StructArray, Time32SecondArray,
    TimestampMicrosecondArray, TimestampMillisecondArray, TimestampNanosecondArray, TimestampSecondArray,
};
use arrow_buffer::NullBuffer;
use arrow_schema::Field;
use formulift::arrow59::{self, Scale};
use formulift::{Code, Dialect, Engine, Error, Type};

use crate::arrow59::batches::{batch, run};
use crate::{Outcome, on_every_engine};

fn run_at(scale: i8, engine: &Engine, source: &str, batch: &RecordBatch) -> Result<ArrayRef, Error> {
    Scale(scale).eval_batch(&arrow59::compile(engine, source, batch.schema_ref())?, batch)
}

pub fn decimals(scale: i8, units: impl Into<Decimal128Array>) -> ArrayRef {
    Arc::new(units.into().with_precision_and_scale(38, scale).unwrap())
}

pub fn integers<const N: usize>(values: [Option<i64>; N]) -> ArrayRef {
    Arc::new(Int64Array::from_iter(values))
}

pub fn structs<const N: usize>(fields: [(&str, ArrayRef); N], nulls: Option<NullBuffer>) -> ArrayRef {
    let types = fields.iter().map(|(name, array)| Field::new(*name, array.data_type().clone(), true));
    Arc::new(StructArray::new(types.collect(), fields.map(|(_, array)| array).into(), nulls))
}

#[test]
fn a_column_is_optional_if_it_is_tested_for_null() -> Outcome {
    let rows = batch(["a", "b", "e", "p.q"].map(|name| (name, integers([None]))));
    let optional = |engine: &Engine, source, rows: &RecordBatch| {
        let formula = arrow59::compile(engine, source, rows.schema_ref()).unwrap();
        let optional = formula.inputs().filter(|(_, ty)| matches!(ty, Type::Optional(_)));
        optional.map(|(name, _)| name).collect::<Vec<_>>().join(" ")
    };
    for (source, expected) in [
        ("a + b", ""),
        ("a ?? b", "a"),
        ("a ?? e ?? b", "a e"),
        ("(abs(a) + p.q) ?? b", "a p.q"),
        ("coalesce(a, b) + e", "a b"),
        ("e + a.coalesce(b)", "a b"),
        ("b > 0 && a + 1 == null", "a"),
        ("(null) != b ? a : 0", "b"),
        ("a + sum(map([b], a => a ?? 0))", ""),
        ("let null = 1; a == null", ""),
    ] {
        assert_eq!(optional(&Engine::new(), source, &rows), expected, "{source}");
    }
    let host = Engine::builder().function("coalesce", |a: i64, b: i64| a + b).build()?;
    assert_eq!(optional(&host, "coalesce(a, b)", &rows), "");
    let hiding = batch(["a", "null"].map(|name| (name, integers([None]))));
    assert_eq!(optional(&Engine::new(), "a == null", &hiding), "");
    Ok(())
}

#[test]
fn optional_columns_agree_with_single_rows_in_any_slice() -> Outcome {
    let mut random = fastrand::Rng::with_seed(1);
    for share in [0.0, 0.3, 1.0] {
        // Under each null lies a zero, which would fail.
        let n: Int64Array = (0..2500).map(|_| (random.f64() >= share).then(|| random.i64(1..99))).collect();
        let words: Vec<_> =
            (0..2500).map(|_| (random.f64() >= share).then(|| ["a", "bc"][random.usize(..2)])).collect();
        let k: Int64Array = (0..2500).map(|_| (random.u8(..9) > 0).then(|| random.i64(1..99))).collect();
        let s = Arc::new(words.iter().copied().collect::<DictionaryArray<Int8Type>>());
        let whole = batch([("n", Arc::new(n.clone())), ("s", s), ("k", Arc::new(k.clone()))]);
        on_every_engine(|engine| {
            for source in [
                "((1000 % n) ?? len(s) ?? 7) + k",
                "s == null || n == null ? null : k % n",
                "len((s ++ text(n)) ?? '') * k",
            ] {
                let formula = arrow59::compile(engine, source, whole.schema_ref())?;
                let alone = |((n, s), k): ((Option<i64>, &Option<&str>), Option<i64>)| {
                    formula.eval(&[n.into(), (*s).into(), k?.into()]).unwrap().as_i64()
                };
                let expected: Int64Array = n.iter().zip(&words).zip(&k).map(alone).collect();
                for (start, length) in [(0, 2500), (3, 2400), (2499, 1)] {
                    let results = arrow59::eval_batch(&formula, &whole.slice(start, length))?;
                    assert_eq!(*results, expected.slice(start, length), "{source}");
                }
            }
            Ok(())
        })?;
    }
    Ok(())
}

#[test]
fn an_optional_input_takes_scalars_and_arrays_of_nothing() -> Outcome {
    on_every_engine(|engine| {
        let formula = engine.compile("n ?? 7", &[("n", Type::optional(Type::I64))])?;
        let null = arrow_array::Scalar::new(Int64Array::new_null(1));
        assert_eq!(*arrow59::eval_arrays(&formula, &[&null], 2)?, Int64Array::from(vec![7, 7]));
        assert_eq!(
            *arrow59::eval_arrays(&formula, &[&Int64Array::new_scalar(1)], 2)?,
            Int64Array::from(vec![1, 1])
        );
        assert_eq!(*arrow59::eval_arrays(&formula, &[&NullArray::new(1)], 1)?, Int64Array::from(vec![7]));
        Ok(())
    })
}

#[test]
fn reads_times_in_every_unit() -> Outcome {
    let cases: [(ArrayRef, &str); 8] = [
        (Arc::new(Date32Array::from(vec![0, -1])), "1969-12-31"),
        (Arc::new(Date64Array::from(vec![0, -1])), "1969-12-31"),
        (Arc::new(TimestampSecondArray::from(vec![0, -1])), "1969-12-31T23:59:59Z"),
        (
            Arc::new(TimestampMillisecondArray::from(vec![0, 1]).with_timezone("+05:00")),
            "1970-01-01T00:00:00.001Z",
        ),
        (Arc::new(TimestampMicrosecondArray::from(vec![0, 1])), "1970-01-01T00:00:00.000001Z"),
        (Arc::new(TimestampNanosecondArray::from(vec![0, -1])), "1969-12-31T23:59:59.999999Z"),
        (Arc::new(DurationSecondArray::from(vec![0, 90])), "PT1M30S"),
        (Arc::new(DurationNanosecondArray::from(vec![0, -1999])), "-PT0.000001S"),
    ];
    on_every_engine(|engine| {
        for (column, printed) in &cases {
            let (rows, expected) = (batch([("t", column.slice(1, 1))]), StringArray::from(vec![*printed]));
            let show = arrow59::compile(engine, "text(t)", rows.schema_ref())?;
            assert_eq!(*arrow59::eval_batch(&show, &rows)?, expected);
            assert_eq!(
                *arrow59::eval_arrays(&show, &[&arrow_array::Scalar::new(column.slice(1, 1))], 1)?,
                expected
            );
            assert_eq!(*arrow59::eval_arrays(&show, &[&run(engine, "t", &rows)?], 1)?, expected);
        }
        Ok(())
    })
}

#[test]
fn gives_times() -> Outcome {
    let rows = batch([
        ("d", Arc::new(Date32Array::from(vec![Some(1), None, Some(3)]))),
        ("t", Arc::new(TimestampSecondArray::from(vec![Some(86_401), Some(0), None]))),
    ]);
    on_every_engine(|engine| {
        assert_eq!(
            *run(engine, "t - d", &rows)?,
            DurationMicrosecondArray::from(vec![Some(1_000_000), None, None])
        );
        assert_eq!(
            *run(engine, "t == null ? d : null", &rows)?,
            Date32Array::from(vec![None, None, Some(3)])
        );
        let instants = TimestampMicrosecondArray::from(vec![Some(86_401_000_000), Some(0), None]);
        assert_eq!(*run(engine, "t", &rows)?, instants.with_timezone("+00:00"));
        Ok(())
    })
}

#[test]
fn a_time_out_of_range_fails_in_its_row_unless_it_is_null() -> Outcome {
    let seconds =
        TimestampSecondArray::new(vec![0, i64::MAX, i64::MIN].into(), Some(vec![true, false, true].into()));
    let days = [Some(vec![Some(1)]), None, Some(vec![None, Some(i32::MAX)])];
    let rows = batch([
        ("t", Arc::new(seconds)),
        ("ds", Arc::new(ListArray::from_iter_primitive::<Date32Type, _, _>(days))),
    ]);
    on_every_engine(|engine| {
        for source in ["t > t", "t == null || t > t", "max(ds)"] {
            let error = run(engine, source, &rows).unwrap_err();
            assert_eq!((error.code(), error.row()), (Code::Overflow, Some(2)), "{source}");
            assert_eq!(run(engine, source, &rows.slice(0, 2))?.len(), 2);
        }
        Ok(())
    })
}

#[test]
fn decimals_are_exact() -> Outcome {
    const LARGE: i128 = 10_i128.pow(30);
    let rows = batch([
        ("price", decimals(2, vec![Some(1999), None, Some(-5), Some(LARGE)])),
        ("lots", decimals(-1, vec![1, 2, 3, 4])),
    ]);
    let stone = Engine::builder().dialect(Dialect::Stone).build()?;
    assert_eq!(*run_at(0, &stone, "lots + 1", &rows)?, *decimals(0, vec![11, 21, 31, 41]));
    on_every_engine(|engine| {
        let gross = decimals(4, vec![Some(237_881), None, Some(-595), Some(119 * LARGE)]);
        assert_eq!(*run_at(4, engine, "price * 1.19", &rows)?, *gross);
        assert_eq!(*run_at(4, engine, "price * 1.19", &rows.slice(1, 2))?, *gross.slice(1, 2));
        assert_eq!(*run_at(-1, engine, "price == null ? lots : 0", &rows)?, *decimals(-1, vec![0, 2, 0, 0]));
        assert_eq!(
            *run(engine, "price < 19.99", &rows)?,
            BooleanArray::from(vec![Some(false), None, Some(true), Some(false)])
        );

        let refusal = |scale, source| {
            run_at(scale, engine, source, &rows).map(drop).map_err(|error| (error.row(), error.to_string()))
        };
        for (scale, source, row, says) in [
            (2, "price * 1.19", Some(0), "`23.7881` would lose digits"),
            (10, "price", Some(3), "too large"),
            (2, "lots / (40 - lots)", Some(0), "would lose digits"),
            (0, "(lots / 20 > 1 ? price : 0, lots / 10 == 1 ? 1 : lots / 3)", Some(2), "would lose digits"),
            (0, "[lots, lots < 40 ? 1 : lots / 3]", Some(3), "would lose digits"),
            (39, "price", None, "at most 38"),
        ] {
            let (found, message) = refusal(scale, source).unwrap_err();
            assert!(found == row && message.contains(says), "{source}: {found:?}, {message}");
        }
        assert!(run(engine, "price", &rows).unwrap_err().to_string().contains("arrow59::Scale"));
        Ok(())
    })
}

#[test]
fn reads_lists_and_structs_in_any_slice() -> Outcome {
    let items =
        || [Some(vec![Some(1), Some(2)]), None, Some(vec![None, Some(5)]), Some(vec![Some(3), Some(4)])];
    let lists: [ArrayRef; 3] = [
        Arc::new(ListArray::from_iter_primitive::<Int32Type, _, _>(items())),
        Arc::new(LargeListArray::from_iter_primitive::<Int32Type, _, _>(items())),
        Arc::new(FixedSizeListArray::from_iter_primitive::<Int32Type, _, _>(items(), 2)),
    ];
    on_every_engine(|engine| {
        for list in &lists {
            let unread: ArrayRef = Arc::new(Time32SecondArray::from(vec![0; 4]));
            let fields =
                [("n", integers([None, Some(10), Some(20), Some(30)])), ("xs", list.clone()), ("at", unread)];
            let rows = batch([
                ("xs", list.clone()),
                ("o", structs(fields, Some(vec![true, true, true, false].into()))),
            ]);
            for (source, expected) in [
                ("sum(xs)", [Some(3), None, Some(5), Some(7)]),
                ("xs[0] ?? -1", [Some(1), Some(-1), Some(-1), Some(3)]),
                ("o.n + o.xs[1]", [None, None, Some(25), None]),
                ("o.n ?? len(o.xs) ?? 0", [Some(2), Some(10), Some(20), Some(0)]),
            ] {
                assert_eq!(*run(engine, source, &rows)?, *integers(expected), "{source}");
                assert_eq!(
                    *run(engine, source, &rows.slice(2, 2))?,
                    *integers(expected).slice(2, 2),
                    "{source}"
                );
            }
            let formula = engine.compile("xs", &[("xs", Type::F64)])?;
            assert!(arrow59::eval_batch(&formula, &rows).unwrap_err().to_string().contains("holds [i32?]"));
        }
        Ok(())
    })
}

#[test]
fn gives_structs_and_lists() -> Outcome {
    let n = integers([Some(1), None, Some(3)]);
    let rows = batch([("n", n.clone()), ("p", decimals(1, vec![15, 25, 35]))]);
    let nulls = || n.logical_nulls();
    on_every_engine(|engine| {
        let odd = integers([None, None, Some(3)]);
        let texts: ArrayRef = Arc::new(StringArray::from(vec![Some("1"), None, Some("3")]));
        let lists = [Some(vec![Some(1), None]), None, Some(vec![Some(3), Some(3)])];
        let lists: ArrayRef = Arc::new(ListArray::from_iter_primitive::<Int64Type, _, _>(lists));
        for (source, expected) in [
            ("{n: n}", structs([("n", n.clone())], nulls())),
            (
                "{z: n > 1 ? n : null, a: p * n}",
                structs([("z", odd.clone()), ("a", decimals(1, vec![15, 0, 105]))], nulls()),
            ),
            ("(text(n), n)", structs([("0", texts.clone()), ("1", n.clone())], nulls())),
            ("n > 1 ? {n: n} : null", structs([("n", odd.clone())], odd.logical_nulls())),
            ("[n, n > 1 ? n : null]", lists.clone()),
            ("{xs: [n, n > 1 ? n : null], t: (text(n), n)}", {
                structs([("xs", lists), ("t", structs([("0", texts), ("1", n.clone())], nulls()))], nulls())
            }),
            ("null", Arc::new(NullArray::new(3))),
        ] {
            let results = run_at(1, engine, source, &rows)?;
            results.to_data().validate_full()?;
            assert_eq!(*results, *expected, "{source}");
        }
        let results = run_at(2, engine, "[p, p * 2]", &rows.slice(2, 1))?;
        assert_eq!(results.as_list::<i32>().values().as_primitive::<Decimal128Type>().values(), &[350, 700]);
        assert_eq!(arrow59::data_type(&Type::list(Type::map(Type::F64))), None);
        Ok(())
    })
}
