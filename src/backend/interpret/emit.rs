//! Compiles the tree to bytecode.

use smallvec::SmallVec;

use super::registers::Registers;
use super::{Arithmetic, Bytecode, Instruction, List, Procedure, Register};
use crate::runtime::Fault;
use crate::runtime::math::CpuLevel;
use crate::support::stack::descend;
use crate::tree::{Binary, BlockId, Callee, FaultId, FunctionId, LocalId, Node, NodeId, Op, Program};
use crate::value::{Scalar, Word};

impl Bytecode {
    pub fn new(program: &Program, level: CpuLevel) -> Self {
        // The procedures need each other's addresses before any is made.
        let mut procedures = Vec::with_capacity(program.functions.len() + 1);
        let mut emitter = Emitter {
            program,
            level,
            procedures: procedures.as_ptr(),
            registers: Registers::new(program),
            locals: vec![None; program.locals.len()],
            instructions: Vec::with_capacity(program[program.main].nodes.len() + 1),
            constants: Vec::with_capacity(16),
            lists: Vec::new(),
            row: 0,
        };
        for function in &program.functions {
            procedures.push(emitter.procedure(
                function.params.len(),
                function.body,
                emitter.fault(function.too_deep),
            ));
        }
        let params = program.inputs.iter().map(|input| input.shape.width()).sum();
        procedures.push(emitter.procedure(params, program.main, std::ptr::null()));
        Self { procedures }
    }
}

struct Emitter<'a> {
    program: &'a Program,
    level: CpuLevel,
    procedures: *const Procedure,
    registers: Registers,
    locals: Vec<Option<Register>>,
    // The remaining fields belong to the procedure that is being emitted.
    instructions: Vec<Instruction>,
    constants: Vec<Word>,
    lists: Vec<Register>,
    /// The longest row of words that the procedure hands to a routine or a call.
    row: usize,
}

