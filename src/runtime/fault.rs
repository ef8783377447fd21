//! The errors that a program carries with it, ready for when it fails.

use std::sync::Arc;

use super::{Missing, marshal};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::layout::Shape;
use crate::limits::{Limit, Limits};
use crate::value::Word;

/// One way in which one place of a program can fail. Failing code reports its address.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub problem: Problem,
    pub source: Arc<str>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Problem {
    /// A code, a message and perhaps help, in which `{0}` and `{1}` stand for the failing values.
    Fixed(Code, &'static str, Option<&'static str>),
    /// A code, and a message made for this place.
    Worded(Code, Box<str>),
    /// The name and shape of a field that was read. The failing value is the word of its [`Missing`].
    Missing(Box<(String, Shape)>),
    Limit(Limit),
}

impl Problem {
    /// The length of the text that the problem owns.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Worded(_, message) => message.len(),
            Self::Missing(field) => field.0.len(),
            Self::Fixed(..) | Self::Limit(_) => 0,
        }
    }

    /// Whether the problem is an overflow or a zero divisor. The check for such a problem guards no
    /// address.
    pub fn is_arithmetic(&self) -> bool {
        use Code::{DivisionByZero, Overflow};
        matches!(
            self,
            Self::Fixed(Overflow | DivisionByZero, ..) | Self::Worded(Overflow | DivisionByZero, _)
        )
    }
}

impl Fault {
    /// # Safety
    /// `details` must be those that code failed with here, and any record that they came from must be alive.
    pub unsafe fn diagnostic(&self, details: &[Word], limits: &Limits) -> Diagnostic {
        match &self.problem {
            Problem::Fixed(code, message, help) => {
                let fill = |text: String, (index, &detail): (usize, &Word)| {
                    text.replace(&format!("{{{index}}}"), &(detail as i64).to_string())
                };
                let message = details.iter().enumerate().fold((*message).to_owned(), fill);
                help.iter().fold(Diagnostic::new(*code, self.span, message), Diagnostic::with_help)
            }
            Problem::Worded(code, message) => Diagnostic::new(*code, self.span, message),
            Problem::Missing(field) => {
                // SAFETY: promised by the caller.
                let missing = unsafe { Missing::from_word(details[0]) }.expect("only a missing field fails");
                Diagnostic::new(missing.code(), self.span, marshal::explain(missing, &field.0, &field.1))
            }
            Problem::Limit(limit) => limits.refuse(*limit, self.span),
        }
    }
}
