//! Batches, and the columns that they take.

mod columns;
mod driver;
mod host_optional_columns;
mod host_time_columns;
#[cfg(all(feature = "rayon", not(target_family = "wasm")))]
mod parallel;
mod reductions;
