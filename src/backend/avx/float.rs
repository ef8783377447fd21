//! Arithmetic on floats, whose type is told by their width.

use super::body::{Body, Operation, Value};
use super::opcodes::*;
use crate::tree::{Binary, Unary};
use crate::value::Scalar;
use crate::vectorize::Bounds;

#[derive(Clone, Copy)]
pub(super) struct Float {
    pub value: Value,
    pub bounds: Bounds,
}

impl Body {
    pub fn float(&mut self, width: usize, value: f64) -> Value {
        self.splat(width, if width == 4 { (value as f32).to_bits().into() } else { value.to_bits() })
    }

    pub fn on_float(&mut self, op: Unary, x: Value) -> Value {
        let direction = match op {
            Unary::Sqrt => return self.unary(by_width([VSQRTPS, VSQRTPD], x.width), x.width, x),
            Unary::Abs => {
                let magnitude = self.splat(x.width, (1 << (8 * x.width - 1)) - 1);
                return self.and(x, magnitude);
            }
            Unary::Neg | Unary::Not => {
                let sign = self.sign_bit(x.width);
                return self.xor(x, sign);
            }
            Unary::Canonical => return self.canonical(x),
            Unary::Floor => 0x09,
            Unary::Ceil => 0x0a,
            Unary::Trunc => 0x0b,
        };
        self.compute(self.operation(by_width([VROUNDPS, VROUNDPD], x.width), x.width, &[x]).with(direction))
    }

    fn canonical(&mut self, x: Value) -> Value {
        let nan = self.splat(x.width, by_width([Scalar::F32, Scalar::F64], x.width).nan());
        if !self.has_masks() {
            let is_number = self.compare_floats(Binary::Eq, x, x);
            return self.choose(is_number, x, nan);
        }
        // The table has four bits for each class of float. The two classes of NaN keep the first
        // operand, and the rest take the second.
        let table = self.splat(x.width, 0x1111_1100);
        let fix = self.operation(by_width([VFIXUPIMMPS, VFIXUPIMMPD], x.width), x.width, &[nan, x, table]);
        self.compute(Operation { is_tied: true, ..fix.with(0) })
    }

    pub fn on_floats(&mut self, op: Binary, a: Float, b: Float) -> Value {
        match op {
            Binary::Min | Binary::Max => self.extreme(op, a, b),
            Binary::CopySign => {
                let sign = self.sign_bit(a.value.width);
                let (size, sign) = (self.on_float(Unary::Abs, a.value), self.and(b.value, sign));
                self.or(size, sign)
            }
            _ if op.is_comparison() => self.compare_floats(op, a.value, b.value),
            _ => self.arithmetic(op, a.value, b.value),
        }
    }

    /// The processor's own `op`. Its `Min` and `Max` give `b` if either is NaN, or both are zeros.
    pub fn arithmetic(&mut self, op: Binary, a: Value, b: Value) -> Value {
        let opcodes = match op {
            Binary::Add => return self.commuting(by_width([VADDPS, VADDPD], a.width), a, b),
            Binary::Mul => return self.commuting(by_width([VMULPS, VMULPD], a.width), a, b),
            Binary::Sub => [VSUBPS, VSUBPD],
            Binary::Div => [VDIVPS, VDIVPD],
            Binary::Min => [VMINPS, VMINPD],
            _ => [VMAXPS, VMAXPD],
        };
        self.binary(by_width(opcodes, a.width), a, b)
    }

    pub fn fma(&mut self, a: Value, b: Value, addend: Value) -> Value {
        let operands = if self.is_better_last(a, b) { [b, a, addend] } else { [a, b, addend] };
        let fma = self.operation(by_width([VFMADD213PS, VFMADD213PD], a.width), a.width, &operands);
        self.compute(Operation { is_tied: true, ..fma })
    }

    fn extreme(&mut self, op: Binary, a: Float, b: Float) -> Value {
        let zeros_can_meet = a.bounds.may_be_zero()
            && b.bounds.may_be_zero()
            && (a.bounds.may_be_minus_zero || b.bounds.may_be_minus_zero);
        for (first, second) in [(a, b), (b, a)] {
            if !first.bounds.may_be_nan && !zeros_can_meet {
                return self.arithmetic(op, first.value, second.value);
            }
            if self.constant(first.value) == Some(0) {
                let result = self.arithmetic(op, first.value, second.value);
                // Adding zero turns a negative zero positive, and changes nothing else.
                return if op == Binary::Min {
                    result
                } else {
                    self.arithmetic(Binary::Add, result, first.value)
                };
            }
        }
        // The two orders differ only for zeros and NaN, and their bits together make the negative zero or a NaN.
        let (one, other) = (self.arithmetic(op, a.value, b.value), self.arithmetic(op, b.value, a.value));
        let either = self.or(one, other);
        if op == Binary::Min {
            return either;
        }
        let difference = self.xor(one, other);
        self.arithmetic(Binary::Sub, either, difference)
    }
}
