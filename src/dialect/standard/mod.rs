//! The Standard dialect: everyday formulas.

mod builtin;
mod call;
mod check;
mod compare;
mod lex;
mod literal;
mod notation;
mod number;
mod parse;
mod scope;
mod separator;
mod slip;
mod syntax;
mod unify;
mod val;

use super::shared::Problems;
use super::{Frontend, Request};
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
            Ok(parsed) => check::Checker::new(&parsed, problems).formula(),
            Err(reported) => problems.conclude(Err(reported)),
        }
    }

    fn variables(&self, request: Request<'_>) -> Result<Vec<String>, Error> {
        let mut problems = Problems::new(request);
        let parsed = parse::parse(&mut problems);
        let parsed = problems.conclude(parsed)?;
        Ok(scope::variables(&parsed, request.vocabulary))
    }

    fn cast(&self, _: Scalar, to: Scalar) -> Option<String> {
        Some(if to == Scalar::Bool { "… != 0" } else { "int(…)" }.to_owned())
    }
}
