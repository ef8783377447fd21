//! The grammar of Standard.

use chumsky::prelude::*;

use super::ast::{Expr, Link, Parsed};
use super::lex::lex;
use super::operators::{IsBuiltin, operation};
use crate::diagnostic::{Code, Diagnostic};
use crate::dialect::shared::grammar::{self, *};
use crate::dialect::shared::{Checked, Id, Problems, Token};
use crate::dialect::standard::habits::tokens::normalize;

pub(crate) fn parse(problems: &mut Problems<'_>, is_builtin: IsBuiltin) -> Checked<Parsed> {
    let (tokens, doubtful) = normalize(&lex(problems), problems);
    let ending = symbol(";").then(end()).or_not();
    let (syntax, root) =
        grammar::parse(whole(expression(is_builtin).then_ignore(ending)), &tokens, problems)?;
    Ok(Parsed { source: problems.request.source.clone(), syntax, root, doubtful })
}

fn expression<'t>(is_builtin: IsBuiltin) -> impl Rule<'t, Expr, Id> {
    recursive(|expression| {
        let name = || token(Token::Name);
        let params = name()
            .then_ignore(symbol("=>").rewind())
            .map(|name| vec![name])
            .or(name().separated_by(symbol(",")).collect().delimited_by(symbol("("), symbol(")")));
        let lambda = deeper(params.then_ignore(symbol("=>")))
            .then(expression.clone())
            .map_with(|(params, body), matched| nested_node(Expr::Lambda(params, body), matched));

        let branches = deeper(symbol("?"))
            .ignore_then(expression.clone())
            .then_ignore(expect(":"))
            .then(expression.clone());
        let operation = operation(operand(expression.clone()), suffix(expression.clone()), is_builtin);
        let choice =
            operation.then(branches.or_not()).map_with(|(first, branches), matched| match branches {
                Some((then, otherwise)) => nested_node(Expr::Choice([first, then, otherwise]), matched),
                None => first,
            });
        let value = lambda.or(choice).boxed();

        let definition = symbol("let")
            .ignore_then(name().or(missing(Code::Syntax, "a name")))
            .then_ignore(expect("="))
            .then(value.clone())
            .then_ignore(end().or(expect(";")));
        let definitions =
            definition.repeated().at_least(1).collect().then(end().to(None).or(value.clone().map(Some)));
        definitions
            .map_with(|(definitions, body), matched| node(Expr::Let(definitions, body), matched))
            .or(value)
    })
}

fn operand<'t>(expression: impl Rule<'t, Expr, Id>) -> impl Rule<'t, Expr, Id> {
    let leaf = choose(|token| match token {
        Token::Number => Some(Expr::Number),
        Token::Name => Some(Expr::Name),
        Token::Text => Some(Expr::Text),
        Token::Symbol(word @ ("true" | "false")) => Some(Expr::Bool(word == "true")),
        _ => None,
    });
    let group = bracketed("(", expression.clone().separated_by(symbol(",")).collect::<Vec<_>>(), ")");
    let elements =
        symbol("]").not().ignore_then(expression.clone()).separated_by(symbol(",")).allow_trailing();
    choice((
        leaf.map(|(leaf, _)| leaf),
        group.map(
            |elements| if let [only] = elements[..] { Expr::Group(only) } else { Expr::Tuple(elements) },
        ),
        bracketed("[", elements.collect(), "]").map(Expr::List),
        record(expression),
    ))
    .map_with(node)
    .or(missing_value())
}

fn record<'t>(expression: impl Rule<'t, Expr, Id>) -> impl Rule<'t, Expr, Expr> {
    let key = || token(Token::Name).or(token(Token::Text));
    let starts_record = symbol("{").then(symbol("}").or(key().then_ignore(symbol(":")))).rewind();
    let fields = key().then_ignore(expect(":")).then(expression.clone()).separated_by(symbol(","));
    let group = bracketed("{", expression.separated_by(symbol(",")), "}").map_with(|(), matched| {
        let problem = Diagnostic::new(Code::Notation, span(matched), "curly brackets do not group");
        let help = "write `(` and `)` to group, `[` and `]` for a list, or `{name: value}` for a record";
        matched.state().problems.report(problem.with_help(help));
        Expr::Invalid
    });
    starts_record
        .ignore_then(bracketed("{", fields.allow_trailing().collect(), "}"))
        .map(Expr::Record)
        .or(group)
}

fn suffix<'t>(expression: impl Rule<'t, Expr, Id>) -> impl Rule<'t, Expr, Link> {
    choice((
        bracketed_list("(", expression.clone(), ")").map(Link::Call),
        bracketed("[", expression.clone(), "]").map(Link::Index),
        symbol(".")
            .ignore_then(token(Token::Name).or(missing(Code::Syntax, "the name of a field")))
            .then(bracketed_list("(", expression, ")").or_not())
            .map(|(name, args)| args.map_or(Link::Field(name), |args| Link::Method(name, args))),
        symbols(&[("²", 2), ("³", 3)]).map(|(power, _)| Link::Superscript(power)),
    ))
}
