//! Lowers the operations that cannot fail to Cranelift's instructions, none of which may trap.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{InstBuilder, InstructionData, MemFlagsData, Type, Value, types};
use cranelift_frontend::FunctionBuilder;

use crate::tree::{Binary, Op, Unary};
use crate::value::{Primitive, Scalar, Word};

/// A `Bool` is an `I8` that holds 0 or 1.
pub(super) fn machine_type(ty: Scalar) -> Type {
    match ty {
        Scalar::F32 => types::F32,
        Scalar::F64 => types::F64,
        Scalar::Bool | Scalar::I8 | Scalar::U8 => types::I8,
        Scalar::I16 | Scalar::U16 => types::I16,
        Scalar::I32 | Scalar::U32 => types::I32,
        Scalar::I64 | Scalar::U64 => types::I64,
    }
}

pub(super) fn constant(b: &mut FunctionBuilder<'_>, ty: Scalar, word: Word) -> Value {
    match ty {
        Scalar::F32 => b.ins().f32const(f32::from_word(word)),
        Scalar::F64 => b.ins().f64const(f64::from_word(word)),
        _ => b.ins().iconst(machine_type(ty), (word & (Word::MAX >> (64 - ty.bits()))) as i64),
    }
}

pub(super) fn bitcast(b: &mut FunctionBuilder<'_>, ty: Type, value: Value) -> Value {
    b.ins().bitcast(ty, MemFlagsData::new(), value)
}

/// The value as a [`Word`] holds it. An `F64` stays a float, which has the same bits.
pub(super) fn to_word(b: &mut FunctionBuilder<'_>, ty: Scalar, value: Value) -> Value {
    match ty {
        Scalar::F64 => value,
        Scalar::F32 => {
            let bits = bitcast(b, types::I32, value);
            b.ins().uextend(types::I64, bits)
        }
        _ => resize(b, value, ty, types::I64),
    }
}

/// The type of what [`to_word`] gives.
pub(super) fn word_type(ty: Scalar) -> Type {
    if ty == Scalar::F64 { types::F64 } else { types::I64 }
}

pub(super) fn from_word(b: &mut FunctionBuilder<'_>, ty: Scalar, word: Value) -> Value {
    match ty {
        Scalar::F64 => word,
        Scalar::F32 => {
            let bits = b.ins().ireduce(types::I32, word);
            bitcast(b, types::F32, bits)
        }
        _ => resize(b, word, Scalar::U64, machine_type(ty)),
    }
}

fn resize(b: &mut FunctionBuilder<'_>, value: Value, from: Scalar, to: Type) -> Value {
    match to.bits().cmp(&from.bits()) {
        std::cmp::Ordering::Equal => value,
        std::cmp::Ordering::Less => b.ins().ireduce(to, value),
        std::cmp::Ordering::Greater if from.is_signed() => b.ins().sextend(to, value),
        std::cmp::Ordering::Greater => b.ins().uextend(to, value),
    }
}

/// Lowers `op`, whose first operand is an `operand`, to a value of type `ty`.
pub(super) fn primitive(
    b: &mut FunctionBuilder<'_>,
    op: Op,
    operand: Scalar,
    ty: Scalar,
    args: &[Value],
) -> Value {
    match op {
        Op::Unary(Unary::Neg) if ty.is_integer() => b.ins().ineg(args[0]),
        Op::Unary(Unary::Not) if ty == Scalar::Bool => b.ins().bxor_imm_u(args[0], 1),
        Op::Unary(op) => unary(b, op, args[0]),
        Op::Binary(op) if operand.is_float() => on_floats(b, op, args[0], args[1]),
        Op::Binary(op) => on_integers(b, op, operand, args[0], args[1]),
        Op::Overflows(op) => overflowing(b, op, args[0], args[1]).1,
        Op::Cast => cast(b, args[0], operand, ty),
        Op::Fma => b.ins().fma(args[0], args[1], args[2]),
        // Cranelift would branch to choose between floats.
        Op::Select if ty.is_float() => {
            let [then, otherwise] = [args[1], args[2]].map(|arg| bitcast(b, machine_type(ty).as_int(), arg));
            let bits = b.ins().select(args[0], then, otherwise);
            bitcast(b, machine_type(ty), bits)
        }
        Op::Select => b.ins().select(args[0], args[1], args[2]),
        _ => unreachable!("{op:?} is not primitive"),
    }
}

