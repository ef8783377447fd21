//! Standard's operators, and how tightly each binds.
//!
//! chumsky's Pratt parser would try every level in turn after each operand. This looks at the next token once.

use chumsky::prelude::*;

use super::ast::Arithmetic::*;
use super::ast::Comparison::*;
use super::ast::{Expr, Infix, Link, Prefix};
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::grammar::{Cursor, Rule, State, nested, position};
use crate::dialect::shared::{Id, Token};
use crate::dialect::standard::habits::operators::{
    Looks, bare_argument, bare_product, foreign_operator, late_not,
};
use crate::dialect::standard::habits::tokens::{BESIDE, BETWEEN, NOT_IN};
use crate::layout::Shape;

/// Whether a name is that of a built-in, so that `sin x` can be told from `a b`.
pub(super) type IsBuiltin = fn(&str) -> bool;

/// From the loosest to the tightest. Suffixes bind more tightly still.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Whole,
    Or,
    And,
    Not,
    Comparison,
    Coalesce,
    Sum,
    Product,
    Sign,
    /// The only one that groups right.
    Power,
}

fn prefix(symbol: &str) -> Option<(Prefix, Level)> {
    Some(match symbol {
        "not" => (Prefix::Not, Level::Not),
        "-" => (Prefix::Minus, Level::Sign),
        "+" | "++" => (Prefix::Plus, Level::Sign),
        "!" => (Prefix::Not, Level::Sign),
        "√" => (Prefix::Root, Level::Sign),
        _ => return None,
    })
}

/// An operator of another language is [`Infix::Invalid`].
fn infix(symbol: &str) -> Option<(Infix, Level)> {
    Some(match symbol {
        "||" => (Infix::Or, Level::Or),
        "|" => (Infix::Invalid, Level::Or),
        "&&" => (Infix::And, Level::And),
        "&" => (Infix::Invalid, Level::And),
        "<" => (Infix::Compare(Less), Level::Comparison),
        "<=" => (Infix::Compare(AtMost), Level::Comparison),
        ">" => (Infix::Compare(Greater), Level::Comparison),
        ">=" => (Infix::Compare(AtLeast), Level::Comparison),
        "==" => (Infix::Compare(Equal), Level::Comparison),
        "!=" => (Infix::Compare(Unequal), Level::Comparison),
        "in" => (Infix::Compare(In), Level::Comparison),
        NOT_IN => (Infix::Compare(NotIn), Level::Comparison),
        "=" => (Infix::Invalid, Level::Comparison),
        "??" => (Infix::Coalesce, Level::Coalesce),
        "+" => (Infix::Arithmetic(Add), Level::Sum),
        "-" => (Infix::Arithmetic(Subtract), Level::Sum),
        "++" => (Infix::Join, Level::Sum),
        "<<" | ">>" => (Infix::Invalid, Level::Sum),
        "*" => (Infix::Arithmetic(Multiply), Level::Product),
        "/" => (Infix::Arithmetic(Divide), Level::Product),
        "%" => (Infix::Arithmetic(Remainder), Level::Product),
        BESIDE => (Infix::Beside, Level::Product),
        "//" | BETWEEN => (Infix::Invalid, Level::Product),
        "^" => (Infix::Arithmetic(Power), Level::Power),
        _ => return None,
    })
}

/// Operands with their suffixes, and the operators among them.
pub(super) fn operation<'t>(
    operand: impl Rule<'t, Expr, Id>,
    suffix: impl Rule<'t, Expr, Link>,
    is_builtin: IsBuiltin,
) -> impl Rule<'t, Expr, Id> {
    let parts = Parts { operand, suffix, is_builtin };
    custom(move |cursor: &mut Cursor<'t, '_, Expr>| parts.within(Level::Whole, cursor))
}

#[derive(Clone)]
struct Parts<O, S> {
    operand: O,
    suffix: S,
    is_builtin: IsBuiltin,
}

impl<'t, O: Rule<'t, Expr, Id>, S: Rule<'t, Expr, Link>> Parts<O, S> {
    /// Reads an operand of an operator of the `outer` level.
    fn within(&self, outer: Level, cursor: &mut Cursor<'t, '_, Expr>) -> Result<Id, EmptyErr> {
        let start = position(cursor);
        let mut left = match cursor.peek() {
            Some(Token::Symbol(symbol)) if let Some((op, level)) = prefix(symbol) => {
                cursor.skip();
                let operand = nested(cursor, |cursor| self.within(level, cursor))?;
                let tokens = start..position(cursor);
                cursor.state().add(Expr::Prefix(op, operand), tokens)
            }
            _ => cursor.parse(&self.operand)?,
        };
        while let Some(token) = cursor.peek() {
            let here = position(cursor);
            let whole = match token {
                Token::Symbol(symbol) if let Some((op, level)) = infix(symbol) => {
                    if level <= outer && level != Level::Power {
                        break;
                    }
                    cursor.skip();
                    let right = match level {
                        Level::Power => nested(cursor, |cursor| self.within(level, cursor)),
                        _ => self.within(level, cursor),
                    }?;
                    binary(cursor.state(), left, (op, here), right)
                }
                _ if starts_suffix(cursor.state(), here) => Expr::Link(left, cursor.parse(&self.suffix)?),
                Token::Symbol("!") => {
                    cursor.skip();
                    factorial(cursor.state(), left, here)
                }
                // An operator is missing. An invalid token is taken to be it.
                _ if outer < Level::Product && (token == Token::Invalid || starts_value(token)) => {
                    if token == Token::Invalid {
                        cursor.skip();
                    }
                    let right = self.within(Level::Product, cursor)?;
                    juxtaposed(cursor.state(), left, here, right, self.is_builtin)
                }
                _ => break,
            };
            let tokens = start..position(cursor);
            left = cursor.state().add(whole, tokens);
        }
        Ok(left)
    }
}

