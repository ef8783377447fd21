//! `Option`s and maps as the host's data, and as what its functions take and give.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

use formulift::{Code, Column, Dialect, Engine, Error, Limits, Record, RecordType, Type, Value};

use crate::{Outcome, blame, on_engines_of, on_every_engine};

struct Place {
    city: Option<Box<str>>,
    floor: i16,
}

struct User {
    age: Option<u8>,
    height: Option<Option<f32>>,
    is_member: Option<bool>,
    home: Option<Place>,
    marks: Option<Vec<Option<i32>>>,
    scores: HashMap<String, f64>,
    offices: BTreeMap<&'static str, Option<Place>>,
    groups: Option<HashMap<Arc<str>, Vec<String>, BuildHasherDefault<DefaultHasher>>>,
}

formulift::record!(Place { city: Option<Box<str>>, floor: i16 });
formulift::record!(User {
    age: Option<u8>,
    height: Option<Option<f32>>,
    is_member: Option<bool>,
    home: Option<Place>,
    marks: Option<Vec<Option<i32>>>,
    scores: HashMap<String, f64>,
    offices: BTreeMap<&'static str, Option<Place>>,
    groups: Option<HashMap<Arc<str>, Vec<String>, BuildHasherDefault<DefaultHasher>>>,
});

/// One who has everything, and one who has nothing.
fn users() -> [User; 2] {
    let full = User {
        age: Some(200),
        height: Some(Some(1.5)),
        is_member: Some(false),
        home: Some(Place { city: Some("Oslo".into()), floor: -2 }),
        marks: Some(vec![Some(-3), None]),
        scores: [("go".into(), 1.0), ("chess".into(), 2.5)].into(),
        offices: [("main", Some(Place { city: None, floor: 7 })), ("shut", None)].into(),
        groups: Some([("a".into(), vec!["x".into(), "y".into()])].into_iter().collect()),
    };
    let empty = User {
        age: None,
        height: Some(None),
        is_member: None,
        home: None,
        marks: None,
        scores: HashMap::new(),
        offices: BTreeMap::new(),
        groups: None,
    };
    [full, empty]
}

#[test]
fn fields_are_read_where_they_lie() -> Outcome {
    let cases = [
        ("u.age + 1", ["201", "null"]),
        ("u.height ?? 0.25", ["1.5", "0.25"]),
        ("not u.is_member", ["true", "null"]),
        ("u.home.floor * 2", ["-4", "null"]),
        ("u.home.city == 'Oslo'", ["true", "false"]),
        ("len(u.home.city)", ["4", "null"]),
        ("u.marks", ["[-3, null]", "null"]),
        ("(u.marks[0], u.marks[1], len(u.marks))", ["(-3, null, 2)", "(null, null, null)"]),
        ("u.scores['chess'] + u.scores.go", ["3.5", "null"]),
        (
            "('shut' in u.offices, u.offices.shut.floor, u.offices.main.floor)",
            ["(true, null, 7)", "(false, null, null)"],
        ),
        ("u.groups.a[1] == 'y'", ["true", "false"]),
    ];
    let users = users();
    on_every_engine(|engine| {
        for (source, expected) in cases {
            let single = engine.compile_fn::<(&User,), Value>(source, &["u"])?;
            let results = [single.call(&users[0])?, single.call(&users[1])?];
            assert_eq!(results.each_ref().map(Value::to_string), expected, "{source}");

            let mut out = [Value::Null, Value::Null];
            engine
                .compile(source, &[("u", Type::of::<User>())])?
                .eval_batch(&[Column::of(&users)], &mut out)?;
            assert_eq!(out, results, "{source}");
        }
        Ok(())
    })
}

