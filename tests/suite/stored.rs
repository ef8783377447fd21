//! The stored format. Users hold data like that in `tests/stored`, so add to those files and never
//! change what is there.

use formulift::{Code, Dialect, Engine, Error, Exact, Record, RecordType, Source, Type, Value};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::{Outcome, blame, on_every_engine};

/// Reads a fixture, and checks that just that is written again.
fn pinned<T: Serialize + DeserializeOwned>(fixture: &str) -> Vec<T> {
    let read: Vec<T> = serde_json::from_str(fixture).unwrap();
    let plain: serde_json::Value = serde_json::from_str(fixture).unwrap();
    assert_eq!(serde_json::to_string(&read).unwrap(), plain.to_string());
    read
}

fn refusal<T: DeserializeOwned>(json: &str) -> String {
    serde_json::from_str::<T>(json).err().expect("it is refused").to_string()
}

#[test]
fn values_keep_their_types() -> Outcome {
    let item = Record::new().with_field("qty", 4_i64).with_field("price", 2.5).with_field("tags", vec!["a"]);
    let expected = [
        Value::Null,
        true.into(),
        i64::MIN.into(),
        2.0.into(),
        (-0.0).into(),
        5e-324.into(),
        "naïve \"text\"".into(),
        vec![1_i64, 2].into(),
        Value::List(Vec::new()),
        item.into(),
        Record::new().into(),
        i8::MIN.into(),
        300_i16.into(),
        70_000_i32.into(),
        u8::MAX.into(),
        u16::MAX.into(),
        u32::MAX.into(),
        u64::MAX.into(),
        0.5_f32.into(),
        f32::INFINITY.into(),
        f64::NEG_INFINITY.into(),
        f64::NAN.into(),
        "-22/7".parse::<Exact>()?.into(),
        Exact::from(u128::MAX).into(),
        Value::Tuple(vec![1_i64.into(), "a".into()]),
        Record::new().with_field("a", 1_i64).with_field("$i32", 5_i64).into(),
        Value::Function("fn(Z x) -> x".into()),
        Value::Lazy("1 + 2".into()),
    ];
    assert_eq!(
        format!("{:?}", pinned::<Value>(include_str!("../stored/values.json"))),
        format!("{expected:?}")
    );
    Ok(())
}

#[test]
fn floats_keep_their_bits() -> Outcome {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        for value in [Value::F32(f32::from_bits(random.u32(..))), Value::F64(f64::from_bits(random.u64(..)))]
        {
            let read: Value = serde_json::from_str(&serde_json::to_string(&value)?)?;
            assert_eq!(format!("{read:?}"), format!("{value:?}"));
        }
    }
    Ok(())
}

#[test]
fn types_are_pinned() {
    use Type::*;
    let item = RecordType::new("Item").with_field("qty", U32).with_field("price", F64);
    let mut expected = vec![Bool, I8, I16, I32, I64, U8, U16, U32, U64, F32, F64, Exact, Null, Text];
    expected.extend([Type::list(Text), Type::tuple([I64, F64]), item.into()]);
    expected.push(Function(I64.into(), Lazy(I64.into()).into()));
    assert_eq!(pinned::<Type>(include_str!("../stored/types.json")), expected);
}

#[test]
fn sources_keep_their_text_and_dialect() {
    let sources = pinned::<Source>(include_str!("../stored/sources.json"));
    assert_eq!(sources[0].as_str(), " price * (1 + tax)\n");
    assert_eq!(sources.iter().map(Source::dialect).collect::<Vec<_>>(), Dialect::ALL[..6]);
}

#[test]
fn errors_can_be_drawn_again() -> Outcome {
    let errors = pinned::<Error>(include_str!("../stored/errors.json"));
    assert_eq!(errors[0].diagnostics()[0].fix().map(|fix| fix.replacement()), Some("height"));
    assert_eq!((errors[1].code(), errors[1].row(), errors[2].span()), (Code::DivisionByZero, Some(7), None));
    assert!(pinned::<Code>(include_str!("../stored/codes.json")).contains(&Code::Backend));

    for source in ["sqr(é) + tua +", &"$ ".repeat(100), &format!("\"{}\" + \u{1b}", "x".repeat(999))] {
        let error = formulift::eval(source).unwrap_err();
        let read: Error = serde_json::from_str(&serde_json::to_string(&error)?)?;
        assert_eq!(read.diagnostics(), error.diagnostics());
        assert_eq!(read.report().to_string(), error.report().to_string());
    }
    Ok(())
}

