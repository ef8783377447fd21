//! The input is a byte that chooses a rule, and then a document.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let [rule, text @ ..] = bytes {
        formulift_fuzz::document::run(*rule, text);
    }
});
