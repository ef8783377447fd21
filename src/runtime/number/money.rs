//! Routines on Standard's exact numbers, for what its code does not do in line.
//!
//! A small number need not be in lowest terms. Amounts of money share their denominators, and so add without any
//! search for a common divisor.

use std::sync::Arc;

use super::exact::{EXACT_ORDER, Kept, apply, keep};
use crate::diagnostic::{Code, quote};
use crate::layout::Encoding;
use crate::limits::Limit;
use crate::runtime::{Context, Operand, Routine, Stop, routines};
use crate::value::{Exact, Operation, POWERS_OF_TEN, Rounding, Unreadable, Word, gcd, saturate};

/// The parts of a live number, as they are.
#[derive(Clone, Copy)]
struct Loose([Word; 2]);

impl Operand for Loose {
    const WIDTH: usize = 2;

    unsafe fn read(words: &[Word]) -> Self {
        Self([words[0], words[1]])
    }
}

impl Loose {
    fn small(self) -> Option<(i64, i64)> {
        (self.0[1] != 0).then_some((self.0[0] as i64, self.0[1] as i64))
    }

    fn reduced(self) -> Exact {
        // SAFETY: the parts are those of a live number.
        unsafe { Exact::from_parts(&self.0) }
    }
}

/// Whether `routine` is one that code calls only where machine words will not do.
pub(crate) fn is_general_case(routine: &Arc<Routine>) -> bool {
    [&MONEY_ADD, &MONEY_SUB, &MONEY_MUL, &EXACT_ORDER, &MONEY_FROM_DECIMAL96, &MONEY_FROM_DECIMAL128]
        .into_iter()
        .any(|general| Arc::ptr_eq(general, routine))
}

/// A sum keeps the least denominator that both have, so that the next amount is likely to have it too.
fn add(context: &mut Context<'_>, operation: Operation, x: Loose, y: Loose) -> Result<Kept, Stop> {
    let small = || {
        let ((a, b), (c, d)) = (x.small()?, y.small()?);
        let common = gcd(b as u64, d as u64) as i64;
        let (left, right) = (a.checked_mul(d / common)?, c.checked_mul(b / common)?);
        let sum = if operation == Operation::Add { left.checked_add(right) } else { left.checked_sub(right) };
        Some(Kept([sum? as Word, b.checked_mul(d / common)? as Word]))
    };
    small().map_or_else(|| apply(context, operation, &x.reduced(), &y.reduced()), Ok)
}

fn nonzero(divisor: &Exact) -> Result<(), Stop> {
    if *divisor == Exact::default() {
        Err(Stop::new(Code::DivisionByZero, "division by zero"))
    } else {
        Ok(())
    }
}

/// Pays for making and reducing a number of this size.
fn spend_on(context: &mut Context<'_>, bits: usize) -> Result<(), Stop> {
    context.spend((bits / 64).saturating_pow(2).saturating_mul(128).saturating_add(20))
}

routines! {
    Pure fn MONEY_ADD(context, a: Loose, b: Loose) -> Kept {
        add(context, Operation::Add, a, b)
    }

    Pure fn MONEY_SUB(context, a: Loose, b: Loose) -> Kept {
        add(context, Operation::Subtract, a, b)
    }

    Pure fn MONEY_MUL(context, a: Exact, b: Exact) -> Kept {
        apply(context, Operation::Multiply, &a, &b)
    }

    Pure fn MONEY_DIV(context, a: Exact, b: Exact) -> Kept {
        nonzero(&b).and_then(|()| apply(context, Operation::Divide, &a, &b))
    }

    Pure fn MONEY_REM(context, a: Exact, b: Exact) -> Kept {
        nonzero(&b)?;
        spend_on(context, a.bits() + b.bits())?;
        keep(context, a.remainder(&b))
    }

    Pure fn MONEY_POWER(context, base: Exact, exponent: i64) -> Kept {
        if exponent < 0 {
            nonzero(&base)?;
        }
        let power = base.power(exponent, context.config.limits.number_size).ok_or(Limit::NumberSize)?;
        context.spend((power.bits() / 64).saturating_pow(2).saturating_add(200))?;
        keep(context, power)
    }

    /// `rounding` is a position in [`Rounding::ALL`].
    Pure fn MONEY_ROUND(context, number: Exact, digits: i64, rounding: usize) -> Kept {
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
            Some(Kept([units as Word, power as Word]))
        };
        with_places().map_or_else(|| keep(context, number.round(rounding, digits as i32)), Ok)
    }

    /// The integer that it is, once any fraction is dropped.
    Disposable fn MONEY_TO_INTEGER(context, number: Exact) -> Option<i64> {
        spend_on(context, number.bits())?;
        Ok(number.units(Rounding::Inward, 0).to_i128().and_then(|whole| whole.try_into().ok()))
    }

    Pure fn MONEY_FROM_TEXT(context, text: &str) -> Kept {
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

    Pure fn MONEY_FROM_F64(context, value: f64) -> Kept {
        as_printed(context, value)
    }

    Pure fn MONEY_FROM_F32(context, value: f32) -> Kept {
        as_printed(context, value.to_string().parse().unwrap_or(f64::NAN))
    }

    Pure fn MONEY_FROM_DECIMAL128(context, low: u64, high: u64, scale: i8) -> Kept {
        context.spend(200)?;
        keep(context, Encoding::Decimal128(scale).number([low, high]).unwrap_or_default())
    }

    Pure fn MONEY_FROM_DECIMAL96(context, low: u64, high: u64) -> Kept {
        context.spend(200)?;
        keep(context, Encoding::Decimal96.number([low, high]).unwrap_or_default())
    }
}

fn as_printed(context: &mut Context<'_>, value: f64) -> Result<Kept, Stop> {
    let number = Exact::as_printed(value)
        .ok_or_else(|| Stop::new(Code::OutOfRange, format!("{value} is not an exact number")))?;
    spend_on(context, 128 + number.bits())?;
    keep(context, number)
}
