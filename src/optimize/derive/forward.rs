//! Forward mode: computes each value's derivative by one input beside the value itself.

use rustc_hash::FxHashMap;

use super::activity::Activity;
use super::culprit;
use super::slope::slopes;
use crate::diagnostic::Diagnostic;
use crate::optimize::rewrite::{Pass, Rewriter, builds_through_rewriter};
use crate::tree::{Args, Binary, BlockId, Build, LocalId, NodeId, Op, Program};
use crate::value::Scalar;

/// Adds to the results the derivative by `input` of the first `width` of them. `passive` marks the
/// nodes that earlier calls added, which are no part of what is differentiated.
pub(super) fn append(
    program: Program,
    input: NodeId,
    width: usize,
    passive: &mut Vec<bool>,
) -> Result<Program, Diagnostic> {
    let activity = Activity::of(&program, &[input], passive);
    passive.resize(program.nodes.len(), false);
    let mut rewriter = Rewriter::new(program);
    let tangents = [(input, Ok(rewriter.builder.constant(1.0)))].into_iter().collect();
    let mut pass = Forward { rewriter, activity, tangents, shadows: FxHashMap::default(), unknown: None };
    let mut result = pass.visit_program();
    let slopes: Result<Args, _> = result.parts[..width].iter().map(|&value| pass.tangent(value)).collect();
    result.parts.extend(
        pass.unknown.map_or(slopes, Err).map_err(|node| culprit(&pass.rewriter.builder.program, node))?,
    );
    let program = pass.rewriter.builder.finish(result);
    // Each conditional is rebuilt with more results, so it is new but no less part of the formula.
    passive.extend(program.nodes[passive.len()..].iter().map(|node| !matches!(node.op, Op::If(..))));
    Ok(program)
}

/// A derivative, or the node that has none.
type Tangent = Result<NodeId, NodeId>;

struct Forward {
    rewriter: Rewriter,
    activity: Activity,
    /// The derivative of each value that does not have zero for one.
    tangents: FxHashMap<NodeId, Tangent>,
    /// The local that holds the derivative of each active one.
    shadows: FxHashMap<LocalId, LocalId>,
    /// The first culprit whose value was stored, and so may matter.
    unknown: Option<NodeId>,
}

builds_through_rewriter!(Forward);

impl Pass for Forward {
    fn rewriter(&mut self) -> &mut Rewriter {
        &mut self.rewriter
    }

    fn visit(&mut self, node: NodeId) {
        let (op, args) = (self.builder().program[node].op, self.builder().program[node].args.clone());
        if let Op::If(then, otherwise) = op {
            return self.conditional(node, args[0], [then, otherwise]);
        }
        self.retain(node);
        let tangent = match op {
            Op::Set(local) if self.activity.local(local) => {
                match (self.tangent(args[0]), self.shadow(local)) {
                    (Ok(tangent), shadow) => self.builder().set(shadow, tangent),
                    (Err(culprit), _) => _ = self.unknown.get_or_insert(culprit),
                }
                return;
            }
            _ if !self.activity.node(node) => return,
            Op::Write(_) => Err(*self.unknown.get_or_insert(node)),
            Op::Get(local) => {
                let shadow = self.shadow(local);
                Ok(self.builder().get(shadow))
            }
            _ => self.chain_rule(node, &args),
        };
        self.tangents.extend(self.rewriter.builder.program.values(node).map(|value| (value, tangent)));
    }
}

impl Forward {
    fn tangent(&mut self, value: NodeId) -> Tangent {
        self.tangents.get(&value).copied().unwrap_or_else(|| Ok(self.builder().constant(0.0)))
    }

    fn shadow(&mut self, local: LocalId) -> LocalId {
        *self.shadows.entry(local).or_insert_with(|| self.rewriter.builder.unset_local(Scalar::F64))
    }

    fn chain_rule(&mut self, node: NodeId, args: &[NodeId]) -> Tangent {
        let inherited = args.iter().find_map(|arg| self.tangents.get(arg)?.err());
        let b = &mut self.rewriter.builder;
        let mut sum = None;
        for (operand, slope) in slopes(b, node).ok_or(inherited.unwrap_or(node))? {
            if let Some(&tangent) = self.tangents.get(&operand) {
                let share = slope.apply(b, tangent?);
                sum = Some(sum.map_or(share, |sum| b.binary(Binary::Add, sum, share)));
            }
        }
        Ok(sum.unwrap_or_else(|| b.constant(0.0)))
    }

    /// Gives the conditional a further result for each active one.
    fn conditional(&mut self, node: NodeId, condition: NodeId, arms: [BlockId; 2]) {
        let [mut then, mut otherwise] = arms.map(|arm| self.extract(arm));
        let (width, mut places) = (then.1.len(), Vec::new());
        for (index, value) in self.builder().program.values(node).enumerate() {
            if self.activity.node(value) {
                let tangents = self
                    .tangent(then.1[index])
                    .and_then(|first| Ok((first, self.tangent(otherwise.1[index])?)));
                let place = tangents.map(|(first, second)| {
                    then.1.push(first);
                    otherwise.1.push(second);
                    then.1.len() - 1
                });
                places.push((index, place));
            }
        }
        let values = self.builder().join(condition, then, otherwise);
        self.rewriter.replace(node, &values[..width]);
        self.tangents.extend(
            places.into_iter().map(|(index, place)| (values[index], place.map(|place| values[place]))),
        );
    }
}
