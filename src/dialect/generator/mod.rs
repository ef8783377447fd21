//! The Generator dialect: arithmetic on 32-bit integers, under named assertions.

use chumsky::pratt::{infix, left, right};
use chumsky::prelude::*;

use super::calculator::{Calculator, Expr, Operator};
use super::shared::arithmetic::{require_nonzero, require_quotient_fits};
use super::shared::grammar::{self, Matched, Rule, deeper, missing_operator, symbol, symbols, whole};
use super::shared::{Checked, Id, Lexer, Problems, Syntax, Token};
use super::{Frontend, Outline, Request, calculator};
use crate::diagnostic::{Code, Diagnostic, Error, Span, quote};
use crate::runtime::Problem;
use crate::tree::{Binary, Builder, NodeId, Program};
use crate::value::Scalar;

pub(super) struct Generator;

const TOO_LARGE: &str = "this does not fit in a 32-bit integer, which breaks the assertion `expression-size`";
const EXPRESSION_SIZE: Problem = Problem::Fixed(Code::Overflow, TOO_LARGE, None);
const ZERO_DIVIDE: Problem =
    Problem::Fixed(Code::DivisionByZero, "division by zero breaks the assertion `zero-divide`", None);
const NONNEGATIVE_EXP: Problem = Problem::Fixed(
    Code::OutOfRange,
    "the exponent is {0}, which breaks the assertion `nonnegative-exp`",
    None,
);

impl Frontend for Generator {
    fn name(&self) -> &'static str {
        "generator"
    }

    fn check(&self, request: Request<'_>) -> Result<Program, Error> {
        calculator::check::<Self>(request)
    }

    fn integer(&self) -> Scalar {
        Scalar::I32
    }

    fn outline(&self, request: Request<'_>) -> Result<Outline, Error> {
        calculator::outline::<Self>(request)
    }
}

impl Calculator for Generator {
    const NAME: &'static str = "Generator";

    fn parse(problems: &mut Problems<'_>) -> Checked<(Syntax<Expr>, Id)> {
        if let Some(problem) = whole_program(problems.request.source) {
            return Err(problems.report(problem));
        }
        let tokens = calculator::lex(problems, &["(", ")", "+", "-", "*", "/", "%", "^"], check_name);
        grammar::parse(whole(expression()), &tokens, problems)
    }

    fn too_large(span: Span) -> Diagnostic {
        Diagnostic::new(Code::InvalidLiteral, span, TOO_LARGE)
    }

    fn apply(b: &mut Builder, op: Operator, left: NodeId, right: NodeId) -> NodeId {
        let checked = match op {
            Operator::Add => Binary::Add,
            Operator::Subtract => Binary::Sub,
            Operator::Multiply => Binary::Mul,
            Operator::Power => {
                let (zero, shown) = (b.constant(0_i32), b.cast(right, Scalar::I64));
                let is_allowed = b.binary(Binary::Le, zero, right);
                b.require(is_allowed, NONNEGATIVE_EXP, &[shown]);
                Binary::Pow
            }
            Operator::Divide => {
                require_nonzero(b, right, ZERO_DIVIDE);
                require_quotient_fits(b, left, right, EXPRESSION_SIZE);
                return b.binary(Binary::Div, left, right);
            }
            Operator::Remainder => {
                require_nonzero(b, right, ZERO_DIVIDE);
                return b.binary(Binary::Rem, left, right);
            }
        };
        b.checked(checked, left, right, EXPRESSION_SIZE)
    }
}

/// The complaint about a text with the marks of a whole program: a generator, a range or a statement.
fn whole_program(source: &str) -> Option<Diagnostic> {
    let is_generator = source.split_once('[').is_some_and(|(_, rest)| {
        rest.contains('|') || rest.split(|next: char| !next.is_alphanumeric()).any(|word| word == "in")
    });
    let (span, form, help) = if is_generator || source.contains("..") {
        let help = "of `[i in 1..10 | i * i]`, write just `i * i`; the application gives `i` its values";
        (Span::trimmed(source), "a whole generator or its range", help)
    } else {
        let at = source.find(';')?;
        (Span::new(at, at + 1), "statements", "write one expression, with no `;`")
    };
    let message = format!("only the expression is supported, not {form}");
    Some(Diagnostic::new(Code::Unsupported, span, message).with_help(help))
}

fn check_name(lexer: &mut Lexer<'_, '_>) -> Token {
    if lexer.text().bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return Token::Name;
    }
    let problem =
        Diagnostic::new(Code::Syntax, lexer.span(), format!("{} is not a name", quote(lexer.text())));
    lexer.invalid(problem.with_help("a name is an ASCII letter, then letters and digits"))
}

fn expression<'t>() -> impl Rule<'t, Expr, Id> {
    const PRODUCT: &[(&str, Operator)] =
        &[("*", Operator::Multiply), ("/", Operator::Divide), ("%", Operator::Remainder)];
    let no_sign = symbol("-").repeated().at_least(1).map_with(|(), matched: &mut Matched<'t, '_, Expr>| {
        let sign = grammar::span(matched);
        let problem =
            Diagnostic::new(Code::Unsupported, sign, "Generator has no minus sign, only subtraction");
        matched.state().problems.report(problem.with_help("for a negative number, write `(0 - 1)`"));
    });
    recursive(|expression| {
        no_sign.or_not().then(calculator::operand(expression)).map(|(_, operand)| operand).pratt((
            infix(right(3), deeper(symbol("^")), calculator::power),
            infix(left(2), symbols(PRODUCT), calculator::infix),
            infix(left(1), symbols(&[("+", Operator::Add), ("-", Operator::Subtract)]), calculator::infix),
            infix(left(2), missing_operator(calculator::starts_value), calculator::juxtaposed),
        ))
    })
}
