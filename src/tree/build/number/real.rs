//! Lets formulas over floats be written in Rust as they would be on paper.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::tree::*;

/// A float node, or the `Bool` of a comparison. Its operators append nodes to a builder.
#[derive(Clone, Copy)]
pub(crate) struct Real<'a> {
    pub node: NodeId,
    /// The type of the floats in its formula, which constants are rounded to.
    pub float: Scalar,
    builder: &'a dyn Lend,
}

/// Hides the lifetime of the builder's borrow.
pub(crate) trait Lend {
    fn lend(&self, build: &dyn Fn(&mut Builder) -> NodeId) -> NodeId;
}

impl Lend for RefCell<&mut Builder> {
    fn lend(&self, build: &dyn Fn(&mut Builder) -> NodeId) -> NodeId {
        build(&mut self.borrow_mut())
    }
}

impl Builder {
    /// Runs `formula` on `nodes` as [`Real`]s. The floats among them must be of one type.
    pub fn with_reals<T>(&mut self, nodes: &[NodeId], formula: impl FnOnce(&[Real<'_>]) -> T) -> T {
        let float =
            nodes.iter().map(|&node| self.ty(node)).find(|ty| ty.is_float()).unwrap_or(self.program.float);
        let builder = RefCell::new(self);
        let reals: smallvec::SmallVec<[_; 4]> =
            nodes.iter().map(|&node| Real { node, float, builder: &builder }).collect();
        formula(&reals)
    }
}

/// A [`Real`], or a constant that can stand for one.
pub(crate) trait Operand: Copy {
    fn node(self, builder: &mut Builder, float: Scalar) -> NodeId;
}

impl Operand for Real<'_> {
    fn node(self, _: &mut Builder, _: Scalar) -> NodeId {
        self.node
    }
}

impl Operand for f64 {
    fn node(self, builder: &mut Builder, float: Scalar) -> NodeId {
        builder.word(float, float.round(self))
    }
}

impl Real<'_> {
    fn derive(self, build: impl Fn(&mut Builder) -> NodeId) -> Self {
        Self { node: self.builder.lend(&build), ..self }
    }

    /// Another value in the same program.
    pub fn of(self, value: impl Operand) -> Self {
        self.derive(|builder| value.node(builder, self.float))
    }

    pub fn unary(self, op: Unary) -> Self {
        self.derive(|builder| builder.unary(op, self.node))
    }

    pub fn binary(self, op: Binary, other: impl Operand) -> Self {
        let other = self.of(other);
        self.derive(|builder| builder.binary(op, self.node, other.node))
    }

    pub fn apply(self, function: Math) -> Self {
        self.derive(|builder| builder.math(function, &[self.node]))
    }

    pub fn apply_with(self, function: Math, other: impl Operand) -> Self {
        let other = self.of(other);
        self.derive(|builder| builder.math(function, &[self.node, other.node]))
    }

    pub fn fma(self, factor: Self, addend: Self) -> Self {
        self.derive(|builder| builder.push(Op::Fma, &[self.node, factor.node, addend.node], self.float))
    }

    /// Chooses by this condition. Both choices are computed.
    pub fn select(self, then: impl Operand, otherwise: impl Operand) -> Self {
        let (then, otherwise) = (self.of(then), self.of(otherwise));
        self.derive(|builder| builder.select(self.node, then.node, otherwise.node))
    }

    pub fn is(self, other: impl Operand) -> Self {
        self.binary(Binary::Eq, other)
    }

    pub fn is_below(self, other: impl Operand) -> Self {
        self.binary(Binary::Lt, other)
    }

    pub fn abs(self) -> Self {
        self.unary(Unary::Abs)
    }

    pub fn sqrt(self) -> Self {
        self.unary(Unary::Sqrt)
    }

    /// -1, 0 or 1, or NaN for NaN.
    pub fn sign(self) -> Self {
        let unit = self.of(1.0).binary(Binary::CopySign, self);
        // Zero and NaN truncate to themselves, and adding zero drops the sign of a negative zero.
        self.of(0.0).is_below(self.unary(Unary::Abs)).select(unit, self.unary(Unary::Trunc) + 0.0)
    }
}

impl Neg for Real<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.unary(Unary::Neg)
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<T: Operand> $operator<T> for Real<'_> {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.binary(Binary::$operator, other)
            }
        }

        impl<'a> $operator<Real<'a>> for f64 {
            type Output = Real<'a>;

            fn $method(self, other: Real<'a>) -> Real<'a> {
                other.of(self).binary(Binary::$operator, other)
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);
