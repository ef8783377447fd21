//! Arithmetic on integers, and the tests for its overflow.

use super::body::{Body, Value};
use super::opcodes::*;
use crate::tree::{Binary, Unary};
use crate::value::Scalar;
use crate::vectorize::Range;

#[derive(Clone, Copy)]
pub(super) struct Integer {
    pub value: Value,
    pub ty: Scalar,
    pub range: Range,
}

impl Integer {
    pub fn any(value: Value, ty: Scalar) -> Self {
        Self { value, ty, range: Range::of(ty) }
    }
}

impl Body {
    pub fn on_integers(&mut self, op: Binary, a: Integer, b: Integer) -> Value {
        let (x, y) = (a.value, b.value);
        match op {
            Binary::Add => self.plus(x, y),
            Binary::Sub => self.minus(x, y),
            Binary::Mul => self.times(a, b),
            Binary::Div | Binary::Rem => self.divide(op, a, b),
            Binary::Min | Binary::Max => self.integer_extreme(op, a.ty.is_signed(), x, y),
            Binary::And => self.and(x, y),
            Binary::Or => self.or(x, y),
            Binary::Xor => self.xor(x, y),
            Binary::Shl => self.shift([VPSLLW, VPSLLD, VPSLLQ], [VPSLLVD, VPSLLVQ], x, y),
            Binary::Shr if a.range.low >= 0 => self.shift_right(x, y),
            Binary::Shr => self.shift_signed(x, y),
            _ => self.compare_integers(op, a.ty.is_signed(), x, y),
        }
    }

    pub fn plus(&mut self, a: Value, b: Value) -> Value {
        self.commuting(by_width([VPADDB, VPADDW, VPADDD, VPADDQ], a.width), a, b)
    }

    pub fn minus(&mut self, a: Value, b: Value) -> Value {
        self.binary(by_width([VPSUBB, VPSUBW, VPSUBD, VPSUBQ], a.width), a, b)
    }

    pub fn times(&mut self, a: Integer, b: Integer) -> Value {
        let (x, y) = (a.value, b.value);
        for (factor, other) in [(x, y), (y, x)] {
            if let Some(power) = self.constant(factor).filter(|factor| factor.is_power_of_two()) {
                return self.shift_by(by_width([VPSLLW, VPSLLD, VPSLLQ], x.width), other, power.ilog2());
            }
        }
        let both = a.range.union(b.range);
        match x.width {
            8 if both.fits(Scalar::U32) => self.commuting(VPMULUDQ, x, y),
            8 if both.fits(Scalar::I32) => self.commuting(VPMULDQ, x, y),
            8 if !self.has_masks() => {
                let mut product = self.commuting(VPMULUDQ, x, y);
                for (long, other) in [(a, y), (b, x)].into_iter().filter(|(x, _)| !x.range.fits(Scalar::U32))
                {
                    let high = self.high_halves(long.value);
                    let cross = self.commuting(VPMULUDQ, high, other);
                    let cross = self.shift_by(VPSLLQ, cross, 32);
                    product = self.plus(product, cross);
                }
                product
            }
            width => self.commuting(by_width([VPMULLW, VPMULLD, VPMULLQ], width), x, y),
        }
    }

    /// The top four of each eight bytes, moved down.
    pub fn high_halves(&mut self, x: Value) -> Value {
        match self.constant(x).filter(|_| x.width == 8) {
            Some(bits) => self.splat(8, bits >> 32),
            None => self.shift_by(VPSRLQ, x, 32),
        }
    }

