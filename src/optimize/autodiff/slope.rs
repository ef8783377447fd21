//! The partial derivatives, or *slopes*, of one node by each of its operands.

use crate::tree::{Binary, Builder, Node, NodeId, Op, Partial, Program, Real, Unary};
use crate::value::Scalar;

/// What a small change in an operand is multiplied by.
#[derive(Clone, Copy)]
pub(super) enum Slope {
    One,
    MinusOne,
    Times(NodeId),
    Over(NodeId),
    /// The product or the quotient of two floats, as in [`Partial::Factored`].
    Factored(NodeId, Binary, NodeId),
    /// One if the condition holds, and otherwise zero even for an infinite change.
    When(NodeId),
}

impl From<Partial<'_>> for Slope {
    fn from(partial: Partial<'_>) -> Self {
        match partial {
            Partial::Whole(slope) => Self::Times(slope.node),
            Partial::Factored(first, op, second) => Self::Factored(first.node, op, second.node),
        }
    }
}

impl Slope {
    pub fn apply(self, b: &mut Builder, change: NodeId) -> NodeId {
        match self {
            Self::One => change,
            Self::MinusOne => b.unary(Unary::Neg, change),
            Self::Times(factor) => b.binary(Binary::Mul, change, factor),
            Self::Over(divisor) => b.binary(Binary::Div, change, divisor),
            // The product of two floats of single precision is well within the range of double precision.
            Self::Factored(first, op, second) if b.ty(first) != b.ty(change) => {
                let (slope, wide) = (b.binary(op, first, second), b.cast(change, b.ty(first)));
                let product = b.binary(Binary::Mul, wide, slope);
                b.cast(product, b.ty(change))
            }
            Self::Factored(first, op, second) => {
                b.with_reals(&[change, first, second], |x| in_range(x[0], x[1], op, x[2]).node)
            }
            Self::When(condition) => b.with_reals(&[condition, change], |x| x[0].select(x[1], 0.0).node),
        }
    }
}

/// `change * first op second`, in an order that overflows or underflows only if the result does.
///
/// If `change * first` is out of range, both lie on one side of 1, and `second` must pull the other way to bring the
/// result back. So `first op second` is then in range.
fn in_range<'a>(change: Real<'a>, first: Real<'a>, op: Binary, second: Real<'a>) -> Real<'a> {
    let least = if change.float == Scalar::F32 { f32::MIN_POSITIVE.into() } else { f64::MIN_POSITIVE };
    let early = change * first;
    let size = early.abs();
    let is_normal = size.of(least).is_below(size).binary(Binary::And, size.is_below(f64::INFINITY));
    is_normal.select(early, first).binary(op, second) * is_normal.select(1.0, change)
}

/// Each earlier node that `node` varies with, and how. `None` if that is not known.
pub(super) fn slopes(b: &mut Builder, node: NodeId) -> Option<Vec<(NodeId, Slope)>> {
    use Slope::*;
    let plain = if b.program.products.contains(&node) { b.program[node].args[2] } else { node };
    let Node { op, ty, args, span, .. } = b.program[plain].clone();
    if !ty.is_float() {
        return None;
    }
    b.at(span);
    if op == Op::Binary(Binary::Div) {
        return Some(of_quotient(b, node, args[0], args[1]));
    }
    // The slopes of a kernel are worked out as precisely as the kernel is, and then rounded.
    let float = b.program.float;
    let precise = if matches!(op, Op::Math(_)) { Scalar::F64 } else { float };
    let convert = |b: &mut Builder, node| if b.ty(node).is_float() { b.cast(node, precise) } else { node };
    let reals: Vec<_> = [node].iter().chain(&args).map(|&node| convert(b, node)).collect();
    let either = |first: Real<'_>| vec![When(first.node), When(first.unary(Unary::Not).node)];
    let slopes = b.with_reals(&reals, |reals| {
        let (result, x) = (reals[0], &reals[1..]);
        Some(match op {
            Op::Cast | Op::Unary(Unary::Canonical) => vec![One],
            Op::Unary(Unary::Neg) => vec![MinusOne],
            Op::Unary(Unary::Abs) => vec![Times(x[0].sign().node)],
            Op::Unary(Unary::Sqrt) => vec![Over((result + result).node)],
            Op::Binary(Binary::Add) => vec![One, One],
            Op::Binary(Binary::Sub) => vec![One, MinusOne],
            Op::Binary(Binary::Mul) => vec![Times(x[1].node), Times(x[0].node)],
            Op::Binary(Binary::Min) => either(x[0].binary(Binary::Le, x[1])),
            Op::Binary(Binary::Max) => either(x[1].binary(Binary::Le, x[0])),
            Op::Binary(Binary::CopySign) => {
                vec![Times((x[0].sign() * x[0].of(1.0).binary(Binary::CopySign, x[1])).node)]
            }
            Op::Select => either(x[0]),
            Op::Fma => vec![Times(x[1].node), Times(x[0].node), One],
            Op::Math(function) => function.slopes(x, result).into_iter().map(Slope::from).collect(),
            _ => return None,
        })
    })?;
    let rounded = slopes.into_iter().map(|slope| match slope {
        Times(factor) => Times(b.cast(factor, float)),
        other => other,
    });
    Some(args.into_iter().skip(usize::from(op == Op::Select)).zip(rounded).collect())
}

/// The slopes of a quotient. Where the divisor is a power, the slope is taken by its base: the
/// slope of `1 / x^2` by `x^2` leaves the range of floats long before its slope by `x` does.
fn of_quotient(b: &mut Builder, quotient: NodeId, dividend: NodeId, divisor: NodeId) -> Vec<(NodeId, Slope)> {
    /// Enough for any power that a dialect writes out as products.
    const DEPTH: u32 = 8;
    let (base, exponent) = as_power(&b.program, divisor, DEPTH);
    let float = b.program.float;
    let [quotient, over, by] = [quotient, divisor, base].map(|node| b.cast(node, float));
    let factor = b.with_reals(&[quotient], |x| (x[0] * -f64::from(exponent)).node);
    vec![(dividend, Slope::Over(over)), (base, Slope::Factored(factor, Binary::Div, by))]
}

/// `node` as a base and a whole exponent, which is 1 unless it is a product of that base with itself. That is how
/// `x^3` is built. It looks through `depth` products at most.
fn as_power(program: &Program, node: NodeId, depth: u32) -> (NodeId, u32) {
    let (Op::Binary(Binary::Mul), &[a, b], 1..) = (program[node].op, &program[node].args[..], depth) else {
        return (node, 1);
    };
    let first = as_power(program, a, depth - 1);
    let second = if a == b { first } else { as_power(program, b, depth - 1) };
    if first.0 == second.0 { (first.0, first.1 + second.1) } else { (node, 1) }
}
