//! The host's own data and functions.

pub mod data;
mod function;
pub(super) mod map;
pub(super) mod optional;

pub use data::HostType;
pub(super) use function::import;
pub use function::{HostFunction, HostResult, Parameter};
