//! What applications call. It joins the other parts, and none of them knows it.

mod batch;
mod builder;
mod column;
mod engine;
mod executable;
mod formula;
mod function;
mod kernel;
#[cfg(feature = "rayon")]
mod parallel;
mod recipe;
mod signature;

pub use builder::{Backend, EngineBuilder};
pub use column::{Column, ColumnMut, Element};
pub use engine::{Engine, eval};
pub use formula::{Formula, Stage};
pub use function::Function;
pub use signature::{Argument, Arguments, Output};
