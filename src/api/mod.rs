//! What applications call. It joins the other parts, and none of them knows it.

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
