//! The Food dialect: C-like expressions, with pointers that cannot hurt the host.

mod check;
mod ladder;
mod parse;
mod survey;
mod syntax;
mod types;

use super::shared::Problems;
use super::{Frontend, Request};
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

    fn variables(&self, request: Request<'_>) -> Result<Vec<String>, Error> {
        let mut problems = Problems::new(request);
        let parsed = parse::parse(&mut problems);
        Ok(survey::free_names(&problems.conclude(parsed)?, request))
    }

    fn cast(&self, _: Scalar, to: Scalar) -> Option<String> {
        Some(format!("({})(…)", ladder::Number::of(to).name()))
    }
}