#[test]
fn types_flatten_and_values_convert() {
    assert_eq!(Type::of::<Option<Option<u8>>>(), Type::optional(Type::U8));
    let nested = Type::of::<BTreeMap<Box<str>, Vec<Option<String>>>>();
    assert_eq!(nested, Type::map(Type::list(Type::optional(Type::Text))));

    assert_eq!(Value::from(vec![Some(Some(1.5)), Some(None), None]).to_string(), "[1.5, null, null]");
    let entries = [("c", Some(3)), ("a", None), ("b", Some(2))];
    let sorted = Record::new().with_field("a", Value::Null).with_field("b", 2).with_field("c", 3);
    assert_eq!(Value::from(HashMap::from(entries)), sorted.clone().into());
    assert_eq!(Value::from(BTreeMap::from(entries)), sorted.into());
}

#[test]
fn typed_functions_take_options_and_maps() -> Outcome {
    let [full, _] = users();
    on_every_engine(|engine| {
        type All<'a> =
            (Option<i8>, Option<&'a str>, f64, Option<&'a Place>, Option<&'a [u8]>, &'a Option<f32>);
        let source = "(a ?? 9) + (len(s) ?? 90) + x + (p.floor ?? 900) + (xs[1] ?? 9000) + (y ?? 90000)";
        let sum = engine.compile_fn::<All<'_>, f64>(source, &["a", "s", "x", "p", "xs", "y"])?;
        assert_eq!(
            sum.call(Some(-1), Some("abc"), 0.5, full.home.as_ref(), Some(&[1, 20]), &Some(0.25))?,
            20.75
        );
        assert_eq!(sum.call(None, None, 0.5, None, None, &None)?, 99_999.5);

        let nested = engine.compile_fn::<(Option<&Option<String>>,), Option<Option<String>>>("s", &["s"])?;
        assert_eq!(nested.call(Some(&Some("a".into())))?, Some(Some("a".into())));
        assert_eq!((nested.call(Some(&None))?, nested.call(None)?), (None, None));

        let score = engine.compile_fn::<(&HashMap<String, f64>, &str), Option<f32>>("m[k]", &["m", "k"])?;
        assert_eq!((score.call(&full.scores, "go")?, score.call(&full.scores, "Go")?), (Some(1.0), None));
        Ok(())
    })
}

#[test]
fn typed_functions_give_options_and_maps() -> Outcome {
    let [full, empty] = users();
    on_every_engine(|engine| {
        let narrow = engine.compile_fn::<(&User,), Option<i8>>("u.age", &["u"])?;
        assert_eq!((blame(narrow.call(&full)).0, narrow.call(&empty)?), (Code::Overflow, None));
        assert_eq!(
            engine.compile_fn::<(), (Option<f64>, Option<String>)>("(1, null)", &[])?.call()?,
            (Some(1.0), None)
        );

        let marks = engine.compile_fn::<(&User,), Option<Vec<Option<f64>>>>("u.marks", &["u"])?;
        assert_eq!((marks.call(&full)?, marks.call(&empty)?), (Some(vec![Some(-3.0), None]), None));
        let any = engine.compile_fn::<(&User,), Option<Value>>("u.home.city", &["u"])?;
        assert_eq!((any.call(&full)?, any.call(&empty)?), (Some("Oslo".into()), None));

        let scores = engine.compile_fn::<(&User,), HashMap<String, f64>>("u.scores", &["u"])?;
        assert_eq!((scores.call(&full)?, scores.call(&empty)?), (full.scores.clone(), HashMap::new()));
        let offices =
            engine.compile_fn::<(&User,), BTreeMap<Arc<str>, Value>>("u.offices", &["u"])?.call(&full)?;
        assert_eq!((offices.len(), &offices["shut"]), (2, &Value::Null));
        let written =
            engine.compile_fn::<(&User,), BTreeMap<String, Option<f32>>>("{b: u.age, a: 0.5}", &["u"])?;
        assert_eq!(written.call(&empty)?, [("a".into(), Some(0.5)), ("b".into(), None)].into());
        Ok(())
    })
}

