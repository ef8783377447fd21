//! Habits that are found among the tokens, before parsing, so that one habit makes one error.

use super::digits::*;
use super::phrases::{CHOICE, Phrases};
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::{Problems, Token, Tokens};

/// The symbol that stands between `2` and `x` in `2x`, where that is allowed.
pub(crate) const BESIDE: &str = "beside";

/// The symbol for a function that is written as an operator, as in `a mod b`.
pub(crate) const BETWEEN: &str = "between";

/// The one symbol for the two words of `x not in xs`.
pub(crate) const NOT_IN: &str = "not in";

/// Drops a leading `=`, marks implicit products, joins `not in`, and reports foreign notation. Also
/// returns the numbers whose comma could be a separator or a decimal comma.
pub(crate) fn normalize(tokens: &Tokens, problems: &mut Problems<'_>) -> (Tokens, Vec<Span>) {
    let mut reader = Normalizer {
        source: problems.request.source,
        tokens,
        problems,
        normal: Tokens::with_capacity(tokens.kinds.len()),
        doubtful: Vec::new(),
        examined: 0,
        follows_value: false,
        level: Level::default(),
        outer: Vec::new(),
    };
    let mut index = usize::from(tokens.kinds.first() == Some(&Token::Symbol("=")));
    while index < tokens.kinds.len() && !reader.problems.is_halted() {
        let (token, last) = reader.read(index);
        reader.push(token, reader.span(index, last));
        index = last + 1;
    }
    (reader.normal, reader.doubtful)
}

struct Normalizer<'a, 'r> {
    source: &'a str,
    tokens: &'r Tokens,
    problems: &'r mut Problems<'a>,
    normal: Tokens,
    doubtful: Vec<Span>,
    /// Tokens before this one are known to be in a number with commas.
    examined: usize,
    /// Whether the last of the `normal` tokens ends a value.
    follows_value: bool,
    level: Level,
    outer: Vec<Level>,
}

/// The inside of a pair of brackets, or the whole formula.
#[derive(Default)]
struct Level {
    is_call: bool,
    /// How many `let`s are waiting for their `;`.
    definitions: usize,
}

impl Normalizer<'_, '_> {
    /// The token that starts at `index`, and the last of those that it stands for.
    fn read(&mut self, index: usize) -> (Token, usize) {
        let (token, span) = (self.tokens.kinds[index], self.tokens.spans[index]);
        if matches!(token, Token::Name | Token::Symbol("[" | "not"))
            && let Some(refused) = self.phrase(index)
        {
            return refused;
        }
        let (text, next) = (|| span.text(self.source), self.tokens.kinds.get(index + 1));
        let is_word = |word: &str| text().eq_ignore_ascii_case(word);
        let is_between = self.follows_value && matches!(next, Some(Token::Number | Token::Name));
        let problem = |message: &str| Diagnostic::new(Code::Notation, span, message);
        match token {
            Token::Number => self.number(index),
            Token::Symbol("not") if self.follows_value && next == Some(&Token::Symbol("in")) => {
                (Token::Symbol(NOT_IN), index + 1)
            }
            Token::Symbol("!") if self.follows_value && is_before_in(self.tokens, index) => {
                self.not_in(index)
            }
            Token::Symbol("|") if !self.follows_value => self.bars(index),
            Token::Symbol(";") if self.level.is_call && self.level.definitions == 0 => {
                let problem = problem("`;` does not separate arguments").with_help("put commas between them");
                self.problems.report(problem.with_fix(span, ","));
                (Token::Symbol(","), index)
            }
            Token::Symbol("&&" | "||")
                if (is_word("and") || is_word("or"))
                    && !self.follows_value
                    && next == Some(&Token::Symbol("(")) =>
            {
                let problem = problem(&format!("{} is not a function", quote(text())));
                self.refuse(
                    problem.with_help(format!("write it between the conditions: `a {} b`", text())),
                    index,
                )
            }
            Token::Name if is_between && (is_word("mod") || is_word("div")) => {
                (Token::Symbol(BETWEEN), index)
            }
            Token::Name if is_between && is_word("then") => {
                let problem = problem("a choice is not written with `then` and `else`");
                self.problems.halt(problem.with_help(CHOICE));
                (Token::Invalid, index)
            }
            _ => (token, index),
        }
    }

    /// As [`read`](Self::read), if a phrase of another language starts at `index`.
    fn phrase(&mut self, index: usize) -> Option<(Token, usize)> {
        let phrases = Phrases { source: self.source, tokens: self.tokens, may_multiply: self.may_multiply() };
        if self.follows_value {
            return phrases.after_value(index).map(|(problem, last)| self.refuse(problem, last));
        }
        if matches!(self.normal.kinds.last(), None | Some(Token::Symbol(";")))
            && let Some(problem) = phrases.bare_definition(index)
        {
            self.problems.report(problem);
            self.push(Token::Symbol("let"), self.tokens.spans[index].before());
            return Some((Token::Name, index));
        }
        self.problems.halt(phrases.case(index)?);
        Some((Token::Invalid, index))
    }

    fn number(&mut self, index: usize) -> (Token, usize) {
        let (token, last) = self.digits(index);
        if !is_percentage(self.tokens, last) {
            return (token, last);
        }
        if token == Token::Invalid {
            return (token, last + 1);
        }
        let span = self.span(index, index + 1);
        let replacement = format!("({} / 100)", self.tokens.spans[index].text(self.source));
        let problem = Diagnostic::new(Code::Notation, span, "`%` gives a remainder, not a percentage")
            .with_help(format!("for a percent, write {}", quote(&replacement)));
        self.refuse(problem.with_fix(span, replacement), index + 1)
    }

