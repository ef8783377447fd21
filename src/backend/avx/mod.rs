//! The SIMD back end for x86-64. It emits a plan's loops in AVX2 or AVX-512, as Cranelift's vectors
//! stop at 128 bits.
//!
//! A loop takes as many rows at once as a register holds of its widest type, so that each value is
//! one register or the start of one. Instruction selection (`select`) turns the loop's steps into a
//! [`Body`]. `function` emits that body unrolled over several vectors, and again for the last rows.
//! `allocate` does register allocation as it goes.

mod allocate;
mod assemble;
mod body;
mod budget;
mod convert;
mod divide;
mod float;
mod frame;
mod function;
mod integer;
mod mask;
mod moves;
mod opcodes;
mod select;

use self::assemble::Assembler;
pub(crate) use self::assemble::Image;
use self::body::Body;
use crate::runtime::math::CpuLevel;
use crate::vectorize::{Loop, Plan};

/// The registers that a loop works in.
#[derive(Clone, Copy)]
struct Vectors {
    /// The bytes in a register.
    size: usize,
    /// The rows that a register holds.
    lanes: usize,
}

impl Vectors {
    /// Whether this is AVX-512, which keeps conditions in registers of their own.
    fn has_masks(self) -> bool {
        self.size == 64
    }

    /// The bytes in the shortest register that holds a row's `width` for each lane.
    fn register_size(self, width: usize) -> usize {
        (self.lanes * width).max(16)
    }
}

/// The code of each of the plan's [loops](Plan::loops). `None` if `level` has neither AVX2 nor
/// AVX-512, if the loops are very long, or if the encoder refuses an instruction.
pub(crate) fn compile(plan: &Plan, level: CpuLevel) -> Option<Image> {
    write(plan, level)?.encode()
}

pub(crate) fn listing(plan: &Plan, level: CpuLevel) -> Option<String> {
    write(plan, level)?.listing()
}

fn write(plan: &Plan, level: CpuLevel) -> Option<Assembler> {
    let size = match level {
        CpuLevel::Baseline => return None,
        CpuLevel::Avx2 => 32,
        CpuLevel::Avx512 => 64,
    };
    // One step can take dozens of instructions, so their number needs a bound of its own.
    let (mut assembler, mut room) = (Assembler::default(), 100_000_usize);
    for (stage, steps) in plan.loops() {
        let body = widest_body(steps, size, room)?;
        room = room.saturating_sub(body.items.len());
        function::write(&mut assembler, stage, &body);
    }
    Some(assembler)
}

/// Selects instructions for as many lanes as fit. Some steps work in wider lanes than their types
/// have, which shows only after selection, so this may try again with fewer.
fn widest_body(steps: &Loop, size: usize, most: usize) -> Option<Body> {
    let mut widest = steps.steps.iter().map(|step| step.ty.size()).max().unwrap_or(1);
    loop {
        let body = select::select(steps, Vectors { size, lanes: size / widest }, most)?;
        if body.widest() <= widest {
            return Some(body);
        }
        widest = body.widest();
    }
}
