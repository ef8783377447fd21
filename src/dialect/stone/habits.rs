//! Notation from other languages, and what Stone has in its place.

use crate::diagnostic::{Code, Diagnostic, quote};
use crate::dialect::shared::{Lexer, Token};

const RESPELT: &[(&str, &str)] = &[("&&", "∧"), ("||", "∨"), ("<>", "!="), ("=<", "<="), ("=>", ">=")];

const NO_POWERS: &str = "there are no powers: multiply, as in `x * x`";

const ADVISED: &[(&str, &str)] =
    &[("=", "`==` compares, and `:=` defines a name"), ("^", NO_POWERS), ("**", NO_POWERS)];

const QUOTES: &[(&str, &str)] = &[("'", "'"), ("“", "”"), ("‘", "’")];

/// Reads and reports such notation, if it is next.
pub(super) fn habit(lexer: &mut Lexer<'_, '_>) -> Option<Token> {
    if lexer.rest().starts_with("==") {
        return None;
    }
    let problem = if let Some(own) = eat_any(lexer, RESPELT) {
        not_an_operator(lexer).suggesting(Some(own))
    } else if let Some(advice) = eat_any(lexer, ADVISED) {
        not_an_operator(lexer).with_help(advice)
    } else {
        let close = eat_any(lexer, QUOTES)?;
        if let Some((inside, _)) = lexer.rest().split_once(close) {
            lexer.eat(inside);
            lexer.eat(close);
        }
        Diagnostic::new(Code::Notation, lexer.span(), "text goes in straight double quotes, as in `\"abc\"`")
    };
    Some(lexer.invalid(problem))
}

fn eat_any(lexer: &mut Lexer<'_, '_>, table: &[(&str, &'static str)]) -> Option<&'static str> {
    table.iter().find(|(spelling, _)| lexer.eat(spelling)).map(|&(_, entry)| entry)
}

fn not_an_operator(lexer: &Lexer<'_, '_>) -> Diagnostic {
    Diagnostic::new(
        Code::Notation,
        lexer.span(),
        format!("{} is not an operator of Stone", quote(lexer.text())),
    )
}
