//! Lowers a plan's loops to 128-bit SIMD, two rows to a vector. `F64`s and conditions fill a
//! vector, and anything else is done a lane at a time.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64X2, I8, I64, I64X2};
use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, Value};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_frontend::FunctionBuilder;
use smallvec::SmallVec;

use super::entry::element;
use super::lower::{VALID, Values};
use super::scalar::{self, bitcast, machine_type, splat};
use crate::runtime::math::CpuLevel;
use crate::support::hash::IdMap;
use crate::tree::{Binary, Op};
use crate::value::{Primitive, Scalar, Word};
use crate::vectorize::{Id, Location, Loop, Step, Work};

/// Builds a [`LoopFn`](crate::vectorize::LoopFn).
pub(super) fn function(isa: &OwnedTargetIsa, level: CpuLevel, mut b: FunctionBuilder<'_>, steps: &Loop) {
    let call_conv = if cfg!(target_arch = "x86_64") { CallConv::SystemV } else { isa.default_call_conv() };
    b.func.signature =
        Signature { params: vec![AbiParam::new(I64); 3], returns: vec![AbiParam::new(I8).uext()], call_conv };
    let start = b.create_block();
    b.append_block_params_for_function_params(start);
    b.switch_to_block(start);
    let (table, rows) = (b.block_params(start)[0], b.block_params(start)[1]);
    let (row, good) = (b.ins().iconst(I64, 0), b.ins().iconst(I8, 1));
    let (bases, values) = (IdMap::default(), vec![None; steps.steps.len()]);
    let mut lower = Lower { b, level, steps, stride: 1, table, row, good, bases, values };
    lower.prepare();
    let stride = match steps.steps.len() {
        // Integers are done a lane at a time, so unrolling them soon uses up the registers.
        _ if steps.steps.iter().any(|step| step.ty.is_integer() && !step.args.is_empty()) => 2,
        ..=48 => 8,
        49..=3000 => 4,
        _ => 2,
    };
    lower.iterations(stride, rows);
    lower.iterations(1, rows);

    let Lower { mut b, good, .. } = lower;
    b.ins().return_(&[good]);
    b.seal_all_blocks();
    b.finalize(isa.frontend_config());
}

/// The values of one step in two rows.
#[derive(Clone, Copy)]
enum Lanes {
    /// Two `F64`s, or two `Bool`s as masks of all ones or all zeros.
    Vector(Value),
    Pair([Value; 2]),
}

/// The lanes of a step in each copy of an unrolled loop body.
type Copies = SmallVec<[Lanes; 4]>;

struct Lower<'a, 'b> {
    b: FunctionBuilder<'b>,
    level: CpuLevel,
    steps: &'a Loop,
    /// The rows in an iteration. A lone row is in both lanes.
    stride: usize,
    table: Value,
    row: Value,
    /// Whether every requirement has held.
    good: Value,
    bases: IdMap<Location, Value>,
    /// The value of each step. `None` for a step that is rematerialised at each use.
    values: Vec<Option<Copies>>,
}

impl Lower<'_, '_> {
    /// Of sixteen vector registers, this many may hold loop invariants.
    const RESIDENT: usize = 8;

    /// Hoists out of the loop the addresses and the first few invariants that it needs.
    fn prepare(&mut self) {
        let mut residents = 0;
        for (index, step) in self.steps.steps.iter().enumerate() {
            match step.work {
                Work::Load(place) | Work::Store(place) => {
                    let base = self.entry(place, Scalar::U64);
                    self.bases.insert(place, base);
                }
                // Cranelift folds an integer constant into the instruction that uses it.
                Work::Const(_) if step.ty.is_integer() => {}
                Work::Const(_) | Work::Uniform(_) if residents < Self::RESIDENT => {
                    self.values[index] = Some(self.operand(Id(index as u32)));
                    residents += 1;
                }
                _ => {}
            }
        }
    }

