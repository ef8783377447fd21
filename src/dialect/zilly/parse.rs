//! The tokens and grammar of Zilly.

use chumsky::prelude::*;

use super::habits::{COMPARISON, advise, habit};
use super::syntax::{Expr, Lambda, Statement};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::dialect::shared::grammar::{self, *};
use crate::dialect::shared::{Checked, Id, Lexer, Problems, Syntax, Token, Tokens};

const SYMBOLS: &[&str] = &["(", ")", ",", "=>", "->", ":=", ";", "<", ">", "."];
const KEYWORDS: &[&str] = &["fn", "if", "formula", "fst", "snd"];

/// The symbol of a quote that ends a lazy expression. The blank tells it from one that starts it.
const UNQUOTE: &str = "' ";

/// A line break ends a statement unless it is in brackets or the statement plainly goes on.
fn lex(problems: &mut Problems<'_>) -> Tokens {
    let mut depth = 0_usize;
    Lexer::run(problems, |lexer, first| {
        let after_value = lexer.tokens.last().is_some_and(
            |(last, _)| !matches!(last, Token::Symbol(symbol) if symbol != ")" && symbol != UNQUOTE),
        );
        let ends_line = after_value && depth == 0 && lexer.starts_line();
        let token = match first {
            '\'' if lexer.eat("'") => Token::Symbol(if after_value && !ends_line { UNQUOTE } else { "'" }),
            '0'..='9' => lexer.whole_number(),
            '-' if (!after_value || ends_line) && lexer.digit_after(1) && lexer.eat("-") => {
                lexer.whole_number()
            }
            _ if lexer.eat_name() && lexer.text() == "λ" => Token::Symbol("fn"),
            _ if !lexer.text().is_empty() => lexer.keyword(KEYWORDS),
            _ => habit(lexer).unwrap_or_else(|| lexer.symbol(SYMBOLS, &[])),
        };
        if ends_line && !matches!(token, Token::Symbol(";" | "->" | "=>" | ":=")) {
            lexer.tokens.push(Token::Symbol(NEWLINE), lexer.span().before());
        }
        depth = match token {
            Token::Symbol("(" | "'") => depth + 1,
            Token::Symbol(")" | UNQUOTE) => depth.saturating_sub(1),
            Token::Symbol(";") => 0,
            _ => depth,
        };
        Some(token)
    })
}

pub(super) fn parse(problems: &mut Problems<'_>) -> Checked<(Syntax<Expr>, Vec<Statement>)> {
    let expression = expression().boxed();
    let reset = word("sys")
        .then(symbol("."))
        .then(word("reset").or(missing(Code::Syntax, "`reset`")))
        .then(expect("("))
        .then(expect(")"));
    let has_type = custom(|cursor: &mut Cursor<'_, '_, Expr>| {
        let mut statement = cursor
            .slice_from(&cursor.cursor()..)
            .iter()
            .take_while(|token| !matches!(token, Token::Symbol(";" | NEWLINE)));
        statement.any(|&token| token == Token::Symbol(":=")).then_some(()).ok_or_else(EmptyErr::default)
    });
    let definition =
        has_type.ignore_then(declaration().boxed()).then_ignore(expect(":=")).then(expression.clone());
    let statement = choice((
        reset.map(|_| Statement::Reset),
        token(Token::Name)
            .then_ignore(symbol(":="))
            .then(expression.clone())
            .map(|(name, value)| Statement::Assign(name, value)),
        definition.map(|((ty, name), value)| Statement::Define(ty, name, value)),
        expression.map(Statement::Evaluate),
    ));
    let ending = symbols(&[(";", ()), (NEWLINE, ())]).ignored();
    // After a stray token, the rest of its statement would only give more complaints.
    let rubbish =
        stray().then(ending.clone().not().then(any()).repeated()).then(ending.clone().or_not()).ignored();
    let first = statement.clone().map(|statement| vec![statement]);
    let rest = ending.or(rubbish).ignore_then(end().to(None).or(statement.map(Some))).repeated();
    let program = first.foldl(rest, |mut statements, next| {
        statements.extend(next);
        statements
    });
    grammar::parse(program, &lex(problems), problems)
}

/// A type and a name.
fn declaration<'t>() -> impl Rule<'t, Expr, (Id, Span)> {
    ty().then_ignore(advise(&["->"], "the type of a function is written `Z => Z`"))
        .then(token(Token::Name).or(missing(Code::Syntax, "a name")))
}

