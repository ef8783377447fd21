//! Complaints about operators that are missing, or that belong to another language.

use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::Token;
use crate::dialect::shared::grammar::{State, no_operator};

/// What its syntax, or the type of an input, shows an operand to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Looks {
    Condition,
    Text,
    WholeNumber,
    Unknown,
}

pub(crate) fn foreign_operator(operator: Span, operands: [(Span, Looks); 2], source: &str) -> Diagnostic {
    let ([left, right], looks) = (operands.map(|(span, _)| span), operands.map(|(_, looks)| looks));
    let text = operator.text(source);
    let problem = Diagnostic::new(Code::Notation, operator, format!("{} is not an operator", quote(text)));
    let (function, help) = match &*text.to_ascii_lowercase() {
        "=" => {
            return Diagnostic::new(Code::Notation, operator, "`=` does not compare")
                .with_help("to test for equality, write `==`")
                .with_fix(operator, "==");
        }
        sign @ ("&" | "|") => {
            let (bits, help) = match sign {
                "&" => ("bit_and", "write `&&` for \"and\", `++` to join texts, or `bit_and(a, b)` for bits"),
                _ => {
                    ("bit_or", "write `||` for \"or\", `abs(x)` for a magnitude, or `bit_or(a, b)` for bits")
                }
            };
            // The operands of `flags & 4 == 4` are `flags` and a condition.
            let is_mask = right.text(source).starts_with(|first: char| first.is_ascii_digit());
            match looks {
                [Looks::Condition, _] => return problem.with_help(help).with_fix(operator, sign.repeat(2)),
                [Looks::Unknown, Looks::Condition] if !is_mask => {
                    return problem.with_help(help).with_fix(operator, sign.repeat(2));
                }
                [Looks::Text, _] | [_, Looks::Text] if sign == "&" => {
                    return problem.with_help(help).with_fix(operator, "++");
                }
                [Looks::WholeNumber | Looks::Unknown, Looks::WholeNumber] => (bits, help),
                _ => return problem.with_help(help),
            }
        }
        "<<" => ("shl", "write `<` to compare, or `shl(a, b)` to shift bits"),
        ">>" => ("shr", "write `>` to compare, or `shr(a, b)` to shift bits"),
        "mod" => ("mod", "write `mod(a, b)` for a remainder"),
        "div" => ("div", "write `div(a, b)` to divide and round down"),
        _ => ("div", "write `div(a, b)` to divide and round down, or `#` to start a comment"),
    };
    // A long chain of them would take quadratic time to quote.
    if [left, right].iter().any(|operand| !(1..=200).contains(&operand.range().len())) {
        return problem.with_help(help);
    }
    let call = format!("{function}({}, {})", left.text(source), right.text(source));
    problem.with_help(help).with_fix(left.to(right), call)
}

/// `sin x`, if the token before `position` names a function and no input.
pub(crate) fn bare_argument<N>(
    state: &State<'_, N>,
    position: usize,
    argument: Span,
    is_builtin: fn(&str) -> bool,
) -> Option<Diagnostic> {
    let (Token::Name, span) = state.tokens.get(position - 1)? else { return None };
    let name = span.text(state.source);
    let is_input = || state.problems.request.inputs.iter().any(|input| input.name == name);
    if state.problems.is_halted() || !is_builtin(name) || is_input() {
        return None;
    }
    let message = format!("{} needs brackets around what it is given", quote(name));
    let call = format!("{name}({})", argument.text(state.source));
    Some(Diagnostic::new(Code::Notation, span.to(argument), message).suggesting(Some(call)))
}

/// Two values with nothing between them. The second starts at the token `position`.
pub(crate) fn bare_product<N>(state: &State<'_, N>, position: usize) -> Diagnostic {
    const MULTIPLY: &str = "to multiply, write `*` between them";
    let [first, second] = [position - 1, position].map(|index| state.tokens.spans[index]);
    let (gap, both, problem) = (first.gap(second), first.to(second), no_operator(state, position));
    let request = state.problems.request;
    let is_input = |span: Span| request.inputs.iter().any(|input| input.name == span.text(state.source));
    // A letter or two is a variable, as in algebra. Longer words side by side may be anything.
    let is_factor = |span: Span| {
        let name = span.text(state.source);
        name.chars().count() <= 2 || is_input(span) || request.vocabulary.constants.contains_key(name)
    };
    let problem = match state.tokens.kinds[position - 1..=position] {
        [Token::Text, Token::Text] => return problem.with_help("to join texts, write `++` between them"),
        [Token::Text | Token::Symbol("true" | "false"), _]
        | [_, Token::Text | Token::Symbol("true" | "false")] => {
            return problem;
        }
        [Token::Number, Token::Number] => {
            return problem.with_help("write an operator or a comma between them");
        }
        [Token::Number, Token::Name]
            if let Some(unit) = unit_of_time(second.text(state.source))
                && !is_input(second)
                && state.tokens.kinds.get(position + 1) != Some(&Token::Symbol("(")) =>
        {
            let call = quote(&format!("{unit}({})", first.text(state.source)));
            return problem.with_help(format!("for a duration, write {call}; {MULTIPLY}"));
        }
        [Token::Name, Token::Name] => {
            let problem =
                problem.with_help(format!("{MULTIPLY}; a name with a blank in it goes in backquotes"));
            if is_input(both) {
                return problem.with_fix(both, format!("`{}`", both.text(state.source)));
            }
            let is_call = state.tokens.kinds.get(position + 1) == Some(&Token::Symbol("("));
            if !is_factor(first) || !(is_call || is_factor(second)) {
                return problem;
            }
            problem
        }
        _ => problem.with_help(MULTIPLY),
    };
    problem.with_fix(gap.before(), if gap.range().is_empty() { " * " } else { " *" })
}

/// The function for a `word` such as `day` or `Hours`.
fn unit_of_time(word: &str) -> Option<&'static str> {
    let is_word =
        |unit: &&str| [*unit, &unit[..unit.len() - 1]].iter().any(|own| own.eq_ignore_ascii_case(word));
    ["days", "hours", "minutes", "seconds"].into_iter().find(is_word)
}

/// A `!` after its operand, which is at `operand`. It is the token `position`.
pub(crate) fn late_not<N>(state: &State<'_, N>, operand: Span, position: usize) -> Diagnostic {
    let mark = state.tokens.spans[position];
    let problem = Diagnostic::new(Code::Notation, mark, "`!` means \"not\", and goes before a condition");
    match state.tokens.get(position + 1) {
        Some((Token::Symbol("="), next)) if !operand.touches(mark) => {
            problem.with_help("to test for inequality, write `!=`").with_fix(mark.to(next), "!=")
        }
        // Neither `Sheet1!A1`, `user!.name` nor `a ! b` is a factorial.
        Some((Token::Name | Token::Text | Token::Symbol("."), next)) if mark.touches(next) => problem,
        Some((Token::Name | Token::Text | Token::Number, _)) if !operand.touches(mark) => problem,
        _ => problem
            .with_help("for a factorial, write `factorial(n)`")
            .with_fix(operand.to(mark), format!("factorial({})", operand.text(state.source))),
    }
}
