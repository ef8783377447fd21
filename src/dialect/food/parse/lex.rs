//! The tokens of Food.

use crate::diagnostic::{Code, Diagnostic, quote};
use crate::dialect::food::ladder::Number;
use crate::dialect::shared::{Lexer, Problems, Token, Tokens};
use crate::hash::HashSet;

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

/// The symbol put before the name of a type, which tells a cast or a declaration from an expression.
pub(super) const TYPE: &str = "a type";

pub(super) fn lex(problems: &mut Problems<'_>) -> Tokens {
    let tokens = Lexer::run(problems, |lexer, first| {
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
    });
    mark_types(&tokens, problems)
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

/// A name is a type's if it is built in or declared as one anywhere, unless the host has taken it.
fn mark_types(tokens: &Tokens, problems: &Problems<'_>) -> Tokens {
    let request = problems.request;
    let text = |index: usize| tokens.spans[index].text(request.source);
    let is = |index: usize, symbols: &[&str]| matches!(tokens.kinds.get(index), Some(Token::Symbol(symbol)) if symbols.contains(symbol));
    let is_name = |index: usize| tokens.kinds.get(index) == Some(&Token::Name);

    let mut types: HashSet<_> = Number::names().chain(["string", "void"]).collect();
    request.inputs.iter().for_each(|input| _ = types.remove(&*input.name));
    let declared = (1..tokens.kinds.len())
        .filter(|&index| is_name(index) && is(index - 1, &["struct", "record", "union", "enum", "class"]));
    types.extend(declared.map(text));

    let mut marked = Tokens::default();
    for (index, (&token, &span)) in tokens.kinds.iter().zip(&tokens.spans).enumerate() {
        if is_name(index) && !is(index.wrapping_sub(1), &[".", "->", "::"]) {
            let last =
                (index..).step_by(2).find(|&at| !(is(at + 1, &["::"]) && is_name(at + 2))).unwrap_or(index);
            if types.contains(text(last)) && !is(last + 1, &["."]) {
                marked.push(Token::Symbol(TYPE), span);
            }
        }
        marked.push(token, span);
    }
    marked
}
