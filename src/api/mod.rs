//! The handles that applications call. They join the other modules, none of which imports this one but `arrow59`.

mod batch;
mod builder;
mod derivative;
mod editor;
mod engine;
mod environment;
mod formula;
mod function;
#[cfg(feature = "rayon")]
mod parallel;
#[cfg(feature = "serde")]
mod rule;
mod source;

pub use builder::EngineBuilder;
pub use engine::{Engine, eval};
pub use environment::Environment;
pub use formula::{Formula, Stage};
pub use function::Function;
#[cfg(feature = "serde")]
pub use rule::Rule;
pub use source::Source;
