//! Lowers blocks of the tree to Cranelift's IR.

mod call;
mod control;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlagsData, Signature, Type, Value};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_frontend::{FunctionBuilder, Variable};
use smallvec::{SmallVec, smallvec};

use super::Target;
use super::isa::{self, Effort};
use super::scalar::{self, machine_type};
use crate::diagnostic::Error;
use crate::layout::HostParts;
use crate::runtime::math::CpuLevel;
use crate::runtime::{Context, Status};
use crate::support::hash::HashMap;
use crate::support::stack::descend;
use crate::tree::{FaultId, FunctionId, LocalId, Node, NodeId, Op, Program};
use crate::value::{Scalar, Word};

pub(super) type Values = SmallVec<[Value; 4]>;

/// Memory that is valid, but may be unaligned and may change.
pub(super) const VALID: MemFlagsData = MemFlagsData::new().with_notrap();

/// A program and the machine to compile it for.
pub(super) struct Unit<'a> {
    pub program: &'a Program,
    pub level: CpuLevel,
    pub isa: &'static OwnedTargetIsa,
    /// The budget of steps, if the code has no context and so counts them in a register.
    own_steps: Option<u64>,
    pub effort: Effort,
    uses: Vec<u32>,
}

impl<'a> Unit<'a> {
    pub fn new(program: &'a Program, Target { level, steps }: Target) -> Result<Self, Error> {
        let counts = program.contains(|node| matches!(node.op, Op::Spend(_))) && !program.needs_context();
        let effort = Effort::for_program(program);
        Ok(Self {
            program,
            level,
            isa: isa::get(level, effort)?,
            effort,
            own_steps: counts.then_some(steps),
            uses: program.uses(),
        })
    }

    /// The signature of an `extern "C"` function.
    pub fn c_signature(&self, params: &[Type], results: &[Type]) -> Signature {
        signature(self.isa.default_call_conv(), params.iter().copied(), results.iter().copied())
    }

    /// The signature of one of the program's functions. Before its own parameters it takes the context, the
    /// number of calls that may still be made, and where to write any results that [need memory](in_memory).
    pub fn own_signature(params: &[Scalar], results: &[Scalar]) -> Signature {
        let (hidden, returned) = if in_memory(results) { (3, &[][..]) } else { (2, results) };
        let params = std::iter::repeat_n(I64, hidden).chain(params.iter().copied().map(machine_type));
        signature(CallConv::Tail, params, returned.iter().copied().map(machine_type))
    }
}

/// Whether a function has more results than every processor has registers for.
pub(super) fn in_memory(results: &[Scalar]) -> bool {
    results.len() > 2
}

fn signature(
    convention: CallConv,
    params: impl Iterator<Item = Type>,
    results: impl Iterator<Item = Type>,
) -> Signature {
    Signature {
        params: params.map(AbiParam::new).collect(),
        returns: results.map(AbiParam::new).collect(),
        call_conv: convention,
    }
}

fn word_slot() -> ir::StackSlotData {
    ir::StackSlotData::new(ir::StackSlotKind::ExplicitSlot, 8, 3)
}

/// Where a function finds its parameters.
pub(super) enum Params {
    Values(Vec<Value>),
    /// In words at this address. Reloading a parameter saves spilling it across calls.
    Words(Value),
}

/// Where a local lives. Cranelift's variables take time and memory in proportion to their number
/// times that of the blocks, so a very large program keeps its locals on the stack.
#[derive(Clone, Copy)]
enum Home {
    Register(Variable),
    Stack(ir::StackSlot),
}

/// One function that is being lowered.
pub(super) struct Lower<'a> {
    pub b: FunctionBuilder<'a>,
    pub unit: &'a Unit<'a>,
    pub params: Params,
    /// The address of the [`Context`], or of just a [`Status`].
    pub context: Value,
    /// How many calls may be under way, this function's included. `None` in `main`.
    pub depth: Option<Value>,
    /// Where the function writes its results, if they are [in memory](in_memory).
    pub results: Option<Value>,
    values: &'a mut [Option<Value>],
    /// The last few parameters that were loaded since the last call or branch.
    loaded: SmallVec<[(u32, Value); 8]>,
    locals: HashMap<LocalId, Home>,
    /// The steps that are left, unless the context holds them.
    steps: Option<Variable>,
    /// The fault of the last node so far that spends steps.
    last_spend: Option<FaultId>,
    /// Where failing code goes once it has set the status.
    exit: Option<ir::Block>,
    /// Where failing code goes with the address of its fault.
    blame: Option<ir::Block>,
    signatures: HashMap<Signature, ir::SigRef>,
    functions: HashMap<FunctionId, ir::FuncRef>,
    /// The words that a routine or a view works in, and that a call leaves its results in.
    row: Option<ir::StackSlot>,
}