/// On floats, or on the bits of anything. Vectors work too.
pub(super) fn unary(b: &mut FunctionBuilder<'_>, op: Unary, x: Value) -> Value {
    match op {
        Unary::Neg => b.ins().fneg(x),
        Unary::Not => b.ins().bnot(x),
        Unary::Abs => b.ins().fabs(x),
        Unary::Sqrt => b.ins().sqrt(x),
        Unary::Floor => b.ins().floor(x),
        Unary::Ceil => b.ins().ceil(x),
        Unary::Trunc => b.ins().trunc(x),
        Unary::Canonical => canonical(b, x),
    }
}

/// `x`, with the one NaN in place of any other. Anything but a float is left as it is.
pub(super) fn canonical(b: &mut FunctionBuilder<'_>, x: Value) -> Value {
    let ty = b.func.dfg.value_type(x);
    let scalar = match ty.lane_type() {
        types::F32 => Scalar::F32,
        types::F64 => Scalar::F64,
        _ => return x,
    };
    let is_nan = b.ins().fcmp(FloatCC::Unordered, x, x);
    if ty.is_vector() {
        let (nan, mask) = (splat(b, scalar, scalar.nan()), bitcast(b, ty, is_nan));
        return b.ins().bitselect(mask, nan, x);
    }
    // A branch that is never taken keeps the test off the value's critical path.
    let (rare, end) = (b.create_block(), b.create_block());
    let result = b.append_block_param(end, ty);
    b.set_cold_block(rare);
    b.ins().brif(is_nan, rare, &[], end, &[x.into()]);
    b.seal_block(rare);
    b.switch_to_block(rare);
    let nan = constant(b, scalar, scalar.nan());
    b.ins().jump(end, &[nan.into()]);
    b.seal_block(end);
    b.switch_to_block(end);
    result
}

/// A vector of two `F64`s, or else of two words, with these `bits`.
pub(super) fn splat(b: &mut FunctionBuilder<'_>, ty: Scalar, bits: Word) -> Value {
    let constant = b.func.dfg.constants.insert([bits.to_le_bytes(); 2].as_flattened().into());
    b.ins().vconst(if ty == Scalar::F64 { types::F64X2 } else { types::I64X2 }, constant)
}

/// On floats, or on the bits of anything. Vectors work too, except in `CopySign`.
pub(super) fn on_floats(b: &mut FunctionBuilder<'_>, op: Binary, x: Value, y: Value) -> Value {
    match op {
        Binary::Add => b.ins().fadd(x, y),
        Binary::Sub => b.ins().fsub(x, y),
        Binary::Mul => b.ins().fmul(x, y),
        Binary::Div => b.ins().fdiv(x, y),
        Binary::Min => b.ins().fmin(x, y),
        Binary::Max => b.ins().fmax(x, y),
        Binary::CopySign => b.ins().fcopysign(x, y),
        Binary::Eq => b.ins().fcmp(FloatCC::Equal, x, y),
        Binary::Ne => b.ins().fcmp(FloatCC::NotEqual, x, y),
        Binary::Lt => b.ins().fcmp(FloatCC::LessThan, x, y),
        Binary::Le => b.ins().fcmp(FloatCC::LessThanOrEqual, x, y),
        Binary::And => b.ins().band(x, y),
        Binary::Or => b.ins().bor(x, y),
        Binary::Xor => b.ins().bxor(x, y),
        Binary::Rem | Binary::Pow | Binary::Shl | Binary::Shr => unreachable!("{op:?} on floats"),
    }
}

