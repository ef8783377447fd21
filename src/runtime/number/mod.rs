//! Routines on integers, exact numbers and random numbers.

pub(crate) mod exact;
pub(crate) mod integer;
pub(crate) mod random;