    fn digits(&mut self, index: usize) -> (Token, usize) {
        let last = end_of_blanks(self.tokens, index, self.source);
        if last > index {
            return self.refuse(blank_in_number(self.span(index, last), self.source), last);
        }
        let last = if index < self.examined { index } else { end_of_commas(self.tokens, index) };
        if last > index {
            let whole = self.span(index, last);
            if self.outer.is_empty() && matches!(self.normal.kinds.last(), Some(Token::Symbol("in" | NOT_IN)))
            {
                let list = format!("[{}]", whole.text(self.source).replace(',', ", "));
                let problem = Diagnostic::new(Code::Notation, whole, "a list goes in square brackets");
                return self.refuse(problem.suggesting(Some(list)), last);
            }
            if self.outer.is_empty() || is_grouped_with_zeros(whole.text(self.source)) {
                return self.refuse(comma_in_number(whole, self.source), last);
            }
            self.doubtful.push(whole);
            self.examined = last + 1;
        }
        (Token::Number, index)
    }

    /// `x !in xs`, whose `!` is at `index`.
    fn not_in(&mut self, index: usize) -> (Token, usize) {
        let gap = self.tokens.spans[index - 1].gap(self.tokens.spans[index + 1]);
        let problem =
            Diagnostic::new(Code::Notation, self.span(index, index + 1), "`!in` is not an operator");
        self.problems.report(problem.with_help("write `not in`").with_fix(gap, " not "));
        (Token::Symbol(NOT_IN), index + 1)
    }

    /// `|x|`, if the bar at `index` has a partner.
    fn bars(&mut self, index: usize) -> (Token, usize) {
        let bar = Token::Symbol("|");
        let Some(inside @ 1..) = self.tokens.kinds[index + 1..].iter().position(|&token| token == bar) else {
            return (bar, index);
        };
        let last = index + inside + 1;
        let is_parameter = |token: &Token| matches!(token, Token::Name | Token::Symbol(","));
        if self.level.is_call
            && self.tokens.kinds[index + 1..last].iter().all(is_parameter)
            && matches!(self.tokens.kinds.get(last + 1), Some(Token::Name | Token::Number | Token::Text))
        {
            let (span, params) = (self.span(index, last), self.span(index + 1, last - 1).text(self.source));
            let lambda = if inside == 1 { format!("{params} =>") } else { format!("({params}) =>") };
            let problem = Diagnostic::new(Code::Notation, span, "bars do not start a lambda");
            return self.refuse(problem.suggesting(Some(lambda)), last);
        }
        let problem =
            Diagnostic::new(Code::Notation, self.span(index, last), "bars do not give an absolute value");
        let replacement = format!("abs({})", self.span(index + 1, last - 1).text(self.source));
        self.refuse(problem.suggesting(Some(replacement)), last)
    }

    fn refuse(&mut self, problem: Diagnostic, last: usize) -> (Token, usize) {
        self.problems.report(problem);
        (Token::Invalid, last)
    }

    fn push(&mut self, token: Token, span: Span) {
        let previous = self.normal.kinds.last().copied();
        if self.may_multiply() && matches!(token, Token::Name | Token::Symbol("(")) {
            self.normal.push(Token::Symbol(BESIDE), span.before());
        } else if matches!(token, Token::Name | Token::Number | Token::Symbol("let")) {
            self.end_definition(span);
        }
        match token {
            Token::Symbol(bracket @ ("(" | "[" | "{")) => {
                let is_call = bracket == "(" && matches!(previous, Some(Token::Name | Token::Invalid));
                self.outer.push(std::mem::replace(&mut self.level, Level { is_call, definitions: 0 }));
            }
            Token::Symbol(")" | "]" | "}") => self.level = self.outer.pop().unwrap_or_default(),
            Token::Symbol("let") => self.level.definitions += 1,
            Token::Symbol(";") => self.level.definitions = self.level.definitions.saturating_sub(1),
            _ => {}
        }
        self.normal.push(token, span);
        self.follows_value = match token {
            Token::Symbol(symbol) => matches!(symbol, ")" | "]" | "}" | "²" | "³" | "true" | "false"),
            _ => true,
        };
    }

    /// Supplies the `;` that a definition lacks, if `next` starts a line after its value.
    fn end_definition(&mut self, next: Span) {
        if let Some((_, last)) = self.normal.last()
            && self.level.definitions > 0
            && self.follows_value
            && last.gap(next).text(self.source).contains('\n')
        {
            let problem = Diagnostic::new(Code::Syntax, last.after(), "this definition is not ended");
            self.problems.report(problem.with_help("add `;`").with_fix(last.after(), ";"));
            self.push(Token::Symbol(";"), last.after());
        }
    }

    /// Whether a name or a bracket that came next would be a factor.
    fn may_multiply(&self) -> bool {
        self.problems.request.vocabulary.implicit_multiplication
            && matches!(self.normal.kinds.last(), Some(Token::Number | Token::Symbol(")")))
    }

    fn span(&self, first: usize, last: usize) -> Span {
        self.tokens.spans[first].to(self.tokens.spans[last])
    }
}

/// Whether the token at `index` touches an `in` after it.
fn is_before_in(tokens: &Tokens, index: usize) -> bool {
    matches!(tokens.get(index + 1), Some((Token::Symbol("in"), next)) if tokens.spans[index].touches(next))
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
