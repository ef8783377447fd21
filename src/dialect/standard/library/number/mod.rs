//! The built-ins on numbers.

pub(super) mod aggregates;
pub(super) mod angles;
pub(super) mod bits;
pub(super) mod division;
pub(super) mod floats;
pub(super) mod interpolation;
pub(super) mod numbers;
pub(super) mod rounding;
pub(super) mod spread;
