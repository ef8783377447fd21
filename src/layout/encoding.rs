//! The host's own encodings of times and of exact numbers, which are converted where they are read.
#![allow(missing_docs)]
#![cfg_attr(
    not(all(feature = "arrow59", feature = "rust_decimal")),
    allow(dead_code, reason = "features use them")
)]

use super::Shape;
use crate::value::{Exact, POWERS_OF_TEN, Scalar, Time, Value, Word};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    /// One integer of the type `ty`, which counts units and may be out of range.
    Count { time: Time, ty: Scalar, unit: Unit },
    /// The low and high halves of an `i128`, which counts units of `10^-scale`. The field is the scale.
    Decimal128(i8),
    /// A numerator and a positive denominator, or else the wide form that [`pack`](Self::pack) makes.
    Decimal96,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    Day,
    Second,
    Milli,
    Micro,
    Nano,
}

impl Unit {
    fn nanos(self) -> i64 {
        match self {
            Self::Day => 1000 * Time::DAY,
            Self::Second => 1_000_000_000,
            Self::Milli => 1_000_000,
            Self::Micro => 1000,
            Self::Nano => 1,
        }
    }

    /// The factor and the divisor that convert a count of this unit to the unit of `time`. One of the two is 1.
    pub(crate) fn ratio(self, time: Time) -> [i64; 2] {
        let (own, wanted) = (self.nanos(), if time == Time::Date { Self::Day } else { Self::Micro }.nanos());
        [(own / wanted).max(1), (wanted / own).max(1)]
    }

    /// Converts `count` of this unit to a `time`, unless that is out of range. A duration rounds towards zero, and the
    /// others down.
    pub(crate) fn convert(self, count: i64, time: Time) -> Option<i64> {
        let [factor, divisor] = self.ratio(time);
        let count = count.checked_mul(factor)?;
        let count = if time == Time::Duration { count / divisor } else { count.div_euclid(divisor) };
        time.range().contains(&count).then_some(count)
    }
}

impl Encoding {
    /// An `I64` of the units that `time` counts.
    pub(crate) const fn counting(time: Time) -> Self {
        let unit = if matches!(time, Time::Date) { Unit::Day } else { Unit::Micro };
        Self::Count { time, ty: Scalar::I64, unit }
    }

    /// The shape that a value in this encoding is converted to.
    pub(crate) fn decoded(self) -> &'static Shape {
        match self {
            Self::Count { time: Time::Date, .. } => &Shape::Time(Time::Date),
            Self::Count { time: Time::Timestamp, .. } => &Shape::Time(Time::Timestamp),
            Self::Count { time: Time::Duration, .. } => &Shape::Time(Time::Duration),
            Self::Decimal128(_) | Self::Decimal96 => &Shape::Exact,
        }
    }

    pub(crate) const fn width(self) -> usize {
        if matches!(self, Self::Count { .. }) { 1 } else { 2 }
    }

    /// The value that has these parts. A count must be of the units that its time counts.
    pub(crate) fn value(self, parts: [Word; 2]) -> Value {
        match self {
            Self::Count { time, .. } => time.value(parts[0] as i64),
            _ => self.number(parts).unwrap_or_default().into(),
        }
    }

    pub(crate) fn parts(self) -> Vec<Scalar> {
        if let Self::Count { ty, .. } = self { vec![ty] } else { vec![Scalar::I64; 2] }
    }

    /// The parts of a `Decimal96`, whose `units` of ten to the minus `scale` fit 96 bits and a sign.
    #[inline]
    pub(crate) fn pack(units: i128, scale: u8) -> [Word; 2] {
        match (i64::try_from(units), POWERS_OF_TEN.get(usize::from(scale))) {
            (Ok(small), Some(&power)) => [small as Word, power as Word],
            _ => [units as Word, 1 << 63 | Word::from(scale) << 48 | (units >> 64) as Word & ((1 << 48) - 1)],
        }
    }

    /// The number that has these parts, unless this is a count.
    pub(crate) fn number(self, [low, high]: [Word; 2]) -> Option<Exact> {
        let units = |high: i64| i128::from(high) << 64 | i128::from(low);
        match self {
            Self::Count { .. } => None,
            Self::Decimal128(scale) => Some(Exact::decimal(units(high as i64), scale.into())),
            Self::Decimal96 if high as i64 >= 0 => Some(Exact::ratio(low as i64, high).unwrap_or_default()),
            Self::Decimal96 => {
                Some(Exact::decimal(units((high << 16) as i64 >> 16), ((high >> 48) as u8).into()))
            }
        }
    }
}
