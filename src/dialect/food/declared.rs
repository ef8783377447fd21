//! What a program declares, in a form that can outlast its text.

use std::sync::Arc;

use super::scopes::Scopes;
use super::slots::Slots;
use super::types::{Qualified, Ty, Types};
use crate::diagnostic::Span;
use crate::dialect::Loaded;
use crate::runtime::pointers::store::FUNCTIONS;
use crate::support::hash::HashSet;
use crate::tree::FunctionId;
use crate::value::Word;

#[derive(Default)]
pub(super) struct Declared {
    pub types: Types,
    pub scopes: Scopes,
    pub functions: Slots<Callable>,
}

pub(super) struct Callable {
    pub name: Box<str>,
    pub code: FunctionId,
    pub params: Arc<[Param]>,
    pub result: Ty,
    /// Where the type of its result was written.
    pub result_span: Span,
    /// The program of an earlier run that its code is in, unless that is the one being built.
    pub home: Option<Arc<Home>>,
    /// What its code refers to, in an environment.
    pub referents: HashSet<Referent>,
}

#[derive(Clone, Copy)]
pub(super) struct Param {
    pub ty: Qualified,
    /// A default argument is a function of its own, so that each call does not repeat it.
    pub default: Option<FunctionId>,
}

pub(super) struct Home {
    pub program: Box<dyn Loaded>,
    /// The word by which to call each of its functions.
    pub codes: Box<[Word]>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Referent {
    /// What a pointer to an object or a function leads to.
    Pointee(Word),
    Type(Ty),
}

/// The layout of the global words.
pub(super) mod globals {
    /// The address of `main`'s frame.
    pub const MAIN_FRAME: usize = 0;
    /// In an environment, how many entries the table has.
    pub const TABLE_LENGTH: usize = 1;
    /// An entry of the table of functions has a type and a code.
    pub const ENTRY: usize = 2;

    /// Where the entry of the function at `index` starts. In an environment, the program leaves the
    /// [codes](super::Home::codes) of its own functions after the last.
    pub const fn entry(index: usize) -> usize {
        2 + ENTRY * index
    }
}

/// The pointer to the function at `index`.
pub(super) fn function_pointer(index: usize) -> Word {
    Word::from(FUNCTIONS) << 32 | index as Word
}
