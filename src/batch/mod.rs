//! Runs a formula over whole columns.
//!
//! Each arrangement of columns gets a `kernel` on first use. Where there is a [`plan`], `blocks` runs it.
//! Any other batch, and any block in which a row may fail, is run by `rows`.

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
