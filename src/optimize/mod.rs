//! Passes from tree to tree. None adds, drops or reorders an error or an effect.

mod autodiff;
mod cse;
mod dce;
mod fast_math;
mod fold;
mod if_convert;
mod poll;
mod rewrite;
mod schedule;
mod text_comparison;

pub(crate) use autodiff::{derivative, gradient};
pub(crate) use dce::prune;
pub(crate) use fast_math::relax;
use if_convert::flatten;
pub(crate) use poll::watch;
pub(crate) use text_comparison::inline_texts;

use crate::runtime::Terms;
use crate::tree::Program;

/// Folds constants, shares repeated work and drops what is not needed.
pub(crate) fn simplify(program: Program, terms: &Terms) -> Program {
    prune(cse::share(program, fold::Folder::new(terms)))
}
