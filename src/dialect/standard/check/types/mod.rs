//! Demands, joins, narrows and infers types.

pub(super) mod dataflow;
pub(super) mod exact_literals;
pub(super) mod inference;
pub(super) mod narrowing;
pub(super) mod operand;
pub(super) mod unify;