impl Emitter<'_> {
    fn procedure(&mut self, params: usize, body: BlockId, too_deep: *const Fault) -> Procedure {
        self.registers.start_function(params as u32);
        let results = self.block(body);
        let list = self.list(&results);
        self.instructions.push(Instruction::Return(list, results.len() as u32));
        Procedure {
            instructions: std::mem::take(&mut self.instructions).into(),
            constants: self.constants.drain(..).rev().collect(),
            lists: self.lists.drain(..).collect(),
            params: params as u32,
            registers: self.registers.count,
            frame: self.registers.count + std::mem::take(&mut self.row) as u32,
            too_deep,
        }
    }

    /// Emits `block`, and returns the registers of its results.
    fn block(&mut self, block: BlockId) -> SmallVec<[Register; 4]> {
        let block = &self.program[block];
        block.nodes.iter().for_each(|&node| self.node(node));
        block.results.iter().map(|&result| self.read(result)).collect()
    }

    fn node(&mut self, node: NodeId) {
        let Node { op, ref args, ty, width, .. } = self.program[node];
        let operand = args.first().map_or(ty, |&first| self.program[first].ty);
        // The operands, and then the results.
        let mut all = SmallVec::<[_; 8]>::new();
        args.iter().for_each(|&arg| all.push(self.read(arg)));
        self.program.values(node).for_each(|value| all.push(self.registers.define(value)));
        let (given, results) = all.split_at(args.len());
        // An operand that is left out repeats the one before it.
        let [a, b, c] = [0, 1, 2].map(|index| given.get(index).or(given.last()).copied().unwrap_or_default());
        let to = results.first().copied().unwrap_or_default();
        let instruction = match op {
            Op::If(then, otherwise) => return descend(|| self.conditional(a, [then, otherwise], results)),
            Op::While(test, body) => return descend(|| self.repeat(test, body)),
            Op::Const(_) | Op::Param(_) | Op::Part(_) => unreachable!("a leaf in a block"),
            Op::Unary(op) => Instruction::Unary(op, ty, [to, a]),
            Op::Binary(op) => binary(op, operand, [to, a, b]),
            Op::Checked(op, fault) => Instruction::Checked(op, ty, [to, a, b], self.fault(fault)),
            Op::Overflows(op) => Instruction::Overflows(op, operand, [to, a, b]),
            Op::Cast => Instruction::Cast(operand, ty, [to, a]),
            Op::Select => Instruction::Select([to, a, b, c]),
            Op::Fma => Instruction::Fma(ty, [to, a, b, c]),
            Op::Math(function) => Instruction::Math([to, a, b], function.kernel(self.level).one),
            Op::Require(fault) => Instruction::Require([a, b, c], self.fault(fault)),
            Op::Spend(fault) => Instruction::Spend(a, self.fault(fault)),
            Op::CountDown => Instruction::CountDown([to, a]),
            Op::Get(local) => Instruction::Move([to, self.local(local)]),
            Op::Set(local) => Instruction::Move([self.local(local), a]),
            Op::ImmutableLoad(offset) | Op::MutableLoad(offset) => Instruction::Load(ty, [to, a], offset),
            Op::Store(offset) => Instruction::Store(self.program[args[1]].ty, [a, b], offset),
            Op::View(view) => Instruction::View(width as u8, self.list(&all), view),
            Op::Globals => Instruction::Globals(to),
            Op::Address(function) => Instruction::Move([to, self.address(function)]),
            Op::Routine(routine, fault) => {
                let routine = &*self.program.assets.routines[routine.index()];
                self.row = self.row.max(routine.row_length());
                Instruction::Routine(self.list(&all), routine, self.fault(fault))
            }
            Op::Call(callee) | Op::TailCall(callee) => {
                let address = match callee {
                    Callee::Direct(function) => self.address(function),
                    Callee::Indirect => all.remove(args.len() - 1),
                };
                self.row = self.row.max(args.len());
                let call = if op == Op::Call(callee) { Instruction::Call } else { Instruction::TailCall };
                call(address, self.list(&all))
            }
        };
        self.instructions.push(instruction);
    }

    fn conditional(&mut self, condition: Register, [then, otherwise]: [BlockId; 2], results: &[Register]) {
        let mut branch = |block| {
            let jump = self.reserve_jump();
            let values = self.block(block);
            self.instructions
                .extend(results.iter().zip(values).map(|(&to, from)| Instruction::Move([to, from])));
            jump
        };
        let (to_second, to_end) = (branch(then), branch(otherwise));
        self.instructions[to_second] = Instruction::JumpUnless(condition, to_end as u32 + 1);
        self.instructions[to_end] = Instruction::Jump(self.instructions.len() as u32);
    }

    fn repeat(&mut self, test: BlockId, body: BlockId) {
        self.registers.open_loop();
        let top = self.instructions.len() as u32;
        let (goes_on, to_end) = (self.block(test)[0], self.reserve_jump());
        self.block(body);
        self.instructions.push(Instruction::Jump(top));
        self.instructions[to_end] = Instruction::JumpUnless(goes_on, self.instructions.len() as u32);
        self.registers.close_loop();
    }

    /// Leaves room for a jump, and returns its index.
    fn reserve_jump(&mut self) -> usize {
        self.instructions.push(Instruction::Jump(0));
        self.instructions.len() - 1
    }

    fn read(&mut self, node: NodeId) -> Register {
        match self.program[node].op {
            Op::Const(word) => self.constant(word),
            Op::Param(index) => Register(index as i32),
            _ => self.registers.read(node),
        }
    }

    fn constant(&mut self, word: Word) -> Register {
        self.constants.push(word);
        Register(-(self.constants.len() as i32))
    }

    /// The register of `local`. A local keeps its value from one iteration of a loop to the next,
    /// so it shares its register with nothing.
    fn local(&mut self, local: LocalId) -> Register {
        *self.locals[local.index()].get_or_insert_with(|| self.registers.fresh())
    }

    fn list(&mut self, registers: &[Register]) -> List {
        self.lists.extend_from_slice(registers);
        List((self.lists.len() - registers.len()) as u32)
    }

    fn fault(&self, fault: FaultId) -> *const Fault {
        &self.program.assets.faults[fault.index()]
    }

    fn address(&mut self, function: FunctionId) -> Register {
        self.constant(self.procedures.wrapping_add(function.index()) as Word)
    }
}

fn binary(op: Binary, ty: Scalar, registers: [Register; 3]) -> Instruction {
    let special: fn(_) -> _ = match (op, ty) {
        (Binary::Add, Scalar::F64) => |all| Instruction::Arithmetic(Arithmetic::Add, all),
        (Binary::Sub, Scalar::F64) => |all| Instruction::Arithmetic(Arithmetic::Sub, all),
        (Binary::Mul, Scalar::F64) => |all| Instruction::Arithmetic(Arithmetic::Mul, all),
        (Binary::Div, Scalar::F64) => Instruction::DivF64,
        (Binary::Lt, Scalar::F64) => Instruction::LtF64,
        (Binary::Le, Scalar::F64) => Instruction::LeF64,
        (Binary::Add, Scalar::I64 | Scalar::U64) => Instruction::AddI64,
        (Binary::Mul, Scalar::I64 | Scalar::U64) => Instruction::MulI64,
        (Binary::Eq, Scalar::I64 | Scalar::U64) => Instruction::EqI64,
        (Binary::Lt, Scalar::I64) => Instruction::LtI64,
        (Binary::Le, Scalar::I64) => Instruction::LeI64,
        _ => return Instruction::Binary(op, ty, registers),
    };
    special(registers)
}
