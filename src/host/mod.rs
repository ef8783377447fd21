//! The host's Rust types and closures: how each type becomes the words of running code and back, alone or as a column.

pub(crate) mod amount;
pub(crate) mod codec;
pub(crate) mod column;
pub mod data;
#[cfg(feature = "rust_decimal")]
mod decimal;
pub(crate) mod element;
mod encoded;
mod function;
pub(crate) mod map;
pub(crate) mod optional;
pub(crate) mod output;
pub(crate) mod signature;
mod times;

pub use column::{Column, ColumnMut};
pub use data::HostType;
pub use element::Element;
pub(crate) use function::import;
pub use function::{HostFunction, HostResult, Parameter};
pub use signature::{Argument, Arguments, Output};