    pub fn integer_extreme(&mut self, op: Binary, is_signed: bool, a: Value, b: Value) -> Value {
        let opcodes = match (op, is_signed) {
            _ if a.width == 8 && !self.has_masks() => {
                let is_less = self.compare_integers(Binary::Lt, is_signed, a, b);
                return if op == Binary::Min {
                    self.choose(is_less, a, b)
                } else {
                    self.choose(is_less, b, a)
                };
            }
            (Binary::Min, true) => [VPMINSB, VPMINSW, VPMINSD, VPMINSQ],
            (Binary::Min, false) => [VPMINUB, VPMINUW, VPMINUD, VPMINUQ],
            (_, true) => [VPMAXSB, VPMAXSW, VPMAXSD, VPMAXSQ],
            (_, false) => [VPMAXUB, VPMAXUW, VPMAXUD, VPMAXUQ],
        };
        self.commuting(by_width(opcodes, a.width), a, b)
    }

    pub fn shift_by(&mut self, opcode: Opcode, x: Value, count: u32) -> Value {
        if count == 0 {
            x
        } else {
            self.compute(self.operation(opcode, x.width, &[x]).with(count as u8).without_memory())
        }
    }

    fn shift(&mut self, by_constant: [Opcode; 3], by_lane: [Opcode; 2], x: Value, count: Value) -> Value {
        match self.constant(count) {
            Some(count) => self.shift_by(by_width(by_constant, x.width), x, count as u32),
            None => self.binary(by_width(by_lane, x.width), x, count),
        }
    }

    pub fn shift_right(&mut self, x: Value, count: Value) -> Value {
        self.shift([VPSRLW, VPSRLD, VPSRLQ], [VPSRLVD, VPSRLVQ], x, count)
    }

    fn shift_signed(&mut self, x: Value, count: Value) -> Value {
        if x.width < 8 || self.has_masks() {
            return self.shift([VPSRAW, VPSRAD, VPSRAQ], [VPSRAVD, VPSRAVQ], x, count);
        }
        let signs = self.signs(x);
        let positive = self.xor(x, signs);
        let shifted = self.shift_right(positive, count);
        self.xor(shifted, signs)
    }

    /// All ones in the lanes that are negative.
    pub fn signs(&mut self, x: Value) -> Value {
        if self.has_masks() {
            return self.shift_by(by_width([VPSRAW, VPSRAD, VPSRAQ], x.width), x, 8 * x.width as u32 - 1);
        }
        let zero = self.splat(x.width, 0);
        self.compare_integers(Binary::Lt, true, x, zero)
    }

    /// Whether `op` on signed integers does not wrap.
    pub fn fits(&mut self, op: Binary, a: Integer, b: Integer) -> Value {
        let result = self.on_integers(op, a, b);
        if op == Binary::Mul {
            return self.is_product(Integer::any(result, a.ty), a, b);
        }
        let (a, b) =
            if op == Binary::Add && (a.range.low >= 0 || a.range.high <= 0) { (b, a) } else { (a, b) };
        if b.range.low >= 0 || b.range.high <= 0 {
            let rises = (b.range.low >= 0) == (op == Binary::Add);
            let (lesser, greater) = if rises { (a.value, result) } else { (result, a.value) };
            return self.compare_integers(Binary::Le, true, lesser, greater);
        }
        // A sum has wrapped if its sign is that of neither term.
        let (sum, terms) =
            if op == Binary::Add { (result, [a.value, b.value]) } else { (a.value, [result, b.value]) };
        let [first, second] = terms.map(|term| self.xor(sum, term));
        let (wraps, zero) = (self.and(first, second), self.splat(result.width, 0));
        self.compare_integers(Binary::Le, true, zero, wraps)
    }

    /// Whether `wrapped` is the true product. A product that has wrapped is so far from the true
    /// one that floats can tell.
    fn is_product(&mut self, wrapped: Integer, a: Integer, b: Integer) -> Value {
        let width = wrapped.value.width;
        let [wrapped, a, b] = [wrapped, a, b].map(|integer| self.approximate(integer, width));
        let product = self.arithmetic(Binary::Mul, a, b);
        let error = self.arithmetic(Binary::Sub, product, wrapped);
        let (error, most) =
            (self.on_float(Unary::Abs, error), self.float(width, (1_u64 << (8 * width - 2)) as f64));
        self.compare_floats(Binary::Lt, error, most)
    }
}
