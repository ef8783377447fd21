//! The optimiser: passes from tree to tree. No pass adds, drops or reorders an error or an effect.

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
pub(crate) use dce::eliminate_dead_code;
pub(crate) use fast_math::fast_math;
use if_convert::if_convert;
pub(crate) use poll::insert_polls;
pub(crate) use text_comparison::inline_text_comparisons;

use crate::runtime::Config;
use crate::tree::Program;

/// Runs constant folding and CSE, and then DCE.
pub(crate) fn simplify(program: Program, config: &Config) -> Program {
    eliminate_dead_code(cse::eliminate_common_subexpressions(program, fold::Folder::new(config)))
}
