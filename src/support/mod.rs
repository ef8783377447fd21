//! Utilities that any folder may use, and that depend on no other folder.

pub(crate) mod hash;
pub(crate) mod stack;
