//! The built-ins on lists, maps and records.

pub(super) mod arranging;
pub(super) mod keys;
pub(super) mod lists;
pub(super) mod picking;
