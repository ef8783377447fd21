//! Reverse-mode autodiff: carries adjoints from the result back through straight-line code.

use super::activity::Activity;
use super::chain::{self, Chain};
use super::culprit;
use super::slope::slopes;
use crate::diagnostic::Diagnostic;
use crate::support::hash::HashMap;
use crate::tree::{Binary, Builder, Draft, NodeId, Program};

/// The derivative of the result by one node.
#[derive(Clone, Copy)]
struct Adjoint {
    value: NodeId,
    /// The [zero](chain::zero) of the first nonlinear node on the way from the result, if there has
    /// been such a node. That zero is NaN only if the result is, and uses no term that is
    /// independent of the input.
    zero: Option<NodeId>,
}

/// Adds to the results of an if-converted program the derivative of the first result by each of
/// `inputs`.
pub(super) fn append(program: Program, inputs: &[NodeId]) -> Result<Program, Diagnostic> {
    let activity = Activity::of(&program, inputs, &[]);
    let mut b = Builder::reopen(program);
    let (mut result, nodes) = (b.result(), b.withdraw().0);
    b.splice(Draft(nodes.clone()));

    let (mut adjoints, mut chain) = (HashMap::<_, Adjoint>::default(), Chain::default());
    if activity.node(result.parts[0]) {
        adjoints.insert(result.parts[0], Adjoint { value: b.float(1.0), zero: None });
    }
    for &node in nodes.iter().rev() {
        let Some(adjoint) = b.program.values(node).find_map(|value| adjoints.get(&value).copied()) else {
            continue;
        };
        let slopes =
            slopes(&mut b, node).ok_or_else(|| culprit(&b.program, origin(&b.program, &activity, node)))?;
        let mut own_zero = adjoint.zero;
        for (operand, slope) in slopes.into_iter().filter(|&(operand, _)| activity.node(operand)) {
            let contribution = if chain.is_linear(&b, slope) {
                Adjoint { value: slope.apply(&mut b, adjoint.value), ..adjoint }
            } else {
                let zero = *own_zero.get_or_insert_with(|| chain::zero(&mut b, node));
                Adjoint { value: chain.apply(&mut b, slope, adjoint.value, |_| zero), zero: Some(zero) }
            };
            let sum = adjoints
                .get(&operand)
                .map_or(contribution, |earlier| earlier.plus(&mut b, contribution, operand));
            adjoints.insert(operand, sum);
        }
    }
    let zero = b.float(0.0);
    result.parts.extend(inputs.iter().map(|input| adjoints.get(input).map_or(zero, |adjoint| adjoint.value)));
    Ok(b.finish(result))
}

impl Adjoint {
    /// The sum of two contributions to the derivative by `node`.
    fn plus(self, b: &mut Builder, other: Self, node: NodeId) -> Self {
        let zero = if self.zero == other.zero {
            self.zero
        } else {
            let [first, second] =
                [self, other].map(|contribution| contribution.zero.unwrap_or_else(|| chain::zero(b, node)));
            Some(b.binary(Binary::Add, first, second))
        };
        Self { value: b.binary(Binary::Add, self.value, other.value), zero }
    }
}

/// The node at which an active float first became the active address or integer behind `node`.
fn origin(program: &Program, activity: &Activity, mut node: NodeId) -> NodeId {
    loop {
        if let crate::tree::Op::Part(owner) = program[node].op {
            node = owner;
        }
        match program[node].args.iter().find(|&&arg| activity.node(arg) && !program[arg].ty.is_float()) {
            Some(&carrier) => node = carrier,
            None => return node,
        }
    }
}
