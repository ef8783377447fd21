//! `in` a constant list, whose cost does not grow with the list.

use formulift::{Code, Engine, EngineBuilder, Limits, Record, Stage, Type, Value};

use crate::{Outcome, blame, on_engines_of, on_every_engine};

fn frugal() -> EngineBuilder {
    Engine::builder().limits(Limits::default().with_steps(10).with_memory(0))
}

fn list<T: Into<Value>>(element: impl Fn(i64) -> T) -> Value {
    Value::List((0..1000).map(|index| element(index).into()).collect())
}

fn written(element: impl Fn(i64) -> String) -> String {
    format!("[{}]", (0..1000).map(element).collect::<Vec<_>>().join(", "))
}

#[test]
fn a_long_written_list_takes_few_steps_and_no_memory() -> Outcome {
    let cases = [
        (written(|n| format!("{}", 3 * n - 9)), Type::I64, Value::I64(2988), Value::I64(2989)),
        (written(|n| format!("{n} * 10^12")), Type::F64, 999e12.into(), 999.0.into()),
        (written(|n| format!("-{n} / 4")), Type::F64, (-249.75).into(), 249.75.into()),
        (written(|n| format!("'item {n}'")), Type::Text, "item 999".into(), "item 1000".into()),
    ];
    on_engines_of(frugal(), |engine| {
        for (list, ty, member, stranger) in &cases {
            for source in [format!("x in {list}"), format!("let xs = {list}; (y => contains(xs, y))(x)")] {
                let formula = engine.compile(&source, &[("x", ty.clone())])?;
                assert_eq!(formula.eval(std::slice::from_ref(member))?, Value::Bool(true));
                assert_eq!(formula.eval(std::slice::from_ref(stranger))?, Value::Bool(false));
                assert!(formula.explain(Stage::Optimized).len() < 100, "work is left for run time");
            }
        }
        Ok(())
    })
}

#[test]
fn a_list_of_the_host_takes_few_steps() -> Outcome {
    let inner = Record::new().with_field("ids", list(|n| n as u16 * 2));
    let policy = Record::new().with_field("names", list(|n| format!("user {n}"))).with_field("inner", inner);
    let builder = frugal()
        .constant("ids", list(|n| n * n))
        .constant("policy", policy)
        .constant("pair", Value::Tuple(vec![1.into(), list(|n| n as f32 / 2.0)]));
    on_engines_of(builder, |engine| {
        for (source, member, stranger) in [
            ("x in ids", 998_001.0, 998_002.0),
            ("x in policy.inner.ids", 1998.0, 1.0),
            ("x in pair.1", 499.5, 0.25),
        ] {
            let test = engine.compile_fn::<(f64,), bool>(source, &["x"])?;
            assert!(test.call(member)? && !test.call(stranger)?, "{source}");
        }
        let is_named = engine.compile("name in policy.names", &[("name", Type::Text)])?;
        assert_eq!(is_named.eval(&["user 999".into()])?, Value::Bool(true));
        assert_eq!(is_named.eval(&["user".into()])?, Value::Bool(false));
        Ok(())
    })
}

#[test]
fn an_environment_searches_the_latest_definition() -> Outcome {
    on_engines_of(Engine::builder().limits(Limits::default().with_steps(100)), |engine| {
        let mut environment = engine.environment();
        environment.set("ids", list(|n| n))?;
        assert_eq!(environment.run("999 in ids")?, Some(true.into()));
        environment.set("ids", list(|n| -n))?;
        assert_eq!(environment.run("999 in ids")?, Some(false.into()));
        Ok(())
    })
}

#[test]
fn an_element_that_is_no_i64_fails_once_it_is_reached() -> Outcome {
    let ids = list(|n| if n < 999 { n as u64 } else { u64::MAX });
    on_engines_of(Engine::builder().constant("ids", ids), |engine| {
        assert_eq!(engine.eval("5 in ids")?, Value::Bool(true));
        assert_eq!(blame(engine.eval("-1 in ids")).0, Code::Overflow);
        Ok(())
    })
}

#[test]
fn indexing_texts_counts_towards_the_size_of_the_tree() -> Outcome {
    let engine = Engine::builder().limits(Limits::default().with_tree_size(20_000)).build()?;
    let check = |uses: &str| {
        let source = format!("let s = '{}'; let xs = [s, 'a']; {}true", "s".repeat(32_000), uses.repeat(100));
        engine.check(&source, &[("x", Type::Text)])
    };
    assert_eq!(check("x in xs || ")?, Type::Bool);
    assert_eq!(blame(check("x in [s, 'a'] || ")).0, Code::Limit);
    Ok(())
}

#[test]
fn membership_is_flat() -> Outcome {
    let source = format!("x * x * (x in {})", written(|n| format!("{n}.5")));
    on_every_engine(|engine| {
        let slope = engine.compile(&source, &[("x", Type::F64)])?.derivative("x")?;
        assert_eq!((slope.eval_f64(&[2.5])?, slope.eval_f64(&[2.0])?), (5.0, 0.0));
        Ok(())
    })
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it reads native code")]
fn a_single_call_tests_short_constants_without_a_routine() -> Outcome {
    let source = "s == 'AIR' || 'eleven long' != s && s in ['a', 'bb', ''] || starts_with(s, 'https://') \
        || ends_with(s, '.example') || n in [1, 5, -9]";
    on_every_engine(|engine| {
        let ir = engine.compile(source, &[("s", Type::Text), ("n", Type::I32)])?.explain(Stage::Ir);
        assert!(ir.contains("load") && !ir.contains(" call"), "{ir}");
        Ok(())
    })
}
