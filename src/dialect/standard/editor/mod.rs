//! What an editor is told about Standard's formulas.

mod complete;
mod locals;
mod outline;
mod skeleton;
mod word;

pub(super) use self::complete::complete;
pub(super) use self::outline::outline;
use super::library::LIBRARY;
use super::syntax::spell;
use crate::dialect::{FunctionHelp, Vocabulary};

pub(super) fn functions(vocabulary: &Vocabulary) -> Vec<FunctionHelp> {
    let builtins = LIBRARY
        .names()
        .map(|(name, signature)| FunctionHelp::new(name, signature.written(name), signature.summary));
    FunctionHelp::list(vocabulary, |name, params| FunctionHelp::bracketed(&spell(name), params), builtins)
}
