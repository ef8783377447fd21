//! Rules over documents, beyond what a case can say.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use formulift::{Code, Dialect, Engine, Error, Limits, Rule, Value};

use crate::support::platform::{NESTING, on_a_stack_of};
use serde_json::json;

fn on_text(rule: &Rule, text: &str) -> Result<Value, Error> {
    rule.eval(&mut serde_json::Deserializer::from_str(text))
}

fn eval(source: &str, text: &str) -> Result<Value, Error> {
    on_text(&Engine::new().rule(source)?, text)
}

/// A rule that is `source` and a call which is made while compiling, and how often it has been compiled.
fn counted(source: &str) -> (Rule, impl Fn() -> usize) {
    let compiles = Arc::new(AtomicUsize::new(0));
    let seen = compiles.clone();
    let note = move || seen.fetch_add(1, Ordering::Relaxed) < usize::MAX;
    let engine = Engine::builder().pure_function("note", note).build().unwrap();
    (engine.rule(&format!("let _ = note(); {source}")).unwrap(), move || compiles.load(Ordering::Relaxed))
}

#[test]
fn a_repeated_key_is_an_error_just_where_it_is_read() {
    let text = r#"{ "a": 1, "a": 2, "b": 3, "m": { "x": 1, "y": 2, "x": 3 }, "xs": [{ "n": 1 }, { "n": 1, "n": 1 }] }"#;
    for (source, place) in
        [("b + a", "a"), ("m.x", "m.x"), ("m['' ++ 'x']", "m['' ++ 'x']"), ("xs[1].n", "xs[1].n")]
    {
        let error = eval(source, text).unwrap_err();
        assert_eq!((error.code(), &source[error.span().unwrap()]), (Code::Document, place));
        assert!(error.to_string().contains("repeated"), "{error}");
    }
    assert_eq!(eval("m", text).unwrap_err().code(), Code::Document);
    for source in ["b", "b > 0 ? 3 : a", "m.y + 1", "m['' ++ 'y'] + 1", "len(m) + 1", "xs[0].n + 2"] {
        assert_eq!(eval(source, text).unwrap(), Value::I64(3), "{source}");
    }
}

#[test]
fn no_object_passes_for_a_number() {
    for object in
        [r#"{"KEY": "12"}"#, r#"{"KEY": "12", "k": 1}"#, r#"{"k": 1, "KEY": "12"}"#, r#"{"KEY": [1]}"#]
    {
        let text = format!(r#"{{"n": 12.5, "o": {object}}}"#).replace("KEY", "$serde_json::private::Number");
        for source in ["o == 12", "o.k", "len(o)"] {
            let error = eval(source, &text).unwrap_err();
            assert!(error.code() == Code::Document && error.to_string().contains("is reserved"), "{error}");
        }
        assert_eq!(eval("n", &text).unwrap(), Value::F64(12.5));
    }
}

#[test]
fn only_what_is_read_makes_a_shape() {
    let (rule, compiles) =
        counted("sum(items.map(i => i.qty * (prices[i.sku] ?? 0))) + len(meta) + (sku in stock)");
    for n in 0..200 {
        let key = format!("k{n}");
        let other = if n % 2 == 0 { json!("text") } else { json!({ &key: [n] }) };
        let document = json!({
            "items": [{ "qty": n, "sku": key, &key: other }], "prices": { &key: 2, "other": 3 }, &key: other,
            "meta": { &key: other }, "sku": key, "stock": { &key: other },
        });
        assert_eq!(rule.eval(&document).unwrap(), Value::I64(2 * n + 2));
    }
    assert_eq!(compiles(), 1);
}

#[test]
fn shapes_past_the_bound_still_give_their_results() {
    let (rule, compiles) = counted("values(object).sum() + len(text(object))");
    let check = |n: usize| {
        let key = format!("{n:04}");
        assert_eq!(rule.eval(&json!({ "object": { key: 1 } })).unwrap(), Value::I64(10));
    };
    (0..500).for_each(check);
    assert_eq!(compiles(), 500);
    // The first shapes are kept, and so is one that keeps coming.
    (0..64).chain([499; 10]).for_each(check);
    assert_eq!(compiles(), 500);
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it needs threads")]
fn threads_share_a_rule() {
    fn is_a_handle<T: Clone + Send + Sync>(_: &T) {}
    let rule = Engine::new().rule("(object.n ?? 0) + len(keys(object)) + len(text(object)) * 0").unwrap();
    is_a_handle(&rule);
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                for n in 0..150 {
                    let document = json!({ "object": { "n": n, format!("k{}", n % 75): null } });
                    assert_eq!(rule.eval(&document).unwrap(), Value::I64(n + 2));
                }
            });
        }
    });
}

