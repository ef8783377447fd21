//! Compiles formulas typed at run time to native code.
#![allow(dead_code)]

mod api;
mod diagnostic;
mod dialect;
mod interpret;
mod jit;
mod limits;
mod optimize;
mod runtime;
mod tree;
mod value;

pub use api::{
    Argument, Arguments, Backend, Column, ColumnMut, Element, Engine, EngineBuilder, Formula, Function,
    Output, Stage, eval,
};
pub use diagnostic::{Code, Diagnostic, Error, Fix, Report};
pub use dialect::Dialect;
pub use limits::Limits;
pub use runtime::math::CpuLevel;
pub use value::{Record, RecordType, Type, Value};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
