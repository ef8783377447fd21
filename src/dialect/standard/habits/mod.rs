//! Notation that people bring from spreadsheets, school and other languages, and what to tell them.

pub(super) mod calls;
pub(super) mod comments;
pub(super) mod dates;
pub(super) mod digits;
pub(super) mod operators;
mod phrases;
pub(super) mod quotes;
pub(super) mod signs;
pub(super) mod tokens;
