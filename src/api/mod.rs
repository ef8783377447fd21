//! What applications call. It joins the other parts, and none of them knows it.

#[cfg(feature = "arrow59")]
pub mod arrow59;
mod batch;
mod builder;
mod column;
mod derivative;
mod editor;
mod engine;
mod environment;
mod formula;
mod function;
pub(crate) mod host;
mod output;
#[cfg(feature = "rayon")]
mod parallel;
#[cfg(feature = "serde")]
mod rule;
mod signature;
mod source;

pub use builder::EngineBuilder;
pub use column::Element;
pub use engine::{Engine, eval};
pub use environment::Environment;
pub use formula::{Formula, Stage};
pub use function::Function;
pub use host::{HostFunction, HostResult, HostType, Parameter};
#[cfg(feature = "serde")]
pub use rule::Rule;
pub use signature::{Argument, Arguments, Output};
pub use source::Source;
