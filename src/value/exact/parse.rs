//! Reads exact numbers from text.

use std::str::FromStr;

use num_bigint::BigInt;
use num_traits::Zero;

use super::Exact;
use crate::diagnostic::{Code, Diagnostic, Error, Span, quote};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unreadable {
    Malformed,
    ZeroDenominator,
    TooLarge,
}

impl Exact {
    /// Reads a signed integer in any usual radix, a fraction of two decimal integers, or a decimal
    /// with any exponent. `_` may stand between digits. It is quick to refuse over `most_bits`.
    pub(crate) fn read(text: &str, most_bits: usize) -> Result<Self, Unreadable> {
        let (is_negative, text) = signed(text);
        let integer = |digits: &str, radix: u32| {
            let is_digits =
                |group: &str| !group.is_empty() && group.chars().all(|digit| digit.is_digit(radix));
            let plain = digits.replace('_', "");
            match plain.trim_start_matches('0') {
                _ if !digits.split('_').all(is_digits) => Err(Unreadable::Malformed),
                "" => Ok(BigInt::ZERO),
                long if (long.len() - 1) * radix.ilog2() as usize > most_bits.max(64) => {
                    Err(Unreadable::TooLarge)
                }
                plain => BigInt::parse_bytes(plain.as_bytes(), radix).ok_or(Unreadable::Malformed),
            }
        };
        let (numerator, denominator) = match (text.as_bytes(), text.split_once('/')) {
            (_, Some((above, below))) => (integer(above, 10)?, integer(below, 10)?),
            ([b'0', b'x' | b'X', ..], _) => (integer(&text[2..], 16)?, 1.into()),
            ([b'0', b'o' | b'O', ..], _) => (integer(&text[2..], 8)?, 1.into()),
            ([b'0', b'b' | b'B', ..], _) => (integer(&text[2..], 2)?, 1.into()),
            _ => {
                let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
                let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
                // Joined by `_`, both sides must have digits.
                let digits = integer(&format!("{whole}_{fraction}"), 10)?;
                let (divides, exponent) = signed(exponent);
                let exponent: BigInt =
                    integer(exponent, 10)? * if divides { -1 } else { 1 } - fraction.replace('_', "").len();
                // The digits can cancel no more of a power of ten than they have bits.
                let size = u32::try_from(exponent.magnitude()).ok().filter(|&size| {
                    size as usize <= most_bits.max(64) / 3 + fraction.len().min(digits.bits() as usize)
                });
                let scale = if digits.is_zero() {
                    1.into()
                } else {
                    BigInt::from(10).pow(size.ok_or(Unreadable::TooLarge)?)
                };
                if exponent < BigInt::ZERO { (digits, scale) } else { (digits * scale, 1.into()) }
            }
        };
        if denominator.is_zero() {
            return Err(Unreadable::ZeroDenominator);
        }
        let number = Self::reduce(if is_negative { -numerator } else { numerator }, denominator);
        if number.bits() > most_bits { Err(Unreadable::TooLarge) } else { Ok(number) }
    }

    /// As [`read`](Self::read), where a point needs digits on only one side, as in `.5` and `5.`.
    pub(crate) fn from_decimal_text(text: &str, most_bits: usize) -> Result<Self, Unreadable> {
        let is_digit = |next: char| next.is_ascii_digit();
        match text.split_once('.') {
            Some((whole, fraction)) if whole.ends_with(is_digit) != fraction.starts_with(is_digit) => {
                let [before, after] = if whole.ends_with(is_digit) { ["", "0"] } else { ["0", ""] };
                Self::read(&format!("{whole}{before}.{after}{fraction}"), most_bits)
            }
            _ => Self::read(text, most_bits),
        }
    }
}

fn signed(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['+', '-']).unwrap_or(text))
}

impl FromStr for Exact {
    type Err = Error;

    /// Refuses an exponent that would make a number far larger than its text.
    fn from_str(text: &str) -> Result<Self, Error> {
        Self::read(text, (1 << 16) + 4 * text.len()).map_err(|unreadable| {
            let fault = match unreadable {
                Unreadable::Malformed => "is not a whole number, a fraction or a decimal",
                Unreadable::ZeroDenominator => "has zero for its denominator",
                Unreadable::TooLarge => "has too large an exponent",
            };
            Error::unplaced(Diagnostic::new(
                Code::InvalidLiteral,
                Span::default(),
                format!("{} {fault}", quote(text)),
            ))
        })
    }
}
