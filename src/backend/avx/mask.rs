//! Conditions. AVX-512 has a bit for each row, and AVX2 a lane of all ones or all zeros.

use iced_x86::Code;

use super::body::{Body, Item, MASK, Operation, Value};
use super::opcodes::*;
use crate::tree::Binary;

impl Body {
    pub fn compare_floats(&mut self, op: Binary, a: Value, b: Value) -> Value {
        let predicates = match op {
            Binary::Eq => [0x00, 0x00],
            Binary::Ne => [0x04, 0x04],
            Binary::Lt => [0x11, 0x1e],
            _ => [0x12, 0x1d],
        };
        self.compare(by_width([VCMPPS, VCMPPD], a.width), predicates, a, b)
    }

    pub fn compare_integers(&mut self, op: Binary, is_signed: bool, a: Value, b: Value) -> Value {
        if !self.has_masks() {
            return self.compare_in_lanes(op, is_signed, a, b);
        }
        let predicates = match op {
            Binary::Eq => [0, 0],
            Binary::Ne => [4, 4],
            Binary::Lt => [1, 6],
            _ => [2, 5],
        };
        let opcodes =
            if is_signed { [VPCMPB, VPCMPW, VPCMPD, VPCMPQ] } else { [VPCMPUB, VPCMPUW, VPCMPUD, VPCMPUQ] };
        self.compare(by_width(opcodes, a.width), predicates, a, b)
    }

    /// The second predicate is the first with its operands swapped.
    fn compare(&mut self, opcode: Opcode, predicates: [u8; 2], a: Value, b: Value) -> Value {
        let (predicate, operands) =
            if self.is_better_last(a, b) { (predicates[1], [b, a]) } else { (predicates[0], [a, b]) };
        let width = if self.has_masks() { MASK } else { a.width };
        self.compute(self.operation(opcode, width, &operands).with(predicate))
    }

    /// AVX2 can only tell whether integers are equal, and which of two signed ones is greater.
    fn compare_in_lanes(&mut self, op: Binary, is_signed: bool, a: Value, b: Value) -> Value {
        let (width, sign) = (a.width, self.sign_bit(a.width));
        let least = 1 << (8 * width - 1);
        let opposite = match (op, self.constant(a), self.constant(b)) {
            (Binary::Eq, ..) => {
                return self.commuting(by_width([VPCMPEQB, VPCMPEQW, VPCMPEQD, VPCMPEQQ], width), a, b);
            }
            (Binary::Ne, ..) => self.compare_in_lanes(Binary::Eq, is_signed, a, b),
            _ if !is_signed => {
                let (a, b) = (self.xor(a, sign), self.xor(b, sign));
                return self.compare_in_lanes(op, true, a, b);
            }
            (Binary::Lt, ..) => {
                return self.binary(by_width([VPCMPGTB, VPCMPGTW, VPCMPGTD, VPCMPGTQ], width), b, a);
            }
            (_, Some(low), _) if low != least => {
                let below = self.splat(width, low.wrapping_sub(1));
                return self.compare_in_lanes(Binary::Lt, true, below, b);
            }
            (_, _, Some(high)) if high != least - 1 => {
                let above = self.splat(width, high.wrapping_add(1));
                return self.compare_in_lanes(Binary::Lt, true, a, above);
            }
            _ => self.compare_in_lanes(Binary::Lt, true, b, a),
        };
        self.not(opposite)
    }

    /// The condition that a byte of zero or one stands for.
    pub fn condition(&mut self, bytes: Value) -> Value {
        let zero = self.splat(1, 0);
        self.compare_integers(Binary::Lt, true, zero, bytes)
    }

    pub fn bytes(&mut self, condition: Value) -> Value {
        let (one, zero) = (self.splat(1, 1), self.splat(1, 0));
        self.choose(condition, one, zero)
    }

    pub fn not(&mut self, condition: Value) -> Value {
        if self.has_masks() {
            return self.compute(Operation::on_registers(Code::VEX_Knotq_kr_kr, MASK, &[condition]));
        }
        let ones = self.splat(condition.width, u64::MAX);
        self.xor(condition, ones)
    }

    pub fn both(&mut self, a: Value, b: Value) -> Value {
        self.logic(Binary::And, a, b)
    }

    pub fn logic(&mut self, op: Binary, a: Value, b: Value) -> Value {
        let (code, opcode) = match op {
            Binary::And => (Code::VEX_Kandq_kr_kr_kr, VPAND),
            Binary::Or => (Code::VEX_Korq_kr_kr_kr, VPOR),
            _ => (Code::VEX_Kxorq_kr_kr_kr, VPXOR),
        };
        if !self.has_masks() {
            let width = a.width.min(b.width);
            let (a, b) = (self.resize(a, true, width), self.resize(b, true, width));
            return self.commuting(opcode, a, b);
        }
        // A comparison can be masked by another condition at no cost.
        let (earlier, later) = if a.item < b.item { (a, b) } else { (b, a) };
        match &self.items[later.item] {
            Item::Computed(operation) if op == Binary::And && operation.is_unmasked_comparison() => {
                self.compute(Operation { mask: Some(earlier), ..operation.clone() })
            }
            _ => self.compute(Operation::on_registers(code, MASK, &[a, b])),
        }
    }

    pub fn choose(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        let width = then.width;
        if self.has_masks() {
            let opcode = by_width([VPBLENDMB, VPBLENDMW, VPBLENDMD, VPBLENDMQ], width);
            let blend = self.operation(opcode, width, &[otherwise, then]);
            return self.compute(Operation { mask: Some(condition), ..blend });
        }
        let condition = self.resize(condition, true, width);
        match (self.constant(then), self.constant(otherwise)) {
            (_, Some(0)) => self.and(condition, then),
            (Some(0), _) => self.binary(VPANDN, condition, otherwise),
            _ => {
                let opcode = if width < 4 { VPBLENDVB } else { VBLENDVPS };
                let blend = self.operation(opcode, width, &[otherwise, then, condition]);
                self.compute(Operation { in_memory: Some(1), ..blend })
            }
        }
    }
}

impl Operation {
    fn is_unmasked_comparison(&self) -> bool {
        self.mask.is_none() && self.operands[0].width != MASK
    }
}
