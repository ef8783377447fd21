//! Conversions between the types of lanes.

use iced_x86::Code;

use super::body::{Body, Item, Operation, Value};
use super::float::Float;
use super::integer::Integer;
use super::opcodes::*;
use crate::tree::{Binary, Unary};
use crate::value::Scalar;
use crate::vectorize::Range;

/// Floats near this are one apart, so a whole number below [`SMALL`] that is added to it shows in its bits.
const SHIFT: f64 = (3_u64 << 51) as f64;
const SMALL: i128 = 1 << 51;

const fn power_of_two(exponent: u32) -> f64 {
    (1_u128 << exponent) as f64
}

impl Body {
    /// Extends integers, or drops their high bytes.
    pub fn resize(&mut self, x: Value, is_signed: bool, width: usize) -> Value {
        let [signed, unsigned, narrow] = match (x.width.min(width), x.width.max(width)) {
            (1, 2) => [VPMOVSXBW, VPMOVZXBW, VPMOVWB],
            (1, 4) => [VPMOVSXBD, VPMOVZXBD, VPMOVDB],
            (1, 8) => [VPMOVSXBQ, VPMOVZXBQ, VPMOVQB],
            (2, 4) => [VPMOVSXWD, VPMOVZXWD, VPMOVDW],
            (2, 8) => [VPMOVSXWQ, VPMOVZXWQ, VPMOVQW],
            (4, 8) => [VPMOVSXDQ, VPMOVZXDQ, VPMOVQD],
            _ => return x,
        };
        if width > x.width {
            self.unary(if is_signed { signed } else { unsigned }, width, x)
        } else if self.has_masks() {
            self.compute(self.operation(narrow, width, &[x]).without_memory())
        } else {
            self.pack(x, width)
        }
    }

    /// Narrows integers. AVX2 moves bytes only within each half of a register, so each half packs
    /// its own lanes and the two are joined.
    fn pack(&mut self, x: Value, width: usize) -> Value {
        const ZERO: u8 = 0x80;
        let mut order = [ZERO; 32];
        for byte in 0..(self.vectors.lanes * width).min(16) {
            let from = byte / width * x.width + byte % width;
            order[from / 16 % 2 * 16 + byte] = (from % 16) as u8;
        }
        let pattern = std::array::from_fn(|word| u64::from_le_bytes(order.as_chunks().0[word]));
        let order = self.add(Item::Constant(pattern), x.width);
        let packed = self.binary(VPSHUFB, x, order);
        if self.vectors.register_size(x.width) == 16 {
            return Value { width, ..packed };
        }
        let upper =
            Operation::on_registers(Code::VEX_Vextracti128_xmmm128_ymm_imm8, width, &[packed]).with(1);
        let upper = self.compute(upper);
        self.or(Value { width, ..packed }, upper)
    }

    pub fn resize_float(&mut self, x: Value, width: usize) -> Value {
        if x.width == width { x } else { self.unary(by_width([VCVTPD2PS, VCVTPS2PD], width), width, x) }
    }

    /// The nearest float of `width` bytes.
    pub fn approximate(&mut self, x: Integer, width: usize) -> Value {
        let is_signed = x.ty.is_signed();
        let opcodes = match x.value.width {
            ..=4 if x.range.fits(Scalar::I32) => [VCVTDQ2PS, VCVTDQ2PD],
            _ if !self.has_masks() => {
                let value = self.resize(x.value, is_signed, 8);
                let long = Integer { value, ..x };
                let double = if width == 4 { self.double_for_single(long) } else { self.double(long) };
                return self.resize_float(double, width);
            }
            4 => [VCVTUDQ2PS, VCVTUDQ2PD],
            _ if is_signed => [VCVTQQ2PS, VCVTQQ2PD],
            _ => [VCVTUQQ2PS, VCVTUQQ2PD],
        };
        let lanes = self.resize(x.value, is_signed, x.value.width.max(4));
        self.unary(by_width(opcodes, width), width, lanes)
    }

