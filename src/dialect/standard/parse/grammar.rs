//! The grammar of Standard.

use chumsky::pratt::{infix, left, postfix, prefix, right};
use chumsky::prelude::*;

use super::lex::lex;
use super::syntax::Arithmetic::*;
use super::syntax::Comparison::*;
use super::syntax::{Expr, Infix, Link, Parsed, Prefix};
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::grammar::{self, *};
use crate::dialect::shared::{Checked, Id, Problems, Token};
use crate::dialect::standard::habits::operators::{bare_argument, bare_product, foreign_operator};
use crate::dialect::standard::habits::tokens::{BESIDE, BETWEEN, NOT_IN, normalize};

/// Whether a name is that of a built-in, so that `sin x` can be told from `a b`.
type IsBuiltin = fn(&str) -> bool;

pub(crate) fn parse(problems: &mut Problems<'_>, is_builtin: IsBuiltin) -> Checked<Parsed> {
    let (tokens, doubtful) = normalize(&lex(problems), problems);
    let ending = symbol(";").then(end()).or_not();
    let (syntax, root) =
        grammar::parse(whole(expression(is_builtin).then_ignore(ending)), &tokens, problems)?;
    Ok(Parsed { source: problems.request.source.clone(), syntax, root, doubtful })
}

const OR: &[(&str, Infix)] = &[("||", Infix::Or), ("|", Infix::Invalid)];
const AND: &[(&str, Infix)] = &[("&&", Infix::And), ("&", Infix::Invalid)];
const COMPARISON: &[(&str, Infix)] = &[
    ("<", Infix::Compare(Less)),
    ("<=", Infix::Compare(AtMost)),
    (">", Infix::Compare(Greater)),
    (">=", Infix::Compare(AtLeast)),
    ("==", Infix::Compare(Equal)),
    ("!=", Infix::Compare(Unequal)),
    ("in", Infix::Compare(In)),
    (NOT_IN, Infix::Compare(NotIn)),
    ("=", Infix::Invalid),
];
const COALESCE: &[(&str, Infix)] = &[("??", Infix::Coalesce)];
const SUM: &[(&str, Infix)] = &[
    ("+", Infix::Arithmetic(Add)),
    ("-", Infix::Arithmetic(Subtract)),
    ("++", Infix::Join),
    ("<<", Infix::Invalid),
    (">>", Infix::Invalid),
];
const PRODUCT: &[(&str, Infix)] = &[
    ("*", Infix::Arithmetic(Multiply)),
    ("/", Infix::Arithmetic(Divide)),
    ("%", Infix::Arithmetic(Remainder)),
    (BESIDE, Infix::Beside),
    ("//", Infix::Invalid),
    (BETWEEN, Infix::Invalid),
];
const SIGNS: &[(&str, Prefix)] = &[
    ("-", Prefix::Minus),
    ("+", Prefix::Plus),
    ("++", Prefix::Plus),
    ("!", Prefix::Not),
    ("√", Prefix::Root),
];

