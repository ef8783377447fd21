//! Compiles formulas typed at run time to native code.

mod api;
mod diagnostic;
mod dialect;
mod interpret;
mod jit;
mod limits;
mod optimize;
mod runtime;
#[cfg(feature = "serde")]
mod stored;
mod tree;
mod value;

#[cfg(feature = "arrow59")]
pub use api::arrow59;
pub use api::{
    Argument, Arguments, Backend, Column, ColumnMut, Element, Engine, EngineBuilder, Environment, Formula,
    Function, HostFunction, HostResult, HostType, Output, Parameter, Source, Stage, eval,
};
pub use diagnostic::{Code, Diagnostic, Error, Fix, Report};
pub use dialect::Dialect;
pub use limits::Limits;
pub use runtime::math::CpuLevel;
pub use value::{Exact, Record, RecordType, Type, Value};

/// What [`record!`] expands to. It is no part of the API.
#[doc(hidden)]
pub mod __private {
    pub use std::mem::offset_of;

    pub use crate::api::host::data::{Slot, field, record};
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct Embedding;

#[cfg(all(doctest, feature = "serde"))]
#[doc = include_str!("../docs/serde.md")]
struct Serde;
