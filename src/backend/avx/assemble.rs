//! Collects instructions and constants, and has iced encode them.

use std::fmt::Write;

use iced_x86::{Code, Encoder, FastFormatter, Instruction, OpKind, Register};

use super::body::Pattern;
use crate::support::hash::HashMap;

/// Constants and then code, which may lie at any multiple of [`LINE`].
pub(crate) struct Image {
    pub bytes: Vec<u8>,
    /// The offset of each loop's entry.
    pub entries: Vec<usize>,
    /// The bytes that the loops need for spill slots.
    pub spill: usize,
}

/// The size of a cache line, and of the longest register.
pub(super) const LINE: usize = 64;

#[derive(Clone, Copy)]
pub(super) enum Operand {
    Register(Register),
    Memory(Address),
    Byte(u8),
    /// 32 bits, which are extended to 64 by their sign.
    Number(i32),
}

#[derive(Clone, Copy)]
pub(super) struct Address {
    pub base: Register,
    /// A register, and what it is multiplied by.
    pub index: Option<(Register, usize)>,
    pub offset: usize,
}

impl Address {
    pub fn new(base: Register, offset: usize) -> Self {
        Self { base, index: None, offset }
    }
}

impl From<Register> for Operand {
    fn from(register: Register) -> Self {
        Self::Register(register)
    }
}

impl From<Address> for Operand {
    fn from(address: Address) -> Self {
        Self::Memory(address)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Label(usize);

enum Line {
    Instruction(Instruction),
    Jump(Code, Label),
    Label(Label),
    /// Pads to the start of a cache line.
    Align,
    /// The entry of a stage's loop.
    Entry(usize),
}

#[derive(Default)]
pub(super) struct Assembler {
    lines: Vec<Line>,
    labels: usize,
    /// The offset of each constant.
    constants: HashMap<Pattern, usize>,
    pub spill: usize,
}

impl Assembler {
    pub fn emit(&mut self, code: Code, operands: &[Operand]) {
        self.emit_masked(code, operands, Register::None);
    }

    /// A masked load clears the lanes that it leaves out.
    pub fn emit_masked(&mut self, code: Code, operands: &[Operand], mask: Register) {
        let mut instruction = Instruction::new();
        instruction.set_code(code);
        for (index, &operand) in (0..).zip(operands) {
            let kind = match operand {
                Operand::Register(register) => {
                    instruction.set_op_register(index, register);
                    OpKind::Register
                }
                Operand::Memory(Address { base, index, offset }) => {
                    let (index, scale) = index.unwrap_or((Register::None, 1));
                    instruction.set_memory_base(base);
                    instruction.set_memory_index(index);
                    instruction.set_memory_index_scale(scale as u32);
                    instruction.set_memory_displacement64(offset as u64);
                    instruction.set_memory_displ_size((offset != 0 || base == Register::RIP).into());
                    OpKind::Memory
                }
                Operand::Byte(byte) => {
                    instruction.set_immediate8(byte);
                    OpKind::Immediate8
                }
                Operand::Number(number) => {
                    instruction.set_immediate32to64(number.into());
                    OpKind::Immediate32to64
                }
            };
            instruction.set_op_kind(index, kind);
        }
        instruction.set_op_mask(mask);
        let is_load = matches!(operands, [Operand::Register(_), Operand::Memory(_)]);
        instruction.set_zeroing_masking(is_load && mask != Register::None);
        self.lines.push(Line::Instruction(instruction));
    }

    pub fn constant(&mut self, pattern: Pattern) -> Address {
        let next = self.constants.len() * LINE;
        Address::new(Register::RIP, *self.constants.entry(pattern).or_insert(next))
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    pub fn place(&mut self, label: Label) {
        self.lines.push(Line::Label(label));
    }

    /// `code` must have 32 bits for the displacement, so that its length is known at once.
    pub fn jump(&mut self, code: Code, label: Label) {
        self.lines.push(Line::Jump(code, label));
    }

    pub fn align(&mut self) {
        self.lines.push(Line::Align);
    }

    pub fn entry(&mut self, stage: usize) {
        self.lines.extend([Line::Align, Line::Entry(stage)]);
    }

    pub fn encode(&self) -> Option<Image> {
        let mut image =
            Image { bytes: vec![0; self.constants.len() * LINE], entries: Vec::new(), spill: self.spill };
        for (pattern, &offset) in &self.constants {
            let bytes = pattern.iter().flat_map(|word| word.to_le_bytes()).cycle();
            image.bytes[offset..][..LINE].iter_mut().zip(bytes).for_each(|(slot, byte)| *slot = byte);
        }
        let mut encoder = Encoder::new(64);
        let mut append = |bytes: &mut Vec<u8>, instruction: &Instruction, at: usize| {
            encoder.set_buffer(std::mem::take(bytes));
            let encoded = encoder.encode(instruction, at as u64);
            debug_assert!(encoded.is_ok(), "{:?}: {encoded:?}", instruction.code());
            *bytes = encoder.take_buffer();
            encoded.ok()
        };
        let (mut labels, mut jumps) = (vec![0; self.labels], Vec::new());
        for line in &self.lines {
            let at = image.bytes.len();
            match *line {
                Line::Instruction(ref instruction) => _ = append(&mut image.bytes, instruction, at)?,
                Line::Jump(code, label) => {
                    append(&mut image.bytes, &Instruction::with_branch(code, 0).ok()?, at)?;
                    jumps.push((at, code, label));
                }
                Line::Label(label) => labels[label.0] = at,
                Line::Entry(_) => image.entries.push(at),
                Line::Align => {
                    let mut at = at;
                    while !at.is_multiple_of(LINE) {
                        at += append(&mut image.bytes, &filler(LINE - at % LINE)?, at)?;
                    }
                }
            }
        }
        for (at, code, label) in jumps {
            let mut jump = Vec::new();
            append(&mut jump, &Instruction::with_branch(code, labels[label.0] as u64).ok()?, at)?;
            image.bytes[at..][..jump.len()].copy_from_slice(&jump);
        }
        Some(image)
    }

    pub fn listing(&self) -> Option<String> {
        self.encode()?;
        let (mut formatter, mut text) = (FastFormatter::new(), String::new());
        formatter.options_mut().set_space_after_operand_separator(true);
        formatter.options_mut().set_use_hex_prefix(true);
        for line in &self.lines {
            match line {
                Line::Instruction(instruction) => {
                    text.push_str("  ");
                    formatter.format(instruction, &mut text);
                    writeln!(text)
                }
                Line::Jump(code, label) => {
                    writeln!(text, "  {} l{}", format!("{:?}", code.mnemonic()).to_lowercase(), label.0)
                }
                Line::Label(label) => writeln!(text, "l{}:", label.0),
                Line::Entry(stage) => writeln!(text, "loop{stage}:"),
                Line::Align => Ok(()),
            }
            .ok()?;
        }
        Some(text)
    }
}

/// A no-op that fills as much of `room` as one instruction can.
fn filler(room: usize) -> Option<Instruction> {
    let (index, displacement) = match room {
        ..3 => return Some(Instruction::with(Code::Nopd)),
        3..8 => (Register::None, 0),
        _ => (Register::RAX, 8),
    };
    let operand =
        iced_x86::MemoryOperand::with_base_index_scale_displ_size(Register::RAX, index, 1, 0, displacement);
    Instruction::with1(Code::Nop_rm32, operand).ok()
}