fn on_integers(b: &mut FunctionBuilder<'_>, op: Binary, ty: Scalar, x: Value, y: Value) -> Value {
    match (op, ty.is_signed()) {
        (Binary::Add, _) => b.ins().iadd(x, y),
        (Binary::Sub, _) => b.ins().isub(x, y),
        (Binary::Mul, _) => b.ins().imul(x, y),
        (Binary::Div | Binary::Rem, _) => divide(b, op, ty, x, y),
        (Binary::Pow, _) => power(b, x, y).0,
        (Binary::Min, true) => b.ins().smin(x, y),
        (Binary::Min, false) => b.ins().umin(x, y),
        (Binary::Max, true) => b.ins().smax(x, y),
        (Binary::Max, false) => b.ins().umax(x, y),
        (Binary::Shl, _) => b.ins().ishl(x, y),
        (Binary::Shr, true) => b.ins().sshr(x, y),
        (Binary::Shr, false) => b.ins().ushr(x, y),
        (Binary::Eq, _) => b.ins().icmp(IntCC::Equal, x, y),
        (Binary::Ne, _) => b.ins().icmp(IntCC::NotEqual, x, y),
        (Binary::Lt, true) => b.ins().icmp(IntCC::SignedLessThan, x, y),
        (Binary::Lt, false) => b.ins().icmp(IntCC::UnsignedLessThan, x, y),
        (Binary::Le, true) => b.ins().icmp(IntCC::SignedLessThanOrEqual, x, y),
        (Binary::Le, false) => b.ins().icmp(IntCC::UnsignedLessThanOrEqual, x, y),
        (Binary::And | Binary::Or | Binary::Xor | Binary::CopySign, _) => on_floats(b, op, x, y),
    }
}

/// `Div` or `Rem`. The processor traps on a zero divisor and on `MIN / -1`, so the code divides by
/// one in their place.
fn divide(b: &mut FunctionBuilder<'_>, op: Binary, ty: Scalar, x: Value, y: Value) -> Value {
    let one = constant(b, ty, 1);
    if !ty.is_signed() {
        let divisor = b.ins().umax(y, one);
        return if op == Binary::Div { b.ins().udiv(x, divisor) } else { b.ins().urem(x, divisor) };
    }
    let successor = b.ins().iadd(y, one);
    let is_awkward = b.ins().icmp(IntCC::UnsignedLessThanOrEqual, successor, one);
    let divisor = b.ins().select(is_awkward, one, y);
    if op == Binary::Rem {
        return b.ins().srem(x, divisor);
    }
    let (quotient, negated) = (b.ins().sdiv(x, divisor), b.ins().ineg(x));
    b.ins().select(successor, quotient, negated)
}

/// The wrapped result on a signed type, and whether it wrapped.
pub(super) fn overflowing(b: &mut FunctionBuilder<'_>, op: Binary, x: Value, y: Value) -> (Value, Value) {
    // Cranelift can branch on a comparison at once, but tests an overflow flag in three steps.
    if let (Binary::Add | Binary::Sub, Some(step)) = (op, known(b, y)) {
        let ty = b.func.dfg.value_type(x);
        let (most, step) = ((1_i128 << (ty.bits() - 1)) - 1, if op == Binary::Add { step } else { -step });
        let (beyond, bound) = if step > 0 {
            (IntCC::SignedGreaterThan, most - step)
        } else {
            (IntCC::SignedLessThan, !most - step)
        };
        let result = if op == Binary::Add { b.ins().iadd(x, y) } else { b.ins().isub(x, y) };
        return (result, b.ins().icmp_imm_s(beyond, x, bound as i64));
    }
    match op {
        Binary::Add => b.ins().sadd_overflow(x, y),
        Binary::Sub => b.ins().ssub_overflow(x, y),
        Binary::Pow => power(b, x, y),
        _ => b.ins().smul_overflow(x, y),
    }
}

/// The value of a signed integer, if it is a constant.
fn known(b: &FunctionBuilder<'_>, value: Value) -> Option<i128> {
    let InstructionData::UnaryImm { imm, .. } = b.func.dfg.insts[b.func.dfg.value_def(value).inst()?] else {
        return None;
    };
    Some(imm.sign_extend_from_width(b.func.dfg.value_type(value).bits()).bits().into())
}

