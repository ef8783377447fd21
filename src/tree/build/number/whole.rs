//! Lets formulas over integers be written in Rust as they would be on paper. Their arithmetic wraps.

use std::cell::RefCell;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Rem, Shr, Sub};

use super::real::Lend;
use crate::tree::*;

/// An integer node, or the `Bool` of a comparison. Its operators append nodes to a builder.
#[derive(Clone, Copy)]
pub(crate) struct Whole<'a> {
    pub node: NodeId,
    builder: &'a dyn Lend,
}

impl Builder {
    /// The node that `formula` makes of `nodes` as [`Whole`]s.
    pub fn with_wholes<const N: usize>(
        &mut self,
        nodes: [NodeId; N],
        formula: impl for<'a> FnOnce([Whole<'a>; N]) -> Whole<'a>,
    ) -> NodeId {
        let builder = RefCell::new(self);
        formula(nodes.map(|node| Whole { node, builder: &builder })).node
    }
}

/// A [`Whole`], or a constant that takes the type of the one that it meets.
pub(crate) trait Operand: Copy {
    fn node(self, builder: &mut Builder, other: NodeId) -> NodeId;
}

impl Operand for Whole<'_> {
    fn node(self, _: &mut Builder, _: NodeId) -> NodeId {
        self.node
    }
}

impl Operand for i64 {
    fn node(self, builder: &mut Builder, other: NodeId) -> NodeId {
        builder.like(other, self)
    }
}

impl Whole<'_> {
    fn derive(self, build: impl Fn(&mut Builder) -> NodeId) -> Self {
        Self { node: self.builder.lend(&build), ..self }
    }

    /// Another value of the same type.
    pub fn of(self, value: impl Operand) -> Self {
        self.derive(|builder| value.node(builder, self.node))
    }

    pub fn binary(self, op: Binary, other: impl Operand) -> Self {
        let other = self.of(other);
        self.derive(|builder| builder.binary(op, self.node, other.node))
    }

    pub fn cast(self, ty: Scalar) -> Self {
        self.derive(|builder| builder.cast(self.node, ty))
    }

    /// Chooses by this condition. Both choices are computed.
    pub fn select(self, then: Self, otherwise: impl Operand) -> Self {
        let otherwise = then.of(otherwise);
        self.derive(|builder| builder.select(self.node, then.node, otherwise.node))
    }

    pub fn is(self, other: impl Operand) -> Self {
        self.binary(Binary::Eq, other)
    }

    pub fn is_below(self, other: impl Operand) -> Self {
        self.binary(Binary::Lt, other)
    }

    pub fn is_above(self, other: impl Operand) -> Self {
        self.of(other).is_below(self)
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $op:ident),*) => {$(
        impl<T: Operand> $operator<T> for Whole<'_> {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.binary(Binary::$op, other)
            }
        }
    )*};
}

operators!(Add add Add, Sub sub Sub, Mul mul Mul, Div div Div, Rem rem Rem, Shr shr Shr, BitAnd bitand And, BitOr bitor Or);