    /// Emits a loop whose iterations take `stride` rows each, for as long as that stays within
    /// `rows`.
    fn iterations(&mut self, stride: usize, rows: Value) {
        let [top, done] = [(); 2].map(|()| self.b.create_block());
        let [inside, after] =
            [top, done].map(|block| [I64, I8].map(|ty| self.b.append_block_param(block, ty)));
        let last = self.b.ins().iadd_imm_s(rows, -(stride as i64));
        let branch = |b: &mut FunctionBuilder<'_>, state: [Value; 2]| {
            let more = b.ins().icmp(IntCC::SignedLessThanOrEqual, state[0], last);
            b.ins().brif(more, top, &state.map(Into::into), done, &state.map(Into::into));
        };
        branch(&mut self.b, [self.row, self.good]);
        self.b.switch_to_block(top);
        (self.stride, [self.row, self.good]) = (stride, inside);
        (0..self.steps.steps.len()).for_each(|index| self.step(Id(index as u32)));
        let next = self.b.ins().iadd_imm_s(self.row, stride as i64);
        branch(&mut self.b, [next, self.good]);
        self.b.switch_to_block(done);
        [self.row, self.good] = after;
    }

    fn copies(&self) -> usize {
        self.stride.div_ceil(2)
    }

    fn entry(&mut self, place: Location, ty: Scalar) -> Value {
        let offset = (place.index() * size_of::<Word>()) as i32;
        let word = self.b.ins().load(scalar::word_type(ty), VALID, self.table, offset);
        scalar::from_word(&mut self.b, ty, word)
    }

    /// The address of each copy's first row in `place`, as a base and offsets from it.
    fn addresses(&mut self, place: Location, ty: Scalar) -> (Value, impl Iterator<Item = i32> + use<>) {
        let address = element(&mut self.b, self.bases[&place], self.row, ty);
        (address, (0..).step_by(2 * ty.size()).take(self.copies()))
    }

    fn operand(&mut self, id: Id) -> Copies {
        let Step { work, ty, .. } = self.steps[id];
        let lanes = match (&self.values[id.index()], work) {
            (Some(once), Work::Const(_) | Work::Uniform(_)) => once[0],
            (Some(copies), _) => return copies.clone(),
            (_, Work::Load(place)) => return self.load(place, ty),
            (_, Work::Const(bits)) if ty == Scalar::F64 => Lanes::Vector(splat(&mut self.b, ty, bits)),
            (_, Work::Const(bits)) => Lanes::Pair([scalar::constant(&mut self.b, ty, bits); 2]),
            (_, Work::Uniform(place)) => {
                let pair = Lanes::Pair([self.entry(place, ty); 2]);
                if matches!(ty, Scalar::F64 | Scalar::Bool) {
                    Lanes::Vector(self.vector(pair, ty))
                } else {
                    pair
                }
            }
            _ => unreachable!("a step is lowered before its uses"),
        };
        Copies::from_elem(lanes, self.copies())
    }

    fn load(&mut self, place: Location, ty: Scalar) -> Copies {
        let (address, offsets) = self.addresses(place, ty);
        let b = &mut self.b;
        let load = |offset| match ty {
            _ if self.stride == 1 => Lanes::Pair([b.ins().load(machine_type(ty), VALID, address, offset); 2]),
            // Cranelift would fuse a load of floats into SSE's `cmppd`, which faults unless the
            // address is aligned. It fuses nothing across a cast, which costs no instruction.
            Scalar::F64 if self.level == CpuLevel::Baseline => {
                let bits = b.ins().load(I64X2, VALID, address, offset);
                Lanes::Vector(bitcast(b, F64X2, bits))
            }
            Scalar::F64 => Lanes::Vector(b.ins().load(F64X2, VALID, address, offset)),
            _ => Lanes::Pair(
                [0, ty.size() as i32]
                    .map(|lane| b.ins().load(machine_type(ty), VALID, address, offset + lane)),
            ),
        };
        offsets.map(load).collect()
    }

    fn vector(&mut self, lanes: Lanes, ty: Scalar) -> Value {
        let b = &mut self.b;
        let pair = match lanes {
            Lanes::Vector(vector) => return vector,
            Lanes::Pair(pair) => pair,
        };
        let mut lane = |value| if ty == Scalar::Bool { b.ins().bmask(I64, value) } else { value };
        let (low, high) = (lane(pair[0]), (pair[0] != pair[1]).then(|| lane(pair[1])));
        let vector = b.ins().splat(if ty == Scalar::Bool { I64X2 } else { F64X2 }, low);
        high.map_or(vector, |high| b.ins().insertlane(vector, high, 1))
    }

    fn pair(&mut self, lanes: Lanes, ty: Scalar) -> [Value; 2] {
        let b = &mut self.b;
        match lanes {
            Lanes::Pair(pair) => pair,
            Lanes::Vector(vector) if ty == Scalar::F64 => {
                [0, 1].map(|lane| b.ins().extractlane(vector, lane))
            }
            Lanes::Vector(mask) => {
                let signs = b.ins().vhigh_bits(I8, mask);
                [b.ins().band_imm_u(signs, 1), b.ins().ushr_imm_u(signs, 1)]
            }
        }
    }

    fn step(&mut self, id: Id) {
        let steps = self.steps;
        let Step { work, ty, args, .. } = &steps[id];
        let op = match *work {
            Work::Const(_) | Work::Uniform(_) | Work::Load(_) => return,
            Work::Store(place) => return self.store(args[0], place),
            Work::Require => return self.require(args[0]),
            Work::Unary(op) => Op::Unary(op),
            Work::Binary(op) => Op::Binary(op),
            Work::Fits(op) => Op::Overflows(op),
            Work::Cast => Op::Cast,
            Work::Select => Op::Select,
            Work::Fma => Op::Fma,
        };
        let operands: SmallVec<[_; 3]> = args.iter().map(|&arg| (self.operand(arg), steps[arg].ty)).collect();
        let copy = |copy: usize| {
            // Conditions that come from single lanes stay there, unless they meet a vector.
            let fills_vector = |ty: &Scalar| matches!(ty, Scalar::F64 | Scalar::Bool);
            let is_apart = |(copies, ty): &(Copies, Scalar)| {
                *ty == Scalar::Bool && matches!(copies[copy], Lanes::Pair(_))
            };
            if fills_vector(ty)
                && operands.iter().all(|(_, ty)| fills_vector(ty))
                && !operands.iter().all(is_apart)
            {
                let vectors: Values =
                    operands.iter().map(|(copies, ty)| self.vector(copies[copy], *ty)).collect();
                return Lanes::Vector(self.on_vectors(op, &vectors));
            }
            let pairs: SmallVec<[_; 3]> =
                operands.iter().map(|(copies, ty)| self.pair(copies[copy], *ty)).collect();
            Lanes::Pair([0, 1].map(|lane| {
                let args: Values = pairs.iter().map(|pair| pair[lane]).collect();
                let result = scalar::primitive(&mut self.b, op, operands[0].1, *ty, &args);
                if matches!(work, Work::Fits(_)) { self.b.ins().bxor_imm_u(result, 1) } else { result }
            }))
        };
        let copies = (0..operands[0].0.len()).map(copy).collect();
        self.values[id.index()] = Some(copies);
    }

    fn on_vectors(&mut self, op: Op, args: &[Value]) -> Value {
        let (mask, then, otherwise) = match op {
            Op::Unary(op) => return scalar::unary(&mut self.b, op, args[0]),
            Op::Binary(Binary::CopySign) => {
                (splat(&mut self.b, Scalar::Bool, (-0.0_f64).to_word()), args[1], args[0])
            }
            Op::Binary(op) => return scalar::on_floats(&mut self.b, op, args[0], args[1]),
            Op::Fma => return self.b.ins().fma(args[0], args[1], args[2]),
            _ => (args[0], args[1], args[2]),
        };
        let mask = bitcast(&mut self.b, F64X2, mask);
        self.b.ins().bitselect(mask, then, otherwise)
    }

    fn require(&mut self, condition: Id) {
        for lanes in self.operand(condition) {
            let holds = match lanes {
                Lanes::Vector(mask) => self.b.ins().vall_true(mask),
                Lanes::Pair([first, second]) => self.b.ins().band(first, second),
            };
            self.good = self.b.ins().band(self.good, holds);
        }
    }

    fn store(&mut self, value: Id, place: Location) {
        let (ty, copies) = (self.steps[value].ty, self.operand(value));
        let (address, offsets) = self.addresses(place, ty);
        for (lanes, offset) in copies.into_iter().zip(offsets) {
            let values: Values = match lanes {
                Lanes::Vector(vector) if ty == Scalar::F64 && self.stride > 1 => {
                    Values::from_slice(&[vector])
                }
                _ => self.pair(lanes, ty).into_iter().take(self.stride).collect(),
            };
            for (value, offset) in values.into_iter().zip((offset..).step_by(ty.size())) {
                self.b.ins().store(VALID, value, address, offset);
            }
        }
    }
}
