//! From Standard's text to its syntax.

mod free_names;
mod grammar;
mod lex;
mod syntax;

pub(super) use self::free_names::{Role, free_names};
pub(super) use self::grammar::parse;
pub(super) use self::lex::{spell, spell_field};
pub(super) use self::syntax::*;
