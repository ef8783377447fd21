//! A quote within a text that does not end it: SQL's `'it''s'`, and the apostrophe of `'it's'`.

use crate::diagnostic::{Code, Diagnostic, Span};

/// Whether the `'` that ends `text` stands within a word, and the rest of its line has a quote to spare.
pub(crate) fn is_apostrophe(text: &str, rest: &str) -> bool {
    /// How much of the line is looked at, so that many texts do not take quadratic time.
    const REACH: usize = 200;
    let line = || rest.chars().take(REACH).take_while(|&next| next != '\n');
    text.strip_suffix('\'').is_some_and(|before| before.ends_with(char::is_alphabetic))
        && rest.starts_with(char::is_alphabetic)
        && line().filter(|&next| next == '\'').count() % 2 == 1
}

/// The complaint about the text at `literal`, whose `strays` are its own quote, single or doubled.
pub(crate) fn stray_quotes(literal: Span, strays: &[Span], source: &str) -> Diagnostic {
    let (written, mark) = (literal.text(source), &strays[0].text(source)[..1]);
    let triple = mark.repeat(3);
    if written.len() > 6 && written.starts_with(&triple) && written.ends_with(&triple) {
        return Diagnostic::new(Code::Notation, literal, "a text has one quote at each end")
            .with_help("it can have several lines all the same");
    }
    let problem = Diagnostic::new(Code::Notation, strays[0], "this quote ends the text");
    if written.starts_with(['r', 'R']) {
        return problem.with_help("to have it within a raw text, put the other kind of quote around that");
    }
    let escaped = format!("\\{mark}");
    let rest = strays.windows(2).flat_map(|pair| [pair[0].gap(pair[1]).text(source), &escaped]);
    problem
        .with_help(format!("for a quote within a text, write `{escaped}`"))
        .with_fix(strays[0].to(strays[strays.len() - 1]), escaped.clone() + &rest.collect::<String>())
}
