//! Keeps the register allocator's time linear on very large functions.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    Block, Function, InstBuilder, StackSlot, StackSlotData, StackSlotKind, Value, ValueDef,
};
use smallvec::SmallVec;

/// Sends every value that is used outside its own block through the stack.
///
/// The single-pass allocator would do the same, but it visits each live value at the start of each
/// block. Thousands of operands that wait through thousands of conditionals would take it minutes.
pub(super) fn across_blocks(function: &mut Function) {
    const FEW_BLOCKS: usize = 256;
    if function.dfg.num_blocks() <= FEW_BLOCKS {
        return;
    }
    function.dfg.resolve_all_aliases();
    let mut slots = SecondaryMap::<Value, Option<StackSlot>>::new();
    let mut cursor = FuncCursor::new(function);
    while let Some(block) = cursor.next_block() {
        while let Some(instruction) = cursor.next_inst() {
            let mut operands: SmallVec<[Value; 4]> = cursor.func.dfg.inst_values(instruction).collect();
            for operand in &mut operands {
                if home(cursor.func, *operand) != Some(block) {
                    let slot = *slots[*operand].get_or_insert_with(|| store(cursor.func, *operand));
                    let ty = cursor.func.dfg.value_type(*operand);
                    *operand = cursor.ins().stack_load(I64, ty, slot, 0);
                }
            }
            cursor.func.dfg.overwrite_inst_values(instruction, operands.into_iter());
        }
    }
}

fn home(function: &Function, value: Value) -> Option<Block> {
    match function.dfg.value_def(value) {
        ValueDef::Param(block, _) => Some(block),
        definition => function.layout.inst_block(definition.inst()?),
    }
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
