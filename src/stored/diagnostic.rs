//! An [`Error`] is its diagnostics, with the formula and the row if it has them.

use std::ops::Range;

use serde::de::{Error as _, SeqAccess};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::compact::{Compact, optional, required};
use super::number::Whole;
use crate::diagnostic::{Code, Diagnostic, Error, Fix};
use crate::diagnostic::{Span, quote};

impl Serialize for Code {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}

impl<'de> Deserialize<'de> for Code {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        Self::named(&name).ok_or_else(|| D::Error::custom(format_args!("unknown code {}", quote(&name))))
    }
}

impl Serialize for Span {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.range().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Span {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Range::deserialize(deserializer)? {
            Range { start: Whole(start), end: Whole(end) } if start <= end => Ok(Self { start, end }),
            _ => Err(D::Error::custom("a span ends before it starts")),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Fix")]
struct StoredFix {
    span: Span,
    replacement: String,
}

impl Serialize for Fix {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StoredFix { span: self.span, replacement: self.replacement.clone() }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Fix {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        StoredFix::deserialize(deserializer).map(|StoredFix { span, replacement }| Self { span, replacement })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Diagnostic")]
struct StoredDiagnostic {
    code: Code,
    span: Span,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fix: Option<Fix>,
}

impl<'de> Compact<'de> for StoredDiagnostic {
    const NAME: &'static str = "Diagnostic";
    const FIELDS: &'static [&'static str] = &["code", "span", "message", "help", "fix"];

    fn from_sequence<A: SeqAccess<'de>>(mut fields: A) -> Result<Self, A::Error> {
        let code = required(&mut fields, "code")?;
        let span = required(&mut fields, "span")?;
        let message = required(&mut fields, "message")?;
        optional(fields).map(|(help, fix)| Self { code, span, message, help, fix })
    }
}

impl Serialize for Diagnostic {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = StoredDiagnostic {
            code: self.code(),
            span: Span::new(self.span().start, self.span().end),
            message: self.message().to_owned(),
            help: self.help().map(str::to_owned),
            fix: self.fix().cloned(),
        };
        stored.serialize(serializer)
    }
}

/// The words are made safe to print again, since anyone may have written the file.
impl<'de> Deserialize<'de> for Diagnostic {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let StoredDiagnostic { code, span, message, help, fix } = StoredDiagnostic::read(deserializer)?;
        let diagnostic = help.into_iter().fold(Self::new(code, span, message), Self::with_help);
        Ok(fix.into_iter().fold(diagnostic, |diagnostic, fix| diagnostic.with_fix(fix.span, fix.replacement)))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Error")]
struct StoredError {
    diagnostics: Vec<Diagnostic>,
    #[serde(skip_serializing_if = "Option::is_none")]
    formula: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    row: Option<Whole<usize>>,
}

impl<'de> Compact<'de> for StoredError {
    const NAME: &'static str = "Error";
    const FIELDS: &'static [&'static str] = &["diagnostics", "formula", "row"];

    fn from_sequence<A: SeqAccess<'de>>(mut fields: A) -> Result<Self, A::Error> {
        let diagnostics = required(&mut fields, "diagnostics")?;
        optional(fields).map(|(formula, row)| Self { diagnostics, formula, row })
    }
}

/// The error of a host function is kept as words in the message, and no longer as a
/// [source](std::error::Error::source).
impl Serialize for Error {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let formula = self.formula().map(str::to_owned);
        StoredError { diagnostics: self.diagnostics().to_vec(), formula, row: self.row().map(Whole) }
            .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Error {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let StoredError { mut diagnostics, formula, row } = StoredError::read(deserializer)?;
        let error = match formula {
            Some(formula) if (1..=Self::MOST_DIAGNOSTICS).contains(&diagnostics.len()) => {
                let fixes = diagnostics.iter().filter_map(Diagnostic::fix).map(Fix::span);
                let mut spans = diagnostics.iter().map(Diagnostic::span).chain(fixes);
                if let Some(span) = spans.find(|span| formula.get(span.clone()).is_none()) {
                    return Err(D::Error::custom(format_args!("the span {span:?} is not in the formula")));
                }
                Self::new(&formula.into(), diagnostics)
            }
            None if diagnostics.len() == 1 => Self::unplaced(diagnostics.remove(0)),
            _ => {
                let expected = "one diagnostic, or up to twenty with their formula";
                return Err(D::Error::invalid_length(diagnostics.len(), &expected));
            }
        };
        Ok(row.into_iter().fold(error, |error, Whole(row)| error.in_row(row)))
    }
}
