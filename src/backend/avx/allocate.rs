//! Register allocation, done while one iteration of a loop is emitted. When no register is free,
//! the value whose next use is furthest away is spilled.

use iced_x86::{Code, Register};
use smallvec::SmallVec;

use super::assemble::{Address, Assembler, LINE, Operand};
use super::body::{Body, Item, MASK, Operation, Value};
use super::budget::{MASKS, vector_registers};
use super::frame::{ACTIVE, Frame, Iteration, SPARE, SPILL, table_entry};
use super::moves;
use super::opcodes::*;

pub(super) fn load_residents(out: &mut Assembler, frame: &Frame<'_>) {
    for (number, &item) in frame.residents.iter().enumerate() {
        load_invariant(out, frame.body, item, number);
    }
}

fn load_invariant(out: &mut Assembler, body: &Body, item: usize, number: usize) {
    let vectors = body.vectors;
    match body.items[item] {
        Item::Constant(pattern) => {
            let address = out.constant(pattern);
            out.emit(
                LOAD.at(vectors, vectors.size),
                &[moves::vector(number, vectors.size).into(), address.into()],
            );
        }
        Item::Uniform(place, width) => moves::broadcast(out, vectors, number, width, table_entry(place)),
        _ => unreachable!("it varies"),
    }
}

pub(super) fn write(out: &mut Assembler, frame: &Frame<'_>, iteration: Iteration) {
    let copies = if let Iteration::Vectors(copies) = iteration { copies } else { 1 };
    let work: Vec<_> =
        frame.schedule.iter().flat_map(|&item| (0..copies).map(move |copy| (item, copy))).collect();
    let mut allocator = Allocator {
        out,
        frame,
        iteration,
        copies,
        states: vec![State::default(); frame.body.items.len() * copies],
        holders: [vec![None; vector_registers(frame.body)], vec![None; MASKS]],
        in_use: SmallVec::new(),
        free_slots: Vec::new(),
        slots: 0,
    };
    for (time, &(item, copy)) in work.iter().enumerate().rev() {
        for operand in frame.body.items[item].operands() {
            let instance = allocator.instance(operand, copy);
            allocator.states[instance].uses.push(time as u32);
        }
    }
    for (number, &item) in frame.residents.iter().enumerate() {
        allocator.states[item * copies].register = Some(number);
    }
    work.into_iter().for_each(|(item, copy)| allocator.run(item, copy));
    allocator.out.spill = allocator.out.spill.max(allocator.slots * LINE);
}

/// Where one unrolled copy of an item is: in a register, in a spill slot, or in both.
#[derive(Clone, Default)]
struct State {
    register: Option<usize>,
    slot: Option<usize>,
    /// The positions in the schedule of its remaining uses, latest first.
    uses: SmallVec<[u32; 4]>,
}

struct Allocator<'a> {
    out: &'a mut Assembler,
    frame: &'a Frame<'a>,
    iteration: Iteration,
    copies: usize,
    /// For each item, a state for each copy. The index is an *instance*. An invariant has only its
    /// first copy.
    states: Vec<State>,
    /// The instance in each vector register other than the residents', and in each mask register.
    holders: [Vec<Option<usize>>; 2],
    /// The operands of the current instruction.
    in_use: SmallVec<[usize; 4]>,
    free_slots: Vec<usize>,
    slots: usize,
}

impl<'a> Allocator<'a> {
    fn instance(&self, value: Value, copy: usize) -> usize {
        value.item * self.copies + if self.frame.body.items[value.item].is_invariant() { 0 } else { copy }
    }

