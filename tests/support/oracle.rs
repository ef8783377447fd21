//! Runs one program in every way there is, and demands one result.

use formulift::{Backend, CpuLevel, Engine, EngineBuilder, Error, Type, Value};

use super::columns;
use super::platform::BACKENDS;

pub type Outcome = Result<Value, Error>;

/// A program and its inputs.
#[derive(Clone, Debug)]
pub struct Program {
    pub source: String,
    pub inputs: Vec<(String, Type)>,
    /// The arguments of each evaluation. There is at least one row.
    pub rows: Vec<Vec<Value>>,
}

/// Each back end with `optimize` off and on. The first is the reference.
pub fn configurations(builder: &EngineBuilder) -> Vec<(String, Engine)> {
    let settings = BACKENDS.iter().flat_map(|&backend| [(backend, false), (backend, true)]);
    let build = |(backend, optimize): (Backend, bool)| {
        let engine =
            builder.clone().backend(backend).optimize(optimize).build().expect("the settings are valid");
        (format!("{backend:?} with optimize({optimize})"), engine)
    };
    settings.map(build).collect()
}

/// The [`configurations`], and each back end again at every lower level of processor.
pub fn configurations_at_every_level(builder: &EngineBuilder) -> Vec<(String, Engine)> {
    let mut engines = configurations(builder);
    for level in [CpuLevel::Baseline, CpuLevel::Avx2].into_iter().filter(|&level| level < CpuLevel::detect())
    {
        let optimized = configurations(&builder.clone().max_cpu_level(level)).into_iter().skip(1).step_by(2);
        engines.extend(optimized.map(|(name, engine)| (format!("{name} at {level:?}"), engine)));
    }
    engines
}

/// The reference, and the default back end at each level of processor that has wide vectors, or else at the one there is.
pub fn widest_configurations(builder: &EngineBuilder) -> Vec<(String, Engine)> {
    let mut engines = configurations_at_every_level(builder);
    let reference = engines.remove(0);
    let fastest = format!("{:?} with optimize(true)", Backend::default());
    engines.retain(|(name, _)| name.starts_with(&fastest) && !name.ends_with("Baseline"));
    engines.insert(0, reference);
    engines
}

/// The outcome of each row, or else how two ways of running the program differ.
pub fn run(engines: &[(String, Engine)], program: &Program) -> Result<Vec<Outcome>, String> {
    let inputs: Vec<_> = program.inputs.iter().map(|(name, ty)| (name.as_str(), ty.clone())).collect();
    let mut reference: Option<Vec<Outcome>> = None;
    for (name, engine) in engines {
        let formula = engine.compile(&program.source, &inputs);
        let evaluate = |row: &Vec<Value>| formula.clone().and_then(|formula| formula.eval(row));
        let outcomes: Vec<_> = program.rows.iter().map(evaluate).collect();
        let expected = reference.get_or_insert_with(|| outcomes.clone());
        let agree = || {
            outcomes.iter().zip(&*expected).try_for_each(|(found, expected)| same(found, expected))?;
            formula.iter().try_for_each(|formula| columns::agree(formula, program, expected))
        };
        agree().map_err(|difference| format!("{name}: {difference}"))?;
    }
    reference.ok_or_else(|| "there is no engine".to_owned())
}

/// As [`run`], for a program that must compile: all engines would agree on refusing it.
pub fn run_well_typed(engines: &[(String, Engine)], program: &Program) -> Result<Vec<Outcome>, String> {
    let inputs: Vec<_> = program.inputs.iter().map(|(name, ty)| (name.as_str(), ty.clone())).collect();
    engines[0].1.check(&program.source, &inputs).map_err(|error| format!("it is ill-typed: {error}"))?;
    run(engines, program)
}

/// The outcome of a rule, or else how two ways of running it differ. Each engine reads the document parsed,
/// from a text that it can borrow, and from one that it cannot.
#[cfg(feature = "serde")]
pub fn run_rule(
    engines: &[(String, Engine)],
    source: &str,
    document: &serde_json::Value,
) -> Result<Outcome, String> {
    use serde_json::Deserializer;
    let text = document.to_string();
    let reference = engines[0].1.rule(source).and_then(|rule| rule.eval(document));
    for (name, engine) in engines {
        let Ok(rule) = engine.rule(source) else { continue };
        let borrowed = rule.eval(&mut Deserializer::from_str(&text));
        let copied = rule.eval(&mut Deserializer::from_reader(text.as_bytes()));
        let mut outcomes = [rule.eval(document), borrowed, copied].into_iter();
        outcomes
            .try_for_each(|found| same(&found, &reference))
            .map_err(|difference| format!("{name}: {difference}"))?;
    }
    Ok(reference)
}

/// Equal bits, or equal errors.
pub fn same(found: &Outcome, expected: &Outcome) -> Result<(), String> {
    let agree = match (found, expected) {
        (Ok(found), Ok(expected)) => is_identical(found, expected) && has_one_nan(found),
        (Err(found), Err(expected)) => found.diagnostics() == expected.diagnostics(),
        _ => false,
    };
    if agree { Ok(()) } else { Err(format!("got {found:?}, but the reference is {expected:?}")) }
}

/// Whether each NaN in `value` is positive and quiet, and has no payload.
fn has_one_nan(value: &Value) -> bool {
    match value {
        Value::F32(x) => !x.is_nan() || x.to_bits() == 0x7fc0_0000,
        Value::F64(x) => !x.is_nan() || x.to_bits() == 0x7ff8 << 48,
        Value::Record(record) => record.fields().all(|(_, field)| has_one_nan(field)),
        _ => value.as_slice().is_none_or(|elements| elements.iter().all(has_one_nan)),
    }
}

pub fn is_identical(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::F32(a), Value::F32(b)) => a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan()),
        (Value::F64(a), Value::F64(b)) => a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan()),
        // `Debug` tells every two floats apart, and prints all NaNs alike.
        (Value::List(_) | Value::Tuple(_) | Value::Record(_), _) => format!("{a:?}") == format!("{b:?}"),
        _ => a == b,
    }
}
