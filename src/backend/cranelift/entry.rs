//! Lowers a program's own functions, and the entry points by which `main` is called.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::FunctionBuilder;

use super::Entry;
use super::lower::{Lower, Params, Unit, VALID, in_memory};
use super::scalar::{self, machine_type};
use crate::tree::{Function, Node, Op, Purity};
use crate::value::Scalar;

pub(super) fn function<'a>(
    unit: &'a Unit<'a>,
    b: FunctionBuilder<'a>,
    values: &'a mut [Option<Value>],
    function: &Function,
) {
    let types = unit.program.types(&unit.program[function.body].results);
    let (mut lower, mut params) = Lower::new(unit, b, values, Unit::own_signature(&function.params, &types));
    let depth = params.remove(0);
    lower.results = in_memory(&types).then(|| params.remove(0));
    (lower.depth, lower.params) = (Some(depth), Params::Values(params));
    let too_deep = lower.b.ins().icmp_imm_s(IntCC::Equal, depth, 0);
    lower.fail_if(too_deep, function.too_deep);
    let mut results = lower.block(function.body);
    if let Some(address) = lower.results {
        types
            .iter()
            .zip(results.drain(..))
            .enumerate()
            .for_each(|(index, (&ty, result))| lower.store_word(ty, result, address, index));
    }
    lower.b.ins().return_(&results);
    lower.finish(None);
}

pub(super) fn entry<'a>(
    unit: &'a Unit<'a>,
    b: FunctionBuilder<'a>,
    values: &'a mut [Option<Value>],
    entry: Entry<'_>,
) {
    let program = unit.program;
    let signature = match entry {
        Entry::Registers => {
            let params: Vec<_> =
                [I64].into_iter().chain(program.params().into_iter().map(scalar::word_type)).collect();
            unit.c_signature(&params, &[scalar::word_type(program.result.parts()[0])])
        }
        Entry::Slice => unit.c_signature(&[I64; 3], &[F64]),
        Entry::Rows(_) => unit.c_signature(&[I64; 4], &[I64]),
    };
    let (lower, params) = Lower::new(unit, b, values, signature);
    match entry {
        Entry::Registers => registers(lower, &params),
        Entry::Slice => slice(lower, params[0], params[1]),
        Entry::Rows(columns) => rows(lower, [params[0], params[1], params[2]], columns),
    }
}

fn registers(mut lower: Lower<'_>, words: &[Value]) {
    let program = lower.unit.program;
    let params =
        program.params().into_iter().zip(words).map(|(ty, &word)| scalar::from_word(&mut lower.b, ty, word));
    lower.params = Params::Values(params.collect());
    let result = lower.block(program.main)[0];
    let result = scalar::canonical(&mut lower.b, result);
    let word = scalar::to_word(&mut lower.b, program.result.parts()[0], result);
    lower.b.ins().return_(&[word]);
    lower.finish(None);
}

fn slice(mut lower: Lower<'_>, args: Value, out: Value) {
    let program = lower.unit.program;
    lower.params = Params::Words(args);
    let results = lower.block(program.main);
    lower.settle_steps();
    for (index, (&node, &result)) in program[program.main].results.iter().zip(&results).enumerate() {
        lower.store_word(program[node].ty, result, out, index);
    }
    let lone = match program.result.as_scalar() {
        Some(ty) => {
            let result = scalar::canonical(&mut lower.b, results[0]);
            scalar::cast(&mut lower.b, result, ty, Scalar::F64)
        }
        None => scalar::constant(&mut lower.b, Scalar::F64, 0),
    };
    lower.b.ins().return_(&[lone]);
    lower.finish(None);
}

/// The address of element `row` of the array of `ty` at `base`.
pub(super) fn element(b: &mut FunctionBuilder<'_>, base: Value, row: Value, ty: Scalar) -> Value {
    let offset = b.ins().ishl_imm_u(row, i64::from(ty.size().trailing_zeros()));
    b.ins().iadd(base, offset)
}

fn rows(mut lower: Lower<'_>, [table, start, end]: [Value; 3], columns: &[bool]) {
    let program = lower.unit.program;
    let (main, params) = (&program[program.main], program.params());
    let row = lower.b.declare_var(I64);
    lower.b.def_var(row, start);

    lower.params = Params::Words(table);
    let is_fixed = |node: &Node| match node.op {
        Op::Param(index) => !columns[index as usize],
        op => matches!(op, Op::Const(_)),
    };
    let mut is_hoisted: Vec<_> = program.nodes.iter().map(is_fixed).collect();
    for &node in &main.nodes {
        let is_ready = program[node].args.iter().all(|arg| is_hoisted[arg.index()]);
        if is_ready && program.purity(program[node].op) == Purity::Total {
            is_hoisted[node.index()] = true;
            lower.node(node);
        }
    }
    let mut entries: Vec<_> = (0..params.len() + main.results.len())
        .map(|index| {
            lower.load_word(
                if columns.get(index) == Some(&false) { params[index] } else { Scalar::U64 },
                table,
                index,
            )
        })
        .collect();
    let outputs = entries.split_off(params.len());

    let (top, done) = (lower.b.create_block(), lower.b.create_block());
    lower.b.ins().jump(top, &[]);
    lower.b.switch_to_block(top);
    lower.renew_steps();
    let current = lower.b.use_var(row);
    for index in (0..params.len()).filter(|&index| columns[index]) {
        let address = element(&mut lower.b, entries[index], current, params[index]);
        entries[index] = lower.b.ins().load(machine_type(params[index]), VALID, address, 0);
    }
    lower.params = Params::Values(entries);
    main.nodes.iter().filter(|node| !is_hoisted[node.index()]).for_each(|&node| lower.node(node));
    for (&result, column) in main.results.iter().zip(outputs) {
        let (value, address) =
            (lower.value(result), element(&mut lower.b, column, current, program[result].ty));
        let value = scalar::canonical(&mut lower.b, value);
        lower.b.ins().store(VALID, value, address, 0);
    }
    let next = lower.b.ins().iadd_imm_s(current, 1);
    lower.b.def_var(row, next);
    let more = lower.b.ins().icmp(IntCC::UnsignedLessThan, next, end);
    lower.b.ins().brif(more, top, &[], done, &[]);
    lower.b.seal_block(top);
    lower.enter(done);
    lower.b.ins().return_(&[end]);
    lower.finish(Some(row));
}
