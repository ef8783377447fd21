#![no_main]

libfuzzer_sys::fuzz_target!(|source: &str| formulift_fuzz::text::check(formulift::Dialect::Food, source));
