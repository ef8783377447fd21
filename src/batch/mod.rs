//! Runs a formula over whole columns.
//!
//! Each arrangement of columns gets a `kernel` on first use. Where there is a [`plan`], `blocks` runs it.
//! Any other batch, and any block in which a row may fail, is run by `rows`.

mod blocks;
mod cache;
mod coded;
mod column;
mod dictionary;
mod driver;
mod kernel;
mod layout;
mod options;
#[cfg(feature = "rayon")]
mod parallel;
mod reduce;
mod rows;
mod short;
mod transfer;

pub(crate) use self::cache::Kernels;
#[cfg(feature = "arrow59")]
pub(crate) use self::coded::Amount;
pub(crate) use self::coded::{Sink, Source, Writer, splits};
pub(crate) use self::column::{Array, Cells, HostKind};
#[cfg(feature = "arrow59")]
pub(crate) use self::column::{Bits, Dictionary, NestedColumn, TextColumn};
pub use self::column::{Column, ColumnMut, Kind};
pub(crate) use self::driver::Job;
pub(crate) use self::kernel::explain;
pub use self::reduce::Reduction;