#[test]
fn a_syntax_error_surfaces_as_the_file_loads() {
    #[derive(Deserialize)]
    struct Config {
        discount: Source,
    }
    let message = refusal::<Config>("{\n\"discount\": \"é * (1 + \"}");
    assert!(message.contains("of the formula") && message.contains("line 2"), "{message}");
    assert!(refusal::<Config>(r#"{"discount": 5}"#).contains("a formula in quotes"));
    assert!(refusal::<Source>(r#"{"dialect": "solid", "text": "1 % 2"}"#).contains("character 3"));
    assert!(refusal::<Source>(r#"{"dialect": "cobol", "text": "1"}"#).contains("unknown dialect"));

    // Names and limits are for the engine to judge.
    for text in ["lookup(unknown)".to_owned(), format!("{}1{}", "(".repeat(300), ")".repeat(300))] {
        let config: Config = serde_json::from_value(json!({ "discount": text })).unwrap();
        assert_eq!(config.discount.as_str(), text);
    }
}

#[test]
fn json_objects_are_records() -> Outcome {
    let order: Value = serde_json::from_value(json!({
        "$schema": "order",
        "note": null,
        "items": [{ "price": 2, "qty": 3, "gift": true }, { "qty": 2, "price": 0.25 }],
    }))?;
    let ty = order.ty().ok_or("the order has a type")?;
    on_every_engine(|engine| {
        let total =
            engine.compile("sum(map(order.items, i => i.price * i.qty))", &[("order", ty.clone())])?;
        assert_eq!(total.eval(std::slice::from_ref(&order))?, Value::F64(6.5));
        let whole =
            engine.compile("text(order)", &[("order", ty.clone())])?.eval(std::slice::from_ref(&order))?;
        assert!(whole.to_string().contains("note: null"), "{whole}");
        let null = engine.check("order.note", &[("order", ty.clone())]);
        assert_eq!(blame(null), (Code::TypeMismatch, "note".to_owned()));
        Ok(())
    })
}

#[test]
fn json_that_does_not_fit_is_blamed_by_field() -> Outcome {
    let place = RecordType::new("Place").with_field("at", Type::tuple([Type::F64, Type::F64]));
    let north = Engine::new().compile("place.at.1", &[("place", place.into())])?;
    let eval = |json| north.eval(&[serde_json::from_value(json).unwrap()]).map_err(|error| error.to_string());
    assert_eq!(eval(json!({ "at": [1, 2.5] }))?, Value::F64(2.5));
    assert!(eval(json!({ "at": null })).unwrap_err().contains("the field `at` is null"));
    assert!(eval(json!({ "to": 1 })).unwrap_err().contains("`at` is missing"));
    Ok(())
}

#[test]
fn damaged_data_is_refused_with_its_cause() {
    assert!(refusal::<Value>(r#"{"a": 1, "a": 2}"#).contains("`a` is given twice"));
    assert!(refusal::<Value>(r#"{"$i8": 1, "a": 2}"#).contains("only key"));
    assert!(refusal::<Value>(r#"{"$i8": 300}"#).contains("expected i8"));
    assert!(refusal::<Value>(r#"{"$f64": "much"}"#).contains("`much`"));
    assert!(refusal::<Value>(r#"{"$exact": "1/0"}"#).contains("denominator"));
    assert!(refusal::<Value>(&"[".repeat(50_000)).contains("recursion limit"));
    assert!(refusal::<Type>(r#""float""#).contains("`f64`"));
    assert!(refusal::<Error>(r#"{"diagnostics": [], "formula": "1"}"#).contains("one diagnostic"));
    let error = |start: u32, end: u32| {
        let problem = json!({ "code": "syntax", "span": { "start": start, "end": end }, "message": "" });
        refusal::<Error>(&json!({ "diagnostics": [problem], "formula": "é" }).to_string())
    };
    assert!(error(0, 1).contains("not in the formula") && error(0, 9).contains("not in the formula"));
    assert!(error(2, 0).contains("ends before it starts"));
}
