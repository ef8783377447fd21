//! What the dialects have in common.

pub(super) mod arithmetic;
pub(super) mod grammar;
mod lexer;
mod problems;

pub(super) use grammar::{Id, Syntax};
pub(super) use lexer::{Lexer, Token, Tokens};
pub(super) use problems::{Checked, Problems, Reported, wrong_count};