/// A name that is a keyword only here.
fn word<'t>(text: &'static str) -> impl Rule<'t, Expr, Span> {
    token(Token::Name).try_map_with(move |span, matched: &mut Matched<'t, '_, Expr>| {
        if span.text(matched.state().source) == text { Ok(span) } else { Err(EmptyErr::default()) }
    })
}

/// One item in brackets, or a pair of them.
fn group<'t>(item: impl Rule<'t, Expr, Id>) -> impl Rule<'t, Expr, Expr> {
    let third = advise(&[","], "a tuple has two parts: nest pairs, as in `(a, (b, c))`");
    bracketed("(", item.clone().then(symbol(",").ignore_then(item).then_ignore(third).or_not()), ")")
        .map(|(first, second)| second.map_or(Expr::Group(first), |second| Expr::Pair([first, second])))
}

fn ty<'t>() -> impl Rule<'t, Expr, Id> {
    recursive(|ty| {
        let simple = choice((
            word("lazy").ignore_then(bracketed("<", ty.clone(), ">")).map(Expr::LazyType),
            token(Token::Name).map(|_| Expr::Name),
            group(ty.clone()),
            missing(Code::Syntax, "a type").map(|_| Expr::Invalid),
        ));
        simple.map_with(node).then(deeper(symbol("=>")).ignore_then(ty).or_not()).map_with(
            |(param, result), matched| match result {
                Some(result) => nested_node(Expr::FunctionType([param, result]), matched),
                None => param,
            },
        )
    })
}

fn expression<'t>() -> impl Rule<'t, Expr, Id> {
    recursive(|expression| {
        let next = || expect(",").ignore_then(expression.clone());
        let variable = expression.clone().map_with(|operand, matched: &mut Matched<'t, '_, Expr>| {
            let state = matched.state();
            let span = state.syntax.span(operand);
            match state.syntax[operand] {
                Expr::Name => return Expr::Formula(span),
                Expr::Invalid => {}
                _ => {
                    _ = state.problems.report(Diagnostic::new(
                        Code::Syntax,
                        span,
                        "`formula` takes the name of a variable",
                    ))
                }
            }
            Expr::Invalid
        });
        let atom = choice((
            token(Token::Name).map(|_| Expr::Name),
            token(Token::Number).map(|_| Expr::Number),
            group(expression.clone()),
            bracketed("'", expression.clone(), UNQUOTE).map(Expr::Quote),
            form(
                symbol("if"),
                expression.clone().then(next()).then(next()),
                |_, ((test, then), otherwise)| Expr::If([test, then, otherwise]),
            ),
            form(symbol("formula"), variable, |_, formula| formula),
            form(symbols(&[("fst", 0), ("snd", 1)]), expression.clone(), |(index, _), pair| {
                Expr::Part(index, pair)
            }),
        ));
        let another = advise(&[","], "a function takes one argument at a time, as in `f(a)(b)`");
        let argument = bracketed("(", expression.clone().then_ignore(another), ")")
            .map_with(|arg, matched| (arg, span(matched)));
        let application = atom
            .map_with(node)
            .or(missing_value())
            .then(argument.repeated().collect::<Vec<_>>())
            .then_ignore(advise(&["<", ">"], COMPARISON));

        let head = expect("(")
            .ignore_then(declaration())
            .then_ignore(advise(&[","], "a function has one parameter: write `fn (Z a) -> fn (Z b) -> …`"))
            .then_ignore(expect(")"))
            .then(symbol("=>").ignore_then(ty()).or_not());
        let lambda =
            deeper(symbol("fn")).ignore_then(head).then_ignore(expect("->")).then(expression.clone());
        lambda
            .map_with(|(((param, name), result), body), matched| {
                nested_node(Expr::Lambda(Lambda { param, name, result, body }), matched)
            })
            .or(application.map_with(|(callee, args), matched| {
                if args.is_empty() { callee } else { node(Expr::Apply(callee, args), matched) }
            }))
            .boxed()
    })
}

/// A keyword, which must be followed by its operands in brackets.
fn form<'t, K: 't, O: 't>(
    keyword: impl Rule<'t, Expr, K>,
    operands: impl Rule<'t, Expr, O>,
    make: fn(K, O) -> Expr,
) -> impl Rule<'t, Expr, Expr> {
    let operands = bracketed("(", operands, ")").map(Some).or(missing(Code::Syntax, "`(`").map(|_| None));
    keyword
        .then(operands)
        .map(move |(keyword, operands)| operands.map_or(Expr::Invalid, |operands| make(keyword, operands)))
}
