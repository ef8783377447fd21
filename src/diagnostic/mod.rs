//! Errors as plain data, and the drawing of them.

mod code;
mod error;
mod report;
mod wording;

use std::fmt;
use std::ops::Range;

pub use code::Code;
pub(crate) use error::Cause;
pub use error::Error;
pub use report::Report;
pub(crate) use wording::{closest, count, quote};

/// One problem with a formula: what it is, where it is, and how to mend it.
///
/// ```
/// use formulift::{Code, Engine, Type};
///
/// let error = Engine::new().check("2 * heigth", &[("height", Type::F64)]).unwrap_err();
/// let problem = &error.diagnostics()[0];
/// assert_eq!((problem.code(), problem.span()), (Code::UnknownName, 4..10));
/// assert_eq!(problem.help(), Some("did you mean `height`?"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    code: Code,
    span: Span,
    message: String,
    help: Option<String>,
    fix: Option<Fix>,
}

impl Diagnostic {
    pub(crate) fn new(code: Code, span: Span, message: impl AsRef<str>) -> Self {
        Self { code, span, message: wording::tame(message.as_ref()), help: None, fix: None }
    }

    pub(crate) fn with_help(self, help: impl AsRef<str>) -> Self {
        Self { help: Some(wording::tame(help.as_ref())), ..self }
    }

    pub(crate) fn with_fix(self, span: Span, replacement: impl Into<String>) -> Self {
        Self { fix: Some(Fix { span, replacement: replacement.into() }), ..self }
    }

    /// Adds `detail` to the end of the message.
    pub(crate) fn with_detail(self, detail: &str) -> Self {
        Self { message: wording::tame(&format!("{}: {detail}", self.message)), ..self }
    }

    /// Offers `replacement`, if there is one, for the text that the diagnostic points at.
    pub(crate) fn suggesting(self, replacement: Option<impl AsRef<str>>) -> Self {
        let Some(replacement) = replacement else { return self };
        let (span, replacement) = (self.span, replacement.as_ref());
        self.with_help(format!("did you mean {}?", quote(replacement))).with_fix(span, replacement)
    }

    /// The same problem, pointing at `span` of another source.
    pub(crate) fn moved_to(self, span: Span) -> Self {
        Self { span, fix: None, ..self }
    }

    /// The kind of problem. Match on this, not on the message.
    pub fn code(&self) -> Code {
        self.code
    }

    /// The bytes of the source that are at fault. The range is empty where something is missing,
    /// and `0..0` for an error that has no [span](Error::span).
    pub fn span(&self) -> Range<usize> {
        self.span.range()
    }

    /// What is wrong, in one line of plain words.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// The edit that the help describes, if a program can make it.
    pub fn fix(&self) -> Option<&Fix> {
        self.fix.as_ref()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.help.iter().try_for_each(|help| write!(f, "; {help}"))
    }
}

/// An edit to the source that probably mends a [`Diagnostic`].
///
/// ```
/// let mut source = String::from("sqr(16)");
/// let error = formulift::eval(&source).unwrap_err();
/// let fix = error.diagnostics()[0].fix().unwrap();
/// source.replace_range(fix.span(), fix.replacement());
/// assert_eq!(source, "sqrt(16)");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub(crate) span: Span,
    pub(crate) replacement: String,
}

impl Fix {
    /// The bytes to replace. An empty range inserts.
    pub fn span(&self) -> Range<usize> {
        self.span.range()
    }

    /// The text to put there.
    pub fn replacement(&self) -> &str {
        &self.replacement
    }
}

/// A range of bytes in the source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// All of `source` but the blanks around it.
    pub fn trimmed(source: &str) -> Self {
        let start = source.len() - source.trim_start().len();
        Self::new(start, source.trim_end().len().max(start))
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    /// The text between this span and `next`.
    pub fn gap(self, next: Self) -> Self {
        Self { start: self.end, end: next.start }
    }

    /// The empty span at this one's start.
    pub fn before(self) -> Self {
        Self { end: self.start, ..self }
    }

    /// The empty span at this one's end.
    pub fn after(self) -> Self {
        Self { start: self.end, ..self }
    }

    /// Whether `next` follows with no blank between.
    pub fn touches(self, next: Self) -> bool {
        self.end == next.start
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn text(self, source: &str) -> &str {
        &source[self.range()]
    }
}
