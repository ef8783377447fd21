//! Declared fields that are null, absent or of the wrong type.

use formulift::{Code, Column, Engine, Limits, Record, RecordType, Type, Value};

use crate::{Outcome, blame, on_engines_of, on_every_engine};

fn part() -> Type {
    RecordType::new("Part").with_field("id", Type::I64).with_field("mass", Type::F64).into()
}

fn kit() -> Type {
    let fields = [
        ("id", Type::I64),
        ("name", Type::Text),
        ("sizes", Type::list(Type::U8)),
        ("main", part()),
        ("parts", Type::list(part())),
        ("pair", Type::tuple([Type::I64, part()])),
    ];
    fields.into_iter().fold(RecordType::new("Kit"), |kit, (name, ty)| kit.with_field(name, ty)).into()
}

/// A record with an `id` of 1, and the field `name` if it is given.
fn with(name: &str, content: Option<Value>) -> Value {
    let mut record = Record::new().with_field("id", 1_i64);
    record.extend(content.map(|content| (name, content)));
    record.into()
}

/// What may stand in place of a field, and what the error says of it.
fn missing_contents() -> [(Option<Value>, &'static str); 3] {
    [(None, "absent"), (Some(Value::Null), "is null"), (Some(true.into()), "does not convert")]
}

#[test]
fn fail_only_where_they_are_read() -> Outcome {
    let reads = [
        ("name", "len(k.name)"),
        ("sizes", "k.sizes[0]"),
        ("main", "k.main.id"),
        ("main", "len(text(k.main))"),
        ("pair", "k.pair.1.id"),
    ];
    on_every_engine(|engine| {
        for (name, read) in reads {
            let formula =
                engine.compile(&format!("reads ? {read} : k.id"), &[("k", kit()), ("reads", Type::Bool)])?;
            for (content, says) in missing_contents() {
                let eval = |reads: bool| formula.eval(&[with(name, content.clone()), reads.into()]);
                assert_eq!(eval(false)?, Value::I64(1));
                let message = eval(true).unwrap_err().to_string();
                assert!(
                    message.contains(&format!("the field `{name}`")) && message.contains(says),
                    "{message}"
                );
                assert_eq!(blame(eval(true)), (Code::Usage, format!("k.{name}")));
            }
        }
        Ok(())
    })
}

#[test]
fn lie_at_any_depth() -> Outcome {
    on_every_engine(|engine| {
        for (content, _) in missing_contents() {
            let (whole, holed) = (with("mass", Some(2.5.into())), with("mass", content));
            let record = Record::new()
                .with_field("main", holed.clone())
                .with_field("parts", vec![whole, holed.clone()])
                .with_field("pair", Value::Tuple(vec![7.into(), holed]));
            let eval = |source| engine.compile(source, &[("k", kit())])?.eval(&[record.clone().into()]);
            assert_eq!(eval("k.main.id + k.pair.1.id + sum(map(k.parts, p => p.id))")?, Value::I64(4));
            assert_eq!(eval("any(k.parts ++ [k.main], p => p.mass > 2)")?, true.into());
            for read in ["k.main.mass", "k.pair.1.mass", "k.parts[1].mass"] {
                assert_eq!(blame(eval(read)), (Code::Usage, read.to_owned()));
            }
            assert_eq!(blame(eval("sum(map(k.parts, p => p.mass))")), (Code::Usage, "p.mass".to_owned()));
        }
        Ok(())
    })
}

#[test]
fn name_the_element_that_does_not_convert() -> Outcome {
    let formula = Engine::new().compile("len(k.sizes)", &[("k", kit())])?;
    let error = formula.eval(&[with("sizes", Some(vec![Value::I64(1), "2".into()].into()))]).unwrap_err();
    assert_eq!(
        error.diagnostics()[0].message(),
        "the field `sizes`: text does not convert to u8 without loss"
    );
    Ok(())
}

#[test]
fn stay_as_they_were_given_in_a_whole_record() -> Outcome {
    on_every_engine(|engine| {
        let formula = engine.compile("(k, text(k))", &[("k", kit())])?;
        for (content, _) in missing_contents() {
            for record in
                [with("name", content.clone()), with("parts", Some(vec![with("mass", content)].into()))]
            {
                let printed = record.to_string().into();
                assert_eq!(formula.eval(std::slice::from_ref(&record))?, Value::Tuple(vec![record, printed]));
            }
        }
        Ok(())
    })
}

#[test]
fn fail_the_first_row_that_reads_them() -> Outcome {
    on_every_engine(|engine| {
        let formula = engine.compile("x > 0 ? x * p.mass : x + p.id", &[("p", part()), ("x", Type::F64)])?;
        let (idle, mut busy, mut out) = ([-3.0; 100], [-3.0; 100], [0.0; 100]);
        busy[70] = 1.0;
        for (content, says) in missing_contents() {
            let rows = vec![with("mass", content); 100];
            for column in [|rows| Column::from(rows), |rows: &'_ Vec<Value>| Column::from(rows[0].clone())]
                as [fn(&Vec<Value>) -> Column<'_>; 2]
            {
                formula.eval_batch(&[column(&rows), Column::from(&idle)], &mut out)?;
                assert_eq!(out, [-2.0; 100]);
                let error = formula.eval_batch(&[column(&rows), Column::from(&busy)], &mut out).unwrap_err();
                assert!(error.row() == Some(70) && error.to_string().contains(says), "{error}");
            }
        }
        Ok(())
    })
}

#[test]
fn are_checked_by_a_derivative() -> Outcome {
    on_every_engine(|engine| {
        let slope = engine
            .compile("x > 0 ? x * k.main.mass : 2 * x", &[("k", kit()), ("x", Type::F64)])?
            .derivative("x")?;
        assert_eq!(slope.eval(&[with("main", None), (-1.0).into()])?, Value::F64(2.0));
        assert_eq!(blame(slope.eval(&[with("main", None), 1.0.into()])), (Code::Usage, "k.main".to_owned()));
        Ok(())
    })
}

#[test]
fn do_no_harm_in_a_constant() -> Outcome {
    let huge = Value::from(vec![Value::I64(1), Value::U64(u64::MAX)]);
    let builder = Engine::builder()
        .constant("a", with("note", Some(Value::Null)))
        .constant("b", with("ids", Some(huge)));
    on_engines_of(builder, |engine| {
        assert_eq!(engine.eval("a.id + (b.id > 1 ? b.ids[0] : 1)")?, Value::I64(2));
        assert_eq!(blame(engine.eval("1 in b.ids")), (Code::Usage, "b.ids".to_owned()));
        assert_eq!(engine.eval("a.note")?, Value::Null);
        Ok(())
    })
}

#[test]
fn never_stand_for_a_limit() -> Outcome {
    let engine = Engine::builder().limits(Limits::default().with_memory(10_000)).build()?;
    let eval = |source, record| engine.compile(source, &[("k", kit())])?.eval(&[record]);
    assert_eq!(blame(eval("k.id", with("sizes", Some(vec![1_u8; 20_000].into())))).0, Code::Limit);
    assert_eq!(blame(eval("k", with("name", Some(vec![1_u8; 20_000].into())))).0, Code::Limit);
    Ok(())
}
