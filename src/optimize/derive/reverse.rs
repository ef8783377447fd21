//! Reverse mode: carries the result's sensitivity back through straight-line code.

use super::activity::Activity;
use super::culprit;
use super::slope::{Slope, slopes};
use crate::diagnostic::Diagnostic;
use crate::hash::HashMap;
use crate::tree::{Binary, Builder, Draft, NodeId, Program};

/// The derivative of the result by one node.
#[derive(Clone, Copy)]
struct Adjoint {
    value: NodeId,
    /// When the result depends on the node at all, if not always. At other times the node's slopes
    /// may be infinite or NaN, and must not be multiplied by a zero.
    matters: Option<NodeId>,
}

/// Adds the derivative by each of `inputs` to the one result of a flattened program.
pub(super) fn append(program: Program, inputs: &[NodeId]) -> Result<Program, Diagnostic> {
    let activity = Activity::of(&program, inputs, &[]);
    let mut b = Builder::reopen(program);
    let (mut result, nodes) = (b.result(), b.withdraw().0);
    b.splice(Draft(nodes.clone()));

    let mut adjoints = HashMap::default();
    if activity.node(result.parts[0]) {
        adjoints.insert(result.parts[0], Adjoint { value: b.float(1.0), matters: None });
    }
    for &node in nodes.iter().rev() {
        let Some(adjoint) = b.program.values(node).find_map(|value| adjoints.get(&value).copied()) else {
            continue;
        };
        let slopes =
            slopes(&mut b, node).ok_or_else(|| culprit(&b.program, origin(&b.program, &activity, node)))?;
        for (operand, slope) in slopes.into_iter().filter(|&(operand, _)| activity.node(operand)) {
            let share = adjoint.through(&mut b, slope);
            let sum = adjoints.get(&operand).map_or(share, |earlier: &Adjoint| Adjoint {
                value: b.binary(Binary::Add, earlier.value, share.value),
                matters: earlier
                    .matters
                    .zip(share.matters)
                    .map(|(x, y)| if x == y { x } else { b.binary(Binary::Or, x, y) }),
            });
            adjoints.insert(operand, sum);
        }
    }
    let zero = b.float(0.0);
    result.parts.extend(inputs.iter().map(|input| adjoints.get(input).map_or(zero, |adjoint| adjoint.value)));
    Ok(b.finish(result))
}

impl Adjoint {
    fn through(self, b: &mut Builder, slope: Slope) -> Self {
        let value = slope.apply(b, self.value);
        match (slope, self.matters) {
            (Slope::When(condition), None) => Self { value, matters: Some(condition) },
            (Slope::When(condition), Some(outer)) => {
                Self { value, matters: Some(b.binary(Binary::And, outer, condition)) }
            }
            (Slope::Times(_) | Slope::Over(_), Some(matters)) => {
                Self { value: Slope::When(matters).apply(b, value), ..self }
            }
            _ => Self { value, ..self },
        }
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
