//! The way from text to code that can be called, and the choice of a back end.

mod direct;
mod executable;
mod machine;
mod recipe;
mod settings;
mod traits;

pub(crate) use direct::Direct;
pub(crate) use executable::Executable;
pub(crate) use recipe::{Derivation, Recipe};
pub use settings::Backend;
pub(crate) use settings::{Options, Settings};
