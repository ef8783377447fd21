//! Lowers a planned column kernel to loops on vectors of two rows.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64X2, I8, I64, I64X2};
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::Variable;
use smallvec::SmallVec;

use super::entry::{Batch, element};
use super::lower::{Lower, Params, VALID, Values};
use super::scalar::{self, bitcast, machine_type};
use super::stages::{Place, Stage, Stages, has_vector_form};
use crate::hash::IdMap;
use crate::runtime::math::CpuLevel;
use crate::tree::{Binary, Node, NodeId, Op};
use crate::value::{Primitive, Scalar, Word};

pub(super) fn kernel(mut lower: Lower<'_>, batch: Batch, plan: &Stages) {
    let position = lower.b.declare_var(I64);
    lower.b.def_var(position, batch.start);
    lower.params = Params::Words(batch.table);
    plan.invariants.iter().for_each(|&node| lower.node(node));

    let (top, done) = (lower.b.create_block(), lower.b.create_block());
    lower.b.ins().jump(top, &[]);
    lower.b.switch_to_block(top);
    let first = lower.b.use_var(position);
    let mut rows = lower.b.ins().isub(batch.end, first);
    if let Some(block) = plan.block() {
        let block = lower.address(block);
        rows = lower.b.ins().umin(rows, block);
    }
    let mut block = Block { lower, plan, batch, first, rows };
    for stage in &plan.stages {
        if !stage.nodes.is_empty() || !stage.stores.is_empty() {
            Loop::run(&mut block, stage);
        }
        stage.calls.iter().for_each(|&call| block.call(call));
    }
    let mut lower = block.lower;
    let next = lower.b.ins().iadd(first, rows);
    lower.b.def_var(position, next);
    let more = lower.b.ins().icmp(IntCC::UnsignedLessThan, next, batch.end);
    lower.b.ins().brif(more, top, &[], done, &[]);
    lower.b.seal_block(top);
    lower.enter(done);
    lower.b.ins().return_(&[batch.end]);
    lower.finish(Some(position));
}

/// The code for one block of rows.
struct Block<'a, 'p> {
    lower: Lower<'a>,
    plan: &'p Stages,
    batch: Batch,
    first: Value,
    rows: Value,
}

impl Block<'_, '_> {
    /// The address of the block's first value in `place`, as a base and an offset.
    fn locate(&mut self, place: Place, ty: Scalar) -> (Value, i32) {
        match place {
            Place::Column(index) => {
                let column = self.lower.load_word(Scalar::U64, self.batch.table, index);
                (element(&mut self.lower.b, column, self.first, ty), 0)
            }
            Place::Buffer(index) => {
                (self.batch.scratch, (index * self.plan.block().unwrap_or(0) * size_of::<Word>()) as i32)
            }
        }
    }

    fn call(&mut self, node: NodeId) {
        let Node { op: Op::Math(function), ref args, .. } = self.lower.unit.program[node] else { return };
        let [xs, ys, out] = [args[0], args[args.len() - 1], node].map(|node| {
            let (base, offset) = self.locate(self.plan.places[&node], Scalar::F64);
            self.lower.b.ins().iadd_imm_s(base, i64::from(offset))
        });
        self.lower.call_c(
            function.kernel(self.lower.unit.level).many as usize,
            &[xs, ys, out, self.rows],
            &[],
        );
    }
}

/// The values of one node in two rows.
#[derive(Clone, Copy)]
enum Lanes {
    /// Two `F64`s, or two `Bool`s as masks of all ones or all zeros.
    Vector(Value),
    Pair([Value; 2]),
}

/// The lanes of a node in each copy of an unrolled loop body.
type Copies = SmallVec<[Lanes; 4]>;

/// The loop of one stage.
struct Loop<'b, 'a, 'p> {
    block: &'b mut Block<'a, 'p>,
    copies: usize,
    row: Value,
    bases: IdMap<Place, (Value, i32)>,
    values: IdMap<NodeId, Copies>,
    /// The mask of the lanes in which every requirement has held, if there are any.
    good: Option<Variable>,
}

impl<'b, 'a, 'p> Loop<'b, 'a, 'p> {
    /// Of sixteen vector registers, this many may hold values that never change.
    const RESIDENT: usize = 8;

