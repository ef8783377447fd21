//! Runs stack code.

use smallvec::SmallVec;

use super::{Instruction, Procedure, StackCode};
use crate::limits::Limit;
use crate::runtime::{Context, Fault, Scratch};
use crate::tree::{Binary, multiply_add};
use crate::value::{HostParts, Primitive, Scalar, Word};

/// Where to carry on when a call returns.
struct Return<'a> {
    procedure: &'a Procedure,
    next: usize,
    base: usize,
}

impl StackCode {
    /// Runs `main`, and leaves either its results or a failure in `context`.
    ///
    /// # Safety
    /// The program's assets must be alive, and `args` must be the parts of live inputs.
    pub unsafe fn run(&self, context: &mut Context<'_>, args: &[Word], results: &mut [Word]) {
        let main = &self.procedures[self.procedures.len() - 1];
        let mut memory = Scratch::new();
        memory.row(main.frame)[..main.params].copy_from_slice(args);
        // SAFETY: passed on to the caller.
        match unsafe { execute(main, &mut memory, context) } {
            Ok(()) => results.copy_from_slice(memory.row(results.len())),
            Err(fault) => context.status.fault = fault,
        }
    }
}

/// Leaves the results at the bottom of the stack.
///
/// # Safety
/// As for [`StackCode::run`]. Beyond that, the unsafe blocks here trust the tree's addresses.
unsafe fn execute(
    main: &Procedure,
    memory: &mut Scratch,
    context: &mut Context<'_>,
) -> Result<(), *const Fault> {
    let mut calls = SmallVec::<[Return<'_>; 16]>::new();
    let (mut procedure, mut next, mut base, mut top) = (main, 0, 0, main.slots);
    let mut stack = memory.row(main.frame);
    macro_rules! pop {
        () => {{
            top -= 1;
            stack[top]
        }};
    }
    macro_rules! binary {
        ($op:expr, $ty:expr) => {{
            let (b, a) = (pop!(), pop!());
            $op.apply($ty, a, b)
        }};
    }
    loop {
        let instruction = procedure.instructions[next];
        next += 1;
        let value = match instruction {
            Instruction::Const(word) => word,
            Instruction::Get(slot) => stack[base + slot as usize],
            Instruction::Unary(op, ty) => op.apply(ty, pop!()),
            Instruction::AddF64 => binary!(Binary::Add, Scalar::F64),
            Instruction::SubF64 => binary!(Binary::Sub, Scalar::F64),
            Instruction::MulF64 => binary!(Binary::Mul, Scalar::F64),
            Instruction::DivF64 => binary!(Binary::Div, Scalar::F64),
            Instruction::Binary(op, Scalar::I64) => binary!(op, Scalar::I64),
            Instruction::Binary(op, ty) => binary!(op, ty),
            Instruction::Checked(op, ty, fault) => {
                let (b, a) = (pop!(), pop!());
                op.checked(ty, a, b).ok_or(fault)?
            }
            Instruction::Overflows(op, ty) => {
                let (b, a) = (pop!(), pop!());
                op.checked(ty, a, b).is_none().into()
            }
            Instruction::Cast { from, to } => from.cast(pop!(), to),
            Instruction::Select => {
                let (otherwise, then, condition) = (pop!(), pop!(), pop!());
                if condition == 1 { then } else { otherwise }
            }
            Instruction::Fma(ty) => {
                let (c, b, a) = (pop!(), pop!(), pop!());
                multiply_add(ty, [a, b, c])
            }
            Instruction::Math { arity, code } => {
                let last = f64::from_word(stack[top - 1]);
                top -= usize::from(arity);
                code(f64::from_word(stack[top]), last).to_word()
            }
            // SAFETY: the tree vouches for its addresses.
            Instruction::Load(ty, offset) => unsafe {
                ty.load((pop!() as *const u8).offset(offset as isize))
            },
            Instruction::Globals => context.globals as Word,
            Instruction::View(view, width) => {
                let (mut parts, last) = (HostParts::default(), usize::from(width) - 1);
                // SAFETY: the tree vouches for its addresses.
                unsafe { (view.0.parts)(stack[top - 1] as *const u8, &mut parts) };
                stack[top - 1..][..last].copy_from_slice(&parts[..last]);
                top = top + last - 1;
                parts[last]
            }

            // The rest leave no single value to push.
            Instruction::Set(slot) => {
                stack[base + slot as usize] = pop!();
                continue;
            }
            Instruction::Store(ty, offset) => {
                let (word, address) = (pop!(), pop!());
                // SAFETY: the tree vouches for its addresses.
                unsafe { ty.store((address as *mut u8).offset(offset as isize), word) };
                continue;
            }
            Instruction::Require { details, fault } => {
                let details = usize::from(details);
                top -= 1 + details;
                if stack[top] == 0 {
                    context.status.details[..details].copy_from_slice(&stack[top + 1..][..details]);
                    return Err(fault);
                }
                continue;
            }
            Instruction::Spend(fault) => {
                context.steps -= pop!() as i64;
                if context.steps < 0 {
                    return Err(fault);
                }
                continue;
            }
            Instruction::Jump(target) => {
                next = target as usize;
                continue;
            }
            Instruction::JumpUnless(target) => {
                if pop!() == 0 {
                    next = target as usize;
                }
                continue;
            }
            Instruction::Routine(routine, fault) => {
                // SAFETY: the routine is one of the assets.
                let routine = unsafe { &*routine };
                top -= routine.arity;
                // SAFETY: the row has the right length, and the tree vouches for the arguments.
                if !unsafe { routine.call(context, stack[top..][..routine.row_length()].as_mut_ptr()) } {
                    return Err(fault);
                }
                top += routine.results.len();
                continue;
            }
            Instruction::Call | Instruction::TailCall => {
                // SAFETY: the tree calls only the addresses of live procedures.
                let callee = unsafe { &*(pop!() as *const Procedure) };
                if matches!(instruction, Instruction::TailCall) {
                    stack.copy_within(top - callee.params..top, base);
                } else if (calls.len() as u64) < context.depth {
                    calls.push(Return { procedure, next, base });
                    base = top - callee.params;
                } else {
                    return Err(callee.too_deep);
                }
                let needed = base + callee.frame;
                if needed > stack.len() || calls.len() == calls.capacity() {
                    let length = if needed > stack.len() { needed.max(2 * stack.len()) } else { stack.len() };
                    if length * size_of::<Word>() + size_of_val(&*calls) > context.terms.limits.memory {
                        context.stop = Some(Limit::Memory.into());
                        return Err(callee.too_deep);
                    }
                    calls.reserve(1);
                    stack = memory.row(length);
                }
                (procedure, next, top) = (callee, 0, base + callee.slots);
                continue;
            }
            Instruction::Return(count) => {
                stack.copy_within(top - count as usize..top, base);
                top = base + count as usize;
                let Some(caller) = calls.pop() else { return Ok(()) };
                Return { procedure, next, base } = caller;
                continue;
            }
        };
        stack[top] = value;
        top += 1;
    }
}
