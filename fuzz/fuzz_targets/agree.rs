//! Every way of running a well-typed program gives the same bits, or the same error.
#![no_main]

#[path = "../../tests/support/mod.rs"]
mod support;

use formulift::{Dialect, Engine};
use support::generate::{self, Choices};
use support::oracle;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut choices = Choices::from_bytes(bytes);
    let dialect = choices.pick(Dialect::ALL);
    let program = generate::program(dialect, &mut choices);
    let engines = oracle::configurations_at_every_level(&Engine::builder().dialect(dialect));
    oracle::run_well_typed(&engines, &program).unwrap_or_else(|flaw| panic!("{flaw}\n{program:?}"));
});