#[test]
fn a_copy_of_a_map_counts_against_the_limits() -> Outcome {
    let large: HashMap<String, f64> = (0..2000).map(|key| (key.to_string(), 0.0)).collect();
    let engine = Engine::builder().limits(Limits::default().with_memory(20_000)).build()?;
    let copy = engine.compile_fn::<(&HashMap<String, f64>,), HashMap<String, Value>>("m", &["m"])?;
    assert_eq!(blame(copy.call(&large)).0, Code::Limit);
    Ok(())
}

#[test]
fn host_functions_take_and_give_options_and_maps() -> Outcome {
    let builder = Engine::builder()
        .function("greet", |name: Option<&str>, times: Option<Option<u8>>| format!("{name:?} {times:?}"))
        .function("level", |place: Option<&Place>| place.map(|place| place.floor))
        .function("best", |scores: &HashMap<String, f64>| scores.values().copied().reduce(f64::max))
        .function("listed", |map: BTreeMap<String, Option<i32>>| format!("{map:?}"))
        .function("missing", |xs: Vec<Option<f64>>| xs.iter().filter(|x| x.is_none()).count())
        .function("halves", |n: i64| (0..n).map(|k| (k % 2 == 0).then_some(k / 2)).collect::<Vec<_>>())
        .function("rates", |n: i64| match n {
            0 => Ok(None),
            1 => Ok(Some(HashMap::from([("NOK", vec![0.1]), ("EUR", vec![1.1])]))),
            _ => Err("no such day"),
        });
    let cases = [
        ("greet(u.home.city, u.age)", ["Some(\"Oslo\") Some(Some(200))", "None None"]),
        ("greet('a', null)", ["Some(\"a\") None"; 2]),
        ("level(u.home)", ["-2", "null"]),
        ("best(u.scores)", ["2.5", "null"]),
        ("listed({b: u.age, a: 1})", ["{\"a\": Some(1), \"b\": Some(200)}", "{\"a\": Some(1), \"b\": None}"]),
        ("missing(1, null, u.age) * 10 + missing([u.height, 2])", ["10", "21"]),
        ("halves(3)", ["[0, null, 1]"; 2]),
        ("rates(u.age == null ? 0 : 1).EUR[0]", ["1.1", "null"]),
    ];
    let users = users();
    on_engines_of(builder, |engine| {
        for (source, expected) in cases {
            let function = engine.compile_fn::<(&User,), Value>(source, &["u"])?;
            for (user, expected) in users.iter().zip(expected) {
                let found = function.call(user)?;
                assert_eq!(found.as_str().map_or(found.to_string(), str::to_owned), expected, "{source}");
            }
        }
        assert_eq!(blame(engine.eval("rates(2)")).0, Code::HostFunction);

        let listed = engine.compile("listed(m)", &[("m", Type::map(Type::optional(Type::I32)))])?;
        let wrong_type = listed.eval(&[Record::new().with_field("k", "text").into()]).unwrap_err();
        assert!(wrong_type.to_string().contains("`k`"), "{wrong_type}");
        Ok(())
    })
}

#[test]
fn a_borrowed_parameter_says_why_it_refuses_its_own_type() -> Outcome {
    let engine = Engine::builder()
        .function("size", |map: &HashMap<String, f64>| map.len())
        .function("level", |place: &Place| place.floor)
        .build()?;
    let inputs = [("m", Type::map(Type::F64)), ("p", Type::of::<Place>())];
    let errors =
        ["size(m)", "size({a: 1.5})", "level(p)"].map(|source| engine.check(source, &inputs).unwrap_err());
    let other = engine.compile_fn::<(&BTreeMap<String, f64>,), u64>("size(m)", &["m"]).unwrap_err();
    for error in errors.into_iter().chain([other]) {
        assert!(error.to_string().contains("stored another way"), "{error}");
    }
    assert!(engine.check("size(1)", &[]).unwrap_err().to_string().contains("takes {text: f64} here"));
    Ok(())
}

