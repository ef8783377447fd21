//! Passes from tree to tree. None adds, drops or reorders an error or an effect.

mod derive;
mod fast;
mod flatten;
mod fold;
mod inline;
mod prune;
mod rewrite;
mod schedule;
mod share;
mod watch;

pub(crate) use derive::{derivative, gradient};
pub(crate) use fast::relax;
use flatten::flatten;
pub(crate) use inline::inline_texts;
pub(crate) use prune::prune;
pub(crate) use watch::watch;

use crate::runtime::Terms;
use crate::tree::Program;

/// Folds constants, shares repeated work and drops what is not needed.
pub(crate) fn simplify(program: Program, terms: &Terms) -> Program {
    prune(share::share(program, fold::Folder::new(terms)))
}
