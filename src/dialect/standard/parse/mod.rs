//! From Standard's text to its syntax.

mod free_names;
mod grammar;
mod lex;
mod operators;
mod syntax;

pub(super) use self::free_names::{Mention, Role, mentions};
pub(super) use self::grammar::parse;
pub(super) use self::lex::{lex, spell, spell_field, unquote};
pub(super) use self::syntax::*;
