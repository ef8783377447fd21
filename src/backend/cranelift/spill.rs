//! Spills values ahead of register allocation, to keep the allocator's time linear on very large
//! functions.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::entity::{EntitySet, SecondaryMap};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    Block, Function, InstBuilder, StackSlot, StackSlotData, StackSlotKind, Value, ValueDef,
};
use smallvec::SmallVec;

/// Cuts the function into regions, and spills each value that is used outside its own region to the
/// stack.
///
/// The backtracking allocator takes time that grows with the square of the live ranges that overlap, and with their
/// number times the blocks that they span. No live range outlasts its region, so that cost is bounded for each.
pub(super) fn across_regions(function: &mut Function) {
    /// Shorter regions make slower code, and longer ones take longer to allocate.
    const INSTRUCTIONS: usize = 512;
    function.dfg.resolve_all_aliases();
    let headers = loop_headers(function);
    let mut homes = SecondaryMap::<Value, u32>::new();
    let mut slots = SecondaryMap::<Value, Option<StackSlot>>::new();
    let (mut region, mut length) = (0, 0);
    let mut cursor = FuncCursor::new(function);
    while let Some(block) = cursor.next_block() {
        // A value that enters a loop is live throughout it, however many regions the loop has.
        if headers.contains(block) {
            (region, length) = (region + 1, 0);
        }
        cursor.func.dfg.block_params(block).iter().for_each(|&param| homes[param] = region);
        while let Some(instruction) = cursor.next_inst() {
            length += 1;
            if length > INSTRUCTIONS {
                (region, length) = (region + 1, 0);
            }
            let mut operands: SmallVec<[Value; 4]> = cursor.func.dfg.inst_values(instruction).collect();
            for operand in operands.iter_mut().filter(|operand| homes[**operand] != region) {
                let slot = *slots[*operand].get_or_insert_with(|| store(cursor.func, *operand));
                let ty = cursor.func.dfg.value_type(*operand);
                *operand = cursor.ins().stack_load(I64, ty, slot, 0);
            }
            cursor.func.dfg.overwrite_inst_values(instruction, operands.into_iter());
            cursor.func.dfg.inst_results(instruction).iter().for_each(|&result| homes[result] = region);
        }
    }
}

/// The blocks that a branch goes back to.
fn loop_headers(function: &Function) -> EntitySet<Block> {
    let (mut seen, mut headers) = (EntitySet::new(), EntitySet::new());
    for block in function.layout.blocks() {
        seen.insert(block);
        for successor in function.block_successors(block).filter(|&successor| seen.contains(successor)) {
            headers.insert(successor);
        }
    }
    headers
}

/// Stores `value` in a new slot as soon as it is made.
fn store(function: &mut Function, value: Value) -> StackSlot {
    let size = function.dfg.value_type(value).bytes().max(8);
    let slot = function.create_sized_stack_slot(StackSlotData::new(
        StackSlotKind::ExplicitSlot,
        size,
        size.ilog2() as u8,
    ));
    let mut cursor = match function.dfg.value_def(value) {
        ValueDef::Param(block, _) => FuncCursor::new(function).at_first_insertion_point(block),
        definition => FuncCursor::new(function).after_inst(definition.unwrap_inst()),
    };
    cursor.ins().stack_store(I64, value, slot, 0);
    slot
}