    /// Converts 64-bit integers to `f64`, for which AVX2 has no instruction. Each half is written
    /// into the fraction of a float, and their sum rounds once.
    fn double(&mut self, x: Integer) -> Value {
        if x.range.magnitude() < SMALL {
            let shift = self.float(8, SHIFT);
            let shifted = self.plus(x.value, shift);
            return self.arithmetic(Binary::Sub, shifted, shift);
        }
        let bias = if x.ty.is_signed() { power_of_two(63) } else { 0.0 };
        let [low_unit, high_unit] = [power_of_two(52), power_of_two(84) + bias];
        let [low_bits, high_bits, both] =
            [low_unit, high_unit, low_unit + high_unit].map(|unit| self.float(8, unit));
        let low_half = self.splat(8, 0xffff_ffff);
        let (low, high) = (self.and(x.value, low_half), self.high_halves(x.value));
        let (low, high) = (self.or(low, low_bits), self.xor(high, high_bits));
        let high = self.arithmetic(Binary::Sub, high, both);
        self.arithmetic(Binary::Add, high, low)
    }

    /// Converts to an `f64` that will be rounded to an `f32`. Rounding twice can go wrong, so the
    /// bits that an `f64` has no room for are first gathered into one sticky bit.
    fn double_for_single(&mut self, x: Integer) -> Value {
        let double = self.double(x);
        if x.range.magnitude() <= 1 << 53 {
            return double;
        }
        let (spare, bound) = (self.splat(8, 0x7ff), self.float(8, power_of_two(52)));
        let lost = self.and(x.value, spare);
        let carried = self.plus(lost, spare);
        let marked = self.or(x.value, carried);
        let value = self.binary(VPANDN, spare, marked);
        let (exact, size) = (self.double(Integer { value, ..x }), self.on_float(Unary::Abs, double));
        let is_small = self.compare_floats(Binary::Lt, size, bound);
        self.choose(is_small, double, exact)
    }

    /// Drops the fraction, and saturates. NaN gives zero.
    pub fn truncate(&mut self, Float { mut value, bounds }: Float, ty: Scalar) -> Value {
        let (range, all) = (bounds.truncated(), Range::of(ty));
        let is_short = range.clamped(ty).fits(Scalar::I32);
        // An `f32` holds neither end of the longer types.
        if !is_short || (ty.size() >= 4 && !range.fits(ty)) {
            value = self.resize_float(value, 8);
        }
        let width = value.width;
        if bounds.may_be_nan {
            let (is_number, zero) = (self.compare_floats(Binary::Eq, value, value), self.splat(width, 0));
            value = self.choose(is_number, value, zero);
        }
        let [least, most] = [all.low, all.high].map(|end| self.float(width, end as f64));
        if range.low < all.low {
            value = self.arithmetic(Binary::Max, value, least);
        }
        if range.high > all.high && ty.size() < 8 {
            value = self.arithmetic(Binary::Min, value, most);
        }
        let whole = match is_short {
            true => self.unary(by_width([VCVTTPS2DQ, VCVTTPD2DQ], width), 4, value),
            false => self.long(value, range.clamped(ty)),
        };
        let whole = self.resize(whole, true, ty.size());
        if range.high <= all.high || ty.size() < 8 {
            return whole;
        }
        // As a float, the type's greatest integer has rounded up to the first value that is too
        // large.
        let (is_over, greatest) =
            (self.compare_floats(Binary::Le, most, value), self.splat(8, all.high as u64));
        self.choose(is_over, greatest, whole)
    }

    /// The whole part of an `f64`, if that is within `range`.
    fn long(&mut self, x: Value, range: Range) -> Value {
        if self.has_masks() {
            return self.unary(if range.fits(Scalar::I64) { VCVTTPD2QQ } else { VCVTTPD2UQQ }, 8, x);
        }
        let (whole, shift) = (self.on_float(Unary::Trunc, x), self.float(8, SHIFT));
        let small = |this: &mut Self, whole| {
            let shifted = this.arithmetic(Binary::Add, whole, shift);
            this.minus(shifted, shift)
        };
        if range.magnitude() < SMALL {
            return small(self, whole);
        }
        let [down, up] = [1.0 / power_of_two(32), -power_of_two(32)].map(|scale| self.float(8, scale));
        let high = self.arithmetic(Binary::Mul, whole, down);
        let high = self.on_float(Unary::Floor, high);
        let low = self.fma(high, up, whole);
        let (high, low) = (small(self, high), small(self, low));
        let high = self.shift_by(VPSLLQ, high, 32);
        self.plus(high, low)
    }
}
