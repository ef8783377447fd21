//! The memory that running code allocates.

pub(super) mod chunk;
pub(super) mod heap;
pub(crate) mod object;
pub(super) mod scratch;
