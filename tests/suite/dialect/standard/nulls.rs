//! What is optional and what is plain, and the names that new built-ins must leave alone.

use formulift::{Engine, Record, RecordType, Type, Value};

fn type_of(source: &str) -> String {
    let inner = RecordType::new("Inner").with_field("n", Type::optional(Type::I64));
    let inputs = [
        ("x", Type::optional(Type::I64)),
        ("y", Type::optional(Type::I64)),
        (
            "r",
            Type::optional(RecordType::new("Outer").with_field("inner", Type::optional(inner.into())).into()),
        ),
        ("m", Type::map(Type::I64)),
        ("p.q", Type::optional(Type::I64)),
        ("p.q.s", Type::optional(Type::I64)),
    ];
    Engine::new().check(source, &inputs).unwrap_or_else(|error| panic!("{source}: {error}")).to_string()
}

#[test]
fn what_has_been_tested_is_plain() {
    let plain = [
        "x != null ? x : 0",
        "null == x ? 0 : x",
        "if(x != null && y != null, x + y, 0)",
        "x == null || y == null ? 0 : x + y",
        "not (x == null) ? (x) : 0",
        "(x != null).if(x, 0)",
        "x != null ? sum(map([1], n => n + x)) : 0",
        "r.inner.n != null ? r.inner.n : 0",
        "r?.inner.n != null ? len(r.inner) : 0",
        "m['a'] != null ? m.a : 0",
        "p.q != null ? p.q : 0",
        "(x != null && x > 1) + 0",
        "(x == null || x > 1) + 0",
        "x ?? y ?? 0",
        "1 ?? x",
    ];
    plain.into_iter().for_each(|source| assert_eq!(type_of(source), "i64", "{source}"));
}

#[test]
fn what_may_still_be_null_is_optional() {
    let optional = [
        "x != null ? 0 : x",
        "x != null || y != null ? x : 0",
        "x == null && y == null ? 0 : x",
        "x != null ? y : 0",
        "x != null ? (let x = y; x) : 0",
        "let f = () => x; let x = y; x != null ? f() : 0",
        "let null = 1; x != null ? x : 0",
        "r.inner != null ? r.inner.n : 0",
        "m.a != null ? m.b : 0",
        "p.q.s != null ? p.q : 0",
        "(x != null ? x : 0) + x",
        "x ?? y",
    ];
    optional.into_iter().for_each(|source| assert_eq!(type_of(source), "i64?", "{source}"));
}

#[test]
fn a_host_function_is_not_called_with_a_null() {
    let engine =
        Engine::builder().function("never", |_: f64| -> f64 { panic!("it was called") }).build().unwrap();
    let formula = engine.compile("(never(x), never(null))", &[("x", Type::optional(Type::F64))]).unwrap();
    assert_eq!(formula.eval(&[Value::Null]).unwrap(), Value::Tuple(vec![Value::Null; 2]));
}

#[test]
fn a_host_function_hides_a_later_built_in_in_any_case() {
    let engine =
        Engine::builder().function("First", |_: &[i64]| 7).function("SUM", |_: &[i64]| 7).build().unwrap();
    assert_eq!(
        engine.eval("[first([1]), FIRST([1]), sum([1]), SUM([1])]").unwrap(),
        vec![7_i64, 7, 1, 7].into()
    );
}

#[test]
fn records_of_different_declared_types_do_not_mix() {
    let named = |name| Type::from(RecordType::new(name).with_field("id", Type::I64));
    let inputs = [("a", named("Order")), ("b", named("Line")), ("c", named("Order"))];
    for source in ["a == b", "[a, b]", "true ? [a] : [b]"] {
        assert!(Engine::new().check(source, &inputs).is_err(), "{source}");
    }
    assert_eq!(Engine::new().check("a == c && a != {id: 1}", &inputs).unwrap(), Type::Bool);
}

#[test]
fn a_value_keeps_the_type_that_needs_no_gaps() {
    let record = |name: &str, value: Value| Value::from(Record::new().with_field(name, value));
    let ty = |elements: Vec<Value>| Value::List(elements).ty();
    assert_eq!(ty(vec![1.into(), Value::Null, 2.5.into()]), Some(Type::list(Type::optional(Type::F64))));
    assert_eq!(
        ty(vec![record("a", true.into()), record("a", Value::Null)]),
        Some(Type::list(RecordType::new("record").into()))
    );
    let merged = RecordType::new("record")
        .with_field("a", Type::optional(Type::Bool))
        .with_field("b", Type::optional(Type::Text));
    let with_gaps = vec![record("a", true.into()), Value::Null, record("b", "x".into())];
    assert_eq!(ty(with_gaps), Some(Type::list(Type::optional(merged.into()))));
    assert_eq!(ty(vec![1.into(), "a".into()]), None);
}

#[test]
fn a_large_constant_is_a_look_up_table() {
    let rates: Record =
        (0..3000).map(|n| (format!("k{n}"), if n % 2 == 0 { Value::I64(n) } else { 0.5.into() })).collect();
    let engine = Engine::builder().constant("rates", rates).build().unwrap();
    let rate = engine.compile_fn::<(&str,), f64>("rates[key] ?? -1", &["key"]).unwrap();
    assert_eq!(["k2998", "k7", "k"].map(|key| rate.call(key).unwrap()), [2998.0, 0.5, -1.0]);
}

#[test]
fn an_environment_keeps_nulls_and_records() {
    let mut environment = Engine::new().environment();
    environment.run("let nothing = null; let r = {a: 1, b: first([2])}; let rs = [{a: 1}, {b: 2}];").unwrap();
    let value = environment.run("(nothing ?? 3, r.b, rs[1].a, rs)").unwrap().unwrap();
    assert_eq!(value.to_string(), "(3, 2, null, [{a: 1}, {b: 2}])");
}

#[test]
fn editors_know_methods_records_and_null() {
    let engine = Engine::new();
    let outline = engine.outline("{in: prg.temp.abs() ?? null, ok: o?.tags.any(is_nan)}").unwrap();
    assert_eq!(outline.paths(), [["prg", "temp"], ["o", "tags"]]);
    assert_eq!(outline.constants(), ["null"]);
    assert_eq!(outline.functions(), ["abs", "any", "is_nan"]);

    let user = Type::optional(RecordType::new("User").with_field("name", Type::Text).into());
    let inputs = [
        ("user", user),
        ("prg.temp", Type::F64),
        ("prg.tag.id", Type::I64),
        ("tags", Type::list(Type::Text)),
    ];
    let offers = |source: &str| -> Vec<_> {
        engine.complete(source, source.len(), &inputs).iter().map(|offer| offer.text().to_owned()).collect()
    };
    assert_eq!(offers("user?."), ["name"]);
    assert_eq!(offers("let r = {alpha: 1}; {b: r."), ["alpha"]);
    assert_eq!(offers("[{alpha: 1}].map(r => r.al")[0], "alpha");
    assert_eq!(offers("tags.fil"), ["filter"]);
    assert_eq!(offers("prg.t"), ["temp", "tag"]);
    assert_eq!(offers("prg.tag."), ["id"]);
    assert_eq!(offers("user ?? nul"), ["null"]);
}
