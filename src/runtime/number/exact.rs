//! Routines on exact numbers, for what compiled code does not do inline. None allocates unless a
//! number outgrows a machine word.
//!
//! A small number need not be in lowest terms. Amounts of money share their denominators, and so add without any
//! search for a common divisor.

use crate::diagnostic::{Code, quote};
use crate::layout::Encoding;
use crate::limits::Limit;
use crate::runtime::{Context, Operand, Outcome, Stop, routines};
use crate::value::{Exact, Operation, POWERS_OF_TEN, Rounding, Scalar, Unreadable, Word, gcd, saturate};

/// The two words by which running code holds a number that lives as long as the evaluation.
#[derive(Clone, Copy)]
pub(crate) struct ExactParts(pub [Word; 2]);

impl ExactParts {
    /// The numerator and the denominator, unless the number is large.
    fn small(self) -> Option<(i64, i64)> {
        (self.0[1] != 0).then_some((self.0[0] as i64, self.0[1] as i64))
    }

    fn reduced(self) -> Exact {
        // SAFETY: the parts are those of a live number.
        unsafe { Exact::from_parts(&self.0) }
    }
}

impl Operand for ExactParts {
    const WIDTH: usize = 2;

    unsafe fn read(words: &[Word]) -> Self {
        Self([words[0], words[1]])
    }
}

impl Outcome for ExactParts {
    const PARTS: &'static [Scalar] = &[Scalar::I64, Scalar::I64];

    fn write(self, words: &mut [Word]) {
        words[..2].copy_from_slice(&self.0);
    }
}

impl Operand for Exact {
    const WIDTH: usize = 2;

    #[inline]
    unsafe fn read(words: &[Word]) -> Self {
        // SAFETY: promised by the caller.
        unsafe { Self::from_parts(words) }
    }
}

/// Has the evaluation own `number`, within the limits.
#[inline]
pub(crate) fn keep(context: &mut Context<'_>, number: Exact) -> Result<ExactParts, Stop> {
    let (parts, bits) = (number.parts(), number.bits());
    if bits > context.config.limits.number_size {
        return Err(Limit::NumberSize.into());
    }
    if bits > 0 {
        context.heap().keep(number, 96 + bits / 4)?;
    }
    Ok(ExactParts(parts))
}

#[inline]
fn apply(
    context: &mut Context<'_>,
    operation: Operation,
    x: ExactParts,
    y: ExactParts,
) -> Result<ExactParts, Stop> {
    if let (Some(x), Some(y)) = (x.small(), y.small()) {
        return keep(context, Exact::apply_to_small(operation, x, y));
    }
    let (x, y) = (x.reduced(), y.reduced());
    context.spend(x.cost(operation, &y))?;
    keep(context, x.apply(operation, &y))
}

/// A sum keeps the least denominator that both have, so that the next amount is likely to have it too.
fn add(
    context: &mut Context<'_>,
    operation: Operation,
    x: ExactParts,
    y: ExactParts,
) -> Result<ExactParts, Stop> {
    let small = || {
        let ((a, b), (c, d)) = (x.small()?, y.small()?);
        let common = gcd(b as u64, d as u64) as i64;
        let (left, right) = (a.checked_mul(d / common)?, c.checked_mul(b / common)?);
        let sum = if operation == Operation::Add { left.checked_add(right) } else { left.checked_sub(right) };
        Some(ExactParts([sum? as Word, b.checked_mul(d / common)? as Word]))
    };
    small().map_or_else(|| apply(context, operation, x, y), Ok)
}

fn nonzero(divisor: ExactParts) -> Result<(), Stop> {
    if divisor.0[0] == 0 { Err(Stop::new(Code::DivisionByZero, "division by zero")) } else { Ok(()) }
}

/// Pays for making and reducing a number of this size.
fn spend_on(context: &mut Context<'_>, bits: usize) -> Result<(), Stop> {
    context.spend((bits / 64).saturating_pow(2).saturating_mul(128).saturating_add(20))
}

