//! Every way of running a generated program gives the same bits, or the same error.
//!
//! `FORMULIFT_SEEDS=1000..50000` searches further than the default.

use std::ops::Range;

use formulift::{Code, Dialect, Engine, EngineBuilder, Fractions, Stage, Type};

use crate::support::generate::{self, Choices, food, lanes, standard};
use crate::support::{columns, oracle};

fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("FORMULIFT_SEEDS") else { return 0..100 };
    let bounds = range.split_once("..").and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?));
    bounds.expect("FORMULIFT_SEEDS is a range, such as 0..1000")
}

fn assert_one_result(dialect: Dialect) {
    assert_one_result_under(Engine::builder(), dialect);
}

fn assert_one_result_under(builder: EngineBuilder, dialect: Dialect) {
    let engines = oracle::configurations_at_every_level(&builder.dialect(dialect));
    let (mut rows, mut failed_rows) = (0, 0);
    for seed in seeds() {
        let mut random = fastrand::Rng::with_seed(seed);
        let program = generate::program(dialect, &mut Choices::new(move || random.u8(..)));
        let outcomes = oracle::run_well_typed(&engines, &program)
            .unwrap_or_else(|difference| panic!("seed {seed}: {difference}\n{program:?}"));
        rows += outcomes.len();
        failed_rows += outcomes.iter().filter(|outcome| outcome.is_err()).count();
    }
    assert!(
        failed_rows <= rows / 2 || rows < 100,
        "{failed_rows} of {rows} rows fail, so few values are compared"
    );
}

#[test]
fn standard_programs_have_one_result() {
    assert_one_result(Dialect::Standard);
}

#[test]
fn standard_programs_have_one_result_in_single_precision() {
    assert_one_result_under(Engine::builder().fractions(Fractions::F32), Dialect::Standard);
}

/// Few of the programs above have any one form, so here each is the whole of a small program.
#[test]
fn each_form_of_standard_has_one_result() {
    let mut engines = oracle::configurations(&Engine::builder());
    engines.drain(1..engines.len() - 1);
    for seed in seeds().step_by(200) {
        let mut random = fastrand::Rng::with_seed(seed);
        for form in standard::forms() {
            let mut program = standard::program_of(form, &mut Choices::new(|| random.u8(..)));
            program.rows.truncate(6);
            oracle::run_well_typed(&engines, &program)
                .unwrap_or_else(|difference| panic!("seed {seed}, {form}: {difference}\n{program:?}"));
        }
    }
}

/// No operand is of a type that a built-in neither takes nor refuses.
#[test]
fn forms_with_operands_of_any_type_have_one_result() {
    for fractions in [Fractions::F64, Fractions::F32, Fractions::Exact] {
        let mut engines = oracle::configurations(&Engine::builder().fractions(fractions));
        engines.drain(1..engines.len() - 1);
        for seed in seeds() {
            let mut random = fastrand::Rng::with_seed(3 * seed + fractions as u64);
            let mut program = standard::misfit(&mut Choices::new(|| random.u8(..)));
            program.rows.truncate(6);
            oracle::run(&engines, &program)
                .unwrap_or_else(|difference| panic!("seed {seed}, {fractions:?}: {difference}\n{program:?}"));
        }
    }
}

#[test]
fn each_built_in_has_a_form() {
    let forms = standard::forms();
    let words =
        || forms.iter().flat_map(|form| form.split(|next: char| !next.is_alphanumeric() && next != '_'));
    let functions = Engine::new().functions();
    let (met, others): (Vec<_>, Vec<_>) =
        functions.iter().partition(|function| words().any(|word| word == function.name()));
    // An alias has the summary of its function.
    let missing =
        others.iter().filter(|other| met.iter().all(|function| function.summary() != other.summary()));
    let missing: Vec<_> = missing.map(|function| function.name()).collect();
    assert_eq!(missing, ["random"], "only what has no one result may be left out");
}

/// A rule reads only what it needs, unless a lambda that is never called mentions each key whole.
#[test]
#[cfg(feature = "serde")]
fn skipping_parts_of_a_document_changes_no_result() {
    use crate::support::generate::documents;
    let engines = oracle::configurations(&Engine::builder());
    let everything = format!("let _ = _ => [{}];", documents::FIELDS.map(|(key, _)| key).join(", "));
    let (mut runs, mut values) = (0, 0);
    for seed in seeds() {
        let mut random = fastrand::Rng::with_seed(seed);
        let choices = &mut Choices::new(move || random.u8(..));
        let source = documents::rule(choices);
        for document in [documents::document(choices), documents::document(choices)] {
            let run = |engines, source: &str| {
                let outcome = oracle::run_rule(engines, source, &document);
                outcome.unwrap_or_else(|difference| panic!("seed {seed}: {difference}\n{source}\n{document}"))
            };
            let (skipping, whole) =
                (run(&engines, &source), run(&engines[..1], &format!("{everything} {source}")));
            let agree = match (&skipping, &whole) {
                // The fields of merged objects may come in another order.
                (Ok(skipping), Ok(whole)) => serde_json::json!(skipping) == serde_json::json!(whole),
                (Err(skipping), Err(whole)) => skipping.code() == whole.code(),
                _ => false,
            };
            assert!(agree, "seed {seed}: {skipping:?}, but read whole {whole:?}\n{source}\n{document}");
            runs += 1;
            values += u64::from(skipping.is_ok_and(|value| value != formulift::Value::Null));
        }
    }
    assert!(2 * values >= runs || runs < 100, "only {values} of {runs} runs give a value");
}

