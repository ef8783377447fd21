//! `round`, `round_even`, `floor`, `ceil` and `trunc`, to a whole number or to some digits.

use crate::diagnostic::Code;
use crate::dialect::shared::Checked;
use crate::dialect::standard::check::{Checker, Operand, Val};
use crate::runtime::Problem;
use crate::tree::{Binary, Builder, Math, NodeId, Real, Unary, math};
use crate::value::{Rounding, Scalar};

const TOO_LARGE: Problem =
    Problem::Fixed(Code::Overflow, "integer overflow: the rounded number is too large", None);

/// The largest power of ten that fits an `i64`.
const LARGEST_UNIT: f64 = 1e18;

impl<'a> Checker<'a> {
    /// `args` are a number, and perhaps the digits to keep after its point.
    pub fn round(&mut self, rounding: Rounding, args: &[Operand<'a>]) -> Checked<Val<'a>> {
        if args[0].val.is_exact() {
            return self.round_exactly(rounding, &args[0], args.get(1));
        }
        let [x, digits] = args else { return self.rounding(&args[0], rounding.to_whole()) };
        let (x, digits) = (self.number(x), self.number(digits));
        let (x, digits) = (x?, digits?);
        let digits = whole_digits(&mut self.b, digits);
        let node = match self.b.ty(x) {
            Scalar::I64 => rounding.of_integer(&mut self.b, x, digits),
            _ => rounding.of_float(&mut self.b, x, digits),
        };
        Ok(self.scalar(node))
    }

    fn round_exactly(
        &mut self,
        rounding: Rounding,
        x: &Operand<'a>,
        digits: Option<&Operand<'a>>,
    ) -> Checked<Val<'a>> {
        let (x, digits) = (self.term(x)?, digits.map(|digits| self.number(digits)).transpose()?);
        let b = &mut self.b;
        let digits = match digits {
            Some(digits) if b.ty(digits).is_float() => whole_digits(b, digits),
            digits => digits.unwrap_or_else(|| b.constant(0_i64)),
        };
        let digits = b.cast(digits, Scalar::I64);
        Ok(Val::Term(b.round_exact(rounding, &x, digits)))
    }
}

/// A number of digits as an `F64`. It fails if that has a fraction.
fn whole_digits(b: &mut Builder, digits: NodeId) -> NodeId {
    let float = b.cast(digits, Scalar::F64);
    if b.ty(digits) == Scalar::I64 {
        return float;
    }
    let whole = b.unary(Unary::Trunc, float);
    let is_whole = b.binary(Binary::Eq, whole, float);
    let problem = Problem::Fixed(Code::OutOfRange, "the number of digits to round to must be whole", None);
    b.require(is_whole, problem, &[]);
    whole
}

/// A power of ten, which is exact up to 10²².
fn ten_to(exponent: Real<'_>) -> Real<'_> {
    exponent.of(10.0).apply_with(Math::Pow, exponent)
}

fn round_even(x: Real<'_>) -> Real<'_> {
    let away = math::round(x);
    (away - x).unary(Unary::Abs).is(0.5).select(2.0 * (0.5 * away).unary(Unary::Trunc), away)
}

impl Rounding {
    fn to_whole(self) -> fn(Real<'_>) -> Real<'_> {
        match self {
            Self::Nearest => math::round,
            Self::Even => round_even,
            Self::Down => |x| x.unary(Unary::Floor),
            Self::Up => |x| x.unary(Unary::Ceil),
            Self::Inward => |x| x.unary(Unary::Trunc),
        }
    }

    fn of_float(self, b: &mut Builder, x: NodeId, digits: NodeId) -> NodeId {
        let (of_f64, of_f32) = match self {
            Self::Nearest => (Math::RoundTo, Math::RoundF32To),
            Self::Even => (Math::RoundEvenTo, Math::RoundEvenF32To),
            Self::Down => (Math::FloorTo, Math::FloorF32To),
            Self::Up => (Math::CeilTo, Math::CeilF32To),
            Self::Inward => (Math::TruncTo, Math::TruncF32To),
        };
        let scale = b.with_reals(&[digits], |digits| {
            ten_to(digits[0].unary(Unary::Abs)).binary(Binary::CopySign, digits[0]).node
        });
        b.math(if b.ty(x) == Scalar::F32 { of_f32 } else { of_f64 }, &[x, scale])
    }

    /// Drops the last digits, then steps by a unit if they call for it. With constant `digits`,
    /// all that depends only on them folds away.
    fn of_integer(self, b: &mut Builder, x: NodeId, digits: NodeId) -> NodeId {
        if b.program.constant(digits).is_some_and(|digits| f64::from_bits(digits) >= 0.0) {
            return x;
        }
        let unit = PowerOfTen::new(b, digits);
        let remainder = b.binary(Binary::Rem, x, unit.size);
        let dropped = b.select(unit.fits, remainder, x);
        let kept = b.binary(Binary::Sub, x, dropped);

        let (zero, back) = (b.constant(0_i64), b.unary(Unary::Neg, unit.size));
        let step_if_below = |b: &mut Builder, low, high, step, otherwise| {
            let is_below = b.binary(Binary::Lt, low, high);
            b.select(is_below, step, otherwise)
        };
        let step = match self {
            Self::Inward => return kept,
            Self::Down => step_if_below(b, dropped, zero, back, zero),
            Self::Up => step_if_below(b, zero, dropped, unit.size, zero),
            Self::Nearest | Self::Even => {
                let half_steps = self.half_steps(b, kept, unit.size);
                let most = b.binary(Binary::Sub, unit.half, half_steps);
                let least = b.unary(Unary::Neg, most);
                let down = step_if_below(b, dropped, least, back, zero);
                let step = step_if_below(b, most, dropped, unit.size, down);
                b.select(unit.half_fits, step, zero)
            }
        };
        let (yes, stays) = (b.constant(true), b.binary(Binary::Eq, step, zero));
        let can_step = b.select(unit.fits, yes, stays);
        b.require(can_step, TOO_LARGE, &[]);
        b.checked(Binary::Add, kept, step, TOO_LARGE)
    }

    /// 1 if just half a `unit` beyond `kept` is rounded away from it, or else 0.
    fn half_steps(self, b: &mut Builder, kept: NodeId, unit: NodeId) -> NodeId {
        let Self::Even = self else { return b.constant(1_i64) };
        let units = b.binary(Binary::Div, kept, unit);
        b.with(Binary::And, units, 1)
    }
}

/// The power of ten that an integer is rounded to a multiple of.
struct PowerOfTen {
    /// The power, or the largest that fits an `I64`.
    size: NodeId,
    fits: NodeId,
    /// Half of the power, rounded up.
    half: NodeId,
    half_fits: NodeId,
}

impl PowerOfTen {
    fn new(b: &mut Builder, digits: NodeId) -> Self {
        let [size, fits, half, half_fits] = b.with_reals(&[digits], |digits| {
            let power = ten_to((-digits[0]).binary(Binary::Max, 0.0));
            let (size, fits) =
                (power.binary(Binary::Min, LARGEST_UNIT), power.binary(Binary::Le, LARGEST_UNIT));
            let half = (0.5 * power).unary(Unary::Ceil);
            [size, fits, half, half.is_below(i64::MAX as f64)].map(|real| real.node)
        });
        Self { size: b.cast(size, Scalar::I64), fits, half: b.cast(half, Scalar::I64), half_fits }
    }
}
