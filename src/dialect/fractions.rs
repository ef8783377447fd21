//! The choice of type for numbers that need not be whole.

use crate::diagnostic::Span;
use crate::value::Scalar;

/// The type of a Standard formula's numbers that need not be whole. See
/// [`EngineBuilder::fractions`](crate::EngineBuilder::fractions).
///
/// ```
/// use formulift::{Engine, Fractions, Value};
///
/// let engine = Engine::builder().fractions(Fractions::F32).build()?;
/// assert_eq!(engine.eval("1 / 3 + 0.1")?, Value::F32(1.0 / 3.0 + 0.1));
/// # Ok::<(), formulift::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fractions {
    /// Double precision, with about 16 digits.
    #[default]
    F64,
    /// Single precision, with about 7 digits. A vector holds twice as many.
    F32,
    /// [Exact numbers](crate::Exact) for each literal with a fraction, each quotient of integers and each fraction
    /// in a document, so that `0.1 + 0.2 == 0.3`. What has to be a float, such as a square root, is an `f64`.
    Exact,
}

/// The advice where an exact number is asked of a float.
pub(crate) const FLOAT_FOR_EXACT: &str =
    "a float makes the whole a float: write `exact(x)` around it, which takes it as it prints";

/// An expression that makes a float of a result which is asked for as exact.
pub(crate) struct FloatSource {
    pub span: Span,
    /// What `exact(…)` is to go around, unless that would keep a rounding which has already happened.
    pub wrap: Option<Span>,
}

impl Fractions {
    pub(crate) fn scalar(self) -> Scalar {
        match self {
            Self::F64 | Self::Exact => Scalar::F64,
            Self::F32 => Scalar::F32,
        }
    }
}
