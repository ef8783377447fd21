//! Keeps the exact value of arithmetic on literals, so that `price * (1 + 0.19)` loses nothing.

use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::value::{LiteralValue, Val};
use crate::dialect::standard::syntax::Arithmetic;
use crate::value::{Exact, Operation};

/// Every formula pays for this arithmetic, so it goes no further than any amount of money needs.
const MOST_BITS: usize = 512;

impl LiteralValue<'_> {
    pub fn negated(&self) -> Self {
        match self {
            Self::Digits(digits, is_negative) => Self::Digits(digits, !is_negative),
            Self::Value(value) => Self::Value(Exact::default().apply(Operation::Subtract, value)),
        }
    }
}

impl Val<'_> {
    /// Its exact value, if it is made of literals alone and has no more than `most_bits`.
    pub fn literal_value(&self, most_bits: usize) -> Option<Exact> {
        match self {
            Self::Literal(value) if value.bits() <= most_bits.max(64) as u64 => {
                Some(Exact::whole(value.clone()))
            }
            Self::FromLiterals(_, LiteralValue::Value(value)) if value.bits() <= most_bits => {
                Some(value.clone())
            }
            Self::FromLiterals(_, LiteralValue::Digits(digits, is_negative)) => {
                let size = Exact::from_decimal_text(&digits.replace('_', ""), most_bits).ok()?;
                Some(if *is_negative { Exact::default().apply(Operation::Subtract, &size) } else { size })
            }
            _ => None,
        }
    }

    pub fn is_from_literals(&self) -> bool {
        matches!(self, Self::Literal(_) | Self::FromLiterals(..))
    }
}

impl<'a> Checker<'a> {
    /// The exact value of `val`, if it is made of literals alone and is within the limit on a number's size.
    pub fn exact_value(&self, val: &Val<'a>) -> Option<Exact> {
        let most_bits = self.limits().number_size;
        let value = val.literal_value(most_bits);
        if let Val::FromLiterals(_, LiteralValue::Digits(..)) = val {
            // Reading and reducing a long fraction takes quadratic time, even if it turns out too large.
            self.b.count_bytes((value.as_ref().map_or(most_bits, Exact::bits) / 32).saturating_pow(2));
        }
        value
    }

    /// `result`, which is `left op right`, with its exact value if both have one.
    pub fn keep_literal_value(
        &self,
        op: Arithmetic,
        [left, right]: [&Val<'a>; 2],
        result: Val<'a>,
    ) -> Val<'a> {
        let exact = || {
            let (a, b) = (left.literal_value(MOST_BITS)?, right.literal_value(MOST_BITS)?);
            match op {
                Arithmetic::Add => Some(a.apply(Operation::Add, &b)),
                Arithmetic::Subtract => Some(a.apply(Operation::Subtract, &b)),
                Arithmetic::Multiply => Some(a.apply(Operation::Multiply, &b)),
                Arithmetic::Power => a.power(b.to_i128()?.try_into().ok()?, MOST_BITS),
                _ if b == Exact::default() => None,
                Arithmetic::Divide => Some(a.apply(Operation::Divide, &b)),
                Arithmetic::Remainder => Some(a.remainder(&b)),
            }
        };
        match result {
            Val::Term(term) if left.is_from_literals() && right.is_from_literals() => match exact() {
                Some(value) if value.bits() <= MOST_BITS => {
                    Val::FromLiterals(term, LiteralValue::Value(value))
                }
                _ => Val::Term(term),
            },
            other => other,
        }
    }
}
