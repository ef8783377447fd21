//! Habits of several tokens: SQL's `between`, `like`, `is null` and `case when`, and Python's `xs[1:3]`,
//! `a if c else b` and definitions without `let`.
//!
//! Each is recognised only where the text could not be a formula, so its words still serve as names.

use std::ops::Range;

use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::{Token, Tokens};

/// How many tokens of a phrase are looked at, so that many phrases do not take quadratic time.
const REACH: usize = 200;

pub(super) const CHOICE: &str = "write `if(condition, a, b)` or `condition ? a : b`";

/// The tokens of a text, as they are written.
pub(super) struct Phrases<'a> {
    pub source: &'a str,
    pub tokens: &'a Tokens,
    /// Whether a name can be a factor at this place, as it is in `2 between(a, b)`.
    pub may_multiply: bool,
}

impl Phrases<'_> {
    /// The complaint about a phrase that starts at `index`, after a value, and its last token.
    pub fn after_value(&self, index: usize) -> Option<(Diagnostic, usize)> {
        let word = match self.tokens.kinds[index] {
            Token::Symbol("[") => return self.slice(index),
            Token::Name if self.is(index, "is") => return self.null_test(index),
            Token::Name if self.is(index, "if") => return self.late_condition(index),
            Token::Name if let Some(found) = self.infix_call(index) => return Some(found),
            Token::Name => index,
            Token::Symbol("not") => index + 1,
            _ => return None,
        };
        if self.is(word, "like") || self.is(word, "ilike") {
            return self.like(index, word);
        }
        self.is(word, "between").then(|| self.between(index, word))?
    }

    fn null_test(&self, index: usize) -> Option<(Diagnostic, usize)> {
        let (last, test) =
            if self.is(index + 1, "not") { (index + 2, "!= null") } else { (index + 1, "== null") };
        self.is(last, "null").then(|| {
            let span = self.span(index..last + 1);
            let problem = Diagnostic::new(Code::Notation, span, "`is` is not an operator");
            (problem.with_help(format!("write `{test}`")).with_fix(span, test), last)
        })
    }

    /// `a if condition else b`.
    fn late_condition(&self, index: usize) -> Option<(Diagnostic, usize)> {
        if !self.is_leaf(index + 1) {
            return None;
        }
        let otherwise = (index + 2..index + REACH).find(|&at| self.is(at, "else"))?;
        let message = "a choice is not written with `if` after its first value";
        let problem = Diagnostic::new(Code::Notation, self.span(index..otherwise + 1), message);
        Some((problem.with_help(CHOICE), otherwise))
    }

    /// The complaint about `x = 5; …`, if a statement that starts at `index` is that.
    pub fn bare_definition(&self, index: usize) -> Option<Diagnostic> {
        let [Token::Name, Token::Symbol("="), ..] = self.tokens.kinds[index..] else { return None };
        let end = self.end(index + 2, |symbol| symbol == ";")?;
        let [Token::Symbol(";"), _, ..] = self.tokens.kinds[end..] else { return None };
        let name = self.tokens.spans[index];
        let problem =
            Diagnostic::new(Code::Notation, self.span(index..index + 2), "a definition starts with `let`");
        let help = format!("write {}", quote(&format!("let {} = …;", name.text(self.source))));
        Some(problem.with_help(help).with_fix(name.before(), "let "))
    }

    /// `s contains 'a'`, as other rule languages have it.
    fn infix_call(&self, index: usize) -> Option<(Diagnostic, usize)> {
        let function = ["contains", "matches", "starts_with", "ends_with"]
            .into_iter()
            .find(|name| self.is(index, name))?;
        let end = self.end(index + 1, ends_side).filter(|_| self.is_leaf(index + 1))?;
        let message = format!("`{function}` is a function, and not an operator");
        let problem = Diagnostic::new(Code::Notation, self.span(index..index + 1), message);
        let call = |subject: &str| format!("{function}({subject}, {})", self.text(index + 1..end));
        Some((self.rewriting(problem, self.start(index, ends_side), index..end, call), end - 1))
    }

    fn between(&self, index: usize, word: usize) -> Option<(Diagnostic, usize)> {
        if self.may_multiply && word == index && !self.is_leaf(word + 1) {
            return None;
        }
        let and = self.end(word + 1, ends_side).filter(|&and| and > word + 1 && self.is(and, "and"))?;
        let end = self.end(and + 1, ends_side).filter(|&end| end > and + 1)?;
        let test = |x: &str| {
            let chain = format!("{} <= {x} <= {}", self.text(word + 1..and), self.text(and + 1..end));
            if word > index { format!("not ({chain})") } else { chain }
        };
        let problem =
            Diagnostic::new(Code::Notation, self.span(index..word + 1), "`between` is not an operator");
        Some((self.rewriting(problem, self.start(index, ends_side), index..end, test), end - 1))
    }

    fn like(&self, index: usize, word: usize) -> Option<(Diagnostic, usize)> {
        let end = self.end(word + 1, ends_side).filter(|_| self.is_leaf(word + 1))?;
        let message = format!("{} is not an operator", quote(self.text(word..word + 1)));
        let problem = Diagnostic::new(Code::Notation, self.span(index..word + 1), message);
        let is_literal = end == word + 2 && self.tokens.kinds[word + 1] == Token::Text;
        let pattern = Some(self.text(word + 1..end)).filter(|_| is_literal && self.is(word, "like"));
        let Some((function, part)) = pattern.and_then(plain_pattern) else {
            let help = match self.is(word, "like") {
                true => "write `starts_with(s, part)`, `ends_with(s, part)` or `contains(s, part)`",
                false => {
                    "write `starts_with(lower(s), part)`, `ends_with(lower(s), part)` or `contains(lower(s), part)`"
                }
            };
            return Some((problem.with_help(help), end - 1));
        };
        let test = |s: &str| match (function, word > index) {
            (Some(function), false) => format!("{function}({s}, {part})"),
            (Some(function), true) => format!("not {function}({s}, {part})"),
            (None, false) => format!("{s} == {part}"),
            (None, true) => format!("{s} != {part}"),
        };
        Some((self.rewriting(problem, self.start(index, ends_side), index..end, test), end - 1))
    }

    fn slice(&self, open: usize) -> Option<(Diagnostic, usize)> {
        let is = |index, symbol| self.tokens.kinds.get(index) == Some(&Token::Symbol(symbol));
        let colon =
            self.end(open + 1, |symbol| matches!(symbol, ":" | "?")).filter(|&colon| is(colon, ":"))?;
        let close = self.end(colon + 1, |_| false).filter(|&close| is(close, "]"))?;
        let problem =
            Diagnostic::new(Code::Notation, self.span(open..close + 1), "square brackets take one index");
        if self.end(colon + 1, |symbol| symbol == ":") != Some(close) {
            return Some((
                problem.with_help("write `slice(xs, from, to)`, or `reverse(xs)` to go backwards"),
                close,
            ));
        }
        let from = if colon > open + 1 { self.text(open + 1..colon) } else { "0" };
        let to = if close > colon + 1 { format!(", {}", self.text(colon + 1..close)) } else { String::new() };
        let start = self.start(open, |symbol| !matches!(symbol, "." | "?."));
        Some((
            self.rewriting(problem, start, open..close + 1, |xs| format!("slice({xs}, {from}{to})")),
            close,
        ))
    }

    /// The complaint about a `case` at `index` that a `when` follows.
    pub fn case(&self, index: usize) -> Option<Diagnostic> {
        if !(self.is_leaf(index + 1) && self.is(index, "case")) {
            return None;
        }
        let is_mark =
            |&at: &usize| ["case", "when", "then", "else", "end"].iter().any(|word| self.is(at, word));
        let marks: Vec<_> = (index + 1..index + REACH).filter(is_mark).collect();
        let when = *marks.first().filter(|&&when| self.is(when, "when"))?;
        let message = "a choice is not written with `case` and `when`";
        let problem = Diagnostic::new(Code::Notation, self.span(index..when + 1), message).with_help(CHOICE);
        Some(match self.choices(&marks).filter(|_| when == index + 1) {
            Some((choices, end)) => problem.with_fix(self.span(index..end + 1), choices),
            None => problem,
        })
    }

    /// `when a then b … else c end` as `(a ? b : … c)`, and its last token. Its words are at `marks`.
    fn choices(&self, mut marks: &[usize]) -> Option<(String, usize)> {
        let part = |word, start: usize, end| {
            (self.is(start, word) && start + 1 < end).then(|| self.text(start + 1..end))
        };
        let mut choices = String::new();
        while let [when, then, next, ..] = *marks
            && let Some(condition) = part("when", when, then)
        {
            choices += &format!("{condition} ? {} : ", part("then", then, next)?);
            marks = &marks[2..];
        }
        let [otherwise, end, ..] = *marks else { return None };
        let otherwise = part("else", otherwise, end).filter(|_| self.is(end, "end"))?;
        Some((format!("({choices}{otherwise})"), end))
    }

    /// Offers what `rewrite` makes of the operand from `start` up to `phrase`, in place of both.
    fn rewriting(
        &self,
        problem: Diagnostic,
        start: Option<usize>,
        phrase: Range<usize>,
        rewrite: impl Fn(&str) -> String,
    ) -> Diagnostic {
        let Some(start) = start.filter(|&start| start < phrase.start) else {
            return problem.with_help(format!("write {}", quote(&rewrite("…"))));
        };
        let replacement = rewrite(self.text(start..phrase.start));
        let shown = if replacement.len() > 40 { &rewrite("…") } else { &replacement };
        problem
            .with_help(format!("write {}", quote(shown)))
            .with_fix(self.span(start..phrase.end), replacement)
    }

    /// The first token from `index` on that `stops` or closes a bracket, outside any that open there.
    fn end(&self, index: usize, stops: fn(&str) -> bool) -> Option<usize> {
        let mut depth = 0;
        (index..index + REACH).find(|&at| match self.tokens.kinds.get(at) {
            Some(&Token::Symbol(symbol)) => {
                depth += nesting(symbol);
                depth < 0 || (depth == 0 && nesting(symbol) == 0 && stops(symbol))
            }
            other => other.is_none(),
        })
    }

    /// As [`end`](Self::end), but backwards: the first token of what stands before `index`.
    fn start(&self, index: usize, stops: fn(&str) -> bool) -> Option<usize> {
        let mut depth = 0;
        (index.saturating_sub(REACH)..=index).rev().find(|&at| {
            match at.checked_sub(1).map(|at| self.tokens.kinds[at]) {
                Some(Token::Symbol(symbol)) => {
                    depth -= nesting(symbol);
                    depth < 0 || (depth == 0 && nesting(symbol) == 0 && stops(symbol))
                }
                other => other.is_none(),
            }
        })
    }

    /// Whether the token at `index` is `word` in any case, and names no field.
    fn is(&self, index: usize, word: &str) -> bool {
        self.tokens.get(index).is_some_and(|(_, span)| span.text(self.source).eq_ignore_ascii_case(word))
            && !matches!(self.tokens.kinds.get(index.wrapping_sub(1)), Some(Token::Symbol("." | "?.")))
    }

    /// Whether the token at `index` is a value, which no formula has straight after a name.
    fn is_leaf(&self, index: usize) -> bool {
        matches!(self.tokens.kinds.get(index), Some(Token::Number | Token::Name | Token::Text))
    }

    fn span(&self, tokens: Range<usize>) -> Span {
        self.tokens.spans[tokens.start].to(self.tokens.spans[tokens.end - 1])
    }

    fn text(&self, tokens: Range<usize>) -> &str {
        self.span(tokens).text(self.source)
    }
}

