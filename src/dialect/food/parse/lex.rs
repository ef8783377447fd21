//! The tokens of Food.

use crate::diagnostic::{Code, Diagnostic, quote};
use crate::dialect::shared::{Lexer, Problems, Token, Tokens};

const SYMBOLS: &[&str] = &[
    "(", ")", ",", ";", "[", "]", "{", "}", ".", "?", "::", ":", "~", "++", "+=", "+", "->", "--", "-=", "-",
    "*=", "*", "/=", "/", "%=", "%", "<<=", "<<", "<=", "<", ">>=", ">>", ">=", ">", "==", "=", "!=", "!",
    "&&", "&=", "&", "||", "|=", "|", "^=", "^",
];

const KEYWORDS: &[&str] = &[
    "true", "false", "null", "sizeof", "alignof", "nameof", "default", "new", "const", "function", "module",
    "struct", "record", "union", "enum", "class",
];

const STATEMENTS: &[&str] =
    &["while", "for", "do", "goto", "if", "else", "switch", "return", "yield", "break", "continue"];

pub(super) fn lex(problems: &mut Problems<'_>) -> Tokens {
    Lexer::run(problems, |lexer, first| {
        if lexer.eat("//") {
            lexer.eat_line();
            return None;
        } else if lexer.eat("/*") {
            return lexer.eat_through("*/", "comment").err();
        }
        Some(match first {
            '0'..='9' => number(lexer),
            '.' if lexer.digit_after(1) => number(lexer),
            '"' => quoted(lexer, "\"", Token::Text),
            '\'' => quoted(lexer, "'", Token::Symbol("'")),
            _ if lexer.eat_name() => word(lexer),
            _ => lexer.symbol(SYMBOLS, &[]),
        })
    })
}

fn word(lexer: &mut Lexer<'_, '_>) -> Token {
    if STATEMENTS.contains(&lexer.text()) {
        let message = format!(
            "{} is outside Food's expressions: there are no loops, no `goto` and no other statements",
            quote(lexer.text())
        );
        let problem = Diagnostic::new(Code::Unsupported, lexer.span(), message);
        lexer
            .problems
            .halt(problem.with_help("choose with `c ? a : b`, and repeat with a function that calls itself"));
    }
    lexer.keyword(KEYWORDS)
}

/// Reads all that could belong to a number. Whether it is one is decided when its value is needed.
fn number(lexer: &mut Lexer<'_, '_>) -> Token {
    lexer.eat_while(|next| next.is_ascii_digit() || next == '.');
    lexer.eat_exponent();
    lexer.eat_while(|next| next.is_ascii_alphanumeric() || next == '_');
    Token::Number
}

fn quoted(lexer: &mut Lexer<'_, '_>, quote: &str, token: Token) -> Token {
    lexer.bump();
    let opening = lexer.span();
    while !lexer.eat(quote) {
        lexer.eat("\\");
        if lexer.bump().is_none_or(|next| next == '\n') {
            return lexer.unclosed(opening, "quote", quote);
        }
    }
    token
}
