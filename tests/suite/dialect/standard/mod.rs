//! Standard, beyond what a case can say.

#[cfg(feature = "time")]
mod calendar;
mod fixes;
mod fractions;
mod library;
mod membership;
mod money;
mod nulls;
#[cfg(feature = "patterns")]
mod patterns;
mod rounding;
#[cfg(feature = "time")]
mod times;
