//! Notation that people bring from spreadsheets, school and other languages.

use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::{Problems, Token, Tokens};

/// The symbol that stands between `2` and `x` in `2x`, where that is allowed.
pub(super) const BESIDE: &str = "beside";

/// Drops a leading `=`, marks implicit products, and reports percent signs and the commas that
/// cannot be separators. Also returns the numbers whose comma could be either.
pub(super) fn normalize(tokens: &Tokens, problems: &mut Problems<'_>) -> (Tokens, Vec<Span>) {
    let source = &**problems.request.source;
    let (mut normal, mut doubtful) = (Tokens::default(), Vec::new());
    normal.kinds.reserve(tokens.kinds.len());
    normal.spans.reserve(tokens.kinds.len());
    let mut index = usize::from(tokens.kinds.first() == Some(&Token::Symbol("=")));
    let mut brackets = 0_usize;
    // Tokens before this one are known to be in a number with commas.
    let mut examined = 0;
    while let Some((mut token, mut span)) = tokens.get(index) {
        let mut last = index;
        match token {
            Token::Symbol("(" | "[") => brackets += 1,
            Token::Symbol(")" | "]") => brackets = brackets.saturating_sub(1),
            Token::Number if index >= examined => {
                examined = end_of_commas(tokens, index) + 1;
                let whole = span.to(tokens.spans[examined - 1]);
                if whole != span && (brackets == 0 || is_grouped_with_zeros(whole.text(source))) {
                    problems.report(comma_in_number(whole, source));
                    (token, span, last) = (Token::Invalid, whole, examined - 1);
                } else if whole != span {
                    doubtful.push(whole);
                }
            }
            _ => {}
        }
        if token == Token::Number && is_percentage(tokens, index) {
            (token, span, last) = (Token::Invalid, span.to(tokens.spans[index + 1]), index + 1);
            let replacement = format!("({} / 100)", tokens.spans[index].text(source));
            problems.report(
                Diagnostic::new(Code::Notation, span, "`%` gives a remainder, not a percentage")
                    .with_help(format!("for a percent, write {}", quote(&replacement)))
                    .with_fix(span, replacement),
            );
        }
        let follows_factor = matches!(normal.last(), Some((Token::Number | Token::Symbol(")"), _)));
        if problems.request.vocabulary.implicit_multiplication
            && follows_factor
            && matches!(token, Token::Name | Token::Symbol("("))
        {
            normal.push(Token::Symbol(BESIDE), span.before());
        }
        normal.push(token, span);
        index = last + 1;
    }
    (normal, doubtful)
}

/// The last number of a run such as `1,234,567` that starts at `index` and has no blanks.
fn end_of_commas(tokens: &Tokens, mut index: usize) -> usize {
    while let (Some((Token::Symbol(","), comma)), Some((Token::Number, next))) =
        (tokens.get(index + 1), tokens.get(index + 2))
        && tokens.spans[index].touches(comma)
        && comma.touches(next)
    {
        index += 2;
    }
    index
}

/// Whether `number` has its commas just where thousands separators would be.
pub(super) fn is_grouped(number: &str) -> bool {
    let mut groups = number.split('.').take(1).flat_map(|whole| whole.split(','));
    let is_digits = |group: &str| group.bytes().all(|digit| digit.is_ascii_digit());
    number.rfind(',').is_some_and(|comma| !number[..comma].contains('.'))
        && groups.next().is_some_and(|first| is_digits(first) && first.len() <= 3 && !first.starts_with('0'))
        && groups.all(|group| group.len() == 3 && is_digits(group))
}

/// Nobody writes the arguments 1 and 0 as `1,000`.
fn is_grouped_with_zeros(number: &str) -> bool {
    is_grouped(number) && number.contains(",0")
}

pub(super) fn comma_in_number(span: Span, source: &str) -> Diagnostic {
    let number = span.text(source);
    let (decimal, plain) = (number.replace('.', "").replace(',', "."), number.replace(',', ""));
    let problem = |message| Diagnostic::new(Code::Notation, span, message);
    let is_one_comma = number.matches(',').count() == 1;
    match is_grouped(number) {
        true if is_one_comma && !number.contains('.') && !number.ends_with("000") => {
            problem("a number cannot have a thousands separator or a decimal comma").with_help(format!(
                "write {} or {}, or put a blank after the comma for two numbers",
                quote(&plain),
                quote(&decimal)
            ))
        }
        true => problem("a number cannot have a thousands separator").suggesting(Some(plain)),
        false if is_one_comma => {
            problem("a number takes a decimal point, not a decimal comma").suggesting(Some(decimal))
        }
        false => problem("a number cannot have thousands separators or a decimal comma"),
    }
}

/// Whether the number at `index` touches a `%` that has no second operand, or a blank and a sign.
fn is_percentage(tokens: &Tokens, index: usize) -> bool {
    let Some((Token::Symbol("%"), percent)) = tokens.get(index + 1) else { return false };
    tokens.spans[index].touches(percent)
        && match tokens.get(index + 2) {
            Some((Token::Symbol("+" | "-"), sign)) => !percent.touches(sign),
            Some((Token::Symbol(symbol), _)) => !matches!(symbol, "(" | "√" | "!" | "++" | "true" | "false"),
            Some(_) => false,
            None => true,
        }
}

/// The complaint about an operator of another language.
pub(super) fn foreign_operator(operator: Span, whole: Span, source: &str) -> Diagnostic {
    let problem = |message| Diagnostic::new(Code::Notation, operator, message);
    match operator.text(source) {
        "=" => problem("`=` does not compare")
            .with_help("to test for equality, write `==`")
            .with_fix(operator, "=="),
        "&" => problem("`&` is not an operator")
            .with_help("write `&&` for \"and\", `++` to join texts, or `bit_and(a, b)` for bits")
            .with_fix(operator, "&&"),
        "|" => problem("`|` is not an operator")
            .with_help("write `||` for \"or\", `abs(x)` for a magnitude, or `bit_or(a, b)` for bits")
            .with_fix(operator, "||"),
        _ => {
            let problem = problem("`//` is not an operator")
                .with_help("write `div(a, b)` to divide and round down, or `#` to start a comment");
            // A long chain of them would take quadratic time to quote.
            if whole.range().len() > 200 {
                return problem;
            }
            let [left, right] = [whole.before().gap(operator), operator.gap(whole.after())]
                .map(|span| span.text(source).trim());
            problem.with_fix(whole, format!("div({left}, {right})"))
        }
    }
}
