//! The grammar of Food's expressions and types.

use chumsky::pratt::{infix, left, postfix, prefix};
use chumsky::prelude::*;

use super::mark::TYPE;
use crate::diagnostic::Code;
use crate::dialect::food::syntax::Operator::{self, *};
use crate::dialect::food::syntax::{Base, Link, Node, Path, Prefix, Query, Suffix, Type};
use crate::dialect::shared::grammar::*;
use crate::dialect::shared::{Id, Token};
use crate::tree::Binary;

/// The ten levels, loosest first.
const LEVELS: [&[(&str, Operator)]; 10] = [
    &[("||", Or)],
    &[("&&", And)],
    &[("|", Integer(Binary::Or))],
    &[("^", Integer(Binary::Xor))],
    &[("&", Integer(Binary::And))],
    &[("==", Equality(Binary::Eq)), ("!=", Equality(Binary::Ne))],
    &[
        ("<", Less(Binary::Lt)),
        ("<=", Less(Binary::Le)),
        (">", Greater(Binary::Lt)),
        (">=", Greater(Binary::Le)),
    ],
    &[("<<", Shift(Binary::Shl)), (">>", Shift(Binary::Shr))],
    &[("+", Arithmetic(Binary::Add)), ("-", Arithmetic(Binary::Sub))],
    &[("*", Arithmetic(Binary::Mul)), ("/", Arithmetic(Binary::Div)), ("%", Integer(Binary::Rem))],
];

const STEPS: &[(&str, Operator)] = &[("++", Arithmetic(Binary::Add)), ("--", Arithmetic(Binary::Sub))];

const PREFIXES: &[(&str, Prefix)] = &[
    ("-", Prefix::Minus),
    ("+", Prefix::Plus),
    ("!", Prefix::Not),
    ("~", Prefix::Complement),
    ("*", Prefix::Dereference),
    ("&", Prefix::Address),
    ("&&", Prefix::Opaque),
    ("++", Prefix::Step(STEPS[0].1)),
    ("--", Prefix::Step(STEPS[1].1)),
];

pub(super) fn comma<'t>(assignment: impl Rule<'t, Node, Id>) -> impl Rule<'t, Node, Id> {
    assignment.separated_by(symbol(",")).collect::<Vec<_>>().map_with(
        |operands, matched| match operands[..] {
            [only] => only,
            _ => node(Node::Comma(operands), matched),
        },
    )
}

/// An expression with no comma outside brackets.
pub(super) fn assignment<'t>() -> impl Rule<'t, Node, Id> {
    let sign = choose(|token| {
        let Token::Symbol(sign) = token else { return None };
        let wanted = sign.strip_suffix('=').filter(|wanted| !matches!(*wanted, "<" | ">"))?;
        let operator =
            LEVELS.into_iter().flatten().find(|(symbol, _)| *symbol == wanted).map(|&(_, operator)| operator);
        (operator.is_some() || wanted.is_empty()).then_some(operator)
    });
    recursive(|assignment| {
        let branches = deeper(symbol("?"))
            .ignore_then(comma(assignment.clone()))
            .then_ignore(expect(":"))
            .then(assignment.clone());
        let choice =
            operation(assignment.clone()).then(branches.or_not()).map_with(|(first, branches), matched| {
                match branches {
                    Some((then, otherwise)) => nested_node(Node::Choice([first, then, otherwise]), matched),
                    None => first,
                }
            });
        choice.then(deeper(sign).then(assignment).or_not()).map_with(|(target, rest), matched| match rest {
            Some(((operator, sign), value)) => {
                nested_node(Node::Assign(target, operator, sign, value), matched)
            }
            None => target,
        })
    })
}

fn operation<'t>(assignment: impl Rule<'t, Node, Id>) -> impl Rule<'t, Node, Id> {
    let ty = ty(assignment.clone()).boxed();
    let level = |(power, table)| {
        infix(left(power), symbols(table), |left, (operator, _), right, matched| {
            node(Node::Link(left, Link::Infix(Some(operator), right)), matched)
        })
    };
    let member = || token(Token::Name).or(missing(Code::Syntax, "the name of a member"));
    let suffix = choice((
        bracketed_list("(", assignment.clone(), ")").map(Link::Call),
        bracketed("[", comma(assignment.clone()), "]").map(Link::Index),
        symbol(".").ignore_then(member()).map(Link::Member),
        symbol("->").ignore_then(member()).map(Link::Arrow),
        symbols(STEPS).map(|(step, _)| Link::Step(step)),
    ));
    let cast = symbol("(").then(starts_type()).rewind().ignore_then(bracketed("(", ty.clone(), ")"));
    let starts_value = |token| matches!(token, Token::Number | Token::Text | Token::Symbol("'"));
    primary(assignment, ty)
        .pratt((
            postfix(12, suffix, |operand, link, matched| node(Node::Link(operand, link), matched)),
            prefix(11, deeper(symbols(PREFIXES)), |(op, _), operand, matched| {
                nested_node(Node::Prefix(op, operand), matched)
            }),
            prefix(11, deeper(cast), |ty, operand, matched| nested_node(Node::Cast(ty, operand), matched)),
            (1..).zip(LEVELS).map(level).collect::<Vec<_>>(),
            infix(
                left(10),
                missing_operator(starts_value),
                |left, position, right, matched: &mut Matched<'t, '_, Node>| {
                    let problem = no_operator(matched.state(), position);
                    matched.state().complain(position, problem);
                    node(Node::Link(left, Link::Infix(None, right)), matched)
                },
            ),
        ))
        .boxed()
}

