//! Builds arithmetic on floats, integers and exact numbers.

pub(crate) mod compare;
pub(crate) mod exact;
pub(crate) mod real;
#[cfg(feature = "time")]
pub(crate) mod whole;
