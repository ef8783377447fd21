//! Batches over every kind of column, against the loop that a user would write in Rust.

mod dates;
mod dialects;
mod filters;
mod floats;
mod functions;
mod harness;
mod inputs;
mod integers;
mod layouts;
mod money;
mod optional;
mod short;
mod spectral;
mod text;

/// Each kind's race, by its name on the command line.
pub const KINDS: &[(&str, fn())] = &[
    ("columns:floats", floats::race),
    ("columns:f32", spectral::widened),
    ("columns:single", spectral::single),
    ("columns:integers", integers::race),
    ("columns:filters", filters::race),
    ("columns:text", text::race),
    ("columns:functions", functions::race),
    ("columns:short", short::race),
    ("columns:optional", optional::race),
    ("columns:dates", dates::counts),
    ("columns:jiff", dates::jiff),
    ("columns:money", money::race),
    ("columns:records", layouts::records),
    ("columns:strided", layouts::strided),
    ("columns:in-place", layouts::in_place),
    ("columns:reduce", layouts::reductions),
    ("columns:dialects", dialects::race),
];
