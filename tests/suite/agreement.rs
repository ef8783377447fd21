//! Every way of running a generated program gives the same bits, or the same error.
//!
//! `FORMULIFT_SEEDS=1000..50000` searches further than the default.

use std::ops::Range;

use formulift::{Code, Dialect, Engine, EngineBuilder, Fractions, Stage, Type};

use crate::support::generate::{self, Choices, food, lanes, standard};
use crate::support::{columns, oracle};

fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("FORMULIFT_SEEDS") else { return 0..200 };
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
            let first = program.inputs.iter().find(|(_, ty)| matches!(ty, Type::F32 | Type::F64)).unwrap();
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
