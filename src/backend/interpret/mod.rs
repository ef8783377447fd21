//! The portable back end: an interpreter of register bytecode, and of the vector loops of a batch.
//!
//! It is the oracle that native code is tested against, so what an operation means is never written
//! here. Each meaning comes from its definition in `tree`.

mod emit;
mod lanes;
mod loops;
mod machine;
mod registers;

pub(crate) use self::loops::BlockCode;
use crate::layout::View;
use crate::runtime::{Fault, Routine};
use crate::tree::{Binary, Unary};
use crate::value::{Scalar, Word};

/// The bytecode of a program. It points into the program's assets, which must outlive it.
pub(crate) struct Bytecode {
    /// The program's functions, then `main`. Calls point at them, so they never move.
    procedures: Vec<Procedure>,
}

// SAFETY: the addresses in bytecode are only read, and are of its own procedures and of assets,
// which are `Send` and `Sync`.
unsafe impl Send for Bytecode {}
// SAFETY: as for `Send`.
unsafe impl Sync for Bytecode {}

/// A function. Its frame holds its registers, of which the first are its parameters, and then a row for
/// what it hands to a routine or another function.
struct Procedure {
    instructions: Box<[Instruction]>,
    /// In reverse order, since a negative [`Register`] counts back from their end.
    constants: Box<[Word]>,
    lists: Box<[Register]>,
    params: u32,
    registers: u32,
    frame: u32,
    too_deep: *const Fault,
}

/// The index of a word in the frame. A negative index names a constant, counting back from the end
/// of the procedure's constants.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Register(i32);

/// Where in a procedure's `lists` an instruction's operands start. The registers of its results follow them.
#[derive(Clone, Copy)]
struct List(u32);

/// A bytecode instruction. Most do what the [`Op`](crate::tree::Op) of the same name does, and put
/// the result in their first register.
#[derive(Clone, Copy)]
enum Instruction {
    Move([Register; 2]),
    Unary(Unary, Scalar, [Register; 2]),
    Binary(Binary, Scalar, [Register; 3]),
    Checked(Binary, Scalar, [Register; 3], *const Fault),
    // Specialised forms of the commonest `Binary`s, which take one dispatch and not three.
    Arithmetic(Arithmetic, [Register; 3]),
    DivF64([Register; 3]),
    LtF64([Register; 3]),
    LeF64([Register; 3]),
    AddI64([Register; 3]),
    MulI64([Register; 3]),
    EqI64([Register; 3]),
    LtI64([Register; 3]),
    LeI64([Register; 3]),
    Overflows(Binary, Scalar, [Register; 3]),
    /// From the first type to the second.
    Cast(Scalar, Scalar, [Register; 2]),
    Select([Register; 4]),
    Fma(Scalar, [Register; 4]),
    Math([Register; 3], extern "C" fn(f64, f64) -> f64),
    /// A condition, and two details for the message.
    Require([Register; 3], *const Fault),
    Spend(Register, *const Fault),
    CountDown([Register; 2]),
    Jump(u32),
    JumpUnless(Register, u32),
    Load(Scalar, [Register; 2], i32),
    /// An address, and then a value.
    Store(Scalar, [Register; 2], i32),
    /// Holds the number of parts that the view gives.
    View(u8, List, View),
    Globals(Register),
    Routine(List, *const Routine, *const Fault),
    /// The register has the address of a procedure.
    Call(Register, List),
    TailCall(Register, List),
    /// Holds the number of results.
    Return(List, u32),
}

/// The operations on `f64`s of which most formulas are mostly made.
#[derive(Clone, Copy)]
enum Arithmetic {
    Add,
    Sub,
    Mul,
}
