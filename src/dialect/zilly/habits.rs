//! Notation from other languages, and what Zilly has in its place.

use chumsky::prelude::*;

use super::syntax::Expr;
use crate::diagnostic::{Code, Diagnostic, quote};
use crate::dialect::shared::grammar::{Cursor, Rule, position};
use crate::dialect::shared::{Lexer, Token};

pub(super) const COMPARISON: &str = "Zilly has no operators: `lt(b)(a)` is 1 when `a` is less than `b`";
const ARITHMETIC: &str = "Zilly has no operators: `sub(b)(a)` is `a` minus `b`, and the rest is built on it";
const COMMENT: &str = "Zilly has no comments";

const ADVISED: &[(&str, &str)] = &[
    ("//", COMMENT),
    ("--", COMMENT),
    ("#", COMMENT),
    ("==", COMPARISON),
    ("!=", COMPARISON),
    ("<=", COMPARISON),
    ("+", ARITHMETIC),
    ("-", ARITHMETIC),
    ("*", ARITHMETIC),
    ("/", ARITHMETIC),
];

/// Reads and reports such notation, if it is next.
pub(super) fn habit(lexer: &mut Lexer<'_, '_>) -> Option<Token> {
    if lexer.rest().starts_with("->") || lexer.rest().starts_with("=>") {
        return None;
    }
    if let Some(&(spelling, advice)) = ADVISED.iter().find(|(spelling, _)| lexer.eat(spelling)) {
        let problem = Diagnostic::new(Code::Notation, lexer.span(), unexpected(&quote(spelling)));
        if advice == COMMENT {
            lexer.eat_line();
        }
        return Some(lexer.invalid(problem.with_help(advice)));
    }
    lexer.eat("=").then(|| {
        let problem =
            Diagnostic::new(Code::Notation, lexer.span(), "a variable is given its value with `:=`");
        lexer.problems.report(problem.suggesting(Some(":=")));
        Token::Symbol(":=")
    })
}

/// Matches nothing. If one of `symbols` is next, reports it with this advice.
pub(super) fn advise<'t>(symbols: &'static [&'static str], advice: &'static str) -> impl Rule<'t, Expr, ()> {
    custom(move |cursor: &mut Cursor<'t, '_, Expr>| {
        if matches!(cursor.peek(), Some(Token::Symbol(next)) if symbols.contains(&next)) {
            let position = position(cursor);
            let state = cursor.state();
            let message = unexpected(&state.describe(position));
            let problem = Diagnostic::new(Code::Notation, state.place(position), message);
            state.complain(position, problem.with_help(advice));
        }
        Ok(())
    })
}

fn unexpected(text: &str) -> String {
    format!("{text} is not expected here")
}
