//! The values of Standard's literals.

use num_bigint::BigInt;

use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::{Checked, unescape};
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::value::{LiteralValue, Val};
use crate::limits::Limit;
use crate::value::{Exact, Scalar};

impl<'a> Checker<'a> {
    pub fn number_literal(&mut self, span: Span) -> Checked<Val<'a>> {
        let parsed = self.parsed;
        let text = span.text(&parsed.source);
        let digits = if text.contains('_') { &text.replace('_', "") } else { text };
        let radix = match digits.as_bytes() {
            [b'0', b'x' | b'X', ..] => 16,
            [b'0', b'b' | b'B', ..] => 2,
            _ => 10,
        };
        if radix != 10 {
            return i64::from_str_radix(&digits[2..], radix).map(|value| Val::Literal(value.into())).map_err(
                |error| {
                    let fault = match error.kind() {
                        std::num::IntErrorKind::PosOverflow => "does not fit in a 64-bit integer",
                        _ if radix == 16 => "is not a hexadecimal number",
                        _ => "is not a binary number",
                    };
                    self.report(Diagnostic::new(
                        Code::InvalidLiteral,
                        span,
                        format!("{} {fault}", quote(text)),
                    ))
                },
            );
        }
        if let Ok(small) = digits.parse::<i64>() {
            return Ok(Val::Literal(small.into()));
        }
        // Each digit is more than three bits, so a longer number is past the limit.
        let digits_that_count = digits.trim_start_matches('0');
        if digits_that_count.len() <= self.limits().number_size / 3 + 1
            && digits.bytes().all(|digit| digit.is_ascii_digit())
            && let Ok(large) = digits_that_count.parse::<BigInt>()
        {
            return self.exact(large, span);
        }
        if self.fractions_are_exact() {
            return match Exact::from_decimal_text(digits, self.limits().number_size) {
                Ok(value) => self.exact_constant(&value, span).map(Val::Term),
                Err(_) => Err(self.problems.refuse(Limit::NumberSize, span)),
            };
        }
        // Reading an `f32` by way of an `f64` would round twice.
        let is_single = self.float_type() == Scalar::F32;
        match if is_single { digits.parse::<f32>().map(f64::from) } else { digits.parse() } {
            Ok(value) => {
                let node = self.b.float(value);
                Ok(Val::FromLiterals(self.b.term(node), LiteralValue::Digits(text, false)))
            }
            Err(_) => Err(self.report(Diagnostic::new(
                Code::InvalidLiteral,
                span,
                format!("{} is not a number", quote(text)),
            ))),
        }
    }

    pub fn text_literal(&mut self, span: Span) -> Checked<Val<'a>> {
        match unescape(span, &self.parsed.source) {
            Ok(text) => Ok(Val::Term(self.b.text(&text))),
            Err(problem) => Err(self.report(problem.with_help(
                "for a backslash itself, write `\\\\`, or put `r` before the quotes, as in `r'\\d+'`",
            ))),
        }
    }
}
