//! Formulas over Arrow's arrays.

pub(crate) mod batches;
mod data;
mod nested;
mod nulls;
