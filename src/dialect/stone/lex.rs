//! The tokens of Stone.

use super::habits::habit;
use crate::dialect::shared::grammar::NEWLINE;
use crate::dialect::shared::{Lexer, Problems, Token, Tokens};

const SYMBOLS: &[&str] = &[
    "(", ")", ",", "++", "+", "-", "*", "/", "==", "!=", "!", "<=", "<!", "<", ">=", ">!", ">", "∧", "∨",
    ":=",
];

const ALIASES: &[(&str, &str)] =
    &[("×", "*"), ("·", "*"), ("÷", "/"), ("≠", "!="), ("≤", "<="), ("≥", ">="), ("¬", "!")];

pub(super) const KEYWORDS: &[&str] = &["TRUE", "FALSE", "NULL"];

pub(super) fn ends_value(token: Token) -> bool {
    !matches!(token, Token::Symbol(symbol) if symbol != ")" && !KEYWORDS.contains(&symbol))
}

pub(super) fn starts_value(token: Token) -> bool {
    !matches!(token, Token::Symbol(symbol) if !matches!(symbol, "(" | "!") && !KEYWORDS.contains(&symbol))
}

/// A line break ends a line unless it is in brackets or next to an operator.
pub(super) fn lex(problems: &mut Problems<'_>) -> Tokens {
    let mut brackets = 0_usize;
    Lexer::run(problems, |lexer, first| {
        if lexer.eat("#[") {
            return lexer.eat_through("]#", "comment").err();
        } else if first == '#' {
            lexer.eat_line();
            return None;
        }
        let after_value = lexer.tokens.last().is_some_and(|(token, _)| ends_value(token));
        let on_new_line = brackets == 0 && lexer.starts_line();
        let token = match first {
            '0'..='9' => number(lexer),
            '.' if lexer.digit_after(1) => number(lexer),
            '+' | '-' if lexer.digit_after(1) && (!after_value || on_new_line) => number(lexer),
            '"' => {
                lexer.bump();
                lexer.eat_through("\"", "text").err().unwrap_or(Token::Text)
            }
            _ if lexer.eat_name() => lexer.keyword(KEYWORDS),
            _ => habit(lexer).unwrap_or_else(|| lexer.symbol(SYMBOLS, ALIASES)),
        };
        // `-x` is a mistake, but to read it as the rest of a subtraction would be a worse one.
        let is_sign = token == Token::Symbol("-") && lexer.peek().is_some_and(|next| !next.is_whitespace());
        if after_value && on_new_line && (starts_value(token) || is_sign) {
            lexer.tokens.push(Token::Symbol(NEWLINE), lexer.span().before());
        }
        brackets = (brackets + usize::from(token == Token::Symbol("(")))
            .saturating_sub(usize::from(token == Token::Symbol(")")));
        Some(token)
    })
}

/// Reads all that could belong to a number. Whether it is one is decided when its value is needed.
fn number(lexer: &mut Lexer<'_, '_>) -> Token {
    let is_part = |next: char| next.is_ascii_alphanumeric() || matches!(next, '_' | '.');
    lexer.bump();
    lexer.eat_while(is_part);
    let is_decimal_integer = lexer.text().bytes().all(|part| part.is_ascii_digit() || b"_+-".contains(&part));
    let goes_on = match lexer.peek() {
        Some('/') => is_decimal_integer,
        Some('+' | '-') => !lexer.text().contains(['x', 'X']) && lexer.text().ends_with(['e', 'E']),
        _ => false,
    };
    if goes_on && lexer.digit_after(1) {
        lexer.bump();
        lexer.eat_while(is_part);
    }
    Token::Number
}