fn primary<'t>(assignment: impl Rule<'t, Node, Id>, ty: impl Rule<'t, Node, Id>) -> impl Rule<'t, Node, Id> {
    let leaf = choose(|token| match token {
        Token::Number => Some(Node::Number),
        Token::Text => Some(Node::Text),
        Token::Symbol("'") => Some(Node::Character),
        Token::Symbol(word @ ("true" | "false")) => Some(Node::Bool(word == "true")),
        Token::Symbol("null") => Some(Node::Null),
        _ => None,
    });
    let no = |bracket| missing(Code::Syntax, bracket).map(|_| Node::Invalid);
    let queries = &[("sizeof", Query::Size), ("alignof", Query::Alignment), ("default", Query::Default)];
    let query =
        symbols(queries).then(bracketed("(", ty.clone(), ")")).map(|((query, _), ty)| Node::Query(query, ty));
    let lone_name = token(Token::Name).separated_by(symbol("::")).then(symbol(")")).ignored().rewind();
    let named = starts_type().or(lone_name).ignore_then(ty.clone()).or(assignment.clone());
    let name_of = symbol("nameof").ignore_then(bracketed("(", named, ")").map(Node::NameOf).or(no("`(`")));
    let args =
        bracketed_list("(", assignment.clone(), ")").or(missing(Code::Syntax, "`(`").map(|_| Vec::new()));
    let elements =
        super::goes_on().ignore_then(assignment.clone()).separated_by(symbol(",")).allow_trailing().collect();
    choice((
        leaf.map(|(leaf, _)| leaf),
        path().map(Node::Path),
        bracketed("(", comma(assignment), ")").map(Node::Group),
        query.or(symbols(queries).ignore_then(no("`(`"))),
        name_of,
        symbol("new").ignore_then(ty.clone()).then(args).map(|(ty, args)| Node::New(ty, args)),
        bracketed("[", ty, "]").then(super::braces(elements)).map(|(ty, elements)| Node::Array(ty, elements)),
    ))
    .map_with(node)
    .or(missing_value())
}

fn path<'t>() -> impl Rule<'t, Node, Path> {
    let next = symbol("::").ignore_then(token(Token::Name).or(missing(Code::Syntax, "a name")));
    symbol(TYPE).or_not().ignore_then(token(Token::Name)).map(|first| vec![first]).foldl(
        next.repeated(),
        |mut path, name| {
            path.push(name);
            path
        },
    )
}

/// Matches nothing, where a type is next.
pub(super) fn starts_type<'t>() -> impl Rule<'t, Node, ()> {
    symbols(&[(TYPE, ()), ("const", ()), ("function", ())]).ignored().rewind()
}

pub(super) fn ty<'t>(assignment: impl Rule<'t, Node, Id>) -> impl Rule<'t, Node, Id> {
    recursive(|ty| {
        let params = bracketed_list("(", ty.clone().then_ignore(token(Token::Name).or_not()), ")")
            .or(missing(Code::Syntax, "`(`").map(|_| Vec::new()));
        let function = deeper(symbol("function")).ignore_then(ty).then(params).map_with(
            |(result, params), matched: &mut Matched<'t, '_, Node>| {
                matched.state().leave();
                Base::Function(result, params)
            },
        );
        let length = symbol("]").rewind().map(|_| None).or(assignment.map(Some));
        let suffix = symbols(&[("*", Suffix::Pointer), ("&", Suffix::Reference), ("const", Suffix::Const)])
            .map(|(suffix, _)| suffix)
            .or(bracketed("[", length, "]").map(Suffix::Array));
        symbol("const")
            .or_not()
            .then(path().map(Base::Named).or(function))
            .then(suffix.repeated().collect())
            .map(|((qualifier, base), suffixes)| {
                Node::Type(Type { is_const: qualifier.is_some(), base, suffixes })
            })
            .or(missing(Code::Syntax, "a type").map(|_| Node::Invalid))
            .map_with(node)
    })
}