/// The wrapped power of two `I32`s, by squaring, and whether it wrapped.
fn power(b: &mut FunctionBuilder<'_>, base: Value, exponent: Value) -> (Value, Value) {
    // One iteration takes the exponent's highest bit that is left.
    let iteration = |b: &mut FunctionBuilder<'_>,
                     (so_far, wrapped): (Value, Value),
                     factor: Option<Value>| {
        [Some(so_far), factor].into_iter().flatten().fold((so_far, wrapped), |(product, wrapped), factor| {
            let (product, wraps) = b.ins().smul_overflow(product, factor);
            (product, b.ins().bor(wrapped, wraps))
        })
    };
    let (one, no) = (constant(b, Scalar::I32, 1), constant(b, Scalar::Bool, 0));
    if let Some(known @ 1..) = known(b, exponent) {
        return (0..known.ilog2())
            .rfold((base, no), |so_far, bit| iteration(b, so_far, (known >> bit & 1 == 1).then_some(base)));
    }
    let (top, end) = (b.create_block(), b.create_block());
    let [so_far, wrapped, bit] = [types::I32, types::I8, types::I32].map(|ty| b.append_block_param(top, ty));
    let results = [types::I32, types::I8].map(|ty| b.append_block_param(end, ty));
    let (is_positive, is_zero) = (
        b.ins().icmp_imm_s(IntCC::SignedGreaterThan, exponent, 0),
        b.ins().icmp_imm_s(IntCC::Equal, exponent, 0),
    );
    let (trivial, zeros, highest) =
        (b.ins().uextend(types::I32, is_zero), b.ins().clz(exponent), constant(b, Scalar::I32, 1 << 31));
    let first_bit = b.ins().ushr(highest, zeros);
    b.ins().brif(
        is_positive,
        top,
        &[one, no, first_bit].map(Into::into),
        end,
        &[trivial, no].map(Into::into),
    );

    b.switch_to_block(top);
    let is_set = b.ins().band(exponent, bit);
    let factor = b.ins().select(is_set, base, one);
    let (so_far, wrapped) = iteration(b, (so_far, wrapped), Some(factor));
    let bit = b.ins().ushr_imm_u(bit, 1);
    b.ins().brif(bit, top, &[so_far, wrapped, bit].map(Into::into), end, &[so_far, wrapped].map(Into::into));
    b.seal_block(top);
    b.seal_block(end);
    b.switch_to_block(end);
    results.into()
}

pub(super) fn cast(b: &mut FunctionBuilder<'_>, value: Value, from: Scalar, to: Scalar) -> Value {
    let target = machine_type(to);
    match (from, to) {
        _ if from == to => value,
        (_, Scalar::Bool) => {
            let zero = constant(b, from, 0);
            primitive(b, Op::Binary(Binary::Ne), from, to, &[value, zero])
        }
        (Scalar::F32, Scalar::F64) => b.ins().fpromote(target, value),
        (Scalar::F64, Scalar::F32) => b.ins().fdemote(target, value),
        (Scalar::F32 | Scalar::F64, Scalar::U64) => b.ins().fcvt_to_uint_sat(target, value),
        (Scalar::F32 | Scalar::F64, Scalar::I64) => b.ins().fcvt_to_sint_sat(target, value),
        (Scalar::F32 | Scalar::F64, _) => {
            let wide = b.ins().fcvt_to_sint_sat(types::I64, value);
            let [least, most] =
                [*to.range().start(), *to.range().end()].map(|end| constant(b, Scalar::I64, end as Word));
            let raised = b.ins().smax(wide, least);
            let clamped = b.ins().smin(raised, most);
            b.ins().ireduce(target, clamped)
        }
        (Scalar::U64, Scalar::F32 | Scalar::F64) => b.ins().fcvt_from_uint(target, value),
        (_, Scalar::F32 | Scalar::F64) => {
            let wide = resize(b, value, from, types::I64);
            b.ins().fcvt_from_sint(target, wide)
        }
        _ => resize(b, value, from, target),
    }
}
