//! From Standard's text to its syntax.

mod grammar;
mod lex;
mod operators;
mod syntax;

pub(super) use self::grammar::parse;
pub(super) use self::lex::{NULL, lex, spell, spell_field, spells_null, unquote};
pub(super) use self::syntax::*;
