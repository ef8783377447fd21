//! `fast_math` changes only the last digits of floats.

use formulift::{Engine, Stage, Type, Value};

use crate::Outcome;
use crate::support::generate::Choices;
use crate::support::oracle::{self, Program};

/// `E` stands for an expression. None has a step or a pole, where a last digit could matter.
#[rustfmt::skip]
const FORMS: &[&str] = &[
    "E + E", "E - E", "E * E", "-E", "E - E + E - 0.75 + E + E - E + E + E + E", "2.5 * E", "E * -3", "E / 7",
    "let v = E; 2 * v^3 - v^2 + v * 3 - 1", "let v = E; v * -v - (2 * v) * (v * 4) + v^4 - v^4 + v + E",
    "let d = 2 + E^2; E / d - E / d", "let v = E + E; v * E - v", "(1 + abs(E))^1.5", "(1 + abs(E))^-0.5",
    "(1 + abs(E))^-2.0", "E^1.0 + E^0.0", "x < y ? E + E : E", "max(E, E) - sin(E)",
    "let v = E - E; sum(map(range(0, 3), k => k * E + v))", "reduce(range(0, 3), E, (a, k) => a / 2 - E + k)",
];

fn expression(choices: &mut Choices<'_>, depth: usize) -> String {
    if depth == 0 || choices.one_in(5) {
        return choices.pick(&["x", "y", "x", "y", "0.5", "1.0", "(-1.25)"]).to_owned();
    }
    let form = choices.pick(FORMS);
    let fill = |symbol| if symbol == 'E' { expression(choices, depth - 1) } else { String::from(symbol) };
    format!("({})", form.chars().map(fill).collect::<String>())
}

#[test]
fn stays_close_to_strict_arithmetic() -> Outcome {
    let strict = oracle::configurations(&Engine::builder()).remove(0).1;
    let mut engines = oracle::configurations_at_every_level(&Engine::builder().fast_math(true));
    engines.retain(|(name, _)| name.contains("optimize(true)"));
    let (inputs, mut changed) = ([("x", Type::F64), ("y", Type::F64)], 0);
    for seed in 0..80 {
        let mut random = fastrand::Rng::with_seed(seed);
        let point = [random.f64() * 2.0 - 1.0, random.f64() * 2.0 - 1.0];
        let source = expression(&mut Choices::new(|| random.u8(..)), 2 + seed as usize % 2);
        let expected = strict.compile(&source, &inputs)?.eval_f64(&point)?;
        for (name, engine) in &engines {
            let found = engine.compile(&source, &inputs)?.eval_f64(&point)?;
            assert!(
                (found - expected).abs() <= 1e-10 * (1.0 + expected.abs()),
                "{name}: {source} is {found}, not {expected}"
            );
            changed += usize::from(found != expected);
        }
    }
    assert_ne!(changed, 0);
    Ok(())
}

#[test]
fn leaves_integers_and_their_errors_alone() -> Outcome {
    let engines = oracle::configurations(&Engine::builder().fast_math(true));
    let rows = [3, (1 << 53) + 1, i64::MAX].map(|n| vec![Value::I64(n)]).into();
    let source = "(n + 1 - 1 - n + 2 * n - n, n % 7 * 0.5)".to_owned();
    let outcomes = oracle::run(&engines, &Program { source, inputs: vec![("n".into(), Type::I64)], rows })?;
    let printed: Vec<_> =
        outcomes.iter().map(|outcome| outcome.as_ref().ok().map(Value::to_string)).collect();
    assert_eq!(printed, [Some("(3, 1.5)".into()), Some("(9007199254740993, 2.5)".into()), None]);
    Ok(())
}

#[test]
fn needs_no_division_by_a_constant_and_no_pow_for_a_half() -> Outcome {
    let code = |allow| -> Result<_, formulift::Error> {
        let engine = Engine::builder().fast_math(allow).build()?;
        let code = engine.compile("x / 3 + x^1.5", &[("x", Type::F64)])?.explain(Stage::StackCode);
        Ok((code.contains("div"), code.contains("sqrt")))
    };
    assert_eq!((code(false)?, code(true)?), ((true, false), (false, true)));
    Ok(())
}