impl<'a> Lower<'a> {
    /// Starts a function whose first parameter is the context, and returns its other parameters.
    pub fn new(
        unit: &'a Unit<'a>,
        mut b: FunctionBuilder<'a>,
        values: &'a mut [Option<Value>],
        signature: Signature,
    ) -> (Self, Vec<Value>) {
        b.func.signature = signature;
        let start = b.create_block();
        b.append_block_params_for_function_params(start);
        b.switch_to_block(start);
        b.seal_block(start);
        let (context, params) = (b.block_params(start)[0], b.block_params(start)[1..].to_vec());
        let mut lower = Self {
            b,
            unit,
            params: Params::Values(Vec::new()),
            context,
            depth: None,
            results: None,
            values,
            loaded: SmallVec::new(),
            locals: HashMap::default(),
            steps: None,
            last_spend: None,
            exit: None,
            blame: None,
            signatures: HashMap::default(),
            functions: HashMap::default(),
            row: None,
        };
        lower.renew_steps();
        (lower, params)
    }

    /// Starts an evaluation's budget of steps, if this code keeps it.
    pub fn renew_steps(&mut self) {
        if let Some(steps) = self.unit.own_steps {
            let variable = *self.steps.get_or_insert_with(|| self.b.declare_var(I64));
            let steps = self.b.ins().iconst(I64, steps as i64);
            self.b.def_var(variable, steps);
        }
    }

    /// Takes the steps that this code has counted in a register from the caller's context, if the
    /// code is called with a context. The caller spends from that budget too, on arguments, results
    /// and the rest of a batch.
    pub fn settle_steps(&mut self) {
        let (Some(variable), Some(limit), Some(fault)) = (self.steps, self.unit.own_steps, self.last_spend)
        else {
            return;
        };
        let (settle, done) = (self.b.create_block(), self.b.create_block());
        let has_context = self.b.ins().load(I64, VALID, self.context, Status::HAS_CONTEXT);
        self.b.ins().brif(has_context, settle, &[], done, &[]);
        self.enter(settle);
        let (limit, unspent) = (self.b.ins().iconst(I64, limit as i64), self.b.use_var(variable));
        let spent = self.b.ins().isub(limit, unspent);
        let budget = self.b.ins().load(I64, VALID, self.context, Context::STEPS);
        let left = self.b.ins().isub(budget, spent);
        self.b.ins().store(VALID, left, self.context, Context::STEPS);
        let ran_out = self.b.ins().icmp_imm_s(IntCC::SignedLessThan, left, 0);
        self.fail_if(ran_out, fault);
        self.b.ins().jump(done, &[]);
        self.enter(done);
    }

    /// Ends the function. On failure it returns `failed`, or else zeros.
    pub fn finish(mut self, failed: Option<Variable>) {
        if let Some(blame) = self.blame {
            self.enter(blame);
            let fault = self.b.block_params(blame)[0];
            self.b.ins().store(VALID, fault, self.context, Status::FAULT);
            let exit = self.exit();
            self.b.ins().jump(exit, &[]);
        }
        if let Some(exit) = self.exit {
            self.enter(exit);
            let results = match failed {
                Some(variable) => smallvec![self.b.use_var(variable)],
                None => {
                    self.zeros(self.b.func.signature.returns.iter().map(|result| result.value_type).collect())
                }
            };
            self.b.ins().return_(&results);
        }
        self.b.finalize(self.unit.isa.frontend_config());
    }

    /// Seals `block`, all jumps to which have been made, and carries on in it.
    pub fn enter(&mut self, block: ir::Block) {
        self.loaded.clear();
        self.b.seal_block(block);
        self.b.switch_to_block(block);
    }

    pub fn address(&mut self, address: usize) -> Value {
        self.b.ins().iconst(I64, address as i64)
    }

    pub fn load_word(&mut self, ty: Scalar, address: Value, index: usize) -> Value {
        let word =
            self.b.ins().load(scalar::word_type(ty), VALID, address, (index * size_of::<Word>()) as i32);
        scalar::from_word(&mut self.b, ty, word)
    }

    pub fn store_word(&mut self, ty: Scalar, value: Value, address: Value, index: usize) {
        let word = scalar::to_word(&mut self.b, ty, value);
        self.b.ins().store(VALID, word, address, (index * size_of::<Word>()) as i32);
    }

    pub fn value(&mut self, node: NodeId) -> Value {
        let Node { op, ty, .. } = self.unit.program[node];
        match (op, &self.params) {
            (Op::Const(word), _) => scalar::constant(&mut self.b, ty, word),
            (Op::Param(index), Params::Values(values)) => values[index as usize],
            (Op::Param(index), &Params::Words(address)) => {
                if let Some(&(_, value)) = self.loaded.iter().find(|(param, _)| *param == index) {
                    return value;
                }
                let value = self.load_word(ty, address, index as usize);
                self.loaded.insert(0, (index, value));
                self.loaded.truncate(7);
                value
            }
            _ => self.values[node.index()].expect("a node is lowered before its uses"),
        }
    }

    pub fn values(&mut self, nodes: &[NodeId]) -> Values {
        nodes.iter().map(|&node| self.value(node)).collect()
    }

