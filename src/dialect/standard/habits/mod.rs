//! Notation that people bring from spreadsheets, school and other languages, and what to tell them.

pub(super) mod calls;
pub(super) mod digits;
pub(super) mod operators;
pub(super) mod tokens;
