//! What any part may use, and which knows none of them.

pub(crate) mod hash;
pub(crate) mod stack;