#[test]
fn a_host_function_may_run_a_rule() {
    let inner = Engine::new().rule("upper(name)").unwrap();
    let shout = move |name: &str| inner.eval(&json!({ "name": name })).map(|value| value.to_string());
    let outer = Engine::builder().function("shout", shout).build().unwrap().rule("shout(a) ++ b").unwrap();
    assert_eq!(on_text(&outer, r#"{ "a": "x\ty", "b": "\tz" }"#).unwrap(), "X\tY\tz".into());
}

#[test]
fn an_empty_list_fits_a_host_function() {
    let engine = Engine::builder().function("total", |xs: &[f64]| xs.iter().sum::<f64>()).build().unwrap();
    let rule = engine.rule("total(items.map(i => i.price))").unwrap();
    assert_eq!(rule.eval(&json!({ "items": [] })).unwrap(), Value::F64(0.0));
    assert_eq!(rule.eval(&json!({ "items": [{ "price": 2 }] })).unwrap(), Value::F64(2.0));
    assert_eq!(rule.eval(&json!({})).unwrap(), Value::Null);
    assert!(rule.eval(&json!({ "items": [{}] })).unwrap_err().to_string().contains("has a null"));
}

#[test]
fn no_key_hides_a_constant_of_the_host() {
    let rule = Engine::builder().constant("limit", 10).build().unwrap().rule("amount <= limit").unwrap();
    assert_eq!(rule.eval(&json!({ "amount": 50, "limit": 100 })).unwrap(), Value::Bool(false));
}

#[test]
fn a_document_is_held_to_the_limits() {
    let limited = |limits| Engine::builder().limits(limits).build().unwrap();
    let refusal = |engine: &Engine, source, text: &str| {
        let error = on_text(&engine.rule(source).unwrap(), text).unwrap_err();
        assert_eq!(error.code(), Code::Limit, "{error}");
        error.to_string()
    };
    let shallow = limited(Limits::default().with_nesting(8));
    let deep = format!(r#"{{ "a": {}{}, "b": 1 }}"#, "[".repeat(20), "]".repeat(20));
    assert!(refusal(&shallow, "a", &deep).starts_with("the document is nested too deeply"));
    assert_eq!(on_text(&shallow.rule("b + len(a)").unwrap(), &deep).unwrap(), Value::I64(2));

    let small = limited(Limits::default().with_memory(1 << 20));
    let long = json!({ "a": vec![0; 100_000], "s": "x".repeat(2 << 20) }).to_string();
    for source in ["sum(a)", "len(s)"] {
        assert!(refusal(&small, source, &long).starts_with("the document needs too much memory"));
    }
    assert_eq!(on_text(&small.rule("len(a)").unwrap(), &long).unwrap(), Value::I64(100_000));

    // Merged, each of these objects has room for the keys of all.
    let unlike: Vec<_> = (0..20_000).map(|n| json!({ format!("k{n}"): n })).collect();
    refusal(&Engine::new(), "a", &json!({ "a": unlike }).to_string());
}

#[test]
fn a_deep_document_takes_no_more_stack_than_there_is() {
    let nested = |levels| {
        (0..levels).fold(
            json!(1),
            |inner, level| if level % 2 == 0 { json!([inner]) } else { json!({ "k": inner }) },
        )
    };
    let run = move || {
        let rule = Engine::new().rule("a == a").unwrap();
        [NESTING - 6, 300]
            .map(|levels| rule.eval(&json!({ "a": nested(levels) })).map_err(|error| error.code()))
    };
    let outcomes = on_a_stack_of(1 << 20, run);
    assert_eq!(outcomes, [Ok(Value::Bool(true)), Err(Code::Limit)]);
}

#[test]
fn bad_text_is_an_error_that_gives_its_place() {
    for text in ["", "{", r#"{ "b": [1, }"#, r#"{ "a": 1e999 }"#, r#"{ "a": "\ud800" }"#] {
        let error = eval("a", text).unwrap_err();
        assert_eq!((error.code(), error.span()), (Code::Document, None));
        assert!(error.to_string().contains("line 1"), "{error}");
    }
}

#[test]
fn needs_that_multiply_are_met_by_reading_more() {
    let doubling: String = (0..60).map(|n| format!("let v{} = v{n}.a ?? v{n}.b; ", n + 1)).collect();
    let document = (0..60).fold(json!(7), |inner, _| json!({ "b": inner }));
    assert_eq!(
        Engine::new().rule(&format!("{doubling} v60")).unwrap().eval(&json!({ "v0": document })).unwrap(),
        Value::I64(7)
    );
    assert_eq!(eval(&format!("a{}", ".b".repeat(100_000)), r#"{ "a": { "b": {} } }"#).unwrap(), Value::Null);
}

#[test]
fn other_formats_are_documents() {
    let scores = std::collections::BTreeMap::from([(1, 2.5_f32)]);
    let packed = rmp_serde::to_vec(&std::collections::BTreeMap::from([("scores", Some(scores))])).unwrap();
    let rule = Engine::new().rule("scores['1'] * 2").unwrap();
    assert_eq!(rule.eval(&mut rmp_serde::Deserializer::new(&packed[..])).unwrap(), Value::F64(5.0));
}

#[test]
fn a_deserialiser_that_hides_what_it_has_read_corrupts_nothing() {
    use serde::de::value::{MapDeserializer, SeqAccessDeserializer};
    use serde::de::{DeserializeSeed, SeqAccess};

    /// A list that reads its one element, and then says that there was none.
    struct Hiding(&'static str);

    impl<'de> SeqAccess<'de> for Hiding {
        type Error = serde_json::Error;

        fn next_element_seed<T: DeserializeSeed<'de>>(
            &mut self,
            seed: T,
        ) -> Result<Option<T::Value>, Self::Error> {
            _ = seed.deserialize(&mut serde_json::Deserializer::from_str(self.0));
            Ok(None)
        }
    }

    let rule = Engine::new().rule("text(a) ++ text(b)").unwrap();
    let eval = |a, b| {
        let lists = [("a", a), ("b", b)].map(|(key, text)| (key, SeqAccessDeserializer::new(Hiding(text))));
        rule.eval(MapDeserializer::new(lists.into_iter()))
    };
    assert_eq!(eval("[1, 2]", "3").unwrap(), "[[1, 2]][3]".into());
    assert_eq!(eval("[1, 2, oops", "3").unwrap_err().code(), Code::Document);
}

#[test]
fn every_dialect_takes_keys_as_its_inputs() {
    for &dialect in Dialect::ALL {
        let source = if dialect == Dialect::Zilly { "sub(b)(a)" } else { "a - b" };
        let rule = Engine::builder().dialect(dialect).build().unwrap().rule(source).unwrap();
        assert_eq!(
            on_text(&rule, r#"{ "a": -6, "b": 7, "c": [] }"#).unwrap().as_i64(),
            Some(-13),
            "{dialect}"
        );
        assert_eq!(on_text(&rule, r#"{ "a": 6, "b": 7, "a": 1 }"#).unwrap_err().code(), Code::Document);
        assert!(on_text(&rule, r#"{ "a": 6, "b": [1, "x"] }"#).is_err(), "{dialect}");
        let wide = on_text(&rule, r#"{ "a": 1, "b": 4294967297 }"#);
        assert!(
            wide.as_ref().map_or(true, |value| value.as_i64() == Some(-4_294_967_296)),
            "{dialect}: {wide:?}"
        );
    }
}
