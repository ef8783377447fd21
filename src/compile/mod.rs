//! The way from text to code that can be called, and the choice of a back end.

pub(crate) mod arguments;
mod direct;
mod executable;
mod facts;
mod loops;
mod machine;
mod mismatch;
mod settings;
mod tiers;
mod unit;

pub(crate) use direct::Direct;
pub(crate) use executable::Executable;
pub(crate) use facts::Facts;
pub(crate) use loops::Loops;
pub use settings::Backend;
pub(crate) use settings::{Options, Settings};
pub(crate) use tiers::Tiers;
pub(crate) use unit::{CompilationUnit, Derivation, outputs};
