//! The values of Food's literals.

use std::sync::Arc;

use super::{Checker, Value};
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::food::ladder::Number;
use crate::dialect::food::types::Kind;
use crate::dialect::shared::{Checked, unescape_bytes};
use crate::runtime::pointers::routines::STRING;
use crate::tree::NodeId;

impl Checker<'_> {
    pub(super) fn number_literal(&mut self, span: Span) -> Checked<Value> {
        let text = self.text(span);
        let (digits, radix) = match text.as_bytes() {
            [b'0', b'x' | b'X', ..] => (&text[2..], 16),
            [b'0', b'b' | b'B', ..] => (&text[2..], 2),
            _ if text.contains(['.', 'e', 'E'])
                && let Ok(value) = text.parse::<f64>() =>
            {
                return Ok(Value::new(self.types.of(Number::Double), self.b.constant(value)));
            }
            [b'0', ..] => (text, 8),
            _ => (text, 10),
        };
        u64::from_str_radix(digits, radix).map(|value| self.integer(value)).map_err(|error| {
            let (fault, help) = match error.kind() {
                std::num::IntErrorKind::PosOverflow => {
                    ("is too large even for a `ulong`", "with a point it would be a `double`")
                }
                _ if radix == 8 && text.bytes().all(|digit| digit.is_ascii_digit()) => {
                    ("is not an octal number", "a leading `0` means octal")
                }
                _ => (
                    "is not a number",
                    "literals have no suffixes; a cast such as `(long)1` gives one a type",
                ),
            };
            self.problems.report(
                Diagnostic::new(Code::InvalidLiteral, span, format!("{} {fault}", quote(text)))
                    .with_help(help),
            )
        })
    }

    /// The first of `int`, `long` and `ulong` that holds `value`.
    fn integer(&mut self, value: u64) -> Value {
        let holds = |number: &Number| number.scalar().range().contains(&value.into());
        let number = [Number::Int, Number::Long].into_iter().find(holds).unwrap_or(Number::Ulong);
        Value::new(self.types.of(number), self.b.word(number.scalar(), value))
    }

    fn bytes(&mut self, span: Span) -> Checked<Vec<u8>> {
        unescape_bytes(span, self.source).map_err(|problem| self.problems.report(problem))
    }

    pub(super) fn character_literal(&mut self, span: Span) -> Checked<Value> {
        let bytes = self.bytes(span)?;
        if !(1..=8).contains(&bytes.len()) {
            let problem = Diagnostic::new(
                Code::InvalidLiteral,
                span,
                "a character literal holds from 1 to 8 characters",
            );
            return Err(self.problems.report(problem.with_help("a string goes in double quotes")));
        }
        Ok(self.integer(bytes.iter().rfold(0, |packed, &byte| packed << 8 | u64::from(byte))))
    }

    pub(super) fn string_literal(&mut self, span: Span) -> Checked<Value> {
        let bytes = Arc::new(self.bytes(span)?);
        let parts = [bytes.as_ptr() as u64, bytes.len() as u64].map(|word| self.b.constant(word));
        self.b.data(bytes, span.range().len());
        Ok(self.string(&parts))
    }

    /// A string of the bytes with this address and length.
    pub(super) fn string(&mut self, parts: &[NodeId]) -> Value {
        Value::new(self.types.intern(Kind::String), self.b.routine(&STRING, parts)[0])
    }
}