    fn item(&self, instance: usize) -> &'a Item {
        &self.frame.body.items[instance / self.copies]
    }

    fn name(&self, number: usize, width: usize) -> Register {
        match width {
            MASK => Register::K1 + number as u32,
            _ => moves::vector(number, self.frame.body.vectors.register_size(width)),
        }
    }

    fn run(&mut self, item: usize, copy: usize) {
        let (vectors, instance) = (self.frame.body.vectors, item * self.copies + copy);
        self.in_use =
            self.item(instance).operands().iter().map(|&value| self.instance(value, copy)).collect();
        match *self.item(instance) {
            Item::Computed(ref operation) => return self.compute(operation, instance),
            Item::Store(place, value) => {
                let number = self.load(self.in_use[0]);
                let address =
                    self.frame.address(self.out, place, value.width, copy * vectors.lanes * value.width);
                moves::store(self.out, vectors, self.iteration, number, value.width, address);
            }
            Item::Check(condition) => {
                let number = self.load(self.in_use[0]);
                self.check(self.name(number, condition.width), condition.width);
            }
            _ => unreachable!("it is loaded when it is used"),
        }
        self.release();
    }

    fn check(&mut self, condition: Register, width: usize) {
        let vectors = self.frame.body.vectors;
        if width == MASK {
            self.out.emit(Code::VEX_Ktestq_kr_kr, &[condition.into(), ACTIVE.into()]);
            return self.out.jump(Code::Jae_rel32_64, self.frame.failed);
        }
        let code = if condition.is_xmm() { Code::VEX_Vpmovmskb_r32_xmm } else { Code::VEX_Vpmovmskb_r32_ymm };
        let (bits, rows) = (Register::ECX, u32::MAX >> (32 - vectors.lanes * width));
        self.out.emit(code, &[bits.into(), condition.into()]);
        self.out.emit(Code::Not_rm32, &[bits.into()]);
        self.out.emit(Code::Test_rm64_imm32, &[SPARE.into(), Operand::Number(rows as i32)]);
        self.out.jump(Code::Jne_rel32_64, self.frame.failed);
    }

    fn compute(&mut self, operation: &Operation, result: usize) {
        let instances = self.in_use.clone();
        let in_memory =
            operation.in_memory.filter(|&index| self.stays_in_memory(operation, instances[index]));
        let mut operands = SmallVec::<[Operand; 5]>::new();
        for (index, value) in operation.operands.iter().enumerate() {
            let number = if in_memory == Some(index) { 0 } else { self.load(instances[index]) };
            operands.push(self.name(number, value.width).into());
        }
        let mask = operation.mask.map(|_| self.load(instances[instances.len() - 1]));
        if let Some(index) = in_memory {
            operands[index] = self.address(instances[index]).into();
        }
        let number = if operation.is_tied {
            let first = operands.remove(0);
            self.overwritable(instances[0], first, operation.width, result)
        } else {
            // The spill slot of an operand in memory must not be reused before the instruction
            // reads it.
            let slots = std::mem::take(&mut self.free_slots);
            self.release();
            let released = std::mem::replace(&mut self.free_slots, slots);
            let number = self.take(result);
            self.free_slots.extend(released);
            number
        };
        operands.insert(0, self.name(number, operation.width).into());
        operands.extend(operation.immediate.map(Operand::Byte));
        self.out.emit_masked(
            operation.code,
            &operands,
            mask.map_or(Register::None, |mask| self.name(mask, MASK)),
        );
    }

    /// Gives `result` a register that holds `first`, which is the instance `source`. That is the
    /// register of `source` itself if this is its last use, and otherwise a copy.
    fn overwritable(&mut self, source: usize, first: Operand, width: usize, result: usize) -> usize {
        let vectors = self.frame.body.vectors;
        let here = self.in_use.iter().filter(|&&instance| instance == source).count();
        let own = self.states[source].register.filter(|&number| number >= self.frame.residents.len());
        if let Some(number) = own.filter(|_| self.states[source].uses.len() == here) {
            self.release();
            (self.holders[0][number], self.states[result].register) = (Some(result), Some(number));
            return number;
        }
        let number = self.take(result);
        self.out
            .emit(LOAD.at(vectors, vectors.register_size(width)), &[self.name(number, width).into(), first]);
        self.release();
        number
    }

    /// Whether `operation` can and should take `instance` as a memory operand.
    fn stays_in_memory(&self, operation: &Operation, instance: usize) -> bool {
        let State { register, uses, .. } = &self.states[instance];
        let is_loaded =
            register.is_some() || self.in_use.iter().filter(|&&other| other == instance).count() > 1;
        !is_loaded
            && match *self.item(instance) {
                // Copies use a constant one after another, so one load serves them all.
                Item::Constant(_) => self.copies == 1,
                // An instruction reads no less than would fill the shortest register.
                Item::Column(_, width) => {
                    let is_exact = self.frame.body.vectors.lanes * width.max(operation.width) >= 16;
                    is_exact && uses.len() == 1 && matches!(self.iteration, Iteration::Vectors(_))
                }
                Item::Uniform(..) => false,
                _ => true,
            }
    }

    /// Where an instance lies that is not in a register.
    fn address(&mut self, instance: usize) -> Address {
        match *self.item(instance) {
            Item::Constant(pattern) => self.out.constant(pattern),
            Item::Column(place, width) => {
                let offset = instance % self.copies * self.frame.body.vectors.lanes * width;
                self.frame.address(self.out, place, width, offset)
            }
            _ => Address::new(SPILL, LINE * self.states[instance].slot.expect("it was spilled")),
        }
    }

    /// The register of `instance`, which is loaded if it has none.
    fn load(&mut self, instance: usize) -> usize {
        if let Some(number) = self.states[instance].register {
            return number;
        }
        let (number, body) = (self.take(instance), self.frame.body);
        match *self.item(instance) {
            Item::Column(_, width) => {
                let address = self.address(instance);
                moves::load(self.out, body.vectors, self.iteration, number, width, address);
            }
            Item::Computed(Operation { width, .. }) => {
                let size = body.vectors.register_size(width);
                let code = if width == MASK { Code::VEX_Kmovq_kr_km64 } else { LOAD.at(body.vectors, size) };
                let operands = [self.name(number, width).into(), self.address(instance).into()];
                self.out.emit(code, &operands);
            }
            _ => load_invariant(self.out, body, instance / self.copies, number),
        }
        number
    }

    /// Allocates a register to `instance`, evicting another instance if none is free.
    fn take(&mut self, instance: usize) -> usize {
        let class = usize::from(self.item(instance).is_mask());
        let first = if class == 0 { self.frame.residents.len() } else { 0 };
        let next_use = |holder: Option<usize>| match holder {
            None => u32::MAX,
            Some(holder) if self.in_use.contains(&holder) => 0,
            Some(holder) => self.states[holder].uses.last().map_or(u32::MAX, |&time| time + 1),
        };
        let numbers = (first..self.holders[class].len()).rev();
        let number = numbers.max_by_key(|&number| next_use(self.holders[class][number])).unwrap_or(first);
        if let Some(holder) = self.holders[class][number].replace(instance) {
            self.evict(holder, number);
        }
        self.states[instance].register = Some(number);
        number
    }

    /// Takes its register from `instance`. Only a computed value is spilled: any other can be
    /// reloaded from where it came.
    fn evict(&mut self, instance: usize, number: usize) {
        self.states[instance].register = None;
        if let (&Item::Computed(Operation { width, .. }), None) =
            (self.item(instance), self.states[instance].slot)
        {
            self.slots += usize::from(self.free_slots.is_empty());
            self.states[instance].slot = Some(self.free_slots.pop().unwrap_or(self.slots - 1));
            let vectors = self.frame.body.vectors;
            let code = if width == MASK {
                Code::VEX_Kmovq_m64_kr
            } else {
                STORE.at(vectors, vectors.register_size(width))
            };
            let operands = [self.address(instance).into(), self.name(number, width).into()];
            self.out.emit(code, &operands);
        }
    }

    /// Counts a use of each operand, and frees the register and spill slot of each that is now
    /// dead.
    fn release(&mut self) {
        for instance in self.in_use.clone() {
            let class = usize::from(self.item(instance).is_mask());
            let state = &mut self.states[instance];
            state.uses.pop();
            if state.uses.is_empty() {
                self.free_slots.extend(state.slot.take());
                if let Some(number) = state.register {
                    self.holders[class][number] = None;
                }
            }
        }
    }
}
