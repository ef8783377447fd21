//! `arrow59::compile_optional`, and that where the nulls of a batch are does not choose its code.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int8Type, Int64Type};
use arrow_array::{
    ArrayRef, BooleanArray, DictionaryArray, Float64Array, Int64Array, NullArray, RecordBatch, StringArray,
};
use arrow_schema::{DataType, Field, Schema};
use formulift::{Dialect, Engine, Stage, Type, Value, arrow59};

use crate::arrow59::batches::{batch, run};
use crate::arrow59::data::integers;
use crate::{Outcome, on_engines_of, on_every_engine};

fn value(array: &ArrayRef, row: usize) -> Value {
    match array.data_type() {
        _ if array.logical_nulls().is_some_and(|nulls| nulls.is_null(row)) => Value::Null,
        DataType::Boolean => array.as_boolean().value(row).into(),
        DataType::Int64 => array.as_primitive::<Int64Type>().value(row).into(),
        DataType::Float64 => array.as_primitive::<Float64Type>().value(row).into(),
        _ => array.as_string::<i32>().value(row).into(),
    }
}

/// Each combination of nulls and values.
fn combinations() -> RecordBatch {
    let a: Int64Array = (0..54).map(|row| [None, Some(1), Some(3)][row % 3]).collect();
    let b: Int64Array = (0..54).map(|row| [None, Some(2), Some(9)][row / 3 % 3]).collect();
    let s: StringArray = (0..54).map(|row| [None, Some("old"), Some("new")][row / 9 % 3]).collect();
    let on: BooleanArray = (0..54).map(|row| [None, Some(true)][row / 27]).collect();
    batch([("a", Arc::new(a)), ("b", Arc::new(b)), ("s", Arc::new(s)), ("on", Arc::new(on))])
}

const OVER_NULLS: &[&str] = &[
    "a > 2 or b > 5",
    "not (a > 2) and b < 5",
    "s != 'old'",
    "s in ['old', 'x'] || starts_with(s, 'n')",
    "a > 2 ? b : 0",
    "on ? a : b",
    "min([a, b])",
    "max(a, b)",
    "sum([a, b])",
    "mean([a, b])",
    "a + b",
    "a == b",
];

#[cfg(feature = "serde")]
#[test]
fn optional_columns_give_what_a_rule_does() -> Outcome {
    let rows = combinations();
    let document = |row| {
        let names = rows.schema_ref().fields().iter().map(|field| field.name());
        let json = |(name, column)| match value(column, row) {
            Value::Text(text) => format!("{name:?}: {text:?}"),
            other => format!("{name:?}: {other}"),
        };
        let fields: Vec<_> = names.zip(rows.columns()).map(json).collect();
        serde_json::from_str::<serde_json::Value>(&format!("{{{}}}", fields.join(", "))).unwrap()
    };
    let interpreter = Engine::builder().backend(formulift::Backend::Interpreter).build()?;
    for source in OVER_NULLS {
        let rule = interpreter.rule(source)?;
        let expected =
            (0..rows.num_rows()).map(|row| rule.eval(&document(row))).collect::<Result<Vec<_>, _>>()?;
        on_every_engine(|engine| {
            let formula = arrow59::compile_optional(engine, source, rows.schema_ref())?;
            // Short slices have columns with no nulls, and columns with nothing else.
            for (start, length) in [(0, 54), (0, 3), (27, 9), (40, 2)] {
                let results = arrow59::eval_batch(&formula, &rows.slice(start, length))?;
                let found: Vec<_> = (0..length).map(|row| value(&results, row)).collect();
                assert_eq!(found, expected[start..][..length], "{source}");
            }
            Ok(())
        })?;
    }
    Ok(())
}

#[cfg(not(target_family = "wasm"))]
#[test]
fn optional_columns_run_in_vector_loops() -> Outcome {
    let engine = Engine::new();
    for source in OVER_NULLS {
        let plan =
            arrow59::compile_optional(&engine, source, combinations().schema_ref())?.explain(Stage::Batch);
        assert!(plan.contains("loop"), "{source}: {plan}");
    }
    Ok(())
}

#[test]
fn plain_compiling_gives_null_for_any_null_that_is_not_tested() -> Outcome {
    let rows = batch([("a", integers([None])), ("b", integers([Some(9)]))]);
    for source in ["a > 2 or b > 5", "a > 2 ? b : 0", "min([a, b])"] {
        assert_eq!(run(&Engine::new(), source, &rows)?.null_count(), 1, "{source}");
    }
    Ok(())
}

