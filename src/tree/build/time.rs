//! Builds arithmetic on dates, timestamps and durations. Each is an `I64` within its range, and so is each result.

use crate::runtime::Problem;
use crate::runtime::number::exact::{EXACT_ROUND, EXACT_TRUNCATE};
use crate::tree::*;
use crate::value::{Rounding, Time};

const TOO_LONG: Problem = Problem::Fixed(Code::Overflow, Time::Duration.overflow(), None);

impl Term {
    pub fn time(time: Time, count: NodeId) -> Self {
        Self::new(Shape::Time(time), [count])
    }
}

impl Builder {
    /// The days in a timestamp or a duration, if its node shows that they are whole. Arithmetic on
    /// days needs neither to multiply nor to divide.
    pub fn whole_days(&mut self, micros: NodeId) -> Option<NodeId> {
        match (self.program[micros].op, &self.program[micros].args[..]) {
            (Op::Const(word), _) if word as i64 % Time::DAY == 0 => {
                Some(self.constant(word as i64 / Time::DAY))
            }
            (Op::Binary(Binary::Mul), &[days, unit])
                if self.program.constant(unit) == Some(Time::DAY as Word) =>
            {
                Some(days)
            }
            _ => None,
        }
    }

    /// Two timestamps or two durations, in days if both are whole, and otherwise as they are.
    pub fn in_one_unit(&mut self, sides: [NodeId; 2]) -> [NodeId; 2] {
        self.whole_days(sides[0]).zip(self.whole_days(sides[1])).map_or(sides, Into::into)
    }

    /// `start` plus or minus `amount`, which is in the same unit. It fails if that is out of range
    /// for a `time`.
    pub fn shift(&mut self, op: Binary, start: NodeId, amount: NodeId, time: Time) -> NodeId {
        // A date or a timestamp is so small that a sum which wraps is far out of range.
        let count = match time {
            Time::Duration => self.checked(op, start, amount, TOO_LONG),
            _ => self.binary(op, start, amount),
        };
        self.require_within(count, time.range(), time);
        count
    }

    /// The days in a duration that is to move a date. It fails unless they are whole.
    pub fn days_of_duration(&mut self, micros: NodeId) -> NodeId {
        const PARTIAL: Problem = Problem::Fixed(
            Code::OutOfRange,
            "a date moves only by whole days, and this duration has a part of one",
            Some("`timestamp(…)` makes a date its midnight, which any duration can move"),
        );
        self.whole_days(micros).unwrap_or_else(|| {
            let days = self.with(Binary::Div, micros, Time::DAY);
            let whole = self.with(Binary::Mul, days, Time::DAY);
            let is_whole = self.binary(Binary::Eq, whole, micros);
            self.require(is_whole, PARTIAL, &[]);
            days
        })
    }

    /// A duration times an `I64`.
    pub fn times_integer(&mut self, micros: NodeId, factor: NodeId) -> NodeId {
        let [least, most] = [*Time::Duration.range().start(), *Time::Duration.range().end()];
        let [unit, count] = [micros, factor].map(|node| self.program.constant(node).map(|word| word as i64));
        match (unit, count) {
            (Some(unit), Some(count))
                if let Some(product) =
                    unit.checked_mul(count).filter(|product| (least..=most).contains(product)) =>
            {
                self.constant(product)
            }
            (Some(unit @ 1..), _) => {
                self.require_within(factor, least / unit..=most / unit, Time::Duration);
                self.binary(Binary::Mul, factor, micros)
            }
            _ => {
                let product = self.checked(Binary::Mul, micros, factor, TOO_LONG);
                self.require_within(product, least..=most, Time::Duration);
                product
            }
        }
    }

    /// A duration over an `I64` that is not zero, to the nearest microsecond. Halves go away from zero.
    pub fn over_integer(&mut self, micros: NodeId, divisor: NodeId) -> NodeId {
        let [size, step] = [micros, divisor].map(|signed| {
            let negated = self.unary(Unary::Neg, signed);
            let size = self.binary(Binary::Max, signed, negated);
            self.cast(size, Scalar::U64)
        });
        let half = self.with(Binary::Shr, step, 1);
        let raised = self.binary(Binary::Add, size, half);
        let quotient = self.binary(Binary::Div, raised, step);
        let (quotient, signs) = (self.cast(quotient, Scalar::I64), self.binary(Binary::Xor, micros, divisor));
        let (is_negative, negated) = (self.with(Binary::Lt, signs, 0), self.unary(Unary::Neg, quotient));
        self.select(is_negative, negated, quotient)
    }

    /// The duration that is nearest to an `F64` of microseconds.
    pub fn duration_of_float(&mut self, micros: NodeId) -> NodeId {
        const NO_NUMBER: Problem = Problem::Fixed(Code::OutOfRange, "NaN is no length of time", None);
        let [is_number, fits, raised] = self.with_reals(&[micros], |x| {
            let half = x[0].of(0.5_f64.next_down()).binary(Binary::CopySign, x[0]);
            [x[0].is(x[0]), x[0].unary(Unary::Abs).is_below(i64::MAX as f64), x[0] + half]
                .map(|real| real.node)
        });
        self.require(is_number, NO_NUMBER, &[]);
        self.require(fits, TOO_LONG, &[]);
        self.cast(raised, Scalar::I64)
    }

    /// The duration that is nearest to an exact number of microseconds.
    pub fn duration_of_exact(&mut self, micros: &Term) -> NodeId {
        let nearest = Rounding::ALL.iter().position(|&rounding| rounding == Rounding::Nearest).unwrap_or(0);
        let args = [micros.parts[0], micros.parts[1], self.constant(0_i64), self.constant(nearest)];
        let rounded = self.routine(&EXACT_ROUND, &args);
        let whole = self.routine(&EXACT_TRUNCATE, &rounded);
        self.require(whole[0], TOO_LONG, &[]);
        self.require_within(whole[1], Time::Duration.range(), Time::Duration);
        whole[1]
    }
}
