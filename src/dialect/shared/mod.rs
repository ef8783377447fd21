//! What the dialects have in common.

pub(super) mod arithmetic;
mod escape;
pub(super) mod grammar;
pub(super) mod host;
mod lexer;
pub(super) mod names;
mod problems;

pub(super) use escape::{place_in_literal, unescape, unescape_bytes};
pub(super) use grammar::{Id, Syntax};
pub(super) use lexer::{Lexer, Token, Tokens, is_name_part, name_length};
pub(super) use problems::{Checked, Problems, Reported, wrong_count};

/// For a program that ends with a definition. It fails last, so that it hides no other error.
pub(super) const NO_VALUE: crate::runtime::Problem = crate::runtime::Problem::Fixed(
    crate::diagnostic::Code::MissingValue,
    "the program ends without a value",
    Some("end it with an expression"),
);