    pub fn node(&mut self, node: NodeId) {
        let results = self.operation(node);
        for (slot, result) in self.values[node.index()..].iter_mut().zip(results) {
            *slot = Some(result);
        }
    }

    fn operation(&mut self, node: NodeId) -> Values {
        let program = self.unit.program;
        let Node { op, ty, args: ref operands, .. } = program[node];
        if let Op::If(then, otherwise) = op {
            return descend(|| self.conditional(operands[0], [then, otherwise]));
        }
        let mut args = self.values(operands);
        let result = match op {
            Op::Routine(routine, fault) => {
                return self.routine(&program.assets.routines[routine.index()], operands, &args, fault);
            }
            Op::Call(callee) | Op::TailCall(callee) => return self.call(node, callee, args),
            Op::View(view) => {
                let row = self.row(HostParts::default().len());
                self.call_c(view.0.parts as usize, &[args[0], row], &[]);
                let parts = program.values(node).enumerate();
                return parts.map(|(index, part)| self.load_word(program[part].ty, row, index)).collect();
            }
            Op::While(..) | Op::Require(_) | Op::Spend(_) | Op::Set(_) | Op::Store(_) => {
                self.effect(op, &args);
                return Values::new();
            }
            Op::Checked(op, fault) => {
                let (result, overflows) = scalar::overflowing(&mut self.b, op, args[0], args[1]);
                self.fail_if(overflows, fault);
                result
            }
            Op::Math(function) => {
                let code = function.kernel(self.unit.level).one as usize;
                self.call_c(code, &args, &[F64])[0]
            }
            Op::Get(local) => match self.local(local) {
                Home::Register(variable) => self.b.use_var(variable),
                Home::Stack(slot) => self.b.ins().stack_load(I64, machine_type(ty), slot, 0),
            },
            Op::ImmutableLoad(offset) | Op::MutableLoad(offset) => {
                self.b.ins().load(machine_type(ty), VALID, args[0], offset)
            }
            Op::Globals => self.b.ins().load(I64, VALID, self.context, Context::GLOBALS),
            Op::CountDown => {
                let countdown = self.b.ins().load(I64, VALID, self.context, Context::COUNTDOWN);
                let left = self.b.ins().isub(countdown, args[0]);
                self.b.ins().store(VALID, left, self.context, Context::COUNTDOWN);
                self.b.ins().icmp_imm_s(IntCC::SignedLessThan, left, 0)
            }
            Op::Address(function) => self.function_address(function),
            _ => {
                // Only the second operand of an x86 instruction can be a constant in memory.
                if matches!(op, Op::Binary(op) if op.commutes()) && program.constant(operands[0]).is_some() {
                    args.swap(0, 1);
                }
                scalar::primitive(&mut self.b, op, program[operands[0]].ty, ty, &args)
            }
        };
        smallvec![result]
    }

    fn effect(&mut self, op: Op, args: &[Value]) {
        match op {
            Op::While(test, body) => descend(|| self.repeat(test, body)),
            Op::Require(fault) => {
                let (good, bad) = (self.b.create_block(), self.b.create_block());
                self.b.ins().brif(args[0], good, &[], bad, &[]);
                self.fail(bad, fault, &args[1..]);
                self.enter(good);
            }
            Op::Spend(fault) => {
                self.last_spend = Some(fault);
                let steps = match self.steps {
                    Some(variable) => self.b.use_var(variable),
                    None => self.b.ins().load(I64, VALID, self.context, Context::STEPS),
                };
                let left = self.b.ins().isub(steps, args[0]);
                match self.steps {
                    Some(variable) => self.b.def_var(variable, left),
                    None => _ = self.b.ins().store(VALID, left, self.context, Context::STEPS),
                }
                let ran_out = self.b.ins().icmp_imm_s(IntCC::SignedLessThan, left, 0);
                self.fail_if(ran_out, fault);
            }
            Op::Set(local) => match self.local(local) {
                Home::Register(variable) => self.b.def_var(variable, args[0]),
                Home::Stack(slot) => _ = self.b.ins().stack_store(I64, args[0], slot, 0),
            },
            Op::Store(offset) => _ = self.b.ins().store(VALID, args[1], args[0], offset),
            _ => unreachable!("{op:?} has a value"),
        }
    }

    fn local(&mut self, local: LocalId) -> Home {
        let ty = machine_type(self.unit.program.locals[local.index()]);
        *self.locals.entry(local).or_insert_with(|| match self.unit.effort {
            Effort::Linear => Home::Stack(self.b.create_sized_stack_slot(word_slot())),
            Effort::Plain | Effort::Optimized => Home::Register(self.b.declare_var(ty)),
        })
    }

    fn zeros(&mut self, types: SmallVec<[Type; 4]>) -> Values {
        let zero = |ty: Type| match ty {
            F64 => self.b.ins().f64const(0.0),
            ir::types::F32 => self.b.ins().f32const(0.0),
            _ => self.b.ins().iconst(ty, 0),
        };
        types.into_iter().map(zero).collect()
    }
}
