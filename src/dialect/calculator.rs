//! What Solid and Generator share: one expression over 32-bit integers and the host's names.

use super::editor::Use;
use super::shared::grammar::{Matched, Rule, bracketed, choose, missing_value, no_operator, node};
use super::shared::names::Names;
use super::shared::{Checked, Id, Lexer, Problems, Reported, Syntax, Token, Tokens};
use super::{Outline, Request};
use crate::diagnostic::{Code, Diagnostic, Error, Span};
use crate::support::stack::descend;
use crate::tree::{Builder, NodeId, Program, Unary};
use crate::value::Scalar;

/// Where Solid and Generator differ.
pub(crate) trait Calculator {
    const NAME: &'static str;

    fn parse(problems: &mut Problems<'_>) -> Checked<(Syntax<Expr>, Id)>;

    /// The complaint about a literal outside `i32`.
    fn too_large(span: Span) -> Diagnostic;

    fn apply(b: &mut Builder, op: Operator, left: NodeId, right: NodeId) -> NodeId;
}

#[derive(Default)]
pub(crate) enum Expr {
    #[default]
    Invalid,
    Number,
    Name,
    /// In brackets, or after a `+`.
    Same(Id),
    Negate(Id),
    /// There is no operator where one was missing.
    Infix(Id, Option<Operator>, Id),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

/// Cuts the text into numbers, `symbols` and names. `check_name` may refuse the one just read.
pub(crate) fn lex(
    problems: &mut Problems<'_>,
    symbols: &[&'static str],
    check_name: fn(&mut Lexer<'_, '_>) -> Token,
) -> Tokens {
    Lexer::run(problems, |lexer, first| {
        Some(match first {
            '0'..='9' => lexer.whole_number(),
            _ if lexer.eat_name() => check_name(lexer),
            _ if lexer.eat("**") => {
                let problem = Diagnostic::new(Code::Notation, lexer.span(), "a power is written with `^`");
                lexer.invalid(problem.with_fix(lexer.span(), "^"))
            }
            _ => lexer.symbol(symbols, &[]),
        })
    })
}

pub(crate) fn operand<'t>(expression: impl Rule<'t, Expr, Id>) -> impl Rule<'t, Expr, Id> {
    use chumsky::Parser;
    let leaf = choose(|token| match token {
        Token::Number => Some(Expr::Number),
        Token::Name => Some(Expr::Name),
        _ => None,
    });
    leaf.map(|(leaf, _)| leaf)
        .or(bracketed("(", expression, ")").map(Expr::Same))
        .map_with(node)
        .or(missing_value())
}

pub(crate) fn infix(
    left: Id,
    (op, _): (Operator, Span),
    right: Id,
    matched: &mut Matched<'_, '_, Expr>,
) -> Id {
    node(Expr::Infix(left, Some(op), right), matched)
}

pub(crate) fn power(left: Id, _: Span, right: Id, matched: &mut Matched<'_, '_, Expr>) -> Id {
    matched.state().leave();
    node(Expr::Infix(left, Some(Operator::Power), right), matched)
}

pub(crate) fn starts_value(token: Token) -> bool {
    matches!(token, Token::Number | Token::Name | Token::Symbol("("))
}

pub(crate) fn juxtaposed(left: Id, position: usize, right: Id, matched: &mut Matched<'_, '_, Expr>) -> Id {
    let state = matched.state();
    let problem = no_operator(state, position).with_help("to multiply, write `*` between them");
    state.complain(position, problem);
    node(Expr::Infix(left, None, right), matched)
}

pub(crate) fn outline<C: Calculator>(request: Request<'_>) -> Result<Outline, Error> {
    let mut problems = Problems::new(request);
    let parsed = C::parse(&mut problems);
    let (syntax, _) = problems.conclude(parsed)?;
    let names = syntax.spans(|node| matches!(node, Expr::Name)).map(|span| span.text(request.source));
    Ok(Outline::new(names.map(|name| Use::value(name, request.vocabulary))))
}

pub(crate) fn check<C: Calculator>(request: Request<'_>) -> Result<Program, Error> {
    let mut problems = Problems::new(request);
    let (syntax, root) = match C::parse(&mut problems) {
        Ok(parsed) => parsed,
        Err(reported) => return problems.conclude(Err(reported)),
    };
    let (b, names) = Names::integers(C::NAME, Scalar::I32, |_, _| None, &mut problems);
    let mut checker = Checker { syntax: &syntax, b, names, problems };
    let result = checker.expr::<C>(root).map(|node| checker.b.term(node));
    checker.problems.finish(checker.b, result)
}

struct Checker<'a> {
    syntax: &'a Syntax<Expr>,
    b: Builder,
    names: Names<'a>,
    problems: Problems<'a>,
}

impl Checker<'_> {
    fn expr<C: Calculator>(&mut self, id: Id) -> Checked<NodeId> {
        let syntax = self.syntax;
        let (first, links) =
            syntax.chain(id, |node| if let Expr::Infix(left, ..) = node { Some(*left) } else { None });
        let mut value = descend(|| self.first::<C>(first));
        for link in links {
            let Expr::Infix(_, op, right) = syntax[link] else { continue };
            self.problems.charge(&self.b, 0, syntax.span(link))?;
            let right = descend(|| self.expr::<C>(right));
            value = value.and_then(|left| {
                Ok(C::apply(self.b.at(syntax.span(link)), op.ok_or(Reported)?, left, right?))
            });
        }
        value
    }

    fn first<C: Calculator>(&mut self, id: Id) -> Checked<NodeId> {
        let span = self.syntax.span(id);
        let number = |id| match self.syntax[id] {
            Expr::Number => self.syntax.span(id).text(self.problems.request.source).parse::<u32>().ok(),
            _ => None,
        };
        match self.syntax[id] {
            Expr::Number => match number(id).and_then(|value| i32::try_from(value).ok()) {
                Some(value) => Ok(self.b.constant(value)),
                None => Err(self.problems.report(C::too_large(span))),
            },
            Expr::Name => self.names.get(span, &mut self.b, &mut self.problems).map(|term| term.parts[0]),
            Expr::Same(inner) => self.expr::<C>(inner),
            Expr::Negate(inner) if number(inner) == Some(i32::MIN.unsigned_abs()) => {
                Ok(self.b.constant(i32::MIN))
            }
            Expr::Negate(inner) => {
                self.expr::<C>(inner).map(|value| self.b.at(span).unary(Unary::Neg, value))
            }
            Expr::Invalid | Expr::Infix(..) => Err(Reported),
        }
    }
}
