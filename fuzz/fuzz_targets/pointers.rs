//! Whatever a Food program does with pointers, it gives a value or is refused, alike on every back end.
#![no_main]

use formulift::{Code, Dialect, Engine};
use formulift_fuzz::support::generate::{Choices, food};
use formulift_fuzz::support::oracle;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let program = food::misuse::program(&mut Choices::from_bytes(bytes));
    let engines = oracle::configurations(&Engine::builder().dialect(Dialect::Food));
    let outcomes = oracle::run(&engines, &program).unwrap_or_else(|flaw| panic!("{flaw}\n{program:?}"));
    for error in outcomes.into_iter().filter_map(Result::err) {
        assert!(matches!(error.code(), Code::InvalidPointer | Code::OutOfRange), "{error}\n{program:?}");
    }
});
