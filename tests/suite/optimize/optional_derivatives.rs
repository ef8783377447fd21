//! Derivatives by optional inputs, of optional results and records, and through look-ups.

use formulift::{Backend, Code, Column, Engine, Error, Formula, Record, Type, Value};

use crate::support::slopes;
use crate::{Outcome, blame, on_every_engine};

fn compile(engine: &Engine, source: &str) -> Result<Formula, Error> {
    engine.compile(source, &["x", "y"].map(|name| (name, Type::optional(Type::F64))))
}

#[test]
fn match_finite_differences() -> Outcome {
    let sources = [
        "sin(x * y) ?? 0",
        "(x ?? 1) / (y ?? 2)",
        "(x > y ? x^2 : null) ?? (x * y^3) ?? 0",
        "x != null && y != null ? x^y : 0",
        "let r = {a: x * y, b: {c: exp(x)}}; (r.a * r.b.c) ?? 0",
        "let r = x > y ? {a: x} : {b: x * y, a: y^2}; (r.a * r.b) ?? 0",
        "let r = x < y ? {a: x * y} : null; (r.a^2) ?? 0",
        "{p: x^2, q: x * y}[x < y ? 'q' : 'p'] ?? 0",
        "{a: x, b: 2, c: 3, d: 4, e: 5, f: 6, g: 7, h: 8, i: x / y}[x < y ? 'i' : 'a'] ?? 0",
        "sum(map(['p', 'z', 'q'], k => {p: x^2, q: x * y}[k] ?? y ?? 0))",
        "sum(map([(x, 'P'), (y, 'Q')], t => (t.0 * {p: x, q: 2}[lower(t.1)]) ?? 0))",
        "let xs = [x^2, null, x * y]; (xs[0] * xs[x < y ? 2 : 1]) ?? 0",
        "sum(map(map(range(0, 4), k => k == 2 ? null : k * x / y), v => (v^2) ?? 1))",
    ];
    on_every_engine(|engine| {
        sources.iter().try_for_each(|source| slopes::check(&compile(engine, source)?, &[0.37, 1.21]))
    })
}

#[test]
fn go_through_the_built_ins_of_lists_with_nulls() -> Outcome {
    let uses = [
        "sum(xs)",
        "product(xs)",
        "min(xs) * max(xs)",
        "mean(xs)",
        "median(xs)",
        "variance(xs) + stddev(xs)",
        "sort(xs)[0] * sort(xs, v => -v)[1]^2",
        "first(xs) * last(xs) * get(xs, -2)",
        "find(xs, v => v > 1)",
        "sum(filter(reverse(unique(xs ++ xs)), v => v < 1))",
        "coalesce(xs[1], xs[2], 1)",
        "product(values({b: xs[0], a: xs[1], c: xs[3]}))",
    ];
    let engine = Engine::builder().backend(Backend::Interpreter).build()?;
    uses.iter().try_for_each(|used| {
        let source = format!("let xs = [x * y, null, y^2, sin(x)]; ({used}) ?? 0");
        slopes::check(&compile(&engine, &source)?, &[0.37, 1.21])
    })
}

#[test]
fn go_through_a_map_that_the_formula_makes() -> Outcome {
    let inputs = [("x", Type::F64), ("m", Type::map(Type::F64)), ("k", Type::Text)];
    let rates = Value::from(Record::new().with_field("a", 7.0));
    on_every_engine(|engine| {
        let slope = engine.compile("(x > 0 ? {a: x^2, b: 5 * x} : m)[k] * x", &inputs)?.derivative("x")?;
        let at = |x: f64, key: &str| slope.eval(&[x.into(), rates.clone(), key.into()]);
        assert_eq!([at(2.0, "a")?, at(2.0, "b")?, at(-2.0, "a")?], [12.0, 20.0, 7.0].map(Value::F64));
        assert_eq!(at(2.0, "c")?, Value::Null);
        Ok(())
    })
}

#[test]
fn a_slope_is_null_just_where_its_result_is() -> Outcome {
    on_every_engine(|engine| {
        let at = |formula: &Formula, x: Option<f64>, y: Option<f64>| {
            formula.eval(&[x.into(), y.into()]).map(|slope| slope.to_string())
        };
        let gradient = compile(engine, "x^2 * (y ?? 5)")?.gradient()?;
        assert_eq!(gradient.result_type().to_string(), "(f64?, f64?)");
        assert_eq!(at(&gradient, Some(3.0), Some(2.0))?, "(12.0, 9.0)");
        assert_eq!(at(&gradient, Some(3.0), None)?, "(30.0, 0.0)");
        assert_eq!(at(&gradient, None, Some(2.0))?, "(null, null)");
        assert_eq!(at(&gradient.derivative("x")?, Some(3.0), Some(2.0))?, "(4.0, 6.0)");

        // What is worked out for a null, and thrown away, leaves no NaN.
        let fallback = compile(engine, "(ln(x) / x) ?? (3 * y)")?;
        assert_eq!(at(&fallback.gradient()?, None, Some(1.0))?, "(0.0, 3.0)");
        assert_eq!(at(&fallback.derivative("x")?, None, Some(1.0))?, "0.0");

        let (columns, mut out) = ([Column::from(&[Some(3.0), None]), Column::from(&[2.0, 2.0])], [None; 2]);
        compile(engine, "x^2 * y")?.derivative("y")?.eval_batch(&columns, &mut out)?;
        assert_eq!(out, [Some(9.0), None]);
        let lone = engine.compile("x^2", &[("x", Type::optional(Type::F64))])?.gradient()?;
        lone.eval_batch(&columns[..1], &mut out)?;
        assert_eq!(out, [Some(6.0), None]);
        Ok(())
    })
}

#[test]
fn a_record_gives_a_record_of_slopes() -> Outcome {
    on_every_engine(|engine| {
        let slope = |source| compile(engine, source)?.derivative("x")?.eval(&[3.0.into(), Value::Null]);
        let expected = Record::new().with_field("a", 6.0).with_field("b", Value::Null);
        assert_eq!(slope("{a: x^2, b: x * y}")?, expected.clone().into());
        assert_eq!(slope("x > 0 ? {a: x^2} : {a: 1, b: x}")?, expected.clone().into());
        assert_eq!(slope("x > 0 ? {a: x^2, b: null} : null")?, expected.into());
        assert_eq!(slope("x < 0 ? {a: x^2} : null")?, Value::Null);
        assert_eq!(blame(slope("{a: x, b: 'text'}")).0, Code::NotDifferentiable);
        assert_eq!(blame(compile(engine, "{a: x}")?.gradient()).0, Code::NotDifferentiable);
        Ok(())
    })
}
