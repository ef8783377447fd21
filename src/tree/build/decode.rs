//! Builds conversions from the host's encodings of times and decimals.

use std::ops::RangeInclusive;

use crate::layout::{Encoding, Unit};
use crate::runtime::Problem;
use crate::runtime::number::exact::{EXACT_FROM_DECIMAL96, EXACT_FROM_DECIMAL128};
use crate::tree::*;
use crate::value::{POWERS_OF_TEN, Time};

impl Builder {
    /// `term`, which has this `encoding`, in the shape that formulas compute with. A time that is out of range fails.
    pub fn decode(&mut self, term: &Term, encoding: Encoding) -> Term {
        let parts = match encoding {
            Encoding::Count { time, unit, .. } => return self.time_of(term.parts[0], unit, time),
            Encoding::Decimal96 => self.in_line(&EXACT_FROM_DECIMAL96, &term.parts, |b| {
                let zero = b.constant(0_i64);
                (b.binary(Binary::Lt, zero, term.parts[1]), term.parts.clone())
            }),
            Encoding::Decimal128(scale) => {
                let args = [term.parts[0], term.parts[1], self.constant(scale)];
                match POWERS_OF_TEN.get(scale as usize) {
                    None => self.routine(&EXACT_FROM_DECIMAL128, &args),
                    Some(&power) => self.in_line(&EXACT_FROM_DECIMAL128, &args, |b| {
                        let sign = b.with(Binary::Shr, args[0], 63);
                        (b.binary(Binary::Eq, sign, args[1]), Args::from_slice(&[args[0], b.constant(power)]))
                    }),
                }
            }
        };
        Term { shape: Shape::Exact, parts }
    }

    /// A signed `count` of `unit`s as a `time`, as [`Unit::convert`] makes it. It fails if that is out of range.
    pub fn time_of(&mut self, count: NodeId, unit: Unit, time: Time) -> Term {
        let ([factor, divisor], range) = (unit.ratio(time), time.range());
        let count =
            if self.ty(count) == Scalar::I32 && divisor == 1 { count } else { self.cast(count, Scalar::I64) };
        let count = match divisor {
            1 => count,
            _ if time == Time::Duration => self.with(Binary::Div, count, divisor),
            _ => self.floor_div(count, divisor),
        };
        self.require_within(count, range.start() / factor..=range.end() / factor, time);
        let count = self.cast(count, Scalar::I64);
        Term::new(Shape::Time(time), [if factor > 1 { self.with(Binary::Mul, count, factor) } else { count }])
    }

    /// Fails, as for a `time` that is out of range, unless `count` [is within](Self::is_within) `bounds`.
    pub fn require_within(&mut self, count: NodeId, bounds: RangeInclusive<i64>, time: Time) {
        let is_within = self.is_within(count, bounds);
        self.require(is_within, Problem::Fixed(Code::Overflow, time.overflow(), None), &[]);
    }

    /// Whether `count`, an `I32` or an `I64`, is within `bounds`.
    pub fn is_within(&mut self, count: NodeId, bounds: RangeInclusive<i64>) -> NodeId {
        let ty = self.ty(count);
        let [least, most] = [*bounds.start(), *bounds.end()]
            .map(|end| i128::from(end).clamp(*ty.range().start(), *ty.range().end()) as i64);
        // Below the least it wraps round to a vast number, so one comparison does for both ends.
        let unsigned = self.cast(count, if ty == Scalar::I32 { Scalar::U32 } else { Scalar::U64 });
        let offset = self.with(Binary::Sub, unsigned, least);
        self.with(Binary::Le, offset, most.wrapping_sub(least))
    }

    /// An `I64` over a `divisor` that is above zero, rounded down.
    pub fn floor_div(&mut self, dividend: NodeId, divisor: i64) -> NodeId {
        // Flipping the bits of a negative number, and then of its quotient, rounds that down.
        let sign = self.with(Binary::Shr, dividend, 63);
        let size = self.binary(Binary::Xor, dividend, sign);
        let quotient = self.with(Binary::Div, size, divisor);
        self.binary(Binary::Xor, quotient, sign)
    }
}
