//! The bytecode interpreter's dispatch loop.

use smallvec::SmallVec;

use super::{Arithmetic, Bytecode, Instruction, List, Procedure, Register};
use crate::layout::HostParts;
use crate::limits::Limit;
use crate::runtime::{Context, Fault, Scratch};
use crate::tree::{Binary, multiply_add};
use crate::value::{Primitive, Scalar, Word};

impl Bytecode {
    /// Runs `main`, and leaves either its results or a failure in `context`.
    ///
    /// # Safety
    /// The program's assets must be alive, and `args` must be the parts of live inputs.
    #[inline]
    pub unsafe fn run(&self, context: &mut Context<'_>, args: &[Word], results: &mut [Word]) {
        // SAFETY: passed on to the caller.
        context.status.fault =
            unsafe { execute(&self.procedures[self.procedures.len() - 1], context, args, results) };
    }
}

/// The registers of the procedure that is running.
#[derive(Clone, Copy)]
struct Frame<'a> {
    procedure: &'a Procedure,
    words: *mut Word,
    constants_end: *const Word,
}

/// Where to carry on when a call returns.
struct Caller<'a> {
    procedure: &'a Procedure,
    next: *const Instruction,
    /// Where its frame starts in the stack.
    base: usize,
    results: List,
}

/// Runs `main`, and returns the fault that stopped it, or null.
///
/// # Safety
/// As for [`Bytecode::run`].
unsafe fn execute(
    main: &Procedure,
    context: &mut Context<'_>,
    args: &[Word],
    results: &mut [Word],
) -> *const Fault {
    let (mut memory, mut callers) = (Scratch::new(), SmallVec::<[Caller<'_>; 16]>::new());
    let mut stack = std::ptr::from_mut(memory.row(main.frame as usize));
    let (mut frame, mut base) = (Frame::new(main, stack.cast()), 0);
    let (mut next, mut fuel) = (main.instructions.as_ptr(), context.fuel);
    assert_eq!(args.len(), main.params as usize);

    // SAFETY: the emitter names only registers and lists that the procedure has, and jumps only to its instructions,
    // of which the last returns. A frame lies wholly in the stack. The tree vouches for the addresses that it
    // loads from, stores to and calls, and for the arguments of routines.
    let fault = unsafe {
        (0..).zip(args).for_each(|(index, &word)| frame.set(Register(index), word));
        macro_rules! binary {
            ($op:expr, $ty:expr, $registers:expr) => {{
                let [to, a, b] = $registers;
                frame.set(to, $op.apply($ty, frame.get(a), frame.get(b)))
            }};
        }
        loop {
            let instruction = &*next;
            (next, fuel) = (next.add(1), fuel.wrapping_sub(1));
            match *instruction {
                Instruction::Move([to, from]) => frame.set(to, frame.get(from)),
                Instruction::Unary(op, ty, [to, a]) => frame.set(to, op.apply(ty, frame.get(a))),
                Instruction::Binary(op, ty, registers) => binary!(op, ty, registers),
                // A run of these instructions takes only conditional branches, which are far
                // cheaper than a dispatch.
                Instruction::Arithmetic(mut op, mut registers) => loop {
                    match op {
                        Arithmetic::Add => binary!(Binary::Add, Scalar::F64, registers),
                        Arithmetic::Sub => binary!(Binary::Sub, Scalar::F64, registers),
                        Arithmetic::Mul => binary!(Binary::Mul, Scalar::F64, registers),
                    }
                    let Instruction::Arithmetic(following, operands) = *next else { break };
                    (op, registers, next, fuel) = (following, operands, next.add(1), fuel.wrapping_sub(1));
                },
                Instruction::DivF64(registers) => binary!(Binary::Div, Scalar::F64, registers),
                Instruction::LtF64(registers) => binary!(Binary::Lt, Scalar::F64, registers),
                Instruction::LeF64(registers) => binary!(Binary::Le, Scalar::F64, registers),
                Instruction::AddI64(registers) => binary!(Binary::Add, Scalar::I64, registers),
                Instruction::MulI64(registers) => binary!(Binary::Mul, Scalar::I64, registers),
                Instruction::EqI64(registers) => binary!(Binary::Eq, Scalar::I64, registers),
                Instruction::LtI64(registers) => binary!(Binary::Lt, Scalar::I64, registers),
                Instruction::LeI64(registers) => binary!(Binary::Le, Scalar::I64, registers),
                Instruction::Checked(op, ty, [to, a, b], fault) => {
                    match op.checked(ty, frame.get(a), frame.get(b)) {
                        Some(word) => frame.set(to, word),
                        None => break fault,
                    }
                }
                Instruction::Overflows(op, ty, [to, a, b]) => {
                    frame.set(to, op.checked(ty, frame.get(a), frame.get(b)).is_none().into())
                }
                Instruction::Cast(from, ty, [to, a]) => frame.set(to, from.cast(frame.get(a), ty)),
                Instruction::Select([to, condition, a, b]) => frame.set(
                    to,
                    std::hint::select_unpredictable(frame.get(condition) == 1, frame.get(a), frame.get(b)),
                ),
                Instruction::Fma(ty, [to, a, b, c]) => {
                    frame.set(to, multiply_add(ty, [frame.get(a), frame.get(b), frame.get(c)]))
                }
                Instruction::Math([to, a, b], code) => {
                    frame.set(to, code(f64::from_word(frame.get(a)), f64::from_word(frame.get(b))).to_word())
                }
                Instruction::Require([condition, first, second], fault) => {
                    if frame.get(condition) == 0 {
                        context.status.details = [frame.get(first), frame.get(second)];
                        break fault;
                    }
                }
                Instruction::Spend(steps, fault) => {
                    let steps = frame.get(steps) as i64;
                    context.steps -= steps;
                    if steps > fuel {
                        fuel = -1;
                    }
                    if context.steps < 0 || fuel < 0 {
                        break fault;
                    }
                }
                Instruction::CountDown([to, steps]) => {
                    context.deadline.countdown -= frame.get(steps) as i64;
                    frame.set(to, (context.deadline.countdown < 0).into())
                }
                Instruction::Jump(target) => next = frame.instruction(target),
                Instruction::JumpUnless(condition, target) => {
                    if frame.get(condition) == 0 {
                        // Without the hint the jump becomes a conditional move, which the next
                        // dispatch would wait for.
                        std::hint::cold_path();
                        next = frame.instruction(target);
                    }
                }
                Instruction::Load(ty, [to, address], offset) => {
                    frame.set(to, ty.load((frame.get(address) as *const u8).offset(offset as isize)))
                }
                Instruction::Store(ty, [address, value], offset) => {
                    ty.store((frame.get(address) as *mut u8).offset(offset as isize), frame.get(value))
                }
                Instruction::View(width, list, view) => {
                    let mut parts = HostParts::default();
                    (view.0.parts)(frame.get(frame.list(list, 1)[0]) as *const u8, &mut parts);
                    frame.scatter(parts.as_ptr(), list.after(1), width.into());
                }
                Instruction::Globals(to) => frame.set(to, context.globals as Word),
                Instruction::Routine(list, routine, fault) => {
                    let (routine, row) = (&*routine, frame.gather(list, (*routine).arity));
                    if !routine.call(context, row) {
                        break fault;
                    }
                    frame.scatter(row, list.after(routine.arity), routine.results.len());
                }
                Instruction::Call(address, list) | Instruction::TailCall(address, list) => {
                    let callee = &*(frame.get(address) as *const Procedure);
                    let (params, procedure) = (callee.params as usize, frame.procedure);
                    let row = frame.gather(list, params);
                    if matches!(instruction, Instruction::TailCall(..)) {
                        frame.words.copy_from(row, params);
                    } else if (callers.len() as u64) < context.depth {
                        callers.push(Caller { procedure, next, base, results: list.after(params) });
                        base += procedure.registers as usize;
                    } else {
                        break callee.too_deep;
                    }
                    let needed = base + callee.frame as usize;
                    if needed > stack.len() || callers.len() == callers.capacity() {
                        let length =
                            if needed > stack.len() { needed.max(2 * stack.len()) } else { stack.len() };
                        if length * size_of::<Word>() + size_of_val(&*callers) > context.config.limits.memory
                        {
                            *context.stop = Some(Limit::Memory.into());
                            break callee.too_deep;
                        }
                        callers.reserve(1);
                        stack = memory.row(length);
                    }
                    frame = Frame::new(callee, stack.cast::<Word>().add(base));
                    next = frame.instruction(0);
                }
                Instruction::Return(list, count) => {
                    let values = frame.list(list, count as usize).iter().map(|&register| frame.get(register));
                    let Some(caller) = callers.pop() else {
                        results.iter_mut().zip(values).for_each(|(result, word)| *result = word);
                        break std::ptr::null();
                    };
                    let outer = Frame::new(caller.procedure, stack.cast::<Word>().add(caller.base));
                    let targets = outer.list(caller.results, count as usize);
                    targets.iter().zip(values).for_each(|(&to, word)| outer.set(to, word));
                    (frame, next, base) = (outer, caller.next, caller.base);
                }
            }
        }
    };
    context.fuel = fuel;
    fault
}

impl List {
    fn after(self, count: usize) -> Self {
        Self(self.0 + count as u32)
    }
}

/// Each unsafe method must be given only registers and lists that the procedure has, and the frame
/// must be in the stack.
impl<'a> Frame<'a> {
    #[inline(always)]
    fn new(procedure: &'a Procedure, words: *mut Word) -> Self {
        Self { procedure, words, constants_end: procedure.constants.as_ptr_range().end }
    }

    #[inline(always)]
    unsafe fn get(self, Register(index): Register) -> Word {
        debug_assert!(
            -(self.procedure.constants.len() as i32) <= index && index < self.procedure.registers as i32
        );
        let start = std::hint::select_unpredictable(index < 0, self.constants_end, self.words.cast_const());
        // SAFETY: promised by the caller.
        unsafe { start.offset(index as isize).read() }
    }

    #[inline(always)]
    unsafe fn set(self, Register(index): Register, word: Word) {
        debug_assert!((index as u32) < self.procedure.registers);
        // SAFETY: promised by the caller.
        unsafe { self.words.add(index as u32 as usize).write(word) }
    }

    #[inline(always)]
    fn instruction(self, index: u32) -> *const Instruction {
        self.procedure.instructions.as_ptr().wrapping_add(index as usize)
    }

    #[inline(always)]
    fn list(self, List(start): List, length: usize) -> &'a [Register] {
        &self.procedure.lists[start as usize..][..length]
    }

    /// Copies the values of a list to the row that follows the registers, and returns the row.
    #[inline(always)]
    unsafe fn gather(self, list: List, length: usize) -> *mut Word {
        debug_assert!(self.procedure.registers as usize + length <= self.procedure.frame as usize);
        let row = self.words.wrapping_add(self.procedure.registers as usize);
        for (index, &register) in self.list(list, length).iter().enumerate() {
            // SAFETY: promised by the caller.
            unsafe { row.add(index).write(self.get(register)) };
        }
        row
    }

    #[inline(always)]
    unsafe fn scatter(self, row: *const Word, list: List, length: usize) {
        for (index, &register) in self.list(list, length).iter().enumerate() {
            // SAFETY: promised by the caller, who gives a row of this length.
            unsafe { self.set(register, row.add(index).read()) };
        }
    }
}
