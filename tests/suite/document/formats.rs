//! Documents and stored data in formats other than JSON.

use ciborium::Value as Cbor;
use formulift::{Code, Engine, Error, RecordType, Type, Value};
use serde::Deserializer;
use serde::de::{self, Deserialize};

fn shown<'de>(source: &str, document: impl Deserializer<'de>) -> Result<String, Error> {
    Engine::new().rule(source)?.eval(document).map(|value| value.to_string())
}

fn yaml(source: &str, text: &str) -> Result<String, Error> {
    shown(source, serde_yaml::Deserializer::from_str(text))
}

fn assert_refused(outcome: Result<String, Error>, cause: &str) {
    let error = outcome.unwrap_err();
    assert!(error.code() == Code::Document && error.to_string().contains(cause), "{error}");
}

/// ciborium lends its deserialiser only to a `Deserialize`.
struct Verdict(String);

impl<'de> Deserialize<'de> for Verdict {
    fn deserialize<D: Deserializer<'de>>(document: D) -> Result<Self, D::Error> {
        let verdict = shown("(at, n + 1, blob != null, m['7'], m['2.5'])", document);
        verdict.map(Self).map_err(de::Error::custom)
    }
}

#[test]
fn a_date_of_toml_is_its_text() {
    let text = "day = 1979-05-27\nat = 1979-05-27T07:32:00Z\nall = [07:32:00]\n";
    let toml = |source| shown(source, toml::Deserializer::parse(text).unwrap()).unwrap();
    assert_eq!(toml("(day, at, all)"), r#"("1979-05-27", "1979-05-27T07:32:00Z", ["07:32:00"])"#);
    #[cfg(feature = "time")]
    assert_eq!(toml("hour(at) + year(day)"), "1986");
    let Value::Record(stored) = toml::from_str(text).unwrap() else { panic!("it is a table") };
    assert_eq!(stored.get("day"), Some(&Value::from("1979-05-27")));
}

#[test]
fn tags_are_read_through() {
    let text = "--- !config\nname: !Ref bucket\nsize: !!int 3\n!key port: 80\nitem: !Item {n: !Count 2}\n";
    assert_eq!(yaml("(name, size, port, item.n, item)", text).unwrap(), r#"("bucket", 3, 80, 2, {n: 2})"#);

    let keys = vec![(7.into(), 1.into()), (2.5.into(), 2.into()), (Cbor::Bytes(vec![0xff]), Cbor::Null)];
    let fields = [
        ("at", Cbor::Tag(0, Box::new("2025-01-15T00:00:00Z".into()))),
        ("n", (1_u128 << 70).into()),
        ("blob", Cbor::Bytes(vec![1])),
        ("unread", Cbor::Tag(37, Box::new(Cbor::Bytes(vec![2; 16])))),
        ("m", Cbor::Map(keys)),
    ];
    let document = Cbor::Map(fields.map(|(key, value)| (key.into(), value)).into());
    let mut bytes = Vec::new();
    ciborium::into_writer(&Cbor::Tag(55799, document.into()), &mut bytes).unwrap();
    let Verdict(verdict) = ciborium::from_reader(&bytes[..]).unwrap();
    assert_eq!(verdict, r#"("2025-01-15T00:00:00Z", 1180591620717411303425, true, 1, 2)"#);
}

#[test]
fn bytes_are_an_error_only_where_they_are_used() {
    // {"b": <one byte>}
    let packed =
        |source| shown(source, &mut rmp_serde::Deserializer::from_read_ref(b"\x81\xa1b\xc4\x01\xff"));
    assert_eq!(packed("b != null").unwrap(), "true");
    assert!(packed("len(b)").unwrap_err().to_string().contains("bytes at `b`"));
}

#[test]
fn a_key_that_is_no_text_is_refused_only_where_it_is_read() {
    let text = "? [1, 2]\n: a\n? {b: 1}\n: b\n~: c\nn: 1\nv: {3.10: x, 4: y, true: z}\n";
    assert_eq!(yaml("(n, v['4'], v['true'], v['3.2'])", text).unwrap(), r#"(1, "y", "z", null)"#);
    for source in ["v['3.1']", "v['3.10']", "keys(v)", "v", "v['3.' ++ text(n)]"] {
        assert_refused(yaml(source, text), "put the key in quotes");
    }
    assert_refused(yaml("len(m)", "m: {[1]: 2}"), "a list");
    assert_eq!(yaml("v['3.10']", "v: {'3.10': x}").unwrap(), "x");
}

#[test]
fn a_merge_key_is_refused_where_it_matters() {
    let text = "base: &base {image: a, port: 1}\nmore: &more {<<: *base}\nweb: {<<: [*more], port: 2}\n";
    assert_eq!(yaml("(web.port, web.other, base.image)", text).unwrap(), r#"(2, null, "a")"#);
    for source in ["web.image", "more.port", "len(web)", "web"] {
        assert_refused(yaml(source, text), "merge key");
    }
    let mut merged: serde_yaml::Value = serde_yaml::from_str(text).unwrap();
    merged.apply_merge().unwrap();
    assert_eq!(shown("more.image", &merged).unwrap(), "a");
    let json = serde_json::json!({ "m": { "<<": { "a": 1 } } });
    assert_eq!(shown("(m.a, keys(m))", &json).unwrap(), r#"(null, ["<<"])"#);
}

#[test]
fn every_type_is_stored_in_yaml() {
    let record = RecordType::new("Item").with_field("tags", Type::list(Type::optional(Type::Text)));
    let function = Type::Function(Type::I64.into(), Type::list(Type::list(Type::Null)).into());
    let mut types =
        vec![Type::F64, Type::Null, record.into(), Type::tuple([Type::map(Type::Date)]), function];
    for _ in 0..3 {
        let wraps: [fn(Type) -> Type; 4] =
            [Type::list, Type::optional, Type::map, |ty| Type::Lazy(ty.into())];
        types.extend(wraps.iter().flat_map(|wrap| types.iter().cloned().map(wrap)).collect::<Vec<_>>());
    }
    for ty in types {
        let text = serde_yaml::to_string(&ty).unwrap();
        assert_eq!(serde_yaml::from_str::<Type>(&text).unwrap(), ty, "{text}");
        assert_eq!(serde_yaml::from_value::<Type>(serde_yaml::to_value(&ty).unwrap()).unwrap(), ty);
    }
    assert_eq!(serde_yaml::to_string(&Type::list(Type::F64)).unwrap(), "!list f64\n");
    let nested = serde_yaml::from_str::<Type>("!list {optional: f64}").unwrap();
    assert_eq!(nested, Type::list(Type::optional(Type::F64)));
}
