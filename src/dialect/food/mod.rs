//! The Food dialect: C-like expressions, with pointers that cannot hurt the host.

mod check;
mod declared;
mod ladder;
mod parse;
mod scopes;
mod session;
mod slots;
mod survey;
mod syntax;
mod types;
mod variable;

use self::declared::Declared;
use super::shared::Problems;
use super::{Frontend, FunctionHelp, Outline, Request, Session, Vocabulary};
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
        match parse::parse(&mut problems, None) {
            Ok(parsed) => check::program(&parsed, problems, &mut Declared::default(), None),
            Err(reported) => problems.conclude(Err(reported)),
        }
    }

    fn integer(&self) -> Scalar {
        Scalar::I32
    }

    fn outline(&self, request: Request<'_>) -> Result<Outline, Error> {
        let mut problems = Problems::new(request);
        let parsed = parse::parse(&mut problems, None);
        Ok(survey::outline(&problems.conclude(parsed)?, request))
    }

    fn functions(&self, vocabulary: &Vocabulary) -> Vec<FunctionHelp> {
        FunctionHelp::list(vocabulary, FunctionHelp::bracketed, [])
    }

    fn session(&self) -> Option<Box<dyn Session>> {
        Some(Box::new(session::Workspace::default()))
    }

    fn cast(&self, _: Scalar, to: Scalar) -> Option<String> {
        Some(format!("({})(…)", ladder::Number::of(to).name()))
    }
}
