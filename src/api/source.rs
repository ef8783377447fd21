//! A formula's text, known to be well formed.

use std::fmt;
use std::ops::Deref;
use std::str::FromStr;

use super::Engine;
use crate::diagnostic::{Code, Error};
use crate::dialect::Dialect;

/// The text of a formula whose syntax has been checked, to hold until its inputs are known.
///
/// With the feature `serde` it is a string in a configuration file, so a slip of the pen is found
/// as the file loads. It dereferences to `str`, and so goes wherever a formula's text does.
///
/// ```
/// use formulift::{Engine, Source, Type};
///
/// assert!("price * (1 + tax".parse::<Source>().is_err());
///
/// let source: Source = "price * (1 + tax)".parse()?;
/// let total = Engine::new().compile(&source, &[("price", Type::F64), ("tax", Type::F64)])?;
/// assert_eq!(total.eval_f64(&[8.0, 0.25])?, 10.0);
/// # Ok::<(), formulift::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Source {
    dialect: Dialect,
    text: String,
}

impl Source {
    /// Checks the syntax of `text`. Names, types and [`Limits`](crate::Limits) depend on the engine,
    /// so they are left to it, as is a text too long or too deep to read under the default limits.
    ///
    /// # Errors
    /// If the syntax is wrong.
    pub fn new(dialect: Dialect, text: impl Into<String>) -> Result<Self, Error> {
        let text = text.into();
        match Engine::builder().dialect(dialect).build()?.variables(&text) {
            Err(error) if error.code() != Code::Limit => Err(error),
            _ => Ok(Self { dialect, text }),
        }
    }

    /// The dialect that the text was checked in, which the engine that compiles it should have.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// The text, just as it was given.
    pub fn as_str(&self) -> &str {
        &self.text
    }
}

/// Reads the Standard dialect.
impl FromStr for Source {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::new(Dialect::Standard, text)
    }
}

impl Deref for Source {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl AsRef<str> for Source {
    fn as_ref(&self) -> &str {
        &self.text
    }
}

impl From<Source> for String {
    fn from(source: Source) -> Self {
        source.text
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}
