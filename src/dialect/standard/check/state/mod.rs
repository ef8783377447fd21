//! What the checker holds while it works. The other folders add methods to it.

pub(super) mod checker;
pub(super) mod frames;
pub(super) mod known;
pub(super) mod saved;
pub(super) mod signature;
pub(super) mod value;
