//! The [`Builder`](builder::Builder), with a file of its methods for each kind of value.

pub(super) mod builder;
#[cfg(feature = "time")]
pub(crate) mod calendar;
pub(super) mod control;
pub(super) mod convert;
pub(super) mod decode;
pub(super) mod keys;
pub(super) mod list;
pub(super) mod number;
pub(super) mod object;
pub(super) mod optional;
pub(super) mod pointer;
pub(super) mod record;
pub(super) mod term;
pub(super) mod text;
pub(super) mod time;
