//! The Food dialect: C-like expressions, with pointers that cannot hurt the host.

mod check;
mod ladder;
mod parse;
mod survey;
mod syntax;
mod types;

use super::shared::Problems;
use super::{Frontend, FunctionHelp, Outline, Request, Vocabulary};
use crate::diagnostic::Error;
use crate::tree::Program;
use crate::value::Scalar;

pub(super) struct Food;

impl Frontend for Food {
    fn name(&self) -> &'static str {
        "food"
    }

    fn check(&self, request: Request<'_>) -> Result<Program, Error> {
        let mut problems = Problems::new(request);
        match parse::parse(&mut problems) {
            Ok(parsed) => check::program(&parsed, problems),
            Err(reported) => problems.conclude(Err(reported)),
        }
    }

    fn outline(&self, request: Request<'_>) -> Result<Outline, Error> {
        let mut problems = Problems::new(request);
        let parsed = parse::parse(&mut problems);
        Ok(survey::outline(&problems.conclude(parsed)?, request))
    }

    fn functions(&self, vocabulary: &Vocabulary) -> Vec<FunctionHelp> {
        FunctionHelp::list(vocabulary, FunctionHelp::bracketed, [])
    }

    fn cast(&self, _: Scalar, to: Scalar) -> Option<String> {
        Some(format!("({})(…)", ladder::Number::of(to).name()))
    }
}
