//! What is asked of the native back end and what it gives, on any target.

use std::io;

use super::Pages;
use crate::diagnostic::{Code, Diagnostic, Error, Span};
use crate::runtime::Status;
use crate::runtime::math::CpuLevel;
use crate::value::Word;

/// What code depends on, beside its program.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub level: CpuLevel,
    /// The limit on an evaluation's steps.
    pub steps: u64,
}

/// How `main` is called. Its first parameter is always the address of the context.
#[derive(Clone, Copy)]
pub(crate) enum Entry<'a> {
    /// Each parameter, and the one result, is an `f64` if that is its type and otherwise a word.
    Registers,
    /// A [`SliceFn`].
    Slice,
    /// A [`RowsFn`]. Says which parameters differ from row to row.
    Rows(&'a [bool]),
}

/// Reads the arguments and writes the results. A lone result is also returned, as an `f64`.
pub(crate) type SliceFn = unsafe extern "C" fn(*mut Status, *const Word, *mut Word) -> f64;

/// Runs rows `start..end` one at a time, of which there is at least one. The table has a word for each
/// parameter and then for each result: the address of its column, or else its one value. Returns `end`, or
/// the row that failed.
pub(crate) type RowsFn =
    unsafe extern "C" fn(status: *mut Status, table: *const Word, start: usize, end: usize) -> usize;

/// Functions that can be called.
pub(crate) struct Linked {
    pub pages: Pages,
    pub entries: Vec<usize>,
    /// The most stack, in bytes, that any one of them takes.
    pub frame: usize,
}

/// What a listing of native code shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Listing {
    Ir,
    Assembly,
}

pub(crate) fn no_memory(cause: io::Error) -> Error {
    refusal(format!("the system refused executable memory: {cause}"))
}

pub(super) fn too_large() -> Error {
    without_native_code(Code::Limit, "the formula is too large for native code".to_owned())
}

/// Whether the back end gave up on code because it would take too long to compile. The back end has
/// no other error with the code `Limit`.
pub(crate) fn is_too_large(error: &Error) -> bool {
    error.code() == Code::Limit
}

pub(super) fn refusal(message: String) -> Error {
    without_native_code(Code::Backend, message)
}

fn without_native_code(code: Code, message: String) -> Error {
    let help = "`Engine::builder().backend(Backend::Interpreter)` runs formulas without native code";
    Error::unplaced(Diagnostic::new(code, Span::default(), message).with_help(help))
}
