//! Routines on exact numbers. None allocates unless a number outgrows a machine word.

use crate::diagnostic::Code;
use crate::limits::Limit;
use crate::runtime::{Context, Operand, Outcome, Stop, routines};
use crate::value::{Exact, Operation, Scalar, Word};

impl Operand for Exact {
    const WIDTH: usize = 2;

    #[inline]
    unsafe fn read(words: &[Word]) -> Self {
        // SAFETY: promised by the caller.
        unsafe { Self::from_parts(words) }
    }
}

/// A number whose parts are known to be in lowest terms, as Stone's are.
struct Lowest(Exact);

impl Operand for Lowest {
    const WIDTH: usize = 2;

    #[inline]
    unsafe fn read(words: &[Word]) -> Self {
        // SAFETY: promised by the caller.
        Self(unsafe { Exact::from_lowest_terms(words) })
    }
}

/// The parts of a number that lives as long as the evaluation.
pub(crate) struct Kept(pub [Word; 2]);

impl Outcome for Kept {
    const PARTS: &'static [Scalar] = &[Scalar::I64, Scalar::I64];

    fn write(self, words: &mut [Word]) {
        words[..2].copy_from_slice(&self.0);
    }
}

#[inline]
pub(crate) fn keep(context: &mut Context<'_>, number: Exact) -> Result<Kept, Stop> {
    let (parts, bits) = (number.parts(), number.bits());
    if bits > context.config.limits.number_size {
        return Err(Limit::NumberSize.into());
    }
    if bits > 0 {
        context.heap().keep(number, 96 + bits / 4)?;
    }
    Ok(Kept(parts))
}

#[inline]
pub(crate) fn apply(
    context: &mut Context<'_>,
    operation: Operation,
    a: &Exact,
    b: &Exact,
) -> Result<Kept, Stop> {
    context.spend(a.cost(operation, b))?;
    keep(context, a.apply(operation, b))
}

routines! {
    Pure fn EXACT_ADD(context, a: Lowest, b: Lowest) -> Kept {
        apply(context, Operation::Add, &a.0, &b.0)
    }

    Pure fn EXACT_SUB(context, a: Lowest, b: Lowest) -> Kept {
        apply(context, Operation::Subtract, &a.0, &b.0)
    }

    Pure fn EXACT_MUL(context, a: Lowest, b: Lowest) -> Kept {
        apply(context, Operation::Multiply, &a.0, &b.0)
    }

    Pure fn EXACT_DIV(context, a: Lowest, b: Lowest) -> Kept {
        if b.0 == Exact::default() {
            return Err(Stop::new(Code::DivisionByZero, "division by zero"));
        }
        apply(context, Operation::Divide, &a.0, &b.0)
    }

    /// Negative, zero or positive.
    Disposable fn EXACT_ORDER(context, a: Lowest, b: Lowest) -> i64 {
        context.spend(((a.0.bits() + b.0.bits()) / 64).saturating_pow(2) / 4).map(|()| a.0.cmp(&b.0) as i64)
    }

    Pure fn EXACT_FROM_U64(context, value: u64) -> Kept {
        keep(context, value.into())
    }

    Pure fn EXACT_FROM_F64(context, value: f64) -> Kept {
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
}
