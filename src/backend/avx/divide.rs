//! Divides integers, for which there is no vector instruction.

use super::body::{Body, Value};
use super::float::Float;
use super::integer::Integer;
use super::opcodes::*;
use crate::tree::Binary;
use crate::value::Scalar;
use crate::vectorize::{Bounds, Range};

impl Body {
    /// `Div` or `Rem`. It divides the magnitudes, and then restores the sign.
    pub fn divide(&mut self, op: Binary, a: Integer, b: Integer) -> Value {
        let (dividend, mut divisor) = (self.magnitude(a), self.magnitude(b));
        if b.range.low <= 0 && 0 <= b.range.high {
            divisor = self.at_least_one(divisor);
        }
        let quotient = match self.constant(divisor.value) {
            Some(divisor) => self.by_constant(dividend, divisor),
            None if dividend.range.high < 1 << 52 => self.by_floats(dividend, divisor, 1.0),
            None => self.by_long_division(dividend, divisor),
        };
        let (mut result, signed) = match op {
            Binary::Rem => (self.remainder(dividend, divisor, quotient), &[a][..]),
            _ => (quotient, &[a, b][..]),
        };
        for operand in signed.iter().filter(|operand| operand.range.low < 0) {
            result = self.negated_with(result, operand.value);
        }
        result
    }

    /// `x`, negated in the lanes where `other` is negative.
    fn negated_with(&mut self, x: Value, other: Value) -> Value {
        let signs = self.signs(other);
        let flipped = self.xor(x, signs);
        self.minus(flipped, signs)
    }

    fn magnitude(&mut self, x: Integer) -> Integer {
        let width = x.value.width;
        let value = match x.range.single() {
            Some(constant) => self.splat(width, constant.unsigned_abs() as u64),
            None if x.range.low >= 0 => x.value,
            None if width == 8 && !self.has_masks() => self.negated_with(x.value, x.value),
            None => self.unary(by_width([VPABSW, VPABSD, VPABSQ], width), width, x.value),
        };
        let ty = by_width([Scalar::U16, Scalar::U32, Scalar::U64], width);
        Integer { value, ty, range: Range::around([0, x.range.magnitude()]) }
    }

    fn at_least_one(&mut self, x: Integer) -> Integer {
        let one = self.splat(x.value.width, 1);
        let value =
            if x.range.high == 0 { one } else { self.integer_extreme(Binary::Max, false, x.value, one) };
        Integer { value, range: Range::around([1, x.range.high.max(1)]), ..x }
    }

    fn remainder(&mut self, dividend: Integer, divisor: Integer, quotient: Value) -> Value {
        if let Some(power) = self.constant(divisor.value).filter(|divisor| divisor.is_power_of_two()) {
            let low_bits = self.splat(quotient.width, power - 1);
            return self.and(dividend.value, low_bits);
        }
        let product = self.times(Integer { value: quotient, ..dividend }, divisor);
        self.minus(dividend.value, product)
    }

    /// Multiplies by a reciprocal that is rounded up, with enough bits for every dividend in the range.
    fn by_constant(&mut self, dividend: Integer, divisor: u64) -> Value {
        let (x, bits) = (dividend.value, dividend.ty.bits());
        let shift = |this: &mut Self, x: Value, count| {
            this.shift_by(by_width([VPSRLW, VPSRLD, VPSRLQ], x.width), x, count)
        };
        let (log, wide) = (divisor.ilog2(), u128::from(divisor));
        if divisor.is_power_of_two() {
            return shift(self, x, log);
        }
        let scale = 1_u128 << (bits + log);
        let reciprocal = scale / wide + 1;
        if (reciprocal * wide - scale) * (dividend.range.high as u128) < scale {
            let high = self.high_product(x, reciprocal as u64);
            return shift(self, high, log);
        }
        // One more bit is always enough. That bit does not fit a lane, so its part of the product
        // is added separately.
        let reciprocal = (((2 << log) - wide) << bits) / wide + 1;
        let high = self.high_product(x, reciprocal as u64);
        let rest = self.minus(x, high);
        let half = shift(self, rest, 1);
        let sum = self.plus(high, half);
        shift(self, sum, log)
    }

    /// The upper half of the unsigned product.
    fn high_product(&mut self, x: Value, factor: u64) -> Value {
        if x.width == 2 {
            let factor = self.splat(2, factor);
            return self.binary(VPMULHUW, x, factor);
        }
        let (upper, low) = (self.high_halves(x), self.words(x, factor & 0xffff_ffff));
        let (lowest, middle) = (self.binary(VPMULUDQ, x, low), self.binary(VPMULUDQ, upper, low));
        let carry = self.high_halves(lowest);
        if x.width == 4 {
            let odd_lanes = self.words(x, u64::MAX << 32);
            let odd = self.and(middle, odd_lanes);
            return self.or(carry, odd);
        }
        let (high, low_half) = (self.words(x, factor >> 32), self.words(x, 0xffff_ffff));
        let (other, highest) = (self.binary(VPMULUDQ, x, high), self.binary(VPMULUDQ, upper, high));
        let middle = self.plus(middle, carry);
        let kept = self.and(middle, low_half);
        let other = self.plus(other, kept);
        [middle, other].into_iter().fold(highest, |sum, part| {
            let carry = self.high_halves(part);
            self.plus(sum, carry)
        })
    }

    /// The whole part of `fraction` times the quotient. With a `fraction` of 1, that is exact while a
    /// float holds the dividend.
    fn by_floats(&mut self, dividend: Integer, divisor: Integer, fraction: f64) -> Value {
        let width = if dividend.value.width == 2 { 4 } else { 8 };
        let (a, b) = (self.approximate(dividend, width), self.approximate(divisor, width));
        let value = if fraction == 1.0 {
            self.arithmetic(Binary::Div, a, b)
        } else {
            let fraction = self.float(width, fraction);
            let reciprocal = self.arithmetic(Binary::Div, fraction, b);
            self.arithmetic(Binary::Mul, a, reciprocal)
        };
        let bounds = Bounds::around([0.0, dividend.range.high as f64 * fraction], false);
        self.truncate(Float { value, bounds }, dividend.ty)
    }

    /// Divides 64-bit integers by two float estimates. Neither is ever too high, and together they
    /// leave at most one divisor over.
    fn by_long_division(&mut self, dividend: Integer, divisor: Integer) -> Value {
        const JUST_SHORT: f64 = 1.0 - 4.0 * f64::EPSILON;
        let first = self.by_floats(dividend, divisor, JUST_SHORT);
        let rest = Integer { value: self.remainder(dividend, divisor, first), ..dividend };
        let second = self.by_floats(rest, divisor, JUST_SHORT);
        let left = self.remainder(rest, divisor, second);
        let (estimate, one) = (self.plus(first, second), self.splat(8, 1));
        let (is_right, next) =
            (self.compare_integers(Binary::Lt, false, left, divisor.value), self.plus(estimate, one));
        self.choose(is_right, estimate, next)
    }
}
