//! The portable back end: stack code, and a machine that runs it.

mod emit;
mod machine;
mod order;

use std::fmt::Write;

use crate::runtime::math::CpuLevel;
use crate::runtime::{Fault, Routine};
use crate::tree::{Binary, Program, Unary};
use crate::value::{Scalar, View, Word};

/// The stack code of a program. It points into the program's assets, which must outlive it.
pub(crate) struct StackCode {
    /// The program's functions, then `main`. Calls point at them, so they never move.
    procedures: Box<[Procedure]>,
}

// SAFETY: the addresses in it are only read, and are of its own procedures and of assets, which
// are `Send` and `Sync`.
unsafe impl Send for StackCode {}
// SAFETY: as for `Send`.
unsafe impl Sync for StackCode {}

/// A function. Its frame is its parameters, its variables and then its operands.
struct Procedure {
    instructions: Vec<Instruction>,
    params: usize,
    /// The number of parameters and variables.
    slots: usize,
    /// The most words that a frame can hold.
    frame: usize,
    too_deep: *const Fault,
}

/// A step of the machine. Most do to the top of the stack what the [`Op`](crate::tree::Op) of the
/// same name does to its operands.
#[derive(Clone, Copy)]
enum Instruction {
    Const(Word),
    /// Pushes a copy of a slot.
    Get(u32),
    /// Pops into a slot.
    Set(u32),
    Unary(Unary, Scalar),
    Binary(Binary, Scalar),
    // The commonest cases of `Binary`, which then take one dispatch and not three.
    AddF64,
    SubF64,
    MulF64,
    DivF64,
    Checked(Binary, Scalar, *const Fault),
    Overflows(Binary, Scalar),
    Cast {
        from: Scalar,
        to: Scalar,
    },
    Select,
    Fma(Scalar),
    Math {
        arity: u8,
        code: extern "C" fn(f64, f64) -> f64,
    },
    Require {
        details: u8,
        fault: *const Fault,
    },
    Spend(*const Fault),
    Jump(u32),
    /// Pops a condition, and jumps if it is false.
    JumpUnless(u32),
    Load(Scalar, i32),
    Store(Scalar, i32),
    /// With the number of parts that it gives.
    View(View, u8),
    Globals,
    Routine(*const Routine, *const Fault),
    /// Pops the address of a procedure, and calls it with the words below.
    Call,
    TailCall,
    /// Leaves the procedure with this many results.
    Return(u32),
}

impl StackCode {
    pub fn new(program: &Program, level: CpuLevel) -> Self {
        emit::emit(program, level, &mut |_| {})
    }

    /// The stack code of `program` as text, one instruction a line.
    pub fn listing(program: &Program, level: CpuLevel) -> String {
        let (names, mut text) = (program.names(), String::new());
        emit::emit(program, level, &mut |line| {
            // Writing to a string cannot fail.
            let _ = match line {
                emit::Line::Function(index) => writeln!(text, "f{index}:"),
                emit::Line::Main if program.functions.is_empty() => Ok(()),
                emit::Line::Main => writeln!(text, "main:"),
                emit::Line::Label(label) => writeln!(text, "l{label}:"),
                emit::Line::Jump(how, label) => writeln!(text, "{how} l{label}"),
                emit::Line::Push(node) => writeln!(text, "push {}", names.value(node)),
                emit::Line::Pop(node) => writeln!(text, "pop {}", names.value(node)),
                emit::Line::Run(node) => writeln!(text, "{}", names.op(node)),
            };
        });
        text
    }
}