#[test]
fn only_what_can_be_null_is_optional() -> Outcome {
    let schema = Schema::new(vec![
        Field::new("a", DataType::Int32, true),
        Field::new("b", DataType::Int32, false),
        Field::new("nothing", DataType::Null, true),
    ]);
    let types = |engine: &Engine, source| {
        let formula = arrow59::compile_optional(engine, source, &schema).unwrap();
        formula.inputs().map(|(_, ty)| ty).collect::<Vec<_>>()
    };
    let expected = [Type::optional(Type::I32), Type::I32, Type::Null];
    assert_eq!(types(&Engine::new(), "a > b && nothing != 'old'"), expected);
    assert_eq!(types(&Engine::builder().dialect(Dialect::Solid).build()?, "a + b"), [Type::I32, Type::I32]);

    let rows = batch([("s", Arc::new(NullArray::new(2)))]);
    let formula = arrow59::compile_optional(&Engine::new(), "s != 'old'", rows.schema_ref())?;
    assert_eq!(*arrow59::eval_batch(&formula, &rows)?, BooleanArray::from(vec![true; 2]));
    Ok(())
}

#[test]
fn a_new_pattern_of_nulls_costs_no_compile() -> Outcome {
    static COMPILES: AtomicUsize = AtomicUsize::new(0);
    // A pure function of a constant is called once by each compilation that optimises.
    let count = |x: f64| x + 0.0 * COMPILES.fetch_add(1, Ordering::Relaxed) as f64;
    let source = "count(0) + (a ?? 1) + (b ?? 10) + (c ?? 100) + (len(s) ?? 1000) + 8 % k";
    let floats = |values: [Option<f64>; 2]| -> ArrayRef { Arc::new(Float64Array::from_iter(values)) };
    let numbers =
        [floats([Some(0.0); 2]), floats([None, Some(0.0)]), floats([None; 2]), Arc::new(NullArray::new(2))];
    let texts = [[Some(""); 2], [None, Some("")], [None; 2]]
        .map(|texts| -> ArrayRef { Arc::new(DictionaryArray::<Int8Type>::from_iter(texts)) });
    let divisors = [integers([Some(4); 2]), integers([Some(4), None])];
    let rows = |n: usize| {
        let [a, b, c] = [n, n / 4, n / 16].map(|n| numbers[n % 4].clone());
        batch([
            ("a", a),
            ("b", b),
            ("c", c),
            ("s", texts[n / 64 % 3].clone()),
            ("k", divisors[n / 192].clone()),
        ])
    };
    on_engines_of(Engine::builder().pure_function("count", count), |engine| {
        let formula = arrow59::compile(engine, source, rows(0).schema_ref())?;
        let is_folded = !formula.explain(Stage::Optimized).to_lowercase().contains("count");
        COMPILES.store(0, Ordering::Relaxed);
        for rows in (0..384).map(rows) {
            let is_null =
                |column: usize, row| rows.column(column).logical_nulls().is_some_and(|n| n.is_null(row));
            let total = |row| {
                (0..4).filter(|&column| is_null(column, row)).map(|n| 10_u32.pow(n as u32)).sum::<u32>()
            };
            let expected: Float64Array =
                (0..2).map(|row| (!is_null(4, row)).then(|| f64::from(total(row)))).collect();
            assert_eq!(*arrow59::eval_batch(&formula, &rows)?, expected);
        }
        // One kernel is for the first batch, which has no null, and one for all the others.
        assert!(!is_folded || COMPILES.load(Ordering::Relaxed) == 2, "{COMPILES:?}");
        Ok(())
    })
}

#[cfg(feature = "time")]
#[test]
fn times_decimals_lists_and_structs_can_be_optional() -> Outcome {
    use arrow_array::{Date32Array, ListArray};

    use crate::arrow59::data::{decimals, structs};

    let (day, net): (ArrayRef, _) =
        (Arc::new(Date32Array::from(vec![Some(8800), None])), decimals(2, vec![Some(6), None]));
    let xs = ListArray::from_iter_primitive::<Int64Type, _, _>([Some([Some(9), None]), None]);
    let order =
        structs([("net", net.clone()), ("day", day.clone())], Some([true, false].into_iter().collect()));
    let rows = batch([("day", day), ("net", net), ("xs", Arc::new(xs)), ("o", order)]);
    on_every_engine(|engine| {
        for source in [
            "year(day) == 1994 && 0.05 <= net <= 0.07",
            "round(o.net * 1.19, 2) == 0.07 && year(o.day) == 1994",
            "sort(xs ++ [7])[0] == 7",
        ] {
            let formula =
                arrow59::compile_optional(engine, &format!("({source}) ?? false"), rows.schema_ref())?;
            assert_eq!(
                *arrow59::eval_batch(&formula, &rows)?,
                BooleanArray::from(vec![true, false]),
                "{source}"
            );
        }
        Ok(())
    })?;
    let filter = arrow59::compile_optional(
        &Engine::new(),
        "year(day) == 1994 && 0.05 <= net <= 0.07",
        rows.schema_ref(),
    )?;
    assert!(!filter.explain(Stage::Batch).contains("a row at a time"));
    Ok(())
}
