//! From Standard's text to its syntax.

mod ast;
mod grammar;
mod lex;
mod operators;

pub(super) use self::ast::*;
pub(super) use self::grammar::parse;
pub(super) use self::lex::{NULL, lex, spell, spell_field, spells_null, unquote};
