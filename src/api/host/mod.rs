//! The host's own data and functions.

mod coded;
pub mod data;
#[cfg(feature = "rust_decimal")]
mod decimal;
mod function;
pub(super) mod map;
pub(super) mod optional;
mod times;

pub use data::HostType;
pub(super) use function::import;
pub use function::{HostFunction, HostResult, Parameter};
