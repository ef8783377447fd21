//! The way from text to code that can be called, and the choice of a back end.

pub(crate) mod arguments;
mod direct;
mod executable;
mod loops;
mod machine;
mod mismatch;
mod recipe;
mod settings;
mod tiers;
mod traits;

pub(crate) use direct::Direct;
pub(crate) use executable::Executable;
pub(crate) use loops::Loops;
pub(crate) use recipe::{Derivation, Recipe, outputs};
pub use settings::Backend;
pub(crate) use settings::{Options, Settings};
pub(crate) use tiers::Tiers;
pub(crate) use traits::Traits;