routines! {
    Pure fn EXACT_ADD(context, a: ExactParts, b: ExactParts) -> ExactParts where SlowPath {
        add(context, Operation::Add, a, b)
    }

    Pure fn EXACT_SUB(context, a: ExactParts, b: ExactParts) -> ExactParts where SlowPath {
        add(context, Operation::Subtract, a, b)
    }

    Pure fn EXACT_MUL(context, a: ExactParts, b: ExactParts) -> ExactParts where SlowPath {
        apply(context, Operation::Multiply, a, b)
    }

    Pure fn EXACT_DIV(context, a: ExactParts, b: ExactParts) -> ExactParts {
        nonzero(b).and_then(|()| apply(context, Operation::Divide, a, b))
    }

    Pure fn EXACT_REM(context, a: Exact, b: ExactParts) -> ExactParts {
        let b = nonzero(b).map(|()| b.reduced())?;
        spend_on(context, a.bits() + b.bits())?;
        keep(context, a.remainder(&b))
    }

    /// Negative, zero or positive.
    Disposable fn EXACT_ORDER(context, a: ExactParts, b: ExactParts) -> i64 where SlowPath {
        if let (Some((a, b)), Some((c, d))) = (a.small(), b.small()) {
            return Ok((i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b))) as i64);
        }
        let (a, b) = (a.reduced(), b.reduced());
        context.spend(((a.bits() + b.bits()) / 64).saturating_pow(2) / 4).map(|()| a.cmp(&b) as i64)
    }

    Pure fn EXACT_POWER(context, base: ExactParts, exponent: i64) -> ExactParts {
        if exponent < 0 {
            nonzero(base)?;
        }
        let power = base.reduced().power(exponent, context.config.limits.number_size).ok_or(Limit::NumberSize)?;
        context.spend((power.bits() / 64).saturating_pow(2).saturating_add(200))?;
        keep(context, power)
    }

    /// `rounding` is a position in [`Rounding::ALL`].
    Pure fn EXACT_ROUND(context, number: Exact, digits: i64, rounding: usize) -> ExactParts {
        let most = (context.config.limits.number_size / 3).clamp(40, i32::MAX as usize);
        if digits.unsigned_abs() > most as u64 {
            return Err(Limit::NumberSize.into());
        }
        spend_on(context, number.bits().saturating_add(saturate(4 * digits.unsigned_abs())))?;
        let rounding = Rounding::ALL[rounding];
        // The power of ten stays as the denominator, from which a `Decimal` takes its number of places.
        let with_places = || {
            let power = *POWERS_OF_TEN.get(usize::try_from(digits).ok()?)?;
            let units = i64::try_from(number.units(rounding, digits as i32).to_i128()?).ok()?;
            Some(ExactParts([units as Word, power as Word]))
        };
        with_places().map_or_else(|| keep(context, number.round(rounding, digits as i32)), Ok)
    }

    /// The number as an integer, once any fraction is dropped.
    Disposable fn EXACT_TRUNCATE(context, number: Exact) -> Option<i64> {
        spend_on(context, number.bits())?;
        Ok(number.units(Rounding::Inward, 0).to_i128().and_then(|whole| whole.try_into().ok()))
    }

    Pure fn EXACT_FROM_TEXT(context, text: &str) -> ExactParts {
        let most = context.config.limits.number_size;
        context.spend(text.len())?;
        let number = Exact::from_decimal_text(text.trim(), most).map_err(|unreadable| match unreadable {
            Unreadable::TooLarge => Limit::NumberSize.into(),
            Unreadable::ZeroDenominator => Stop::new(Code::DivisionByZero, "division by zero"),
            Unreadable::Malformed => {
                Stop::new(Code::OutOfRange, format!("the text {} is not a number such as '19.99' or '1/3'", quote(text)))
            }
        })?;
        spend_on(context, (4 * text.len()).min(2 * most).max(number.bits()))?;
        context.spend(200)?;
        keep(context, number)
    }

    Pure fn EXACT_AS_PRINTED_F64(context, value: f64) -> ExactParts {
        as_printed(context, value)
    }

    Pure fn EXACT_AS_PRINTED_F32(context, value: f32) -> ExactParts {
        as_printed(context, value.to_string().parse().unwrap_or(f64::NAN))
    }

    Pure fn EXACT_FROM_U64(context, value: u64) -> ExactParts {
        keep(context, value.into())
    }

    /// The very value of the float, where [`EXACT_AS_PRINTED_F64`] gives the shortest decimal that reads as it.
    Pure fn EXACT_FROM_F64(context, value: f64) -> ExactParts {
        keep(context, Exact::from_f64(value).ok_or_else(|| Stop::new(Code::OutOfRange, format!("{value} is not an exact number")))?)
    }

    Disposable fn EXACT_TO_F64(context, number: Exact) -> f64 {
        context.spend(number.bits()).map(|()| number.to_f64())
    }

    Disposable fn EXACT_TO_F32(context, number: Exact) -> f32 {
        context.spend(number.bits()).map(|()| number.to_f32())
    }

    /// The number's low 64 bits, if it is whole and from `least` to `most`.
    Pure fn EXACT_TO_INTEGER(_, number: Exact, least: i64, most: u64) -> u64 {
        match number.to_i128().filter(|whole| (least.into()..=most.into()).contains(whole)) {
            Some(whole) => Ok(whole as u64),
            None if number.is_integer() => {
                Err(Stop::new(Code::Overflow, format!("integer overflow: an integer from {least} to {most} is asked for")))
            }
            None => Err(Stop::new(Code::OutOfRange, "this is a fraction, but an integer is asked for")),
        }
    }

    Pure fn EXACT_FROM_DECIMAL128(context, low: u64, high: u64, scale: i8) -> ExactParts where SlowPath {
        context.spend(200)?;
        keep(context, Encoding::Decimal128(scale).number([low, high]).unwrap_or_default())
    }

    Pure fn EXACT_FROM_DECIMAL96(context, low: u64, high: u64) -> ExactParts where SlowPath {
        context.spend(200)?;
        keep(context, Encoding::Decimal96.number([low, high]).unwrap_or_default())
    }
}

fn as_printed(context: &mut Context<'_>, value: f64) -> Result<ExactParts, Stop> {
    let number = Exact::as_printed(value)
        .ok_or_else(|| Stop::new(Code::OutOfRange, format!("{value} is not an exact number")))?;
    spend_on(context, 128 + number.bits())?;
    keep(context, number)
}
