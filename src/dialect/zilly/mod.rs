//! The Zilly dialect: typed lambdas, pairs and lazy values.

mod apply;
mod check;
mod function;
mod globals;
mod habits;
mod parse;
mod session;
mod statement;
mod syntax;
mod types;

use self::syntax::{Expr, Statement};
use super::editor::Use;
use super::shared::{Id, Problems, Syntax};
use super::{Frontend, FunctionHelp, Outline, Request, Session, Vocabulary};
use crate::diagnostic::Error;
use crate::support::hash::HashSet;
use crate::support::stack::descend;
use crate::tree::Program;

pub(super) struct Zilly;

impl Frontend for Zilly {
    fn name(&self) -> &'static str {
        "zilly"
    }

    fn check(&self, request: Request<'_>) -> Result<Program, Error> {
        statement::check(request, None).map(|(program, _)| program)
    }

    fn outline(&self, request: Request<'_>) -> Result<Outline, Error> {
        let mut problems = Problems::new(request);
        let parsed = parse::parse(&mut problems);
        let (syntax, statements) = problems.conclude(parsed)?;
        let mut walk = Walk {
            request,
            syntax: &syntax,
            params: Vec::new(),
            known: HashSet::default(),
            free: Vec::new(),
        };
        for statement in statements {
            match statement {
                Statement::Define(_, name, _) => _ = walk.known.insert(name.text(request.source)),
                Statement::Assign(name, _) => walk.name(name.text(request.source)),
                Statement::Evaluate(_) | Statement::Reset => {}
            }
            statement.value().into_iter().for_each(|value| walk.expr(value));
        }
        Ok(Outline::new(walk.free))
    }

    fn functions(&self, vocabulary: &Vocabulary) -> Vec<FunctionHelp> {
        let builtins = [
            FunctionHelp::new("sub", "sub(a)(b)", "`b` minus `a`"),
            FunctionHelp::new("lt", "lt(a)(b)", "1 if `b` is less than `a`, or else 0"),
            FunctionHelp::new("random", "random(n)", "A random integer, at least 0 and below `n`"),
        ];
        let curried = |name: &str, params: &[String]| {
            params.iter().fold(name.to_owned(), |call, param| format!("{call}({param})"))
        };
        FunctionHelp::list(vocabulary, curried, builtins)
    }

    fn session(&self) -> Option<Box<dyn Session>> {
        Some(Box::<session::Sheet>::default())
    }
}

/// Finds the names that a program uses but does not define.
struct Walk<'a> {
    request: Request<'a>,
    syntax: &'a Syntax<Expr>,
    params: Vec<&'a str>,
    known: HashSet<&'a str>,
    free: Vec<Use<'a>>,
}

impl<'a> Walk<'a> {
    fn name(&mut self, name: &'a str) {
        let vocabulary = self.request.vocabulary;
        if !self.params.contains(&name) && self.known.insert(name) {
            self.free.push(match Use::value(name, vocabulary) {
                Use::Path(_) if apply::Primitive::find(vocabulary, name, 0).is_some() => {
                    Use::FunctionValue(name)
                }
                value => value,
            });
        }
    }

    fn expr(&mut self, id: Id) {
        let (syntax, source) = (self.syntax, &**self.request.source);
        descend(|| match &syntax[id] {
            Expr::Name => self.name(syntax.span(id).text(source)),
            Expr::Formula(name) => self.name(name.text(source)),
            Expr::Group(inner) | Expr::Quote(inner) | Expr::Part(_, inner) => self.expr(*inner),
            Expr::Pair(parts) => parts.iter().for_each(|&part| self.expr(part)),
            Expr::If(parts) => parts.iter().for_each(|&part| self.expr(part)),
            Expr::Apply(callee, args) => {
                [callee].into_iter().chain(args.iter().map(|(arg, _)| arg)).for_each(|&part| self.expr(part))
            }
            Expr::Lambda(lambda) => {
                self.params.push(lambda.name.text(source));
                self.expr(lambda.body);
                self.params.pop();
            }
            _ => {}
        });
    }
}
