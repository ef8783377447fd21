//! Emits the function around a body: its entry, its loops over whole vectors, and the tail of rows
//! that is left.

use iced_x86::Code;
use iced_x86::Register::{EAX, RAX};

use super::allocate;
use super::assemble::{Address, Assembler, Operand};
use super::body::{Body, Item};
use super::budget::Budget;
use super::frame::*;

pub(super) fn write(out: &mut Assembler, stage: usize, body: &Body) {
    let schedule = body.schedule();
    let Budget { copies, residents } = Budget::of(body, &schedule);
    let mut pointers = Vec::new();
    for item in &body.items {
        if let Item::Column(place, _) | Item::Store(place, _) = item
            && pointers.len() < POINTERS.len()
        {
            pointers.push(*place);
        }
    }
    let frame = Frame { body, schedule, residents, failed: out.label(), pointers };
    let saved = &POINTERS[VOLATILE..frame.pointers.len().max(VOLATILE)];

    out.entry(stage);
    saved.iter().for_each(|&register| out.emit(Code::Push_r64, &[register.into()]));
    frame.prepare(out);
    if body.has_masks() {
        frame.whole_iterations(out, Iteration::Vectors(copies));
        frame.masked_iterations(out);
    } else {
        let counts = if copies > 1 { &[copies, 1][..] } else { &[1] };
        counts.iter().for_each(|&copies| frame.whole_iterations(out, Iteration::Vectors(copies)));
        frame.whole_iterations(out, Iteration::Row);
    }
    for succeeded in [true, false] {
        if !succeeded {
            out.place(frame.failed);
        }
        out.emit(Code::Mov_rm64_imm32, &[RAX.into(), Operand::Number(succeeded.into())]);
        out.emit(Code::VEX_Vzeroupper, &[]);
        saved.iter().rev().for_each(|&register| out.emit(Code::Pop_r64, &[register.into()]));
        out.emit(Code::Retnq, &[]);
    }
}

impl Frame<'_> {
    fn all_lanes(&self, out: &mut Assembler) -> Address {
        out.constant([u64::MAX >> (64 - self.body.vectors.lanes); 4])
    }

    fn prepare(&self, out: &mut Assembler) {
        for (&place, register) in self.pointers.iter().zip(POINTERS) {
            out.emit(Code::Mov_r64_rm64, &[register.into(), table_entry(place).into()]);
        }
        allocate::load_residents(out, self);
        if self.body.has_masks() && self.body.items.iter().any(|item| matches!(item, Item::Check(_))) {
            let all = self.all_lanes(out);
            out.emit(Code::VEX_Kmovq_kr_km64, &[ACTIVE.into(), all.into()]);
        }
        out.emit(Code::Xor_r32_rm32, &[EAX.into(), EAX.into()]);
    }

    /// Emits a loop that runs for as long as there are rows enough for a whole iteration.
    fn whole_iterations(&self, out: &mut Assembler, iteration: Iteration) {
        let rows =
            if let Iteration::Vectors(copies) = iteration { copies * self.body.vectors.lanes } else { 1 };
        let (rows, top, end) = (Operand::Number(rows as i32), out.label(), out.label());
        out.emit(Code::Sub_rm64_imm32, &[ROWS.into(), rows]);
        out.emit(Code::Cmp_r64_rm64, &[ROW.into(), ROWS.into()]);
        out.jump(Code::Jg_rel32_64, end);
        if iteration != Iteration::Row {
            out.align();
        }
        out.place(top);
        allocate::write(out, self, iteration);
        out.emit(Code::Add_rm64_imm32, &[ROW.into(), rows]);
        out.emit(Code::Cmp_r64_rm64, &[ROW.into(), ROWS.into()]);
        out.jump(Code::Jle_rel32_64, top);
        out.place(end);
        out.emit(Code::Add_rm64_imm32, &[ROWS.into(), rows]);
    }

    /// Emits a masked loop over the rows that are left, which must be fewer than 256.
    fn masked_iterations(&self, out: &mut Assembler) {
        let (top, end, all) = (out.label(), out.label(), self.all_lanes(out));
        let lanes = Operand::Number(self.body.vectors.lanes as i32);
        out.emit(Code::Sub_r64_rm64, &[ROWS.into(), ROW.into()]);
        out.jump(Code::Jle_rel32_64, end);
        out.place(top);
        out.emit(Code::VEX_Bzhi_r64_rm64_r64, &[SPARE.into(), all.into(), ROWS.into()]);
        out.emit(Code::VEX_Kmovq_kr_r64, &[ACTIVE.into(), SPARE.into()]);
        allocate::write(out, self, Iteration::Masked);
        out.emit(Code::Add_rm64_imm32, &[ROW.into(), lanes]);
        out.emit(Code::Sub_rm64_imm32, &[ROWS.into(), lanes]);
        out.jump(Code::Jg_rel32_64, top);
        out.place(end);
    }
}
