//! Checked pointers, and the memory that they can reach.

pub(crate) mod persistent;
pub(crate) mod routines;
pub(crate) mod store;
