//! `Engine::outline` and `Engine::functions`.

use formulift::{Code, Dialect, Engine};

use crate::Outcome;

fn engine(dialect: Dialect) -> Result<Engine, formulift::Error> {
    Engine::builder().dialect(dialect).constant("k", 2).pure_function("twice", |n: i64| 2 * n).build()
}

/// The paths, constants and functions, each joined by blanks.
fn outline(dialect: Dialect, source: &str) -> Result<[String; 3], formulift::Error> {
    let outline = engine(dialect)?.outline(source)?;
    let paths: Vec<_> = outline.paths().iter().map(|path| path.join("/")).collect();
    Ok([&paths, outline.constants(), outline.functions()].map(|names| names.join(" ")))
}

#[test]
fn standard_gives_paths_constants_and_functions() -> Outcome {
    for (source, expected) in [
        ("o.a + o.b.c + o.a + o.in + t.0", ["o/a o/b/c o/in t/0", "", ""]),
        ("sum(map(o.lines, o => o.price)) + xs[i].y", ["o/lines xs i", "", "sum map"]),
        ("let e = 1; let c = o.customer; c.rate * e * PI * k", ["o/customer", "PI k", ""]),
        ("let f = x => x; f(gamma) + GAMMA(1) + Twice(e) + oops()", ["gamma", "e", "gamma twice oops"]),
        ("map(xs, sqrt) ++ map(xs, twice) ++ [if(a, avg(b), 0)]", ["xs a b", "", "map sqrt twice if avg"]),
    ] {
        assert_eq!(outline(Dialect::Standard, source)?, expected, "{source}");
    }
    assert_eq!(Engine::new().outline("(a").unwrap_err().code(), Code::Unbalanced);
    Ok(())
}

#[test]
fn the_other_dialects_give_names() -> Outcome {
    for (dialect, source, expected) in [
        (Dialect::Solid, "a * k + b - a", ["a b", "k", ""]),
        (Dialect::Generator, "a * k + b - a", ["a b", "k", ""]),
        (Dialect::Stone, "min(twice(a), k, b)", ["a b", "k", "min twice"]),
        (Dialect::Zilly, "sub(twice(a))(k)", ["a", "k", "sub twice"]),
        (Dialect::Food, "twice(a) + k", ["a", "k", "twice"]),
    ] {
        assert_eq!(outline(dialect, source)?, expected, "{source}");
    }
    Ok(())
}

#[test]
fn each_dialect_lists_what_it_can_call() -> Outcome {
    for (dialect, expected) in [
        (Dialect::Solid, &[][..]),
        (Dialect::Stone, &["identity(x)", "max(x, …)", "min(x, …)", "twice(i64)"]),
        (Dialect::Zilly, &["lt(a)(b)", "random(n)", "sub(a)(b)", "twice(i64)"]),
        (Dialect::Food, &["twice(i64)"]),
    ] {
        let functions = engine(dialect)?.functions();
        assert_eq!(functions.iter().map(|function| function.signature()).collect::<Vec<_>>(), expected);
    }
    Ok(())
}

#[test]
fn every_listed_function_takes_the_arguments_of_its_signature() {
    let engine = Engine::new();
    for function in engine.functions() {
        let required = function.signature().split(['(', '[', ')']).nth(1).unwrap();
        let count = required.split(", ").filter(|param| !matches!(*param, "" | "…")).count();
        let code =
            |count| engine.check(&format!("{}({})", function.name(), vec!["1"; count].join(", ")), &[]).err();
        assert!(code(count).is_none_or(|error| error.code() == Code::TypeMismatch), "{function:?}");
        assert!(count == 0 || code(count - 1).is_some_and(|error| error.code() == Code::ArgumentCount));
    }
}

#[test]
fn a_host_function_hides_a_built_in_and_each_overload_is_listed() -> Outcome {
    let engine = Engine::builder()
        .pure_function("abs", |a: f64, b: f64| a - b)
        .pure_function("abs", |a: f64| a)
        .build()?;
    let functions = engine.functions();
    let named = functions.iter().filter(|function| function.name() == "abs");
    assert_eq!(named.map(|function| function.signature()).collect::<Vec<_>>(), ["abs(f64)", "abs(f64, f64)"]);
    Ok(())
}
