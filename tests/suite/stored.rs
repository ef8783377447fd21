//! The stored format. Users hold data like that in `tests/stored`, so add to those files and never
//! change what is there.

use formulift::{Code, Diagnostic, Dialect, Engine, Error, Exact, Record, RecordType, Source, Type, Value};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::{Outcome, on_every_engine};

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
fn times_are_stored_as_they_print() -> Outcome {
    use Value::{Date, Duration, Timestamp};
    let times = pinned::<Value>(include_str!("../stored/times.json"));
    assert_eq!(times[..2], [Date(20_103), Date(-719_162)]);
    assert_eq!(times[2..5], [1_736_933_400_000_000, -1, 253_402_300_799_500_000].map(Timestamp));
    assert_eq!(times[5..], [131_400_000_000, -1, 0].map(Duration));
    assert!(refusal::<Value>(r#"{ "$formulift.date": "2025-02-30" }"#).contains("2025-02-30"));

    // Other programs write such objects, which version 1 reads as records.
    let foreign: Value = serde_json::from_value(json!({ "$date": "2025-01-15" }))?;
    assert_eq!(foreign, Record::new().with_field("$date", "2025-01-15").into());
    survive_message_pack(&times)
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
fn an_f32_is_rounded_once() -> Outcome {
    let hard = [7.038531e-26, f32::MAX, f32::MIN_POSITIVE, 1e-45, 0.0, 16_777_216.0].map(f32::to_bits);
    let sample = (0..f32::INFINITY.to_bits()).step_by(50_021).chain(hard).map(f32::from_bits);
    for float in sample.flat_map(|float| [float, -float]) {
        let value = Value::F32(float);
        let through_text = serde_json::from_str(&serde_json::to_string(&value)?)?;
        for read in [through_text, serde_json::from_value(serde_json::to_value(&value)?)?] {
            assert!(matches!(read, Value::F32(read) if read.to_bits() == float.to_bits()), "{float:e}");
        }
    }
    Ok(())
}

/// `.ci/run` also runs this with `arbitrary_precision` itself.
#[test]
fn numbers_read_alike_with_arbitrary_precision() -> Outcome {
    let spelt = |number: &str| format!(r#"{{"$serde_json::private::Number": "{number}"}}"#);
    let numbers = [
        ("@", "2.50", Value::F64(2.5)),
        ("@", "1E2", Value::F64(100.0)),
        ("@", "-0", Value::F64(-0.0)),
        ("@", "-7", Value::I64(-7)),
        ("@", "18446744073709551615", Value::U64(u64::MAX)),
        ("@", "18446744073709551616", Value::F64(2_f64.powi(64))),
        ("@", "-9223372036854775809", Value::F64(-(2_f64.powi(63)))),
        (r#"{"a": [@]}"#, "0.1", Record::new().with_field("a", vec![0.1]).into()),
        (r#"{"$f32": @}"#, "7.038531e-26", Value::F32(7.038531e-26)),
        (r#"{"$f64": @}"#, "3", Value::F64(3.0)),
        (r#"{"$i32": @}"#, "-4", Value::I32(-4)),
        (r#"{"$u64": @}"#, "18446744073709551615", Value::U64(u64::MAX)),
    ];
    for (form, number, expected) in numbers {
        for json in [form.replace('@', number), form.replace('@', &spelt(number))] {
            assert_eq!(format!("{:?}", serde_json::from_str::<Value>(&json)?), format!("{expected:?}"));
        }
        let tree: serde_json::Value = serde_json::from_str(&form.replace('@', number))?;
        // With the feature, serde_json's own tree presents `-0` as the integer 0.
        assert!(serde_json::from_value::<Value>(tree)? == expected || number == "-0", "{number}");
    }
    assert!(refusal::<Value>(&spelt("1e999")).contains("out of range"));
    assert!(refusal::<Value>(&format!(r#"{{"$i8": {}}}"#, spelt("1.5"))).contains("expected i8"));

    let error = r#"{"diagnostics": [{"code": "syntax", "span": {"start": @, "end": @}, "message": ""}], "formula": "1", "row": @}"#;
    let error: Error = serde_json::from_str(&error.replace('@', &spelt("1")))?;
    assert_eq!((error.span(), error.row()), (Some(1..1), Some(1)));

    let look_alike = Value::from(Record::new().with_field("$serde_json::private::Number", "1"));
    assert_eq!(serde_json::from_str::<Value>(&serde_json::to_string(&look_alike)?)?, look_alike);
    assert_eq!(serde_json::to_string(&Value::from(vec![2.5, 4.0]))?, "[2.5,4.0]");
    Ok(())
}

/// Checks that each of `all` comes back from both forms of MessagePack.
fn survive_message_pack<T: Serialize + DeserializeOwned>(all: &[T]) -> Outcome {
    for written in all {
        for bytes in [rmp_serde::to_vec(written)?, rmp_serde::to_vec_named(written)?] {
            let read: T = rmp_serde::from_slice(&bytes)?;
            assert_eq!(serde_json::to_string(&read)?, serde_json::to_string(written)?);
        }
    }
    Ok(())
}

#[test]
fn message_pack_may_be_compact_or_named() -> Outcome {
    survive_message_pack(&pinned::<Value>(include_str!("../stored/values.json")))?;
    survive_message_pack(&pinned::<Type>(include_str!("../stored/types.json")))?;
    survive_message_pack(&pinned::<Source>(include_str!("../stored/sources.json")))?;
    survive_message_pack(&[RecordType::new("Empty"), RecordType::new("Item").with_field("qty", Type::U8)])?;

    let span = json!({ "start": 0, "end": 1 });
    let fix = json!({ "span": span, "replacement": "y" });
    for present in 0..16 {
        let given = |bit: u8, content| if present >> bit & 1 == 1 { content } else { json!(null) };
        let problem = json!({
            "code": "syntax", "span": span, "message": "no",
            "help": given(0, json!("try")), "fix": given(1, fix.clone()),
        });
        let error =
            json!({ "diagnostics": [problem], "formula": given(2, json!("x")), "row": given(3, json!(7)) });
        let error: Error = serde_json::from_value(error)?;
        survive_message_pack(error.diagnostics())?;
        survive_message_pack(error.diagnostics()[0].fix().cloned().as_slice())?;
        survive_message_pack(&[error])?;
    }
    let short = rmp_serde::from_slice::<Diagnostic>(&rmp_serde::to_vec(&("syntax", (0, 1)))?);
    assert!(short.unwrap_err().to_string().contains("`message`"));
    Ok(())
}

#[test]
fn types_are_pinned() {
    use Type::*;
    let item = RecordType::new("Item").with_field("qty", U32).with_field("price", F64);
    let mut expected = vec![Bool, I8, I16, I32, I64, U8, U16, U32, U64, F32, F64, Exact, Null, Text];
    expected.extend([Type::list(Text), Type::tuple([I64, F64]), item.into()]);
    expected.push(Function(I64.into(), Lazy(I64.into()).into()));
    expected.extend([Type::optional(F64), Type::map(Type::list(Type::optional(Text)))]);
    expected.extend([Date, Timestamp, Duration]);
    assert_eq!(pinned::<Type>(include_str!("../stored/types.json")), expected);
}

#[test]
fn a_type_is_read_as_optional_only_once() -> Outcome {
    assert_eq!(
        serde_json::from_value::<Type>(json!({ "optional": { "optional": "u8" } }))?,
        Type::optional(Type::U8)
    );
    assert_eq!(serde_json::from_value::<Type>(json!({ "optional": "null" }))?, Type::Null);
    Ok(())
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
    assert!(
        pinned::<Code>(include_str!("../stored/codes.json")).ends_with(&[Code::Document, Code::Cancelled])
    );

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
        assert_eq!(engine.check("order.note", &[("order", ty.clone())])?, Type::Null);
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
