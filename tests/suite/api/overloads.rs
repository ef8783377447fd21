//! Host functions that share a name.

use formulift::{Code, Dialect, Engine, EngineBuilder};

use crate::Outcome;

fn one_or_three() -> EngineBuilder {
    Engine::builder().pure_function("f", |a: i64, b: i64, c: i64| a * b * c).pure_function("f", |a: i64| -a)
}

#[test]
fn a_call_picks_by_its_number_of_arguments_in_every_dialect() -> Outcome {
    for (dialect, source) in [
        (Dialect::Standard, "f(2, 3, 4) + F(4)"),
        (Dialect::Standard, "let g = f; g(2, 3, 4) + sum(map([4], f))"),
        (Dialect::Stone, "f(2, 3, 4) + f(4)"),
        (Dialect::Zilly, "sub(4)(f(2)(3)(f(f(4))))"),
        (Dialect::Food, "f(2, 3, 4) + f(4)"),
    ] {
        assert_eq!(one_or_three().dialect(dialect).build()?.eval(source)?.as_i64(), Some(20), "{source}");
    }
    Ok(())
}

#[test]
fn a_wrong_count_names_every_right_one() -> Outcome {
    for dialect in [Dialect::Standard, Dialect::Stone, Dialect::Food] {
        let error = one_or_three().dialect(dialect).build()?.eval("f(1, 2)").unwrap_err();
        assert_eq!(error.code(), Code::ArgumentCount);
        assert_eq!(error.diagnostics()[0].message(), "`f` takes 1 or 3 arguments, but is given 2");
    }
    Ok(())
}

#[test]
fn a_function_of_a_list_takes_the_counts_that_no_other_does() -> Outcome {
    let builder = Engine::builder().pure_function("f", |xs: &[i64]| xs.len() as i64);
    let engine = builder.pure_function("f", |_: i64, _: i64| -1_i64).build()?;
    assert_eq!(engine.eval("[f(), f(7), f(7, 7), f(7, 7, 7), f([7, 7])]")?.to_string(), "[0, 1, -1, 3, 2]");
    Ok(())
}

#[test]
fn two_with_the_same_count_are_refused() {
    let error = one_or_three().pure_function("f", |text: &str| text.len() as i64).build().unwrap_err();
    assert!(error.to_string().contains("two functions are named `f`, and each has 1 parameter"), "{error}");
}
