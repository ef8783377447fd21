//! The products of the chain rule, in which a zero factor wins over an infinite one.
//!
//! Zero wins over NaN too, since infinities that meet leave a NaN. But a formula that has no value
//! must not gain a derivative, so such a product gives a [`zero`] that is NaN wherever the value
//! is.

use super::slope::Slope;
use crate::tree::{Binary, Builder, NodeId};
use crate::value::Word;

/// Applies slopes to changes in one program.
#[derive(Default)]
pub(super) struct Chain {
    /// The value of each node so far, if constants decide it.
    words: Vec<Option<Word>>,
}

impl Chain {
    /// `change` times `slope`. Where either is zero, the product is the node that `zero` builds.
    pub fn apply(
        &mut self,
        b: &mut Builder,
        slope: Slope,
        change: NodeId,
        zero: impl FnOnce(&mut Builder) -> NodeId,
    ) -> NodeId {
        let plain = slope.apply(b, change);
        let (Slope::Times(operand) | Slope::Over(operand) | Slope::Factored(operand, ..)) = slope else {
            return plain;
        };
        if self.is_linear(b, slope) || self.is_tame(b, change) {
            return plain;
        }
        let is_flat = b.with_reals(&[operand], |x| match slope {
            Slope::Over(_) => x[0].abs().is(f64::INFINITY).node,
            _ => x[0].is(0.0).node,
        });
        let vanishes = b.with_reals(&[change, is_flat], |x| x[0].is(0.0).binary(Binary::Or, x[1]).node);
        let zero = zero(b);
        let product = b.select(vanishes, zero, plain);
        b.program.products.insert(product);
        product
    }

    /// Whether `slope` is always the same, and neither zero nor infinite.
    pub fn is_linear(&mut self, b: &Builder, slope: Slope) -> bool {
        match slope {
            Slope::One | Slope::MinusOne => true,
            Slope::Times(operand) | Slope::Over(operand) => self.is_tame(b, operand),
            Slope::Factored(..) | Slope::When(_) => false,
        }
    }

    /// Whether `factor` is a constant that is finite and not zero.
    fn is_tame(&mut self, b: &Builder, factor: NodeId) -> bool {
        let program = &b.program;
        for node in (self.words.len() as u32..=factor.0).map(NodeId) {
            let operands = program[node].args.iter().map(|arg| *self.words.get(arg.index())?);
            let computed = || program.compute(node, &operands.collect::<Option<Vec<_>>>()?);
            self.words.push(program.constant(node).or_else(computed));
        }
        self.words[factor.index()]
            .map(|word| b.ty(factor).float(word))
            .is_some_and(|x| x.is_finite() && x != 0.0)
    }
}

/// Zero, or NaN where `value` is.
pub(super) fn zero(b: &mut Builder, value: NodeId) -> NodeId {
    let (is_nan, nan, zero) = (b.binary(Binary::Ne, value, value), b.float(f64::NAN), b.float(0.0));
    b.select(is_nan, nan, zero)
}
