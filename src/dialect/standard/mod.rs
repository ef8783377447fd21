//! The Standard dialect: everyday formulas.

mod access;
mod aggregate;
mod builtin;
mod call;
mod check;
mod compare;
mod constants;
mod free;
mod function;
mod lambda;
mod lex;
mod list;
mod literal;
mod misuse;
mod notation;
mod number;
mod numeric;
mod parse;
mod rounding;
mod scope;
mod separator;
mod session;
mod slip;
mod stream;
mod syntax;
mod text;
mod unify;
mod val;

use super::shared::Problems;
use super::{Frontend, Request, Session};
use crate::diagnostic::Error;
use crate::tree::Program;
use crate::value::Scalar;

pub(super) struct Standard;

impl Frontend for Standard {
    fn name(&self) -> &'static str {
        "standard"
    }

    fn check(&self, request: Request<'_>) -> Result<Program, Error> {
        let mut problems = Problems::new(request);
        match parse::parse(&mut problems) {
            Ok(parsed) => check::Checker::new(&parsed, problems, None).formula(),
            Err(reported) => problems.conclude(Err(reported)),
        }
    }

    fn variables(&self, request: Request<'_>) -> Result<Vec<String>, Error> {
        let mut problems = Problems::new(request);
        let parsed = parse::parse(&mut problems);
        let parsed = problems.conclude(parsed)?;
        Ok(free::variables(&parsed, request.vocabulary))
    }

    fn session(&self) -> Option<Box<dyn Session>> {
        Some(Box::<session::Functions>::default())
    }

    fn cast(&self, _: Scalar, to: Scalar) -> Option<String> {
        Some(if to == Scalar::Bool { "… != 0" } else { "int(…)" }.to_owned())
    }
}
