//! The Standard dialect: everyday formulas.
//!
//! A text goes through `syntax`, `resolve` and `check`, which is handed the built-ins of `library`.

mod check;
mod editor;
mod habits;
mod library;
#[cfg(feature = "arrow59")]
mod null_tests;
#[cfg(feature = "serde")]
mod projection;
mod resolve;
mod session;
mod syntax;

use std::fmt;

use self::check::Driver;
use self::library::{LIBRARY, read};
use self::resolve::Resolved;
use super::shared::Problems;
use super::{Completion, FloatSource, Frontend, FunctionHelp, Outline, Request, Session, Vocabulary};
use crate::diagnostic::Error;
use crate::tree::Program;
use crate::value::{Decimals, Scalar, Value};

pub(super) struct Standard;

impl Frontend for Standard {
    fn name(&self) -> &'static str {
        "standard"
    }

    fn check(&self, request: Request<'_>) -> Result<Program, Error> {
        let mut problems = Problems::new(request);
        match read(&mut problems) {
            Ok(parsed) => Driver { parsed: &parsed, library: LIBRARY, problems, saved: None }.formula(),
            Err(reported) => problems.conclude(Err(reported)),
        }
    }

    fn float_sources(&self, request: Request<'_>, parts: &[usize]) -> Vec<FloatSource> {
        let Ok(parsed) = &syntax(request) else { return Vec::new() };
        Driver { parsed, library: LIBRARY, problems: Problems::new(request), saved: None }
            .float_sources(parts)
    }

    fn outline(&self, request: Request<'_>) -> Result<Outline, Error> {
        Ok(editor::outline(&syntax(request)?, request.vocabulary))
    }

    #[cfg(feature = "serde")]
    fn projections(&self, request: Request<'_>) -> Result<super::Projections, Error> {
        Ok(projection::projections(&syntax(request)?, request.vocabulary))
    }

    #[cfg(feature = "serde")]
    fn binding(&self, vocabulary: &Vocabulary) -> super::Binding {
        super::Binding::Whole(vocabulary.fractions)
    }

    #[cfg(feature = "arrow59")]
    fn has_null(&self) -> bool {
        true
    }

    #[cfg(feature = "arrow59")]
    fn tested_for_null(&self, request: Request<'_>) -> Result<crate::support::hash::HashSet<String>, Error> {
        Ok(null_tests::tested(&syntax(request)?, request))
    }

    fn functions(&self, vocabulary: &Vocabulary) -> Vec<FunctionHelp> {
        editor::functions(vocabulary)
    }

    fn complete(&self, request: Request<'_>, cursor: usize) -> Vec<Completion> {
        editor::complete(request, cursor)
    }

    fn session(&self) -> Option<Box<dyn Session>> {
        Some(Box::<session::Functions>::default())
    }

    fn print(&self, value: &Value, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&Decimals(value), f)
    }

    fn cast(&self, _: Scalar, to: Scalar) -> Option<String> {
        Some(if to == Scalar::Bool { "… != 0" } else { "int(…)" }.to_owned())
    }
}

/// The resolved syntax of a text, unless that has a mistake.
fn syntax(request: Request<'_>) -> Result<Resolved, Error> {
    let mut problems = Problems::new(request);
    let parsed = read(&mut problems);
    problems.conclude(parsed)
}
