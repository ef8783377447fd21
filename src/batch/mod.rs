//! Runs a formula over whole columns.
//!
//! Each `arrangement` of columns gets a `kernel` on first use. If the formula vectorises, the kernel has a
//! [`Plan`](crate::vectorize::Plan), which `blocks` runs. `rows` runs any other batch, and any block in which a row may
//! fail.

mod arrangement;
mod blocks;
mod cache;
mod dictionary;
mod driver;
mod kernel;
#[cfg(feature = "rayon")]
mod parallel;
mod reduce;
mod rows;
mod shortcut;
mod transfer;

pub(crate) use self::cache::Kernels;
pub(crate) use self::driver::Job;
pub(crate) use self::kernel::explain;
pub use self::reduce::Reduction;
