//! The tokens of Standard.

use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::{Lexer, Problems, Token, Tokens, is_name_part, name_length};
use crate::dialect::standard::habits::comments::skip_foreign_comment;
use crate::dialect::standard::habits::quotes::{is_apostrophe, stray_quotes};
use crate::dialect::standard::habits::signs::{degrees, lookalike, sigil_or_currency};

const SYMBOLS: &[&str] = &[
    "(", ")", ",", "++", "+", "-", "*", "//", "/", "^", "%", "<=", "<<", "<", ">=", ">>", ">", "==", "=>",
    "=", "!=", "!", "&&", "&", "||", "|", "??", "?", ":", ";", "[", "]", "{", "}", ".", "√",
];

#[rustfmt::skip]
const ALIASES: &[(&str, &str)] = &[
    ("**", "^"), ("<>", "!="), ("×", "*"), ("·", "*"), ("⋅", "*"), ("∙", "*"), ("÷", "/"), ("−", "-"), ("–", "-"),
    ("≤", "<="), ("≥", ">="), ("≠", "!="), ("∧", "&&"), ("∨", "||"), ("¬", "!"),
];

/// Operators of other languages, and what each is here.
const FOREIGN: &[(&str, &str)] = &[("===", "=="), ("!==", "!="), ("=<", "<=")];

const KEYWORDS: &[(&str, &str)] = &[
    ("and", "&&"),
    ("or", "||"),
    ("not", "not"),
    ("in", "in"),
    ("let", "let"),
    ("true", "true"),
    ("false", "false"),
];

/// No keyword, as an input may have this name. It is found in any case, but only this spelling is no input to
/// an outline.
pub(crate) const NULL: &str = "null";

pub(crate) fn spells_null(name: &str) -> bool {
    name.eq_ignore_ascii_case(NULL)
}

/// What a text can start with.
pub(super) const QUOTES: [char; 7] = ['"', '“', '”', '„', '\'', '‘', '’'];

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";

pub(crate) fn lex(problems: &mut Problems<'_>) -> Tokens {
    Lexer::run(problems, |lexer, first| {
        Some(match first {
            _ if let Some(symbol) = lone_sign(lexer.rest()) => {
                lexer.bump();
                Token::Symbol(symbol)
            }
            '#' => {
                lexer.eat_line();
                return None;
            }
            '/' if skip_foreign_comment(lexer) => return None,
            '/' if lexer.eat("/*") => {
                block_comment(lexer);
                return None;
            }
            // After a dot, digits name a part of a tuple: `t.0.1` has no fraction in it.
            '0'..='9' if touching(lexer) == Some(Token::Symbol(".")) => {
                lexer.eat_while(|next| next.is_ascii_digit());
                Token::Name
            }
            '0'..='9' => number(lexer),
            '.' if lexer.digit_after(1)
                && !matches!(
                    touching(lexer),
                    Some(Token::Name | Token::Symbol(")" | "]" | "}" | "true" | "false"))
                ) =>
            {
                number(lexer)
            }
            '`' => {
                lexer.bump();
                lexer.eat_through("`", "name").err().unwrap_or(Token::Name)
            }
            _ if QUOTES.contains(&first) => text(lexer),
            'r' | 'R' if lexer.rest()[1..].starts_with(QUOTES) => text(lexer),
            _ if lexer.eat_name() => word(lexer),
            _ if !first.is_ascii() && SUPERSCRIPTS.contains(first) => superscript(lexer),
            '°' => degrees(lexer),
            // `c ?.5 : 1` is a choice.
            '?' if !lexer.digit_after(2) && lexer.eat("?.") => Token::Symbol("."),
            '$' | '@' | '€' | '£' | '¥' if let Some(token) = sigil_or_currency(lexer, first) => token,
            '=' | '!' | '|' if let Some(token) = lookalike(lexer) => token,
            _ => operator(lexer),
        })
    })
}

/// The token before, if no blank follows it.
fn touching(lexer: &Lexer<'_, '_>) -> Option<Token> {
    lexer.tokens.last().filter(|(_, span)| span.touches(lexer.span())).map(|(token, _)| token)
}

/// The commonest symbols, which spares them a search of the tables.
#[inline]
fn lone_sign(rest: &str) -> Option<&'static str> {
    Some(match rest.as_bytes() {
        [b'(', ..] => "(",
        [b')', ..] => ")",
        [b',', ..] => ",",
        [b'-', ..] => "-",
        [b'^', ..] => "^",
        [_, b'+' | b'*' | b'/', ..] => return None,
        [b'+', ..] => "+",
        [b'*', ..] => "*",
        [b'/', ..] => "/",
        _ => return None,
    })
}

fn operator(lexer: &mut Lexer<'_, '_>) -> Token {
    let Some(&(foreign, own)) = FOREIGN.iter().find(|(foreign, _)| lexer.eat(foreign)) else {
        return lexer.symbol(SYMBOLS, ALIASES);
    };
    let problem =
        Diagnostic::new(Code::Notation, lexer.span(), format!("{} is not an operator", quote(foreign)));
    lexer.problems.report(problem.suggesting(Some(own)));
    Token::Symbol(own)
}

