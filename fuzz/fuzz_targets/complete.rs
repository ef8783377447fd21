//! The input is a source, and then a byte for the dialect and one for the cursor's distance from the end.
#![no_main]

use formulift::Dialect;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let [source @ .., dialect, back] = bytes
        && let Ok(source) = str::from_utf8(source)
    {
        // Standard has far the most to offer, so it gets every byte that names no other.
        let dialect = Dialect::ALL.get(usize::from(dialect % 16)).copied().unwrap_or_default();
        formulift_fuzz::text::complete(
            dialect,
            source,
            source.len() + 1 - usize::from(*back) % (source.len() + 2),
        );
    }
});
