//! Signs that Standard lacks. What one means depends on its neighbours: `$5` is money, and `$date` is a name.

use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::{Lexer, Token, is_name_part};

/// Reads the `$`, `@` or currency sign that is next, if what stands beside it says what it is for.
pub(crate) fn sigil_or_currency(lexer: &mut Lexer<'_, '_>, sign: char) -> Option<Token> {
    let after = &lexer.rest()[sign.len_utf8()..];
    let last = lexer.tokens.last();
    let touching = last.filter(|(_, span)| span.touches(lexer.span()));
    let is_field = matches!(last, Some((Token::Symbol("."), _)));
    let is_amount = matches!(last, Some((Token::Number, _)))
        || after
            .trim_start_matches([' ', '-'])
            .trim_start_matches('.')
            .starts_with(|next: char| next.is_ascii_digit());
    // `US$5` has a country before its sign, and `col$5` is one name.
    let ends_name =
        matches!(touching, Some((Token::Name, span)) if span.text(lexer.source).contains(char::is_lowercase));
    if sign != '@' && is_amount && !is_field && !ends_name {
        lexer.bump();
        let problem = Diagnostic::new(Code::Notation, lexer.span(), "a number has no currency sign");
        return Some(lexer.invalid(problem.with_help("leave it out")));
    }
    let stem = match touching {
        // An `@` within a word is likelier an address that lacks its quotes.
        Some((Token::Name, span)) if sign == '$' && !span.text(lexer.source).starts_with('`') => Some(span),
        Some((Token::Name | Token::Number | Token::Text | Token::Symbol(")" | "]"), _)) => return None,
        _ if is_field => None,
        _ if matches!(sign, '$' | '@')
            && after.starts_with(|next| next == '_' || char::is_alphabetic(next)) =>
        {
            None
        }
        _ => return None,
    };
    lexer.eat_while(|next| next == sign || is_name_part(next));
    let span = stem.unwrap_or(lexer.span()).to(lexer.span());
    if stem.is_some() {
        lexer.tokens.kinds.pop();
        lexer.tokens.spans.pop();
    }
    let problem = name_with_sign(lexer, span, sign, is_field);
    Some(lexer.invalid(problem))
}

fn name_with_sign(lexer: &Lexer<'_, '_>, span: Span, sign: char, is_field: bool) -> Diagnostic {
    let (name, request) = (span.text(lexer.source), lexer.problems.request);
    let bare = name.trim_start_matches(sign);
    let is_input = |name| request.inputs.iter().any(|input| input.name == name);
    let problem = Diagnostic::new(Code::Notation, span, format!("a plain name cannot have `{sign}` in it"));
    if !is_field && is_input(bare) && !is_input(name) {
        return problem.suggesting(Some(bare));
    }
    problem
        .with_help(format!("put it in backquotes, as in {}", quote(name)))
        .with_fix(span, format!("`{name}`"))
}

/// Reads the `°` that is next.
pub(crate) fn degrees(lexer: &mut Lexer<'_, '_>) -> Token {
    lexer.bump();
    let (message, help) = match lexer.eat("C") || lexer.eat("F") {
        true => ("a number has no unit", "leave it out"),
        false => ("angles are in radians", "for an angle in degrees, write `radians(90)`"),
    };
    lexer.invalid(Diagnostic::new(Code::Notation, lexer.span(), message).with_help(help))
}

/// Reads `=~`, `!~` or `|>`, if one is next. Each starts as an operator does that it has nothing to do with.
pub(crate) fn lookalike(lexer: &mut Lexer<'_, '_>) -> Option<Token> {
    let closes_bars = || lexer.tokens.kinds.iter().rev().take(200).any(|&token| token == Token::Symbol("|"));
    let (sign, help) = match lexer.rest().as_bytes() {
        [b'=', b'~', ..] => ("=~", "write `matches(s, pattern)`"),
        [b'!', b'~', ..] => ("!~", "write `not matches(s, pattern)`"),
        [b'|', b'>', ..] if !closes_bars() => ("|>", "write `x.f()` or `f(x)`"),
        _ => return None,
    };
    lexer.eat(sign);
    let problem = Diagnostic::new(Code::Notation, lexer.span(), format!("`{sign}` is not an operator"));
    Some(lexer.invalid(problem.with_help(help)))
}
