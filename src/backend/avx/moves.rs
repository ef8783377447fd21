//! Moves rows between columns and registers, touching no byte of any other row.

use iced_x86::{Code, Register};

use super::Vectors;
use super::assemble::{Address, Assembler, Operand};
use super::frame::{ACTIVE, Iteration};
use super::opcodes::*;

pub(super) fn vector(number: usize, size: usize) -> Register {
    [Register::XMM0, Register::YMM0, Register::ZMM0][size / 32] + number as u32
}

pub(super) fn broadcast(out: &mut Assembler, vectors: Vectors, number: usize, width: usize, from: Address) {
    let size = vectors.register_size(width);
    let opcode = by_width([VPBROADCASTB, VPBROADCASTW, VPBROADCASTD, VPBROADCASTQ], width);
    out.emit(opcode.at(vectors, size), &[vector(number, size).into(), from.into()]);
}

pub(super) fn load(
    out: &mut Assembler,
    vectors: Vectors,
    iteration: Iteration,
    number: usize,
    width: usize,
    from: Address,
) {
    let size = vectors.register_size(width);
    let operands = [vector(number, size).into(), from.into()];
    let code = match (iteration, vectors.lanes * width) {
        (Iteration::Row, _) => return broadcast(out, vectors, number, width, from),
        (Iteration::Masked, _) => {
            let opcode = by_width([LOAD8, LOAD16, LOAD32, LOAD64], width);
            return out.emit_masked(opcode.at(vectors, size), &operands, ACTIVE);
        }
        (_, 4) => Code::VEX_Vmovd_xmm_rm32,
        (_, 8) if vectors.has_masks() => Code::EVEX_Vmovq_xmm_xmmm64,
        (_, 8) => Code::VEX_Vmovq_xmm_xmmm64,
        _ => LOAD.at(vectors, size),
    };
    out.emit(code, &operands);
}

pub(super) fn store(
    out: &mut Assembler,
    vectors: Vectors,
    iteration: Iteration,
    number: usize,
    width: usize,
    to: Address,
) {
    let bytes = if iteration == Iteration::Row { width } else { vectors.lanes * width };
    let operands = [to.into(), vector(number, bytes).into(), Operand::Byte(0)];
    let code = match (iteration, bytes) {
        (Iteration::Masked, _) => {
            let opcode = by_width([STORE8, STORE16, STORE32, STORE64], width);
            return out.emit_masked(opcode.at(vectors, bytes), &operands[..2], ACTIVE);
        }
        (_, 1) => return out.emit(Code::VEX_Vpextrb_r32m8_xmm_imm8, &operands),
        (_, 2) => return out.emit(Code::VEX_Vpextrw_r32m16_xmm_imm8, &operands),
        (_, 4) => Code::VEX_Vmovd_rm32_xmm,
        (_, 8) if vectors.has_masks() => Code::EVEX_Vmovq_xmmm64_xmm,
        (_, 8) => Code::VEX_Vmovq_xmmm64_xmm,
        _ => STORE.at(vectors, bytes),
    };
    out.emit(code, &operands[..2]);
}
