//! Builds comparisons of numbers whose types differ.

use crate::tree::*;

impl Builder {
    /// Compares exactly, even an integer with a float that it would round to.
    pub fn compare_numbers(&mut self, op: Binary, left: NodeId, right: NodeId) -> NodeId {
        let b = self;
        if b.ty(left) == b.ty(right) {
            return b.binary(op, left, right);
        }
        let compared_in = |b: &mut Builder, float| {
            let (x, y) = (b.cast(left, float), b.cast(right, float));
            (x, y, b.binary(op, x, y))
        };
        let is_enough = |&float: &Scalar| [left, right].iter().any(|&side| is_small(&b.program, side, float));
        if let Some(float) = [b.program.float, Scalar::F64].into_iter().find(is_enough) {
            return compared_in(b, float).2;
        }
        let (x, y, as_floats) = compared_in(b, Scalar::F64);
        // Where the two round to one float, that float is whole, and the integers decide. The only such
        // float that is no `i64` is 2^63, which is above them all.
        let float_is_left = b.ty(left).is_float();
        let (m, n) = (b.cast(left, Scalar::I64), b.cast(right, Scalar::I64));
        let as_integers = b.binary(op, m, n);
        let above = b.constant(op.apply(Scalar::I64, float_is_left.into(), (!float_is_left).into()) == 1);
        b.with_reals(&[x, y, as_floats, as_integers, above], |v| {
            v[0].is(v[1]).select(v[0].is(-(i64::MIN as f64)).select(v[4], v[3]), v[2]).node
        })
    }
}

/// Whether `number` is sure to be so small that every integer up to it is a `float`. No integer then
/// rounds to it unless the two are equal.
fn is_small(program: &Program, number: NodeId, float: Scalar) -> bool {
    let digits = if float == Scalar::F32 { f32::MANTISSA_DIGITS } else { f64::MANTISSA_DIGITS };
    let Node { op, ty, ref args, .. } = program[number];
    match op {
        Op::Const(word) => float.float(ty.cast(word, float)).abs() < (1_u64 << digits) as f64,
        Op::Cast => ty.is_integer() && !program[args[0]].ty.is_float() && program[args[0]].ty.bits() < digits,
        _ => false,
    }
}
