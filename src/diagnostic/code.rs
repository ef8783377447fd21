//! The stable names of the kinds of error.

use std::fmt;

macro_rules! codes {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// The kind of a [`Diagnostic`](crate::Diagnostic). Messages may be reworded; codes stay.
        ///
        /// ```
        /// let error = formulift::eval("1 % 0").unwrap_err();
        /// assert_eq!(error.code(), formulift::Code::DivisionByZero);
        /// assert_eq!(error.code().as_str(), "division-by-zero");
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $($(#[$doc])* $variant,)*
        }

        impl Code {
            /// The code as a report prints it, such as `unknown-name`.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            #[cfg(feature = "serde")]
            pub(crate) fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

codes! {
    /// A character or word stands where the grammar has no place for it.
    Syntax = "syntax",
    /// A number or text is badly formed, or too large for its type.
    InvalidLiteral = "invalid-literal",
    /// A value is missing, as in `1 +`.
    MissingValue = "missing-value",
    /// Two values have no operator between them, as in `2x`.
    MissingOperator = "missing-operator",
    /// A bracket, quote or comment is not closed, or not opened.
    Unbalanced = "unbalanced",
    /// Notation from elsewhere, such as a decimal comma or `=` as a test.
    Notation = "notation",
    /// Operators that need brackets to stand together.
    MixedOperators = "mixed-operators",
    /// No input, constant or definition has this name.
    UnknownName = "unknown-name",
    /// No function has this name.
    UnknownFunction = "unknown-function",
    /// A record or tuple has no such field.
    UnknownField = "unknown-field",
    /// A name is defined twice.
    DuplicateName = "duplicate-name",
    /// A call has too few or too many arguments.
    ArgumentCount = "argument-count",
    /// A value has the wrong type for its place.
    TypeMismatch = "type-mismatch",
    /// Something is assigned to, or has its address taken, that does not allow it.
    NotAssignable = "not-assignable",
    /// The dialect has no such construct.
    Unsupported = "unsupported",
    /// A definition or value needs itself.
    Circular = "circular",
    /// The formula has no symbolic derivative.
    NotDifferentiable = "not-differentiable",
    /// An integer does not fit its type.
    Overflow = "overflow",
    /// A divisor is zero.
    DivisionByZero = "division-by-zero",
    /// An index, count or other argument is outside what its operation accepts.
    OutOfRange = "out-of-range",
    /// A pointer is null, dangling or outside its object.
    InvalidPointer = "invalid-pointer",
    /// A host function returned an error, which is the [source](std::error::Error::source).
    HostFunction = "host-function",
    /// One of the [`Limits`](crate::Limits) was passed.
    Limit = "limit",
    /// The application's arguments, columns or settings do not fit together.
    Usage = "usage",
    /// Native code cannot be made or run here. The interpreter can take its place.
    Backend = "backend",
    /// A rule's document is badly formed, is no object, or repeats a key that is read.
    Document = "document",
    /// The test that was given to [`cancel_when`](crate::EngineBuilder::cancel_when) said to stop.
    Cancelled = "cancelled",
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