fn nesting(symbol: &str) -> i32 {
    i32::from(matches!(symbol, "(" | "[" | "{")) - i32::from(matches!(symbol, ")" | "]" | "}"))
}

/// Whether `symbol` binds no more tightly than a comparison does.
fn ends_side(symbol: &str) -> bool {
    ["<", "<=", ">", ">=", "==", "!=", "=", "in", "not", "&&", "&", "||", "|", "?", ":", ",", ";", "=>"]
        .contains(&symbol)
}

/// The function that tests for a quoted pattern of `like`, and the quoted part to give it. A pattern with no
/// `%` needs no function, and one with a wildcard inside it has none.
fn plain_pattern(literal: &str) -> Option<(Option<&'static str>, String)> {
    let mut inner = literal.trim_start_matches(['r', 'R']).chars();
    let (open, close, pattern) = (inner.next()?, inner.next_back()?, inner.as_str());
    let function = match (pattern.starts_with('%'), pattern.ends_with('%')) {
        (true, true) => Some("contains"),
        (true, false) => Some("ends_with"),
        (false, true) => Some("starts_with"),
        (false, false) => None,
    };
    let part = pattern.trim_matches('%');
    (!part.contains(['%', '_', '\\'])).then(|| (function, format!("{open}{part}{close}")))
}
