//! `div` and `mod`: division that rounds down.

use num_integer::Integer;
use num_traits::Zero;

use crate::dialect::shared::Checked;
use crate::dialect::shared::arithmetic::require_quotient_fits;
use crate::dialect::standard::check::{Checker, OVERFLOW, Operand, Val};
use crate::tree::{Binary, Builder, Real, Term, Unary, math};
use crate::value::Rounding;

/// Which result of a division that rounds down.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Floored {
    Quotient,
    Remainder,
}

impl<'a> Checker<'a> {
    pub fn floored(&mut self, wanted: Floored, left: &Operand<'a>, right: &Operand<'a>) -> Checked<Val<'a>> {
        match (&left.val, &right.val, wanted) {
            (Val::Literal(_), Val::Literal(b), _) if b.is_zero() => return Ok(self.zero_divisor()),
            (Val::Literal(a), Val::Literal(b), Floored::Quotient) => {
                return self.exact(a.div_floor(b), left.span);
            }
            (Val::Literal(a), Val::Literal(b), Floored::Remainder) => {
                return self.exact(a.mod_floor(b), left.span);
            }
            _ => {}
        }
        if let Some((dividend, divisor)) = self.exact_pair(left, right)? {
            return Ok(Val::Term(floored_exactly(&mut self.b, wanted, &dividend, &divisor)));
        }
        let (dividend, divisor) = self.pair(left, right)?;
        let remainder = self.remainder(dividend, divisor);
        let b = &mut self.b;
        if b.ty(dividend).is_float() {
            let node = b.with_reals(&[dividend, divisor, remainder], |x| {
                floored_floats(wanted, x[0], x[1], x[2]).node
            });
            return Ok(self.scalar(node));
        }
        let (signs, is_inexact) =
            (b.binary(Binary::Xor, remainder, divisor), b.with(Binary::Ne, remainder, 0));
        let signs_differ = b.with(Binary::Lt, signs, 0);
        let rounds_down = b.binary(Binary::And, is_inexact, signs_differ);
        let (truncated, adjusted) = if wanted == Floored::Quotient {
            require_quotient_fits(b, dividend, divisor, OVERFLOW);
            let quotient = b.binary(Binary::Div, dividend, divisor);
            (quotient, b.with(Binary::Sub, quotient, 1))
        } else {
            (remainder, b.binary(Binary::Add, remainder, divisor))
        };
        let node = b.select(rounds_down, adjusted, truncated);
        Ok(self.scalar(node))
    }
}

fn floored_exactly(b: &mut Builder, wanted: Floored, dividend: &Term, divisor: &Term) -> Term {
    let (quotient, digits) = (b.exact_arithmetic(Binary::Div, dividend, divisor), b.constant(0_i64));
    let quotient = b.round_exact(Rounding::Down, &quotient, digits);
    if wanted == Floored::Quotient {
        return quotient;
    }
    let multiple = b.exact_arithmetic(Binary::Mul, &quotient, divisor);
    b.exact_arithmetic(Binary::Sub, dividend, &multiple)
}

/// `remainder` is what a truncating division leaves.
fn floored_floats<'r>(
    wanted: Floored,
    dividend: Real<'r>,
    divisor: Real<'r>,
    remainder: Real<'r>,
) -> Real<'r> {
    let signs_differ = (remainder * divisor.sign()).is_below(0.0);
    if wanted == Floored::Remainder {
        let remainder = signs_differ.select(remainder + divisor, remainder);
        return remainder.is(0.0).select(remainder + 0.0, remainder);
    }
    // Flooring the rounded quotient could give one that the remainder does not belong to.
    let quotient = (dividend - remainder) / divisor;
    let quotient = signs_differ.select(quotient - 1.0, quotient);
    let is_finite = quotient.unary(Unary::Abs).is_below(f64::INFINITY);
    is_finite.select(math::round(quotient), (dividend / divisor).unary(Unary::Floor))
}
