//! Batches over columns with nulls.

use std::collections::BTreeMap;

use formulift::{
    Code, Column, ColumnMut, Element, Engine, HostType, RecordType, Reduction, Stage, Type, Value,
};

use crate::support::oracle::{self, Program};
use crate::{Outcome, on_every_engine};

fn is_planned(formula: &formulift::Formula) -> bool {
    formula.explain(Stage::Batch) != "a row at a time\n"
}

#[test]
fn optional_columns_stay_in_loops_and_agree_with_single_calls() -> Outcome {
    let inputs = [("x", Type::F64), ("n", Type::I64), ("k", Type::U8), ("p", Type::Bool), ("s", Type::Text)]
        .map(|(name, ty)| (name, Type::optional(ty)));
    let values: [[Value; 3]; 5] = [
        [1.5, -0.0, f64::NAN].map(Value::from),
        [0, -7, i64::MAX].map(Value::from),
        [0_u8, 3, 255].map(Value::from),
        [true, false, true].map(Value::from),
        ["a", "", "apple"].map(Value::from),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut row = |_| values.iter().map(|own| own.get(random.usize(..4)).cloned().into()).collect();
    let rows: Vec<Vec<Value>> = (0..16).map(&mut row).collect();
    let engines = oracle::widest_configurations(&Engine::builder());
    for source in [
        "2 * x + k",
        "(x ?? 1) * exp(k ?? n ?? 2)",
        "n + 1",
        "k % n",
        "p && x > 0 || k == null",
        "x != null && x > 1 ? x : null",
        "s == 'a' ? k : n",
        "s != null && starts_with(s, 'ap')",
        "len(s)",
        "{a: x / k, b: not p, c: 1}",
    ] {
        assert!(is_planned(&Engine::new().compile(source, &inputs)?), "{source}");
        let inputs = inputs.iter().map(|(name, ty)| (name.to_string(), ty.clone())).collect();
        let program = Program { source: source.into(), inputs, rows: rows.clone() };
        oracle::run_well_typed(&engines, &program).map_err(|difference| format!("{source}: {difference}"))?;
    }
    Ok(())
}

#[test]
fn every_element_may_be_optional() -> Outcome {
    fn copy<T: HostType + Element + Clone + PartialEq + std::fmt::Debug>(engine: &Engine, value: T) -> Outcome
    where
        Option<T>: Element,
    {
        let formula = engine.compile("x", &[("x", Type::of::<Option<T>>())])?;
        let xs: Vec<_> = (0..150).map(|row| (row % 3 != 1).then(|| value.clone())).collect();
        let mut out = vec![Some(value.clone()); xs.len()];
        formula.eval_batch(&[Column::from(&xs)], &mut out)?;
        assert_eq!(out, xs);

        out.fill(None);
        formula.eval_batch_into(&[Column::strided(&xs, 3)], &mut [ColumnMut::strided(&mut out[1..], 3)])?;
        assert!(out.iter().zip(&xs).all(|(out, x)| out.is_some() == x.is_none()));

        formula.eval_batch(&[Column::from(&vec![value.clone(); xs.len()])], &mut out)?;
        assert_eq!(out, vec![Some(value); xs.len()]);
        Ok(())
    }
    on_every_engine(|engine| {
        macro_rules! each {
            ($($value:expr),*) => { $(copy(engine, $value)?;)* };
        }
        each!(
            false,
            i8::MIN,
            i16::MIN,
            i32::MIN,
            i64::MIN,
            isize::MIN,
            u8::MAX,
            u16::MAX,
            u32::MAX,
            u64::MAX / 2
        );
        each!(usize::MAX / 2, 0.1_f32, 0.1_f64, "text".to_owned());
        Ok(())
    })
}

#[test]
fn one_value_may_be_null_and_an_output_may_be_an_input() -> Outcome {
    on_every_engine(|engine| {
        let sum =
            engine.compile("x + (y ?? 10)", &["x", "y"].map(|name| (name, Type::optional(Type::I32))))?;
        let mut xs = [Some(1), None, Some(3)];
        sum.eval_batch(&[Column::output(0), Column::from(Some(5))], &mut xs)?;
        sum.eval_batch(&[Column::output(0), Column::from(None::<i32>)], &mut xs)?;
        assert_eq!(xs, [Some(16), None, Some(18)]);
        sum.eval_batch(&[Column::from(None::<i32>), Column::output(0)], &mut xs)?;
        assert_eq!(xs, [None::<i32>; 3]);

        let mut names = [Some("a".to_owned()), None];
        let shout = engine.compile("upper(s)", &[("s", Type::optional(Type::Text))])?;
        shout.eval_batch(&[Column::output(0)], &mut names)?;
        assert_eq!(names, [Some("A".to_owned()), None]);
        shout.eval_batch(&[Column::texts(&["b", "c"])], &mut names)?;
        assert_eq!(names, ["B", "C"].map(|name| Some(name.to_owned())));
        Ok(())
    })
}

struct Reading {
    level: Option<f32>,
    count: Option<Option<u16>>,
    note: Option<&'static str>,
    tags: Option<Vec<u8>>,
    extras: BTreeMap<String, i64>,
    id: u32,
}

formulift::record!(Reading {
    level: Option<f32>,
    count: Option<Option<u16>>,
    note: Option<&'static str>,
    tags: Option<Vec<u8>>,
    extras: BTreeMap<String, i64>,
    id: u32,
});

fn readings() -> Vec<Reading> {
    let reading = |row: u16| Reading {
        level: (!row.is_multiple_of(3)).then(|| f32::from(row) / 4.0),
        count: (!row.is_multiple_of(5)).then(|| (!row.is_multiple_of(2)).then_some(row)),
        note: [Some("ok"), None, Some(""), Some("okay")][usize::from(row % 4)],
        tags: (!row.is_multiple_of(7)).then(|| vec![0; usize::from(row % 4)]),
        extras: (0..row % 3).map(|key| (format!("k{key}"), row.into())).collect(),
        id: row.into(),
    };
    (0..300).map(reading).collect()
}

#[test]
fn optional_fields_give_the_results_of_single_calls() -> Outcome {
    let readings = readings();
    let sources = [
        "r.level * (r.count ?? r.id)",
        "r.note == '' ? -1 : r.level == null ? len(r.tags) : len(r.note)",
        "starts_with(r.note, 'ok') || r.tags == null ? len(r.extras) : null",
        "r.extras.k1 ?? r.count",
    ];
    on_every_engine(|engine| {
        for source in sources {
            let single = engine.compile_fn::<(&Reading,), Option<f64>>(source, &["r"])?;
            let mut out = vec![None; readings.len()];
            engine
                .compile(source, &[("r", Type::of::<Reading>())])?
                .eval_batch(&[Column::of(&readings)], &mut out)?;
            assert_eq!(
                out,
                readings.iter().map(|row| single.call(row)).collect::<Result<Vec<_>, _>>()?,
                "{source}"
            );
        }
        Ok(())
    })
}

#[test]
fn what_is_declared_optional_may_be_plain_but_not_the_reverse() -> Outcome {
    let (engine, readings) = (Engine::new(), readings());
    let with = |field, ty| {
        let record = RecordType::new("Reading").with_field(field, ty);
        engine
            .compile(&format!("r.{field} ?? 0"), &[("r", record.into())])?
            .reduce_batch(Reduction::Max, &[Column::of(&readings)])
    };
    assert_eq!(with("id", Type::optional(Type::U32))?.as_i64(), Some(299));

    let plain =
        engine.compile("x", &[("x", Type::F64)])?.eval_batch(&[Column::from(&[Some(1.0)])], &mut [0.0]);
    for error in [plain.unwrap_err(), with("level", Type::F32).unwrap_err()] {
        assert!(error.code() == Code::Usage && error.to_string().contains("Type::optional"), "{error}");
    }
    assert_eq!(with("id", Type::optional(Type::I64)).unwrap_err().code(), Code::Usage);
    Ok(())
}

#[test]
fn a_record_fills_an_output_for_each_field() -> Outcome {
    on_every_engine(|engine| {
        let formula = |source| engine.compile(source, &[("x", Type::optional(Type::F64))]);
        let columns = [Column::from(&[Some(2.0), None])];
        let (mut z, mut a, mut m) = ([None::<f32>; 2], [false; 2], [None::<String>, None]);
        let named = formula("{z: x / 4, a: x == null, m: x > 0 ? 'up' : null}")?;
        named.eval_batch_into(&columns, &mut [(&mut z).into(), (&mut a).into(), (&mut m).into()])?;
        assert_eq!((z, a, m), ([Some(0.5), None], [false, true], [Some("up".to_owned()), None]));
        formula("{only: -x}")?.eval_batch(&columns, &mut z)?;
        assert_eq!(z, [Some(-2.0), None]);
        Ok(())
    })
}

#[test]
fn reductions_skip_nulls() -> Outcome {
    use Reduction::{Max, Min, Sum};
    // The whole of the first piece is null.
    let xs: Vec<_> = (0..4200).map(|row| (row > 2100 && row % 2 == 0).then_some(f64::from(row))).collect();
    let sum: f64 = xs.iter().flatten().sum();
    on_every_engine(|engine| {
        let reduce = |source, xs: &[Option<f64>]| {
            let formula = engine.compile(source, &[("x", Type::optional(Type::F64))])?;
            [Sum, Min, Max]
                .map(|how| formula.reduce_batch(how, &[xs.into()]))
                .into_iter()
                .collect::<Result<Vec<_>, _>>()
        };
        assert_eq!(reduce("x", &xs)?, [sum, 2102.0, 4198.0].map(Value::F64));
        assert_eq!(reduce("-int(x)", &xs)?, [-sum as i64, -4198, -2102].map(Value::I64));
        assert_eq!(reduce("x < 5000", &xs)?, [Value::I64(1049), true.into(), true.into()]);
        assert_eq!(reduce("x / x", &xs[..9])?, [Value::F64(0.0), Value::Null, Value::Null]);
        assert_eq!(reduce("int(x)", &[])?, [Value::I64(0), Value::Null, Value::Null]);
        Ok(())
    })
}
