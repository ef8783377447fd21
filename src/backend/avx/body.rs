//! A loop's SIMD instructions, before register allocation.

use iced_x86::Code;
use smallvec::SmallVec;

use super::Vectors;
use super::opcodes::*;
use crate::support::hash::HashMap;
use crate::vectorize::Location;

/// The items of a loop. Each comes after those that it uses, and CSE keeps any two from being
/// equal.
pub(super) struct Body {
    pub vectors: Vectors,
    pub items: Vec<Item>,
    made: HashMap<Item, Value>,
}

/// A vector or a mask register.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Value {
    pub item: usize,
    /// The bytes that the value has for each row, or [`MASK`] if it is in a mask register.
    pub width: usize,
}

pub(super) const MASK: usize = 0;

/// The bytes of a constant. A longer register repeats them.
pub(super) type Pattern = [u64; 4];

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Item {
    Constant(Pattern),
    /// This and `Column` hold the width of a lane, in bytes.
    Uniform(Location, usize),
    Column(Location, usize),
    Computed(Operation),
    Store(Location, Value),
    /// Leaves the loop unless this condition holds in every row.
    Check(Value),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Operation {
    pub code: Code,
    /// The [width](Value::width) of the result.
    pub width: usize,
    pub operands: SmallVec<[Value; 3]>,
    pub immediate: Option<u8>,
    pub mask: Option<Value>,
    /// Which operand may be in memory.
    pub in_memory: Option<usize>,
    /// Whether the result takes the register of the first operand.
    pub is_tied: bool,
}

impl Item {
    pub fn operands(&self) -> SmallVec<[Value; 4]> {
        match self {
            Self::Computed(operation) => operation.operands.iter().copied().chain(operation.mask).collect(),
            Self::Store(_, value) | Self::Check(value) => SmallVec::from_slice(&[*value]),
            _ => SmallVec::new(),
        }
    }

    pub fn is_invariant(&self) -> bool {
        matches!(self, Self::Constant(_) | Self::Uniform(..))
    }

    pub fn is_mask(&self) -> bool {
        matches!(self, Self::Computed(Operation { width: MASK, .. }))
    }
}

impl Body {
    pub fn new(vectors: Vectors) -> Self {
        Self { vectors, items: Vec::new(), made: HashMap::default() }
    }

    pub fn has_masks(&self) -> bool {
        self.vectors.has_masks()
    }

    /// The most bytes that a value has for a row.
    pub fn widest(&self) -> usize {
        self.made.values().map(|value| value.width).max().unwrap_or(1)
    }

    /// The instructions that a store or a check needs, in order. The others are dead code.
    pub fn schedule(&self) -> Vec<usize> {
        let mut is_needed = vec![false; self.items.len()];
        let mut order = Vec::new();
        for (index, item) in self.items.iter().enumerate().rev() {
            let runs = match item {
                Item::Store(..) | Item::Check(_) => true,
                Item::Computed(_) => is_needed[index],
                _ => false,
            };
            if runs {
                item.operands().iter().for_each(|operand| is_needed[operand.item] = true);
                order.push(index);
            }
        }
        order.reverse();
        order
    }

    pub fn add(&mut self, item: Item, width: usize) -> Value {
        let new = Value { item: self.items.len(), width };
        let value = *self.made.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            new
        });
        Value { width, ..value }
    }

    /// The low `width` bytes of `bits`, in each lane.
    pub fn splat(&mut self, width: usize, bits: u64) -> Value {
        let lane = u64::MAX >> (64 - 8 * width);
        self.add(Item::Constant([(bits & lane) * (u64::MAX / lane); 4]), width)
    }

    /// `bits` in each eight bytes of a register that is as long as that of `like`.
    pub fn words(&mut self, like: Value, bits: u64) -> Value {
        self.add(Item::Constant([bits; 4]), like.width)
    }

    /// The bits of each lane, if `value` is a constant.
    pub fn constant(&self, value: Value) -> Option<u64> {
        match self.items[value.item] {
            Item::Constant([bits, ..]) => Some(bits & u64::MAX >> (64 - 8 * value.width)),
            _ => None,
        }
    }

    /// An operation whose last operand may be in memory.
    pub fn operation(&self, opcode: Opcode, width: usize, operands: &[Value]) -> Operation {
        let widest = operands.iter().map(|operand| operand.width).fold(width, usize::max);
        let code = opcode.at(self.vectors, self.vectors.register_size(widest));
        Operation { in_memory: Some(operands.len() - 1), ..Operation::on_registers(code, width, operands) }
    }

    pub fn compute(&mut self, operation: Operation) -> Value {
        let width = operation.width;
        self.add(Item::Computed(operation), width)
    }

    pub fn unary(&mut self, opcode: Opcode, width: usize, x: Value) -> Value {
        self.compute(self.operation(opcode, width, &[x]))
    }

    pub fn binary(&mut self, opcode: Opcode, a: Value, b: Value) -> Value {
        self.compute(self.operation(opcode, a.width, &[a, b]))
    }

    pub fn commuting(&mut self, opcode: Opcode, a: Value, b: Value) -> Value {
        if self.is_better_last(a, b) { self.binary(opcode, b, a) } else { self.binary(opcode, a, b) }
    }

    /// Whether `a` gains more than `b` by being read from memory.
    pub fn is_better_last(&self, a: Value, b: Value) -> bool {
        let gain = |value: Value| match self.items[value.item] {
            Item::Column(..) => 2,
            Item::Constant(_) => 1,
            _ => 0,
        };
        gain(a) > gain(b)
    }

    pub fn and(&mut self, a: Value, b: Value) -> Value {
        self.on_bits(VPAND, a, b, |a, b| a & b)
    }

    pub fn or(&mut self, a: Value, b: Value) -> Value {
        self.on_bits(VPOR, a, b, |a, b| a | b)
    }

    pub fn xor(&mut self, a: Value, b: Value) -> Value {
        self.on_bits(VPXOR, a, b, |a, b| a ^ b)
    }

    fn on_bits(&mut self, opcode: Opcode, a: Value, b: Value, fold: fn(u64, u64) -> u64) -> Value {
        match (&self.items[a.item], &self.items[b.item]) {
            (&Item::Constant(x), &Item::Constant(y)) => {
                self.add(Item::Constant(std::array::from_fn(|word| fold(x[word], y[word]))), a.width)
            }
            _ => self.commuting(opcode, a, b),
        }
    }

    /// The top bit of each lane.
    pub fn sign_bit(&mut self, width: usize) -> Value {
        self.splat(width, 1 << (8 * width - 1))
    }
}

impl Operation {
    pub fn on_registers(code: Code, width: usize, operands: &[Value]) -> Self {
        Self {
            code,
            width,
            operands: operands.into(),
            immediate: None,
            mask: None,
            in_memory: None,
            is_tied: false,
        }
    }

    pub fn with(self, immediate: u8) -> Self {
        Self { immediate: Some(immediate), ..self }
    }

    pub fn without_memory(self) -> Self {
        Self { in_memory: None, ..self }
    }
}
