//! The input is a byte for the dialect, and then a text on each line.
#![no_main]

use formulift::Dialect;

libfuzzer_sys::fuzz_target!(|input: &str| {
    if let Some((first, lines)) = input.split_at_checked(1) {
        let dialect = match first {
            "F" => Dialect::Food,
            "Z" => Dialect::Zilly,
            _ => Dialect::Standard,
        };
        formulift_fuzz::text::run_in_turn(dialect, lines);
    }
});
