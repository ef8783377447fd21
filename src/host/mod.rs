//! The host's own data and functions.

mod coded;
pub mod data;
#[cfg(feature = "rust_decimal")]
mod decimal;
mod function;
pub(crate) mod map;
pub(crate) mod optional;
pub(crate) mod output;
pub(crate) mod signature;
mod times;

pub use data::HostType;
pub(crate) use function::import;
pub use function::{HostFunction, HostResult, Parameter};
pub use signature::{Argument, Arguments, Output};