fn starts_suffix(state: &State<'_, Expr>, position: usize) -> bool {
    match state.tokens.kinds[..=position] {
        // A number before a bracket is a product without its operator, and no call.
        [.., Token::Number | Token::Symbol("²" | "³"), Token::Symbol("(")] => false,
        [.., Token::Symbol("(" | "[" | "." | "²" | "³")] => true,
        _ => false,
    }
}

fn starts_value(token: Token) -> bool {
    matches!(token, Token::Number | Token::Name | Token::Text | Token::Symbol("(" | "√" | "true" | "false"))
}

fn binary(state: &mut State<'_, Expr>, left: Id, (op, position): (Infix, usize), right: Id) -> Expr {
    let operator = state.tokens.spans[position];
    if op == Infix::Invalid && !state.problems.is_halted() {
        let operands = [left, right].map(|operand| (state.syntax.span(operand), looks(state, operand)));
        state.problems.report(foreign_operator(operator, operands, state.source));
    }
    if op == Infix::Coalesce {
        [left, right].into_iter().for_each(|side| bracket_arithmetic(state, operator, side));
    }
    Expr::Link(left, Link::Infix(op, operator, right))
}

fn looks(state: &State<'_, Expr>, mut operand: Id) -> Looks {
    loop {
        let written = state.syntax.span(operand).text(state.source);
        return match state.syntax[operand] {
            Expr::Group(inner) => {
                operand = inner;
                continue;
            }
            Expr::Bool(_)
            | Expr::Prefix(Prefix::Not, _)
            | Expr::Link(_, Link::Infix(Infix::Compare(_) | Infix::And | Infix::Or, ..)) => Looks::Condition,
            Expr::Link(_, Link::Infix(Infix::Invalid, operator, _)) if operator.text(state.source) == "=" => {
                Looks::Condition
            }
            Expr::Text | Expr::Link(_, Link::Infix(Infix::Join, ..)) => Looks::Text,
            Expr::Number if !written.contains('.') => Looks::WholeNumber,
            Expr::Name => {
                let input = state.problems.request.inputs.iter().find(|input| input.name == written);
                match input.map(|input| input.shape.plain()) {
                    Some(&Shape::BOOL) => Looks::Condition,
                    Some(Shape::Text) => Looks::Text,
                    Some(Shape::Scalar(ty)) if ty.is_integer() => Looks::WholeNumber,
                    _ => Looks::Unknown,
                }
            }
            _ => Looks::Unknown,
        };
    }
}

/// People read `a ?? 0 + b` in two ways, so it must say which.
fn bracket_arithmetic(state: &mut State<'_, Expr>, coalesce: Span, side: Id) {
    let Expr::Link(_, Link::Infix(Infix::Arithmetic(_) | Infix::Beside | Infix::Join, operator, _)) =
        state.syntax[side]
    else {
        return;
    };
    let op = Some(operator.text(state.source)).filter(|op| !op.is_empty()).unwrap_or("*");
    let help = match operator.start < coalesce.start {
        true => format!("write `a {op} (b ?? c)` or `(a {op} b) ?? c` to say which comes first"),
        false => format!("write `(a ?? b) {op} c` or `a ?? (b {op} c)` to say which comes first"),
    };
    let message = format!("`??` cannot stand beside {} without brackets", quote(op));
    state.problems.report(Diagnostic::new(Code::MixedOperators, coalesce, message).with_help(help));
}

fn juxtaposed(
    state: &mut State<'_, Expr>,
    left: Id,
    position: usize,
    right: Id,
    is_builtin: IsBuiltin,
) -> Expr {
    if let Some(problem) = bare_argument(state, position, state.syntax.span(right), is_builtin) {
        state.complain(position, problem);
        return Expr::Invalid;
    }
    let problem = bare_product(state, position);
    state.complain(position, problem);
    Expr::Link(left, Link::Infix(Infix::Invalid, state.tokens.spans[position].before(), right))
}

/// `!` is the token `mark`.
fn factorial(state: &mut State<'_, Expr>, operand: Id, mark: usize) -> Expr {
    if !state.problems.is_halted() {
        let problem = late_not(state, state.syntax.span(operand), mark);
        // Whatever follows the mark is then not blamed as well.
        state.complain(mark + 1, problem);
    }
    Expr::Invalid
}