/// Formulas that run in vector loops, over values that fill their types.
fn assert_one_result_in_lanes(builder: EngineBuilder, dialect: Dialect) {
    let mut engines = oracle::configurations_at_every_level(&builder.dialect(dialect));
    engines.retain(|(name, _)| !name.starts_with("Interpreter with optimize(true)"));
    let mut in_loops = 0;
    for seed in seeds() {
        let mut random = fastrand::Rng::with_seed(seed);
        let program = lanes::program(dialect, &mut Choices::new(move || random.u8(..)));
        oracle::run_well_typed(&engines, &program).unwrap_or_else(|difference| {
            panic!("seed {seed}: {difference}\n{}\n{:?}", program.source, program.inputs)
        });
        let inputs: Vec<_> = program.inputs.iter().map(|(name, ty)| (name.as_str(), ty.clone())).collect();
        let formula = engines[0].1.compile(&program.source, &inputs).unwrap();
        in_loops += u64::from(!formula.explain(Stage::Batch).starts_with("a row at a time"));
    }
    let all = seeds().end - seeds().start;
    assert!(10 * in_loops >= 9 * all || all < 100, "only {in_loops} of {all} run in loops");
}

#[test]
fn standard_lanes_have_one_result() {
    assert_one_result_in_lanes(Engine::builder(), Dialect::Standard);
}

#[test]
fn standard_lanes_have_one_result_in_single_precision() {
    assert_one_result_in_lanes(Engine::builder().fractions(Fractions::F32), Dialect::Standard);
}

#[test]
fn food_lanes_have_one_result() {
    assert_one_result_in_lanes(Engine::builder(), Dialect::Food);
}

#[test]
fn generator_lanes_have_one_result() {
    assert_one_result_in_lanes(Engine::builder(), Dialect::Generator);
}

#[test]
fn food_programs_have_one_result() {
    assert_one_result(Dialect::Food);
}

#[test]
fn food_programs_that_misuse_pointers_have_one_result() {
    let engines = oracle::configurations(&Engine::builder().dialect(Dialect::Food));
    for seed in seeds() {
        let mut random = fastrand::Rng::with_seed(seed);
        let program = food::misuse::program(&mut Choices::new(move || random.u8(..)));
        let outcomes = oracle::run(&engines, &program)
            .unwrap_or_else(|difference| panic!("seed {seed}: {difference}\n{program:?}"));
        for error in outcomes.into_iter().filter_map(Result::err) {
            assert!(matches!(error.code(), Code::InvalidPointer | Code::OutOfRange), "{error}\n{program:?}");
        }
    }
}

#[test]
fn solid_programs_have_one_result() {
    assert_one_result(Dialect::Solid);
}

#[test]
fn generator_programs_have_one_result() {
    assert_one_result(Dialect::Generator);
}

#[test]
fn stone_programs_have_one_result() {
    assert_one_result(Dialect::Stone);
}

#[test]
fn zilly_programs_have_one_result() {
    assert_one_result(Dialect::Zilly);
}

#[test]
fn any_bytes_make_a_well_typed_program() {
    for &dialect in Dialect::ALL {
        let engine = Engine::builder().dialect(dialect).build().unwrap();
        for bytes in (0..=u8::MAX).flat_map(|byte| [vec![byte; 5], vec![byte; 300]]) {
            let program = generate::program(dialect, &mut Choices::from_bytes(&bytes));
            let inputs: Vec<_> =
                program.inputs.iter().map(|(name, ty)| (name.as_str(), ty.clone())).collect();
            assert_eq!(
                engine.check(&program.source, &inputs).err().map(|error| error.to_string()),
                None,
                "{program:?}"
            );
        }
    }
}

#[test]
fn standard_gradients_have_one_result() {
    assert_one_gradient(&Engine::builder());
}

#[test]
fn standard_gradients_have_one_result_in_single_precision() {
    assert_one_gradient(&Engine::builder().fractions(Fractions::F32));
}

fn assert_one_gradient(builder: &EngineBuilder) {
    let engines = oracle::configurations(builder);
    for seed in seeds() {
        let mut random = fastrand::Rng::with_seed(seed);
        let program = standard::program(&mut Choices::new(move || random.u8(..)));
        let inputs: Vec<_> = program.inputs.iter().map(|(name, ty)| (name.as_str(), ty.clone())).collect();
        let slopes = |engine: &Engine| {
            let gradient = engine.compile(&program.source, &inputs).and_then(|formula| formula.gradient());
            program.rows.iter().map(|row| gradient.clone()?.eval(row)).collect::<Vec<_>>()
        };
        let expected = slopes(&engines[0].1);
        if expected[0]
            .as_ref()
            .is_err_and(|error| matches!(error.code(), Code::NotDifferentiable | Code::Usage))
        {
            continue;
        }
        for (name, engine) in &engines[1..] {
            let agree = slopes(engine)
                .iter()
                .zip(&expected)
                .try_for_each(|(found, expected)| oracle::same(found, expected));
            assert_eq!(agree, Ok(()), "seed {seed}, {name}\n{program:?}");
            let is_float =
                |ty: &Type| [Type::F32, Type::F64].map(Type::optional).contains(&Type::optional(ty.clone()));
            let first = program.inputs.iter().find(|(_, ty)| is_float(ty)).unwrap();
            let slope = engine
                .compile(&program.source, &inputs)
                .and_then(|formula| formula.derivative(&first.0))
                .unwrap();
            let outcomes: Vec<_> = program.rows.iter().map(|row| slope.eval(row)).collect();
            assert_eq!(
                columns::agree(&slope, &program, &outcomes),
                Ok(()),
                "seed {seed}, {name}\n{program:?}"
            );
        }
    }
}