fn block_comment(lexer: &mut Lexer<'_, '_>) {
    let problem = Diagnostic::new(Code::Notation, lexer.span(), "`/*` does not start a comment");
    lexer.problems.report(problem.with_help("a comment runs from `#` to the end of the line"));
    while !lexer.eat("*/") && lexer.bump().is_some() {}
}

/// The word that has been read. Where a field is named, even a keyword is a name.
fn word(lexer: &Lexer<'_, '_>) -> Token {
    let is_field = || match lexer.tokens.kinds.last() {
        Some(Token::Symbol("{" | ",")) => lexer.rest().trim_start().starts_with(':'),
        last => last == Some(&Token::Symbol(".")),
    };
    keyword(lexer.text()).filter(|_| !is_field()).map_or(Token::Name, Token::Symbol)
}

fn keyword(word: &str) -> Option<&'static str> {
    KEYWORDS.iter().find(|(keyword, _)| word.eq_ignore_ascii_case(keyword)).map(|&(_, symbol)| symbol)
}

/// The name that a token spells, without any backquotes.
pub(crate) fn unquote(token: &str) -> &str {
    if token.starts_with('`') { token.trim_matches('`') } else { token }
}

/// `name` as a formula must write it.
pub(crate) fn spell(name: &str) -> String {
    if keyword(name).is_some() { format!("`{name}`") } else { spell_field(name) }
}

/// `name` as a formula must write it after a dot.
pub(crate) fn spell_field(name: &str) -> String {
    let mut characters = name.chars();
    let is_plain = characters.next().is_some_and(|first| first == '_' || unicode_ident::is_xid_start(first))
        && characters.all(is_name_part);
    if is_plain { name.to_owned() } else { format!("`{name}`") }
}

fn number(lexer: &mut Lexer<'_, '_>) -> Token {
    let is_digit = |next: char| next.is_ascii_digit() || next == '_';
    let has_radix = match lexer.rest().as_bytes() {
        [b'0', b'x' | b'X', next, ..] => next.is_ascii_hexdigit(),
        [b'0', b'b' | b'B', next, ..] => next.is_ascii_digit(),
        _ => false,
    };
    if has_radix {
        lexer.eat_while(|next| next.is_ascii_alphanumeric() || next == '_');
        return Token::Number;
    }
    lexer.eat_while(is_digit);
    if lexer.eat(".") {
        lexer.eat_while(is_digit);
    }
    lexer.eat_exponent();
    if lexer.peek() != Some('.') {
        return Token::Number;
    }
    lexer.eat_while(|next| is_digit(next) || next == '.');
    let problem = Diagnostic::new(Code::InvalidLiteral, lexer.span(), "this number has a point too many");
    lexer.invalid(problem.with_help("a number has one decimal point at most, and `_` may group its digits"))
}

/// A straight quote is closed by itself alone, so that curly ones can stand inside it. After an `r`, a backslash is
/// only a backslash.
fn text(lexer: &mut Lexer<'_, '_>) -> Token {
    let is_raw = lexer.eat("r") || lexer.eat("R");
    let family = if lexer.rest().starts_with(['\'', '‘', '’']) { "'‘’" } else { "\"“”" };
    let closers = if lexer.bump().is_some_and(|opener| opener.is_ascii()) { &family[..1] } else { family };
    let opening = lexer.span();
    let mut strays = Vec::new();
    while let Some(next) = lexer.bump() {
        // In `‘it’s’` the first of the two is an apostrophe.
        let is_curly_apostrophe = next == '’'
            && lexer.text().chars().nth_back(1).is_some_and(char::is_alphabetic)
            && lexer.peek().is_some_and(char::is_alphabetic);
        if next == '\\' && !is_raw {
            lexer.bump();
        } else if closers.contains(next) && !is_curly_apostrophe {
            let start = lexer.span().range().end - next.len_utf8();
            // No formula has another text straight after a text, nor any word but a keyword.
            let rest = lexer.rest();
            let is_stray = closers.len() == 1
                && (lexer.eat(closers)
                    || (is_apostrophe(lexer.text(), rest) && keyword(&rest[..name_length(rest)]).is_none()));
            if is_stray {
                strays.push(Span::new(start, lexer.span().range().end));
            } else if strays.is_empty() {
                return Token::Text;
            } else {
                return lexer.invalid(stray_quotes(lexer.span(), &strays, lexer.source));
            }
        }
    }
    lexer.unclosed(opening, "text", &family[..1])
}

fn superscript(lexer: &mut Lexer<'_, '_>) -> Token {
    lexer.eat_while(|next| SUPERSCRIPTS.contains(next));
    match lexer.text() {
        "²" => Token::Symbol("²"),
        "³" => Token::Symbol("³"),
        other => {
            let lower =
                |raised| SUPERSCRIPTS.chars().zip("0123456789-".chars()).find(|&(from, _)| from == raised);
            let plain: String = other.chars().filter_map(lower).map(|(_, to)| to).collect();
            let problem = Diagnostic::new(Code::Notation, lexer.span(), "only ² and ³ can be written raised");
            let is_number = !plain.ends_with('-') && !plain[1..].contains('-');
            lexer.invalid(problem.suggesting(is_number.then(|| format!("^{plain}"))))
        }
    }
}
