//! Programs in Food.

pub mod misuse;
pub mod sound;