fn expression<'t>(is_builtin: IsBuiltin) -> impl Rule<'t, Expr, Id> {
    recursive(|expression| {
        let name = || token(Token::Name);
        let params = name()
            .map(|name| vec![name])
            .or(name().separated_by(symbol(",")).collect().delimited_by(symbol("("), symbol(")")));
        let lambda = deeper(params.then_ignore(symbol("=>")))
            .then(expression.clone())
            .map_with(|(params, body), matched| nested_node(Expr::Lambda(params, body), matched));

        let branches = deeper(symbol("?"))
            .ignore_then(expression.clone())
            .then_ignore(expect(":"))
            .then(expression.clone());
        let choice = operation(expression.clone(), is_builtin).then(branches.or_not()).map_with(
            |(first, branches), matched| match branches {
                Some((then, otherwise)) => nested_node(Expr::Choice([first, then, otherwise]), matched),
                None => first,
            },
        );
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

fn operation<'t>(expression: impl Rule<'t, Expr, Id>, is_builtin: IsBuiltin) -> impl Rule<'t, Expr, Id> {
    let level = |power, table| infix(left(power), symbols(table), binary);
    let unary = |power, table| {
        prefix(power, deeper(symbols(table)), |(op, _), operand, matched| {
            nested_node(Expr::Prefix(op, operand), matched)
        })
    };
    operand(expression.clone())
        .pratt((
            postfix(10, suffix(expression), |operand, link, matched| {
                node(Expr::Link(operand, link), matched)
            }),
            level(6, SUM),
            level(7, PRODUCT),
            infix(right(9), deeper(symbol("^")), |base, operator, exponent, matched| {
                nested_node(
                    Expr::Link(base, Link::Infix(Infix::Arithmetic(Power), operator, exponent)),
                    matched,
                )
            }),
            level(4, COMPARISON),
            level(2, AND),
            level(1, OR),
            level(5, COALESCE),
            infix(left(7), missing_operator(starts_value), move |left, position, right, matched| {
                juxtaposed(left, position, right, matched, is_builtin)
            }),
            postfix(10, symbol("!"), factorial),
            unary(8, SIGNS),
            unary(3, &[("not", Prefix::Not)]),
        ))
        .boxed()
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
    // A number before a bracket is a product without its operator, and no call.
    let starts_suffix = custom(|cursor: &mut Cursor<'t, '_, Expr>| {
        let position = position(cursor);
        let is_suffix = matches!(cursor.peek(), Some(Token::Symbol("(" | "[" | "." | "²" | "³")));
        let is_product = cursor.peek() == Some(Token::Symbol("("))
            && matches!(
                cursor.state().tokens.kinds.get(position.wrapping_sub(1)),
                Some(Token::Number | Token::Symbol("²" | "³"))
            );
        if is_suffix && !is_product { Ok(()) } else { Err(EmptyErr::default()) }
    });
    starts_suffix.ignore_then(choice((
        bracketed_list("(", expression.clone(), ")").map(Link::Call),
        bracketed("[", expression.clone(), "]").map(Link::Index),
        symbol(".")
            .ignore_then(token(Token::Name).or(missing(Code::Syntax, "the name of a field")))
            .then(bracketed_list("(", expression, ")").or_not())
            .map(|(name, args)| args.map_or(Link::Field(name), |args| Link::Method(name, args))),
        symbols(&[("²", 2), ("³", 3)]).map(|(power, _)| Link::Superscript(power)),
    )))
}

fn starts_value(token: Token) -> bool {
    matches!(token, Token::Number | Token::Name | Token::Text | Token::Symbol("(" | "√" | "true" | "false"))
}

fn binary(left: Id, (op, operator): (Infix, Span), right: Id, matched: &mut Matched<'_, '_, Expr>) -> Id {
    if op == Infix::Invalid {
        let state = matched.state();
        let operands = [left, right].map(|operand| state.syntax.span(operand));
        let problem = foreign_operator(operator, operands, state.source);
        state.problems.report(problem);
    }
    if op == Infix::Coalesce {
        [left, right].into_iter().for_each(|side| bracket_arithmetic(matched.state(), operator, side));
    }
    node(Expr::Link(left, Link::Infix(op, operator, right)), matched)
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
    left: Id,
    position: usize,
    right: Id,
    matched: &mut Matched<'_, '_, Expr>,
    is_builtin: IsBuiltin,
) -> Id {
    let state = matched.state();
    if let Some(problem) = bare_argument(state, position, state.syntax.span(right), is_builtin) {
        state.complain(position, problem);
        return node(Expr::Invalid, matched);
    }
    let problem = bare_product(state, position);
    state.complain(position, problem);
    let gap = state.tokens.spans[position].before();
    node(Expr::Link(left, Link::Infix(Infix::Invalid, gap, right)), matched)
}

fn factorial(operand: Id, mark: Span, matched: &mut Matched<'_, '_, Expr>) -> Id {
    let (whole, state) = (span(matched), matched.state());
    if !state.problems.is_halted() {
        let replacement = format!("factorial({})", state.syntax.span(operand).text(state.source));
        let problem = Diagnostic::new(Code::Notation, mark, "`!` means \"not\", and goes before a condition");
        state
            .problems
            .report(problem.with_help("for a factorial, write `factorial(n)`").with_fix(whole, replacement));
    }
    node(Expr::Invalid, matched)
}
