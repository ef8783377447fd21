//! The operations that are single machine instructions, or nearly. None can fail.
//!
//! These definitions are what constant folding and the interpreter run, and what native code must
//! match.

use crate::runtime::math::basic;
use crate::value::{Primitive, Scalar, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unary {
    /// Wraps, on integers.
    Neg,
    /// Flips every bit of an integer or a `Bool`.
    Not,
    // The rest are for floats.
    Abs,
    Sqrt,
    Floor,
    Ceil,
    Trunc,
    /// Turns any NaN into the one that [`Scalar::canonical`] gives. Back ends differ in the bits of
    /// other NaNs.
    Canonical,
}

/// An operation on two operands of one type. Integers wrap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    Add,
    Sub,
    Mul,
    /// On integers it truncates, and treats a zero divisor as one.
    Div,
    /// What is left by an integer `Div`.
    Rem,
    /// On `I32`s. A negative exponent gives zero.
    Pow,
    /// NaN if either operand is. Negative zero is less than zero.
    Min,
    Max,
    CopySign,
    And,
    Or,
    Xor,
    /// The count is taken modulo the width.
    Shl,
    /// Keeps the sign of a signed type.
    Shr,
    Eq,
    Ne,
    Lt,
    Le,
}

impl Unary {
    #[inline]
    pub fn apply(self, ty: Scalar, a: Word) -> Word {
        let float = |operation: fn(f64) -> f64| ty.round(operation(ty.float(a)));
        match self {
            Self::Neg if ty.is_float() => float(|a| -a),
            Self::Neg => ty.wrap(a.wrapping_neg()),
            Self::Not => ty.wrap(!a),
            Self::Abs => float(f64::abs),
            Self::Sqrt => float(f64::sqrt),
            Self::Floor => float(basic::floor),
            Self::Ceil => float(basic::ceil),
            Self::Trunc => float(basic::trunc),
            Self::Canonical => ty.canonical(a),
        }
    }
}

impl Binary {
    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::Lt | Self::Le)
    }

    pub fn commutes(self) -> bool {
        use Binary::*;
        matches!(self, Add | Mul | Min | Max | And | Or | Xor | Eq | Ne)
    }

    #[inline(always)]
    pub fn apply(self, ty: Scalar, a: Word, b: Word) -> Word {
        if ty.is_float() { self.on_floats(ty, ty.float(a), ty.float(b)) } else { self.on_integers(ty, a, b) }
    }

    /// An `f64` is so much wider than an `f32` that rounding twice gives what rounding once would.
    #[inline(always)]
    fn on_floats(self, ty: Scalar, a: f64, b: f64) -> Word {
        ty.round(match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Min | Self::Max if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Min => std::cmp::min_by(a, b, f64::total_cmp),
            Self::Max => std::cmp::max_by(a, b, f64::total_cmp),
            Self::CopySign => a.copysign(b),
            Self::Eq => return (a == b).into(),
            Self::Ne => return (a != b).into(),
            Self::Lt => return (a < b).into(),
            Self::Le => return (a <= b).into(),
            Self::Rem | Self::Pow | Self::And | Self::Or | Self::Xor | Self::Shl | Self::Shr => {
                unreachable!("{self:?} on floats")
            }
        })
    }

    #[inline(always)]
    fn on_integers(self, ty: Scalar, a: Word, b: Word) -> Word {
        let less = |a: Word, b: Word| if ty.is_signed() { (a as i64) < b as i64 } else { a < b };
        let count = || b as u32 % ty.bits();
        ty.wrap(match self {
            Self::Add => a.wrapping_add(b),
            Self::Sub => a.wrapping_sub(b),
            Self::Mul => a.wrapping_mul(b),
            Self::Div if b == 0 => a,
            Self::Div if ty.is_signed() => (a as i64).wrapping_div(b as i64) as Word,
            Self::Div => a / b,
            Self::Rem if b == 0 => 0,
            Self::Rem if ty.is_signed() => (a as i64).wrapping_rem(b as i64) as Word,
            Self::Rem => a % b,
            Self::Pow => u32::try_from(b as i64).map_or(0, |exponent| a.wrapping_pow(exponent)),
            Self::Min => {
                if less(a, b) {
                    a
                } else {
                    b
                }
            }
            Self::Max => {
                if less(a, b) {
                    b
                } else {
                    a
                }
            }
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Shl => a << count(),
            Self::Shr if ty.is_signed() => (a as i64 >> count()) as Word,
            Self::Shr => a >> count(),
            Self::Eq => (a == b).into(),
            Self::Ne => (a != b).into(),
            Self::Lt => less(a, b).into(),
            Self::Le => (!less(b, a)).into(),
            Self::CopySign => unreachable!("CopySign on integers"),
        })
    }

    /// The result of `Add`, `Sub`, `Mul` or `Pow` on a signed type, unless it would wrap.
    #[inline]
    pub fn checked(self, ty: Scalar, a: Word, b: Word) -> Option<Word> {
        let (a, b) = (a as i64, b as i64);
        let exact = match self {
            Self::Add => a.checked_add(b),
            Self::Sub => a.checked_sub(b),
            Self::Pow => u32::try_from(b).map_or(Some(0), |exponent| a.checked_pow(exponent)),
            _ => a.checked_mul(b),
        }? as Word;
        (ty.wrap(exact) == exact).then_some(exact)
    }
}

/// `a * b + c` in the float type `ty`. Going by way of a wider one would round twice.
#[inline]
pub(crate) fn multiply_add(ty: Scalar, [a, b, c]: [Word; 3]) -> Word {
    match ty {
        Scalar::F32 => basic::fma_f32(f32::from_word(a), f32::from_word(b), f32::from_word(c)).to_word(),
        _ => basic::fma(f64::from_word(a), f64::from_word(b), f64::from_word(c)).to_word(),
    }
}