#[test]
fn a_plain_result_of_an_optional_formula_suggests_a_default() -> Outcome {
    let engine = Engine::new();
    let formula = |source| engine.compile(source, &[("x", Type::optional(Type::F64))]);
    let (column, mut a, mut b) = ([Column::from(&[Some(1.0)])], [0.0], [false]);
    let refusals = [
        (engine.compile_fn::<(&User,), bool>("u.age >= 18", &["u"]).err(), "?? false"),
        (engine.compile_fn::<(&User,), (i64, String)>("(1, u.home.city)", &["u"]).err(), "?? ''"),
        (engine.compile_fn::<(&User,), Option<Vec<i64>>>("u.marks", &["u"]).err(), "?? 0"),
        (engine.compile_fn::<(&User,), HashMap<String, f64>>("{a: u.age}", &["u"]).err(), "?? 0"),
        (formula("2 * x")?.eval_f64(&[1.0]).err(), "?? 0"),
        (formula("2 * x")?.eval_batch(&column, &mut a).err(), "?? 0"),
        (formula("{a: x}")?.eval_batch(&column, &mut a).err(), "?? 0"),
        (
            formula("{a: 1, b: x > 0}")?
                .eval_batch_into(&column, &mut [(&mut a).into(), (&mut b).into()])
                .err(),
            "?? false",
        ),
    ];
    for (error, advice) in refusals {
        let report = error.expect("it is refused").report().to_string();
        assert!(report.contains(advice), "{report}");
    }
    assert_eq!(formula("x ?? 0")?.eval_f64(&[1.5])?, 1.5);
    Ok(())
}

#[test]
fn other_dialects_refuse_options_and_maps() -> Outcome {
    let is_refused = |error: Option<Error>| {
        let error = error.expect("it is refused");
        assert!(error.code() == Code::TypeMismatch && error.to_string().contains("cannot hold"), "{error}");
    };
    let optional = Type::optional(Type::I32);
    let record = RecordType::new("Row").with_field("a", optional.clone());
    let types =
        [Type::list(optional.clone()), Type::tuple([Type::I32, optional.clone()]), record.into(), optional];
    for &dialect in Dialect::ALL.iter().filter(|&&dialect| dialect != Dialect::Standard) {
        let builder = Engine::builder().dialect(dialect);
        let engine = builder.clone().build()?;
        for ty in types.iter().cloned().chain([Type::map(Type::I32)]) {
            is_refused(engine.compile("x", &[("x", ty)]).err());
        }
        is_refused(engine.compile_fn::<(Option<i32>,), Value>("x", &["x"]).err());
        is_refused(engine.compile_fn::<(&BTreeMap<String, i32>,), Value>("x", &["x"]).err());
        is_refused(engine.compile_fn::<(&User,), Value>("x", &["x"]).err());
        assert_eq!(engine.compile_fn::<(i32,), Option<i64>>("x", &["x"])?.call(3)?, Some(3));

        if matches!(dialect, Dialect::Stone | Dialect::Zilly | Dialect::Food) {
            let engine = builder
                .function("maybe", |n: i64| Some(n))
                .function("table", |n: i64| BTreeMap::from([("n", n)]))
                .function("given", |n: Option<i64>| n.unwrap_or(0))
                .build()?;
            is_refused(engine.eval("maybe(1)").err());
            is_refused(engine.eval("table(1)").err());
            assert_eq!(engine.eval("given(4)")?.as_i64(), Some(4));
        }
    }
    Ok(())
}

#[test]
fn copies_of_narrow_options_keep_their_signs() -> Outcome {
    on_every_engine(|engine| {
        let run = |source| engine.compile_fn::<(&[Option<i32>],), Vec<Option<i64>>>(source, &["xs"]);
        assert_eq!(run("sort(xs ++ xs)")?.call(&[Some(2), Some(-1)])?, [-1, -1, 2, 2].map(Some));
        assert_eq!(run("unique(xs ++ xs)")?.call(&[Some(-1), None])?, [Some(-1), None]);
        Ok(())
    })
}
