//! Translates the tree to stack code.

use super::order::{Step, steps_in_reverse};
use super::{Instruction, Procedure, StackCode};
use crate::runtime::math::CpuLevel;
use crate::stack::descend;
use crate::tree::{Binary, BlockId, Callee, FaultId, FunctionId, Node, NodeId, Op, Program};
use crate::value::{Scalar, Word};

/// A line of the listing, told to an observer as the code is made.
pub(super) enum Line {
    Function(usize),
    Main,
    Label(u32),
    Jump(&'static str, u32),
    Push(NodeId),
    Pop(NodeId),
    Run(NodeId),
}

pub(super) fn emit(program: &Program, level: CpuLevel, observer: &mut dyn FnMut(Line)) -> StackCode {
    let blank = |params| Procedure {
        instructions: Vec::new(),
        params,
        slots: params,
        frame: 0,
        too_deep: std::ptr::null(),
    };
    let params = program.functions.iter().map(|function| function.params.len());
    let main_params = program.inputs.iter().map(|input| input.shape.width()).sum();
    let mut procedures: Box<[Procedure]> = params.chain([main_params]).map(blank).collect();
    let mut emitter = Emitter {
        program,
        level,
        observer,
        uses: program.uses(),
        procedures: procedures.as_ptr(),
        slots: vec![None; program.nodes.len() + program.locals.len()],
        current: blank(0),
        height: 0,
        labels: 0,
    };
    for (index, body) in program.bodies().into_iter().enumerate() {
        let function = program.functions.get(index);
        (emitter.observer)(function.map_or(Line::Main, |_| Line::Function(index)));
        emitter.current = blank(procedures[index].params);
        emitter.current.too_deep =
            function.map_or(std::ptr::null(), |function| emitter.fault(function.too_deep));
        emitter.height = 0;
        emitter.block(body);
        emitter.current.instructions.push(Instruction::Return(program[body].results.len() as u32));
        emitter.current.frame += emitter.current.slots;
        std::mem::swap(&mut procedures[index], &mut emitter.current);
    }
    StackCode { procedures }
}

struct Emitter<'a> {
    program: &'a Program,
    level: CpuLevel,
    observer: &'a mut dyn FnMut(Line),
    uses: Vec<u32>,
    procedures: *const Procedure,
    /// The slot of each node, then of each local.
    slots: Vec<Option<u32>>,
    current: Procedure,
    /// How many operands are on the stack.
    height: usize,
    labels: u32,
}

