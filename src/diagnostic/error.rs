//! The crate's one error type.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::{Code, Diagnostic, Report, Span, count};

/// Why a formula could not be compiled or run: one or more [`Diagnostic`]s, in source order.
///
/// `Display` gives one line, for logs. [`report`](Self::report) draws the source, for people.
///
/// ```
/// let error = formulift::eval("sqr(4) + tua").unwrap_err();
/// assert_eq!(error.diagnostics().len(), 2);
/// assert_eq!(
///     error.to_string(),
///     "unknown function `sqr`; did you mean `sqrt`? (and 1 more error)"
/// );
/// ```
#[derive(Clone)]
pub struct Error(Box<Details>);

/// The error of a host function.
pub(crate) type Cause = Box<dyn std::error::Error + Send + Sync>;

#[derive(Clone)]
struct Details {
    /// There is at least one diagnostic.
    diagnostics: Vec<Diagnostic>,
    /// The text that the spans point into, if they point anywhere.
    source: Option<Arc<str>>,
    row: Option<usize>,
    cause: Option<Arc<dyn std::error::Error + Send + Sync>>,
}

impl Error {
    pub(crate) const MOST_DIAGNOSTICS: usize = 20;

    /// Problems in `source`, of which there is at least one.
    pub(crate) fn new(source: &Arc<str>, mut diagnostics: Vec<Diagnostic>) -> Self {
        diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
        Self(Box::new(Details { diagnostics, source: Some(source.clone()), row: None, cause: None }))
    }

    /// A problem that has no place in a source.
    pub(crate) fn unplaced(diagnostic: Diagnostic) -> Self {
        let diagnostics = vec![diagnostic.moved_to(Span::default())];
        Self(Box::new(Details { diagnostics, source: None, row: None, cause: None }))
    }

    /// A mistake of the application's.
    #[cold]
    pub(crate) fn usage(message: impl AsRef<str>) -> Self {
        Self::unplaced(Diagnostic::new(Code::Usage, Span::default(), message))
    }

    pub(crate) fn in_row(mut self, row: usize) -> Self {
        self.0.row = Some(row);
        self
    }

    pub(crate) fn caused_by(mut self, cause: Cause) -> Self {
        self.0.cause = Some(cause.into());
        self
    }

    /// Every problem that was found. There is at least one, and at most twenty.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0.diagnostics
    }

    /// The kind of the first problem.
    pub fn code(&self) -> Code {
        self.0.diagnostics[0].code
    }

    /// The bytes of the source where the first problem is, or `None` if it is not in the source,
    /// as when a call has the wrong number of arguments.
    pub fn span(&self) -> Option<Range<usize>> {
        self.0.source.as_ref().map(|_| self.0.diagnostics[0].span())
    }

    /// The text that the spans point into. In an [`Environment`](crate::Environment) that may be
    /// the text of an earlier run.
    pub fn formula(&self) -> Option<&str> {
        self.0.source.as_deref()
    }

    /// The index of the first row that failed, if the error comes from a batch.
    pub fn row(&self) -> Option<usize> {
        self.0.row
    }

    /// A drawing of the source with each problem marked, to show to the formula's author.
    pub fn report(&self) -> Report<'_> {
        Report::new(self)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(row) = self.0.row {
            write!(f, "row {row}: ")?;
        }
        write!(f, "{}", self.0.diagnostics[0])?;
        match self.0.diagnostics.len() - 1 {
            0 => Ok(()),
            others => write!(f, " (and {})", count(others, "more error")),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { diagnostics, row, cause, .. } = &*self.0;
        f.debug_struct("Error")
            .field("diagnostics", diagnostics)
            .field("row", row)
            .field("cause", cause)
            .finish()
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.cause.as_deref().map(|cause| cause as _)
    }
}
