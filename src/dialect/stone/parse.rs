//! The grammar of Stone.

use chumsky::pratt::prefix;
use chumsky::prelude::*;

use super::lex::{ends_value, lex, starts_value};
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::grammar::{self, *};
use crate::dialect::shared::{Checked, Id, Problems, Syntax, Token};

pub(super) struct Line {
    /// What the line defines, if anything.
    pub name: Option<Span>,
    pub value: Id,
}

#[derive(Default)]
pub(super) enum Expr {
    #[default]
    Invalid,
    Number,
    Text,
    Bool(bool),
    Null,
    Name,
    Group(Id),
    Not(Id),
    Call(Span, Vec<Id>),
    /// Operands with operators between them. There is no operator where one was missing.
    Chain(Id, Vec<Link>),
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub op: Option<Operator>,
    pub span: Span,
    pub operand: Id,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Min,
    Max,
    And,
    Or,
    Join,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[rustfmt::skip]
const OPERATORS: &[(&str, Operator)] = {
    use Operator::*;
    &[
        ("+", Add), ("-", Subtract), ("*", Multiply), ("/", Divide), ("<!", Min), (">!", Max), ("∧", And), ("∨", Or),
        ("++", Join), ("==", Equal), ("!=", Unequal), ("<", Less), ("<=", AtMost), (">", Greater), (">=", AtLeast),
    ]
};

pub(super) fn parse(problems: &mut Problems<'_>) -> Checked<(Syntax<Expr>, Vec<Line>)> {
    let name = token(Token::Name).then_ignore(symbol(":=")).or_not();
    let line = name.then(expression()).map(|(name, value)| Line { name, value });
    let lines = line.separated_by(symbol(NEWLINE).ignored().or(stray())).collect();
    grammar::parse(lines, &lex(problems), problems)
}

fn expression<'t>() -> impl Rule<'t, Expr, Id> {
    recursive(|expression| {
        let operator = symbols(OPERATORS).map_with(|(op, span), matched| (Some(op), spaced(span, matched)));
        let no_operator =
            missing_operator(starts_value).map_with(|position, matched: &mut Matched<'t, '_, Expr>| {
                let state = matched.state();
                let problem = no_operator(state, position);
                state.complain(position, problem);
                (None, state.place(position))
            });
        let operand = operand(expression).boxed();
        let link = operator.or(no_operator).then(operand.clone()).map(|((op, span), operand)| Link {
            op,
            span,
            operand,
        });
        operand.then(link.repeated().collect::<Vec<_>>()).map_with(|(first, links), matched| {
            match links.is_empty() {
                true => first,
                false => node(Expr::Chain(first, links), matched),
            }
        })
    })
}

fn operand<'t>(expression: impl Rule<'t, Expr, Id>) -> impl Rule<'t, Expr, Id> {
    let callee = custom(|cursor: &mut Cursor<'t, '_, Expr>| {
        let position = position(cursor);
        match (cursor.next(), cursor.state().tokens) {
            (Some(Token::Name), tokens)
                if tokens.get(position + 1).is_some_and(|(next, span)| {
                    next == Token::Symbol("(") && tokens.spans[position].touches(span)
                }) =>
            {
                Ok(tokens.spans[position])
            }
            _ => Err(EmptyErr::default()),
        }
    });
    let leaf = choose(|token| match token {
        Token::Number => Some(Expr::Number),
        Token::Text => Some(Expr::Text),
        Token::Name => Some(Expr::Name),
        Token::Symbol(word @ ("TRUE" | "FALSE")) => Some(Expr::Bool(word == "TRUE")),
        Token::Symbol("NULL") => Some(Expr::Null),
        _ => None,
    });
    let atom = choice((
        callee.then(bracketed_list("(", expression.clone(), ")")).map(|(name, args)| Expr::Call(name, args)),
        leaf.map(|(leaf, _)| leaf),
        bracketed("(", expression, ")").map(Expr::Group),
    ));
    atom.map_with(node)
        .or(missing_value())
        .pratt((prefix(1, deeper(symbol("!")), not), prefix(1, deeper(symbol("-")), sign)))
}

/// Complains unless the operator that has just been matched has a blank on each side.
fn spaced(operator: Span, matched: &mut Matched<'_, '_, Expr>) -> Span {
    let (position, state) = (matched.span().start, matched.state());
    // Where an operand is missing, that is the mistake to report.
    let touches_left = state
        .tokens
        .get(position.wrapping_sub(1))
        .is_some_and(|(token, previous)| ends_value(token) && previous.touches(operator));
    let touches_right = state.tokens.get(position + 1).is_some_and(|(token, next)| {
        (starts_value(token) || token == Token::Symbol("-")) && operator.touches(next)
    });
    if touches_left || touches_right {
        let text = operator.text(state.source);
        let replacement =
            format!("{}{text}{}", if touches_left { " " } else { "" }, if touches_right { " " } else { "" });
        let problem =
            Diagnostic::new(Code::Syntax, operator, format!("{} needs a blank on each side", quote(text)));
        state.complain(
            position,
            problem.with_help(format!("write `a {text} b`")).with_fix(operator, replacement),
        );
    }
    operator
}

fn not(operator: Span, operand: Id, matched: &mut Matched<'_, '_, Expr>) -> Id {
    let state = matched.state();
    let next = state.syntax.span(operand);
    if operator.end < next.start {
        let message = format!("{} must touch what it negates", quote(operator.text(state.source)));
        let problem =
            Diagnostic::new(Code::Syntax, operator.to(next), message).with_help("remove the blank after it");
        state.problems.report(problem.with_fix(operator.gap(next), ""));
    }
    nested_node(Expr::Not(operand), matched)
}

fn sign(operator: Span, _: Id, matched: &mut Matched<'_, '_, Expr>) -> Id {
    let problem = Diagnostic::new(
        Code::Unsupported,
        operator,
        "a sign can only be part of a number, and must touch it",
    );
    matched.state().problems.report(problem.with_help("to negate anything else, write `(0 - x)`"));
    nested_node(Expr::Invalid, matched)
}
