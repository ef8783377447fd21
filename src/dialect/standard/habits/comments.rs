//! Tells `// a comment` from `a // b`. It is done while lexing, because prose does not cut into tokens.

use crate::diagnostic::{Code, Diagnostic};
use crate::dialect::shared::{Lexer, Token, is_name_part};

/// How many characters of a line are looked at, so that many `//` do not take quadratic time.
const REACH: usize = 200;

/// Words that can stand beside a value in what was meant as a formula.
const OPERATOR_WORDS: &[&str] = &["and", "or", "not", "in", "let", "mod", "div"];

/// Reports and skips the comment that `//` starts, if one is next.
pub(crate) fn skip_foreign_comment(lexer: &mut Lexer<'_, '_>) -> bool {
    let Some(rest) = lexer.rest().strip_prefix("//") else { return false };
    let line: String = rest.chars().take(REACH).take_while(|next| !matches!(next, '\n' | '\r')).collect();
    let line = line.trim();
    let follows_value = match lexer.tokens.last() {
        Some((Token::Symbol(symbol), _)) => matches!(symbol, ")" | "]" | "}" | "²" | "³"),
        other => other.is_some(),
    };
    let starts_with_letter = line.starts_with(char::is_alphabetic);
    let is_sure = !follows_value
        || is_prose(line)
        || (lexer.starts_line() && starts_with_letter && !is_known(lexer, line));
    if !(is_sure || (starts_with_letter && line.chars().all(is_name_part) && !is_known(lexer, line))) {
        return false;
    }
    lexer.eat_while(|next| next == '/');
    let slashes = lexer.span();
    lexer.eat_line();
    let problem = Diagnostic::new(Code::Notation, slashes, "`//` does not start a comment");
    let is_all = lexer.tokens.kinds.is_empty() && lexer.rest().trim_start().is_empty();
    lexer.problems.report(match (is_sure, is_all) {
        (false, _) => {
            problem.with_help("write `#` to start a comment, or `div(a, b)` to divide and round down")
        }
        (true, true) => problem.with_help("write `#` to start a comment"),
        (true, false) => problem.with_help("write `#` to start a comment").with_fix(slashes, "#"),
    });
    true
}

/// Whether `line` has an apostrophe, or two words in a row, before any text in quotes or true comment.
fn is_prose(line: &str) -> bool {
    let (plain, rest) =
        line.split_at(line.find(['\'', '"', '‘', '’', '“', '„', '`', '#', '/']).unwrap_or(line.len()));
    let is_word = |word: &str| !OPERATOR_WORDS.iter().any(|operator| operator.eq_ignore_ascii_case(word));
    let words: Vec<_> = plain.split_whitespace().collect();
    let are_adjacent = |pair: &[&str]| {
        pair[0].ends_with(is_name_part)
            && pair[1].starts_with(char::is_alphabetic)
            && pair.iter().all(|word| is_word(word))
    };
    words.windows(2).any(are_adjacent)
        || (rest.starts_with(['\'', '’'])
            && plain.ends_with(char::is_alphabetic)
            && words.last().is_some_and(|word| is_word(word)))
}

/// Whether `line` starts with the name of an input or a constant, or with one that has been written already.
fn is_known(lexer: &Lexer<'_, '_>, line: &str) -> bool {
    let (name, request) =
        (line.split(|next| !is_name_part(next)).next().unwrap_or(line), lexer.problems.request);
    request.inputs.iter().any(|input| input.name == name)
        || request.vocabulary.constants.contains_key(name)
        || lexer.tokens.spans.iter().rev().take(REACH).any(|span| span.text(lexer.source) == name)
}
