//! The front ends, which take text to the typed tree. After them there are no dialects.

mod calculator;
mod editor;
mod food;
mod fractions;
mod generator;
#[cfg(feature = "serde")]
mod projection;
mod session;
mod shared;
mod solid;
mod standard;
mod stone;
mod vocabulary;
mod zilly;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use self::editor::Offers;
pub use self::editor::{Completion, CompletionKind, FunctionHelp, Outline};
pub use self::fractions::Fractions;
pub(crate) use self::fractions::{FLOAT_FOR_EXACT, FloatSource};
#[cfg(feature = "serde")]
pub(crate) use self::projection::{Binding, Projection, Projections};
pub(crate) use self::session::{Loaded, Machine, Run, Session};
pub(crate) use self::vocabulary::{Import, Overloads, Vocabulary};
use crate::diagnostic::{Diagnostic, Error, quote};
use crate::limits::Limits;
use crate::tree::{Input, Program};
use crate::value::{Scalar, Value};

/// A language that formulas can be written in. It parses from its name, in any case.
///
/// ```
/// use formulift::Dialect;
///
/// assert_eq!("standard".parse::<Dialect>()?, Dialect::Standard);
/// # Ok::<(), formulift::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// Everyday formulas, for an application to hand to its users.
    #[default]
    Standard,
    /// Arithmetic on 32-bit integers that wrap.
    Solid,
    /// Arithmetic on 32-bit integers, in which an overflow breaks an assertion.
    Generator,
    /// Exact numbers, and operators that have no precedence.
    Stone,
    /// Typed lambdas, pairs and lazy values.
    Zilly,
    /// C-like expressions, with sized types and checked pointers.
    Food,
}

impl Dialect {
    /// Every dialect.
    pub const ALL: &[Self] =
        &[Self::Standard, Self::Solid, Self::Generator, Self::Stone, Self::Zilly, Self::Food];

    fn frontend(self) -> &'static dyn Frontend {
        match self {
            Self::Standard => &standard::Standard,
            Self::Solid => &solid::Solid,
            Self::Generator => &generator::Generator,
            Self::Stone => &stone::Stone,
            Self::Zilly => &zilly::Zilly,
            Self::Food => &food::Food,
        }
    }

    /// The name, in lower case.
    pub fn name(self) -> &'static str {
        self.frontend().name()
    }

    pub(crate) fn check(self, request: Request<'_>) -> Result<Program, Error> {
        self.frontend().check(request)
    }

    pub(crate) fn float_sources(self, request: Request<'_>, parts: &[usize]) -> Vec<FloatSource> {
        self.frontend().float_sources(request, parts)
    }

    pub(crate) fn functions(self, vocabulary: &Vocabulary) -> Vec<FunctionHelp> {
        self.frontend().functions(vocabulary)
    }

    pub(crate) fn outline(self, request: Request<'_>) -> Result<Outline, Error> {
        self.frontend().outline(request)
    }

    #[cfg(feature = "serde")]
    pub(crate) fn projections(self, request: Request<'_>) -> Result<Projections, Error> {
        self.frontend().projections(request)
    }

    #[cfg(feature = "serde")]
    pub(crate) fn binding(self, vocabulary: &Vocabulary) -> Binding {
        self.frontend().binding(vocabulary)
    }

    #[cfg(feature = "arrow59")]
    pub(crate) fn tested_for_null(
        self,
        request: Request<'_>,
    ) -> Result<crate::support::hash::HashSet<String>, Error> {
        self.frontend().tested_for_null(request)
    }

    #[cfg(feature = "arrow59")]
    pub(crate) fn has_null(self) -> bool {
        self.frontend().has_null()
    }

    pub(crate) fn complete(self, request: Request<'_>, cursor: usize) -> Vec<Completion> {
        self.frontend().complete(request, cursor)
    }

    pub(crate) fn session(self) -> Box<dyn Session> {
        self.frontend().session().unwrap_or_else(|| Box::new(session::Forgetful(self.frontend())))
    }

    /// Adds advice to the `problem` that a formula gives `found` where `wanted` is asked for.
    pub(crate) fn advise_cast(self, problem: Diagnostic, found: Scalar, wanted: Scalar) -> Diagnostic {
        match self.frontend().cast(found, wanted) {
            Some(cast) => problem.with_help(format!("to convert it, write `{cast}`")),
            None => problem,
        }
    }
}

/// What makes a dialect.
trait Frontend: Sync {
    fn name(&self) -> &'static str;

    fn check(&self, request: Request<'_>) -> Result<Program, Error>;

    /// The expressions that bring floats into these `parts` of the result of a formula that has been checked.
    fn float_sources(&self, _request: Request<'_>, _parts: &[usize]) -> Vec<FloatSource> {
        Vec::new()
    }

    fn outline(&self, request: Request<'_>) -> Result<Outline, Error>;

    /// What a rule reads of its document. It fails if the syntax is wrong.
    #[cfg(feature = "serde")]
    fn projections(&self, request: Request<'_>) -> Result<Projections, Error> {
        Ok(self.outline(request)?.variables().into_iter().map(|name| (name, Projection::whole())).collect())
    }

    #[cfg(feature = "serde")]
    fn binding(&self, _vocabulary: &Vocabulary) -> Binding {
        Binding::Keys(self.integer())
    }

    /// The names that a formula tests for null, among which are those of the inputs that it does.
    #[cfg(feature = "arrow59")]
    fn tested_for_null(&self, _request: Request<'_>) -> Result<crate::support::hash::HashSet<String>, Error> {
        Ok(Default::default())
    }

    /// Whether the dialect's inputs can be optional.
    #[cfg(feature = "arrow59")]
    fn has_null(&self) -> bool {
        false
    }

    /// The type of the dialect's whole literals, or the nearest to it.
    #[cfg_attr(not(feature = "serde"), allow(dead_code, reason = "only rules ask"))]
    fn integer(&self) -> Scalar {
        Scalar::I64
    }

    /// What the dialect's formulas can call, if it has calls.
    fn functions(&self, _vocabulary: &Vocabulary) -> Vec<FunctionHelp> {
        Vec::new()
    }

    /// The names that can stand at `cursor`, which is at the boundary of a character.
    fn complete(&self, request: Request<'_>, cursor: usize) -> Vec<Completion> {
        Offers::of_words(request, cursor, &self.functions(request.vocabulary))
    }

    /// A new session, if the dialect has definitions that can outlast a text.
    fn session(&self) -> Option<Box<dyn Session>> {
        None
    }

    /// How to write a conversion of `…`, if the dialect has one.
    fn cast(&self, _from: Scalar, _to: Scalar) -> Option<String> {
        None
    }

    fn print(&self, value: &Value, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(value, f)
    }
}

/// A text to check, and what it may refer to.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub source: &'a Arc<str>,
    pub inputs: &'a Arc<[Input]>,
    pub vocabulary: &'a Vocabulary,
    pub limits: &'a Limits,
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Dialect {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|dialect| dialect.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|dialect| dialect.name()).collect();
            Error::usage(format!("unknown dialect {}: the dialects are {}", quote(name), names.join(", ")))
        })
    }
}

impl Value {
    /// The value as `dialect` prints it.
    ///
    /// ```
    /// use formulift::{Dialect, Value};
    ///
    /// assert_eq!(Value::F64(3.0).display(Dialect::Standard).to_string(), "3.0");
    /// ```
    pub fn display(&self, dialect: Dialect) -> impl fmt::Display + fmt::Debug {
        fmt::from_fn(move |f| dialect.frontend().print(self, f))
    }
}