    fn run(block: &'b mut Block<'a, 'p>, stage: &Stage) {
        let copies = match stage.nodes.len() {
            ..=32 => 4,
            33..=2000 => 2,
            _ => 1,
        };
        let zero = block.lower.address(0);
        let mut this =
            Self { block, copies, row: zero, bases: IdMap::default(), values: IdMap::default(), good: None };
        this.prepare(stage);

        let b = &mut this.block.lower.b;
        let (top, done) = (b.create_block(), b.create_block());
        this.row = b.append_block_param(top, I64);
        b.ins().jump(top, &[zero.into()]);
        b.switch_to_block(top);
        stage.nodes.iter().for_each(|&node| this.node(node));
        stage.stores.iter().for_each(|&(node, place)| this.store(node, place));

        let lower = &mut this.block.lower;
        let next = lower.b.ins().iadd_imm_s(this.row, 2 * copies as i64);
        let more = lower.b.ins().icmp(IntCC::UnsignedLessThan, next, this.block.rows);
        lower.b.ins().brif(more, top, &[next.into()], done, &[]);
        lower.b.seal_block(top);
        lower.enter(done);
        if let Some(good) = this.good {
            let (good, exit, next) = (lower.b.use_var(good), lower.exit(), lower.b.create_block());
            let all_good = lower.b.ins().vall_true(good);
            lower.b.ins().brif(all_good, next, &[], exit, &[]);
            lower.enter(next);
        }
    }

    /// Works out, ahead of the loop, the addresses and the first few invariants that it needs.
    fn prepare(&mut self, stage: &Stage) {
        let (program, plan) = (self.block.lower.unit.program, self.block.plan);
        let operands = stage.nodes.iter().flat_map(|&node| &program[node].args);
        for &node in operands.chain(stage.stores.iter().map(|(node, _)| node)) {
            if plan.varying[node.index()] {
                plan.places.get(&node).into_iter().for_each(|&place| self.locate(place, program[node].ty));
            } else if self.values.len() < Self::RESIDENT && !self.values.contains_key(&node) {
                let copies = self.operand(node);
                self.values.insert(node, copies);
            }
        }
        stage.stores.iter().for_each(|&(node, place)| self.locate(place, program[node].ty));
        if stage.nodes.iter().any(|&node| matches!(program[node].op, Op::Require(_))) {
            let all = self.splat(Scalar::Bool, Word::MAX);
            let good = self.block.lower.b.declare_var(I64X2);
            self.block.lower.b.def_var(good, all);
            self.good = Some(good);
        }
    }

    fn locate(&mut self, place: Place, ty: Scalar) {
        self.bases.entry(place).or_insert_with(|| self.block.locate(place, ty));
    }

    /// The address of each copy's first row in `place`, as a base and offsets from it.
    fn addresses(&mut self, place: Place, ty: Scalar) -> (Value, impl Iterator<Item = i32> + use<>) {
        let (base, offset) = self.bases[&place];
        let address = element(&mut self.block.lower.b, base, self.row, ty);
        (address, (offset..).step_by(2 * ty.size()).take(self.copies))
    }

    fn splat(&mut self, ty: Scalar, bits: Word) -> Value {
        let b = &mut self.block.lower.b;
        let constant = b.func.dfg.constants.insert([bits.to_le_bytes(); 2].as_flattened().into());
        b.ins().vconst(if ty == Scalar::F64 { F64X2 } else { I64X2 }, constant)
    }

