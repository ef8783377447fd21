//! Every way of running a well-typed program gives the same bits, or the same error.
#![no_main]

use std::sync::LazyLock;

use formulift::{Dialect, Engine};
use formulift_fuzz::support::generate::{self, Choices, documents, lanes, standard};
use formulift_fuzz::support::oracle;

static ENGINES: LazyLock<Vec<Vec<(String, Engine)>>> = LazyLock::new(|| {
    let engines = |&dialect| oracle::configurations_at_every_level(&Engine::builder().dialect(dialect));
    Dialect::ALL.iter().map(engines).collect()
});

/// Compiling takes far longer than a row does, so each program gets this many more than the input makes.
const MORE_ROWS: usize = 128;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut choices = Choices::from_bytes(bytes);
    let dialect = choices.pick(Dialect::ALL);
    let engines = &ENGINES[Dialect::ALL.iter().position(|&own| own == dialect).unwrap()];
    let mut random = fastrand::Rng::with_seed(bytes.iter().map(|&byte| u64::from(byte)).sum());
    let mut more = Choices::new(move || random.u8(..));
    let mut program = match (dialect, choices.below(4)) {
        (Dialect::Standard, 3) => {
            let (source, document) = (documents::rule(&mut choices), documents::document(&mut choices));
            let outcome = oracle::run_rule(engines, &source, &document);
            return drop(outcome.unwrap_or_else(|flaw| panic!("{flaw}\n{source}\n{document}")));
        }
        (Dialect::Standard, 1) if choices.one_in(2) => {
            let program = standard::misfit(&mut choices);
            return drop(oracle::run(engines, &program).unwrap_or_else(|flaw| panic!("{flaw}\n{program:?}")));
        }
        (Dialect::Standard | Dialect::Food | Dialect::Generator, 2) => lanes::program(dialect, &mut choices),
        _ => generate::program(dialect, &mut choices),
    };
    let row = |_| program.inputs.iter().map(|(_, ty)| lanes::value(&mut more, ty)).collect();
    program.rows.extend((0..MORE_ROWS).map(row));
    oracle::run_well_typed(engines, &program).unwrap_or_else(|flaw| panic!("{flaw}\n{program:?}"));
});
