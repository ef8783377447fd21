//! The Solid dialect: arithmetic on 32-bit integers that wrap.

use chumsky::pratt::{infix, left, prefix, right};
use chumsky::prelude::*;

use super::calculator::{Calculator, Expr, Operator};
use super::shared::arithmetic::{ZERO_DIVISOR, require_nonzero};
use super::shared::grammar::{self, Rule, deeper, missing_operator, nested_node, symbol, symbols, whole};
use super::shared::{Checked, Id, Problems, Syntax, Token};
use super::{Frontend, Outline, Request, calculator};
use crate::diagnostic::{Code, Diagnostic, Error, Span};
use crate::tree::{Binary, Builder, NodeId, Program, Unary};
use crate::value::Scalar;

pub(super) struct Solid;

impl Frontend for Solid {
    fn name(&self) -> &'static str {
        "solid"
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

impl Calculator for Solid {
    const NAME: &'static str = "Solid";

    fn parse(problems: &mut Problems<'_>) -> Checked<(Syntax<Expr>, Id)> {
        let tokens = calculator::lex(problems, &["(", ")", "+", "-", "*", "/", "^"], |_| Token::Name);
        grammar::parse(whole(expression()), &tokens, problems)
    }

    fn too_large(span: Span) -> Diagnostic {
        Diagnostic::new(Code::InvalidLiteral, span, "this number does not fit in a 32-bit integer")
            .with_help("numbers run from -2147483648 to 2147483647")
    }

    fn apply(b: &mut Builder, op: Operator, left: NodeId, right: NodeId) -> NodeId {
        match op {
            Operator::Add => b.binary(Binary::Add, left, right),
            Operator::Subtract => {
                let negated = b.unary(Unary::Neg, right);
                b.binary(Binary::Add, left, negated)
            }
            Operator::Multiply => b.binary(Binary::Mul, left, right),
            Operator::Power => b.binary(Binary::Pow, left, right),
            Operator::Divide | Operator::Remainder => {
                require_nonzero(b, right, ZERO_DIVISOR);
                b.binary(Binary::Div, left, right)
            }
        }
    }
}

fn expression<'t>() -> impl Rule<'t, Expr, Id> {
    let sign = |text, make: fn(Id) -> Expr| {
        prefix(4, deeper(symbol(text)), move |_, operand, matched| nested_node(make(operand), matched))
    };
    recursive(|expression| {
        let signed = calculator::operand(expression).pratt((sign("-", Expr::Negate), sign("+", Expr::Same)));
        signed.pratt((
            infix(right(3), deeper(symbol("^")), calculator::power),
            infix(left(2), symbols(&[("*", Operator::Multiply), ("/", Operator::Divide)]), calculator::infix),
            infix(left(1), symbols(&[("+", Operator::Add), ("-", Operator::Subtract)]), calculator::infix),
            infix(left(2), missing_operator(calculator::starts_value), calculator::juxtaposed),
        ))
    })
}