impl Emitter<'_> {
    fn block(&mut self, block: BlockId) {
        for step in steps_in_reverse(self.program, &self.program[block], &self.uses).into_iter().rev() {
            match step {
                Step::Push(node) => {
                    (self.observer)(Line::Push(node));
                    let instruction = match self.program[node].op {
                        Op::Const(word) => Instruction::Const(word),
                        Op::Param(index) => Instruction::Get(index),
                        _ => Instruction::Get(self.slot(node.index())),
                    };
                    self.push(instruction, 0, 1);
                }
                Step::Run(node) => self.node(node),
                Step::Save(node) => {
                    for value in self.program.values(node).rev() {
                        (self.observer)(Line::Pop(value));
                        let slot = self.slot(value.index());
                        self.push(Instruction::Set(slot), 1, 0);
                    }
                }
            }
        }
    }

    fn node(&mut self, node: NodeId) {
        let Node { op, ref args, ty, width, .. } = self.program[node];
        let operand = |index: usize| self.program[args[index]].ty;
        let mut popped = args.len();
        let instruction = match op {
            Op::If(then, otherwise) => return descend(|| self.conditional(then, otherwise)),
            Op::While(test, body) => return descend(|| self.repeat(test, body)),
            Op::Const(_) | Op::Param(_) | Op::Part(_) => unreachable!("a leaf in a block"),
            Op::Unary(op) => Instruction::Unary(op, ty),
            Op::Binary(op) => match (op, operand(0)) {
                (Binary::Add, Scalar::F64) => Instruction::AddF64,
                (Binary::Sub, Scalar::F64) => Instruction::SubF64,
                (Binary::Mul, Scalar::F64) => Instruction::MulF64,
                (Binary::Div, Scalar::F64) => Instruction::DivF64,
                (op, ty) => Instruction::Binary(op, ty),
            },
            Op::Checked(op, fault) => Instruction::Checked(op, ty, self.fault(fault)),
            Op::Overflows(op) => Instruction::Overflows(op, operand(0)),
            Op::Cast => Instruction::Cast { from: operand(0), to: ty },
            Op::Select => Instruction::Select,
            Op::Fma => Instruction::Fma(ty),
            Op::Math(function) => {
                Instruction::Math { arity: args.len() as u8, code: function.kernel(self.level).one }
            }
            Op::Require(fault) => {
                Instruction::Require { details: args.len() as u8 - 1, fault: self.fault(fault) }
            }
            Op::Spend(fault) => Instruction::Spend(self.fault(fault)),
            Op::Get(local) => Instruction::Get(self.slot(self.program.nodes.len() + local.index())),
            Op::Set(local) => Instruction::Set(self.slot(self.program.nodes.len() + local.index())),
            Op::Load(offset) | Op::Read(offset) => Instruction::Load(ty, offset),
            Op::Write(offset) => Instruction::Store(operand(1), offset),
            Op::View(view) => Instruction::View(view, self.program[node].width as u8),
            Op::Globals => Instruction::Globals,
            Op::Routine(routine, fault) => {
                Instruction::Routine(&*self.program.assets.routines[routine.index()], self.fault(fault))
            }
            Op::Address(function) => self.address(function),
            Op::Call(callee) | Op::TailCall(callee) => {
                if let Callee::Direct(function) = callee {
                    self.push(self.address(function), 0, 1);
                    popped += 1;
                }
                if op == Op::Call(callee) { Instruction::Call } else { Instruction::TailCall }
            }
        };
        (self.observer)(Line::Run(node));
        self.push(instruction, popped, width as usize);
    }

    fn conditional(&mut self, then: BlockId, otherwise: BlockId) {
        let (second, end) = (self.label(), self.label());
        let to_second = self.jump("jump_unless", second, 1);
        let height = self.height;
        self.block(then);
        let to_end = self.jump("jump", end, 0);
        self.current.instructions[to_second] = Instruction::JumpUnless(self.place(second));
        self.height = height;
        self.block(otherwise);
        self.current.instructions[to_end] = Instruction::Jump(self.place(end));
    }

    fn repeat(&mut self, test: BlockId, body: BlockId) {
        let (top, end) = (self.label(), self.label());
        let start = self.place(top);
        self.block(test);
        let to_end = self.jump("jump_unless", end, 1);
        self.block(body);
        let to_top = self.jump("jump", top, 0);
        self.current.instructions[to_top] = Instruction::Jump(start);
        self.current.instructions[to_end] = Instruction::JumpUnless(self.place(end));
    }

    fn label(&mut self) -> u32 {
        self.labels += 1;
        self.labels
    }

    /// Puts `label` before the next instruction, and returns that one's index.
    fn place(&mut self, label: u32) -> u32 {
        (self.observer)(Line::Label(label));
        self.current.instructions.len() as u32
    }

    /// Leaves room for a jump, and returns its index.
    fn jump(&mut self, how: &'static str, label: u32, popped: usize) -> usize {
        (self.observer)(Line::Jump(how, label));
        self.push(Instruction::Jump(0), popped, 0);
        self.current.instructions.len() - 1
    }

    fn push(&mut self, instruction: Instruction, popped: usize, pushed: usize) {
        self.current.instructions.push(instruction);
        self.height = self.height - popped + pushed;
        self.current.frame = self.current.frame.max(self.height);
    }

    fn slot(&mut self, index: usize) -> u32 {
        *self.slots[index].get_or_insert_with(|| {
            self.current.slots += 1;
            self.current.slots as u32 - 1
        })
    }

    fn fault(&self, fault: FaultId) -> *const crate::runtime::Fault {
        &self.program.assets.faults[fault.index()]
    }

    fn address(&self, function: FunctionId) -> Instruction {
        Instruction::Const(self.procedures.wrapping_add(function.index()) as Word)
    }
}
