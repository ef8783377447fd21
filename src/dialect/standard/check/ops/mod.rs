//! Checks the operators.

pub(super) mod arithmetic;
pub(super) mod compare;
pub(super) mod equality;
pub(super) mod join;
pub(super) mod logic;
pub(super) mod membership;
pub(super) mod money;
pub(super) mod null;
pub(super) mod time;
#[cfg(feature = "time")]
pub(super) mod time_text;
