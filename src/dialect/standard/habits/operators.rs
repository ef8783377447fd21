//! Complaints about operators that are missing, or that belong to another language.

use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::Token;
use crate::dialect::shared::grammar::{State, no_operator};

pub(crate) fn foreign_operator(operator: Span, [left, right]: [Span; 2], source: &str) -> Diagnostic {
    let text = operator.text(source);
    let problem = Diagnostic::new(Code::Notation, operator, format!("{} is not an operator", quote(text)));
    let (function, help) = match &*text.to_ascii_lowercase() {
        "=" => {
            return Diagnostic::new(Code::Notation, operator, "`=` does not compare")
                .with_help("to test for equality, write `==`")
                .with_fix(operator, "==");
        }
        "&" => {
            return problem
                .with_help("write `&&` for \"and\", `++` to join texts, or `bit_and(a, b)` for bits")
                .with_fix(operator, "&&");
        }
        "|" => {
            return problem
                .with_help("write `||` for \"or\", `abs(x)` for a magnitude, or `bit_or(a, b)` for bits")
                .with_fix(operator, "||");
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
    let gap = state.tokens.spans[position - 1].gap(state.tokens.spans[position]);
    let help = match state.tokens.kinds[position - 1..=position] {
        [Token::Name, Token::Name] => {
            "to multiply, write `*` between them; a name with a blank in it goes in backquotes"
        }
        _ => "to multiply, write `*` between them",
    };
    let operator = if gap.range().is_empty() { " * " } else { " *" };
    no_operator(state, position).with_help(help).with_fix(gap.before(), operator)
}
