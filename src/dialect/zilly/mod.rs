//! The Zilly dialect: typed lambdas, pairs and lazy values.

mod apply;
mod check;
mod function;
mod habits;
mod parse;
mod session;
mod statement;
mod types;

use self::parse::{Expr, Statement};
use super::shared::{Id, Problems, Syntax};
use super::{Frontend, Request, Session};
use crate::diagnostic::Error;
use crate::hash::HashSet;
use crate::limits::descend;
use crate::tree::Program;

pub(super) struct Zilly;

impl Frontend for Zilly {
    fn name(&self) -> &'static str {
        "zilly"
    }

    fn check(&self, request: Request<'_>) -> Result<Program, Error> {
        statement::check(request, None).map(|(program, _)| program)
    }

    fn variables(&self, request: Request<'_>) -> Result<Vec<String>, Error> {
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
        Ok(walk.free)
    }

    fn session(&self) -> Option<Box<dyn Session>> {
        Some(Box::<session::Sheet>::default())
    }
}

/// Finds the names that a program needs from the host.
struct Walk<'a> {
    request: Request<'a>,
    syntax: &'a Syntax<Expr>,
    params: Vec<&'a str>,
    known: HashSet<&'a str>,
    free: Vec<String>,
}

impl<'a> Walk<'a> {
    fn name(&mut self, name: &'a str) {
        let vocabulary = self.request.vocabulary;
        let is_given =
            vocabulary.constants.contains_key(name) || apply::Primitive::find(vocabulary, name).is_some();
        if !is_given && !self.params.contains(&name) && self.known.insert(name) {
            self.free.push(name.to_owned());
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
