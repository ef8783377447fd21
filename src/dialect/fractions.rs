//! The choice of type for numbers that need not be whole.

use crate::value::Scalar;

/// The type of a Standard formula's floats. See [`EngineBuilder::fractions`](crate::EngineBuilder::fractions).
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
}

impl Fractions {
    pub(crate) fn scalar(self) -> Scalar {
        match self {
            Self::F64 => Scalar::F64,
            Self::F32 => Scalar::F32,
        }
    }
}
