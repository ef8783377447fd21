//! The derivative of one node by each of its operands.

use crate::tree::{Binary, Builder, Node, NodeId, Op, Real, Unary};
use crate::value::Scalar;

/// What a small change in an operand is multiplied by.
#[derive(Clone, Copy)]
pub(super) enum Slope {
    One,
    MinusOne,
    Times(NodeId),
    Over(NodeId),
    /// One if the condition holds, and otherwise zero even for an infinite change.
    When(NodeId),
}

impl Slope {
    pub fn apply(self, b: &mut Builder, change: NodeId) -> NodeId {
        match self {
            Self::One => change,
            Self::MinusOne => b.unary(Unary::Neg, change),
            Self::Times(factor) => b.binary(Binary::Mul, change, factor),
            Self::Over(divisor) => b.binary(Binary::Div, change, divisor),
            Self::When(condition) => b.with_reals(&[condition, change], |x| x[0].select(x[1], 0.0).node),
        }
    }
}

/// Each operand of `node` that it varies with, and how. `None` if that is not known.
pub(super) fn slopes(b: &mut Builder, node: NodeId) -> Option<Vec<(NodeId, Slope)>> {
    use Slope::*;
    let plain = if b.program.products.contains(&node) { b.program[node].args[2] } else { node };
    let Node { op, ty, args, span, .. } = b.program[plain].clone();
    if !ty.is_float() {
        return None;
    }
    b.at(span);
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
            Op::Binary(Binary::Div) => vec![Over(x[1].node), Times((-result / x[1]).node)],
            Op::Binary(Binary::Min) => either(x[0].binary(Binary::Le, x[1])),
            Op::Binary(Binary::Max) => either(x[1].binary(Binary::Le, x[0])),
            Op::Binary(Binary::CopySign) => {
                vec![Times((x[0].sign() * x[0].of(1.0).binary(Binary::CopySign, x[1])).node)]
            }
            Op::Select => either(x[0]),
            Op::Fma => vec![Times(x[1].node), Times(x[0].node), One],
            Op::Math(function) => function.slopes(x, result).iter().map(|slope| Times(slope.node)).collect(),
            _ => return None,
        })
    })?;
    let rounded = slopes.into_iter().map(|slope| match slope {
        Times(factor) => Times(b.cast(factor, float)),
        other => other,
    });
    Some(args.into_iter().skip(usize::from(op == Op::Select)).zip(rounded).collect())
}
