//! The grammar of Food's declarations.

mod expression;
mod lex;
mod mark;

use chumsky::prelude::*;

use self::expression::{assignment, comma, starts_type, ty};
use self::lex::lex;
use self::mark::{TYPE, mark_types};
use super::scopes::Scopes;
use super::syntax::{Declarator, Flavour, Function, Item, Node, Parsed};
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::grammar::{self, *};
use crate::dialect::shared::{Checked, Problems, Token};

/// `earlier` has what the earlier runs of an environment declared.
pub(super) fn parse(problems: &mut Problems<'_>, earlier: Option<&Scopes>) -> Checked<Parsed> {
    let items = items().boxed();
    let program = items.clone().then_ignore(stray().then(items).repeated());
    let tokens = mark_types(&lex(problems), problems.request, earlier);
    grammar::parse(program, &tokens, problems).map(|(syntax, items)| Parsed { syntax, items })
}

/// Any number of items, up to a `}` or the end.
fn items<'t>() -> impl Rule<'t, Node, Vec<Item>> {
    let assignment = assignment().boxed();
    let (expression, ty) = (comma(assignment.clone()), ty(assignment.clone()).boxed());
    let initial = symbol("=").ignore_then(no_bare_elements()).ignore_then(assignment).or_not();
    let declarator = |name| {
        ty.clone()
            .then(name)
            .then_ignore(no_length())
            .then(initial.clone())
            .map(|((ty, name), value)| Declarator { ty, name, value })
    };
    let (variable, member) = (declarator(variable_name().boxed()), declarator(any_name().boxed()));

    let body = no_block().ignore_then(expect(":")).ignore_then(expression.clone());
    let function = bracketed_list("(", variable.clone(), ")").then(body);
    let declaration = starts_type()
        .or(token(Token::Name).then(token(Token::Name)).ignored().rewind())
        .ignore_then(variable)
        .then(function.or_not());
    let declaration = declaration.map(|(head, function)| match function {
        Some((params, body)) => Item::Function(Function { result: head.ty, name: head.name, params, body }),
        None => Item::Variable(head),
    });

    let flavour =
        symbols(&[("struct", Flavour::Struct), ("record", Flavour::Record), ("union", Flavour::Union)]);
    let members = goes_on().ignore_then(member).then_ignore(semicolon()).repeated().collect();
    let aggregate = flavour
        .then(any_name())
        .then(braces(members))
        .map(|(((flavour, _), name), members)| Item::Aggregate(flavour, name, members));
    let cases =
        goes_on().ignore_then(any_name()).then(initial).separated_by(symbol(",")).allow_trailing().collect();
    let enumeration = symbol("enum")
        .ignore_then(any_name())
        .then(braces(cases))
        .map(|(name, cases)| Item::Enum(name, cases));
    let alias = symbol("class")
        .ignore_then(any_name())
        .then_ignore(expect("="))
        .then(ty)
        .map(|(name, ty)| Item::Alias(name, ty));
    let label = token(Token::Name).then_ignore(symbol(":")).map(Item::Label);

    recursive(|items| {
        let contents = braces(items).map_with(|items, matched| (span(matched), items));
        let module = symbol("module")
            .ignore_then(any_name())
            .then(contents)
            .map(|(name, (braces, items))| Item::Module(name, braces, items));
        let ended = choice((alias, declaration, no_block().ignore_then(expression).map(Item::Expression)))
            .then_ignore(semicolon());
        let item =
            symbol(";").map(|_| None).or(choice((module, aggregate, enumeration, label, ended)).map(Some));
        goes_on()
            .ignore_then(item)
            .repeated()
            .collect()
            .map(|items: Vec<_>| items.into_iter().flatten().collect())
    })
}

/// Matches nothing, unless a `}` or the end is next.
fn goes_on<'t>() -> impl Rule<'t, Node, ()> {
    any().filter(|&token| token != Token::Symbol("}")).ignored().rewind()
}

fn braces<'t, O: 't>(inner: impl Rule<'t, Node, Vec<O>>) -> impl Rule<'t, Node, Vec<O>> {
    bracketed("{", inner, "}").or(missing(Code::Syntax, "`{`").map(|_| Vec::new()))
}

/// Ends an item. If anything else is next, it is skipped through the next `;`.
fn semicolon<'t>() -> impl Rule<'t, Node, ()> {
    let rubbish = goes_on()
        .then(expect(";"))
        .then(any().filter(|token| !matches!(token, Token::Symbol(";" | "}"))).repeated());
    symbol(";").ignored().or(rubbish.then(symbol(";").or_not()).ignored()).or(empty())
}

fn no_block<'t>() -> impl Rule<'t, Node, ()> {
    refuse(
        "{",
        Code::Unsupported,
        "block bodies are outside Food's expressions",
        "a function is one expression, as in `int twice(int a): a * 2;`",
    )
}

fn no_length<'t>() -> impl Rule<'t, Node, ()> {
    refuse(
        "[",
        Code::Notation,
        "the length of an array is part of its type",
        "put it before the name, as in `int[3] a`",
    )
}

fn no_bare_elements<'t>() -> impl Rule<'t, Node, ()> {
    refuse(
        "{",
        Code::Notation,
        "braces alone are not a value",
        "an array starts with its type, as in `[int] { 1, 2 }`, and a struct is made with `new`",
    )
}

/// Gives up if `opening` is next, since what follows is C and would only bring more complaints.
fn refuse<'t>(
    opening: &'static str,
    code: Code,
    message: &'static str,
    help: &'static str,
) -> impl Rule<'t, Node, ()> {
    custom(move |cursor: &mut Cursor<'t, '_, Node>| {
        if cursor.peek() == Some(Token::Symbol(opening)) {
            let position = position(cursor);
            let state = cursor.state();
            let problem = Diagnostic::new(code, state.place(position), message);
            state.problems.halt(problem.with_help(help));
            while cursor.next().is_some() {}
        }
        Ok(())
    })
}

fn any_name<'t>() -> impl Rule<'t, Node, Span> {
    symbol(TYPE).or_not().ignore_then(token(Token::Name)).or(missing(Code::Syntax, "a name"))
}

/// An expression could not tell a variable from a type of the same name.
fn variable_name<'t>() -> impl Rule<'t, Node, Span> {
    let taken = symbol(TYPE).then_ignore(token(Token::Name)).validate(
        |name, matched: &mut Matched<'t, '_, Node>, _| {
            let state = matched.state();
            let message = format!("{} is the name of a type", quote(name.text(state.source)));
            state.problems.error(Code::DuplicateName, name, message);
            name
        },
    );
    taken.or(any_name())
}
