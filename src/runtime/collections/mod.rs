//! Routines on lists, maps and records.

pub(super) mod atoms;
pub(crate) mod list;
pub(crate) mod map;
pub(super) mod members;
pub(crate) mod order;