    fn operand(&mut self, node: NodeId) -> Copies {
        let Node { op, ty, .. } = self.block.lower.unit.program[node];
        if let Some(copies) = self.values.get(&node) {
            return copies.clone();
        }
        if self.block.plan.varying[node.index()] {
            let (address, offsets) = self.addresses(self.block.plan.places[&node], ty);
            let is_baseline = self.block.lower.unit.level == CpuLevel::Baseline;
            let b = &mut self.block.lower.b;
            let load = |offset| match ty {
                // Cranelift would fuse a load of floats into SSE's `cmppd`, which faults unless the
                // address is aligned. It fuses nothing across a cast, which costs no instruction.
                Scalar::F64 if is_baseline => {
                    let bits = b.ins().load(I64X2, VALID, address, offset);
                    Lanes::Vector(bitcast(b, F64X2, bits))
                }
                Scalar::F64 => Lanes::Vector(b.ins().load(F64X2, VALID, address, offset)),
                _ => Lanes::Pair(
                    [0, ty.size() as i32]
                        .map(|lane| b.ins().load(machine_type(ty), VALID, address, offset + lane)),
                ),
            };
            return offsets.map(load).collect();
        }
        let lanes = match (op, ty) {
            (Op::Const(bits), Scalar::F64) => Lanes::Vector(self.splat(ty, bits)),
            (_, Scalar::F64 | Scalar::Bool) => {
                let value = self.block.lower.value(node);
                Lanes::Vector(self.vector(Lanes::Pair([value; 2]), ty))
            }
            _ => Lanes::Pair([self.block.lower.value(node); 2]),
        };
        Copies::from_elem(lanes, self.copies)
    }

    fn vector(&mut self, lanes: Lanes, ty: Scalar) -> Value {
        let b = &mut self.block.lower.b;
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
        let b = &mut self.block.lower.b;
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

    fn node(&mut self, node: NodeId) {
        let program = self.block.lower.unit.program;
        let Node { op, ty, ref args, .. } = program[node];
        if let (Op::Require(_), Some(good)) = (op, self.good) {
            for lanes in self.operand(args[0]) {
                let holds = self.vector(lanes, Scalar::Bool);
                let b = &mut self.block.lower.b;
                let so_far = b.use_var(good);
                let still = b.ins().band(so_far, holds);
                b.def_var(good, still);
            }
            return;
        }
        let operands: SmallVec<[_; 3]> =
            args.iter().map(|&arg| (self.operand(arg), program[arg].ty)).collect();
        let copy = |copy: usize| {
            if has_vector_form(program, node) {
                let vectors: Values =
                    operands.iter().map(|(copies, ty)| self.vector(copies[copy], *ty)).collect();
                return Lanes::Vector(self.on_vectors(op, ty, &vectors));
            }
            let pairs: SmallVec<[_; 3]> =
                operands.iter().map(|(copies, ty)| self.pair(copies[copy], *ty)).collect();
            Lanes::Pair([0, 1].map(|lane| {
                let args: Values = pairs.iter().map(|pair| pair[lane]).collect();
                scalar::primitive(&mut self.block.lower.b, op, operands[0].1, ty, &args)
            }))
        };
        let copies = (0..operands[0].0.len()).map(copy).collect();
        self.values.insert(node, copies);
    }

    fn on_vectors(&mut self, op: Op, ty: Scalar, args: &[Value]) -> Value {
        let (mask, then, otherwise) = match op {
            Op::Unary(op) => return scalar::unary(&mut self.block.lower.b, op, args[0]),
            Op::Binary(Binary::CopySign) => {
                (self.splat(Scalar::Bool, (-0.0_f64).to_word()), args[1], args[0])
            }
            Op::Binary(op) => return scalar::on_floats(&mut self.block.lower.b, op, args[0], args[1]),
            Op::Fma => return self.block.lower.b.ins().fma(args[0], args[1], args[2]),
            Op::Cast => {
                let (one, mask) =
                    (self.splat(ty, 1.0_f64.to_word()), bitcast(&mut self.block.lower.b, F64X2, args[0]));
                return self.block.lower.b.ins().band(mask, one);
            }
            _ => (args[0], args[1], args[2]),
        };
        let b = &mut self.block.lower.b;
        let mask = if ty == Scalar::F64 { bitcast(b, F64X2, mask) } else { mask };
        b.ins().bitselect(mask, then, otherwise)
    }

    fn store(&mut self, node: NodeId, place: Place) {
        let ty = self.block.lower.unit.program[node].ty;
        let copies = self.operand(node);
        let (address, offsets) = self.addresses(place, ty);
        for (lanes, offset) in copies.into_iter().zip(offsets) {
            let values: Values = match lanes {
                Lanes::Vector(vector) if ty == Scalar::F64 => Values::from_slice(&[vector]),
                _ => Values::from_slice(&self.pair(lanes, ty)),
            };
            for (value, offset) in values.into_iter().zip((offset..).step_by(ty.size())) {
                self.block.lower.b.ins().store(VALID, value, address, offset);
            }
        }
    }
}
