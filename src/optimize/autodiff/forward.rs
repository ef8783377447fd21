//! Forward-mode autodiff: computes each value's tangent, its derivative by one input, beside the
//! value itself.

use super::activity::Activity;
use super::chain::{self, Chain};
use super::culprit;
use super::shadow::{self, ADDRESS, ListRoutine};
use super::slope::slopes;
use crate::diagnostic::Diagnostic;
use crate::optimize::rewrite::{Pass, Rewriter, builds_through_rewriter};
use crate::support::hash::HashMap;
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
    let rereads =
        !program.functions.is_empty() || program.contains(|node| matches!(node.op, Op::MutableLoad(_)));
    let mut rewriter = Rewriter::new(program);
    let tangents = [(input, Ok(rewriter.builder.float(1.0)))].into_iter().collect();
    let mut pass = Forward {
        rewriter,
        activity,
        tangents,
        shadows: HashMap::default(),
        chain: Chain::default(),
        rereads,
        unknown: None,
    };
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
    /// The tangent of each value. A value that is not here has a tangent of zero.
    tangents: HashMap<NodeId, Tangent>,
    /// The local that holds the tangent of each active local.
    shadows: HashMap<LocalId, LocalId>,
    chain: Chain,
    /// Whether the program has functions or mutable loads. Either can read memory other than as a
    /// finished list, which shadows do not follow.
    rereads: bool,
    /// The first node without a derivative whose value was stored, and so may reach the result.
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
        let stored = match op {
            Op::Set(local) if self.activity.local(local) => self.set(local, args[0]),
            _ if !self.activity.node(node) => return,
            Op::Store(offset) => self.store(node, offset, args[0], args[1]),
            Op::Call(_) if self.activity.has_state(&self.rewriter.builder.program, node) => Err(node),
            _ => return self.differentiate(node, op, &args),
        };
        self.unknown = self.unknown.or(stored.err());
    }
}

impl Forward {
    /// The type of the derivative of a `ty`.
    fn tangent_type(program: &Program, ty: Scalar) -> Scalar {
        if ty == ADDRESS { ADDRESS } else { program.float }
    }

    fn tangent(&mut self, value: NodeId) -> Tangent {
        let b = &mut self.rewriter.builder;
        self.tangents
            .get(&value)
            .copied()
            .unwrap_or_else(|| Ok(b.word(Self::tangent_type(&b.program, b.ty(value)), 0)))
    }

    fn shadow(&mut self, local: LocalId) -> LocalId {
        let b = &mut self.rewriter.builder;
        let ty = Self::tangent_type(&b.program, b.program.locals[local.index()]);
        *self.shadows.entry(local).or_insert_with(|| b.unset_local(ty))
    }

    fn set(&mut self, local: LocalId, value: NodeId) -> Result<(), NodeId> {
        let (tangent, shadow) = (self.tangent(value)?, self.shadow(local));
        self.builder().set(shadow, tangent);
        Ok(())
    }

    fn store(&mut self, node: NodeId, offset: i32, address: NodeId, value: NodeId) -> Result<(), NodeId> {
        let tangent = self.tangent(value)?;
        let fits = self.builder().ty(value).size() == self.builder().ty(tangent).size();
        let distance = self.tangents.get(&address).filter(|_| fits && !self.rereads).ok_or(node)?;
        shadow::store(&mut self.rewriter.builder, [address, (*distance)?], offset, tangent);
        Ok(())
    }

    fn differentiate(&mut self, node: NodeId, op: Op, args: &[NodeId]) {
        let ty = self.builder().ty(node);
        if let Some(routine) = ListRoutine::of(&self.rewriter.builder.program, node) {
            let tangents: Result<Vec<_>, _> = routine
                .operands(args)
                .iter()
                .map(|arg| self.tangents.get(arg).copied().transpose())
                .collect();
            let tangent = tangents.map(|tangents| routine.tangent(self.builder(), node, &tangents));
            self.tangents.insert(node, tangent);
            return;
        }
        let tangent = match op {
            Op::Get(local) => {
                let shadow = self.shadow(local);
                Ok(self.builder().get(shadow))
            }
            Op::ImmutableLoad(offset) if ty == Self::tangent_type(&self.builder().program, ty) => self
                .tangent(args[0])
                .map(|distance| shadow::load(self.builder(), ty, [args[0], distance], offset)),
            // A float of another width is the host's own: `store` stores no such float that varies.
            Op::ImmutableLoad(_) => self.tangent(args[0]).map(|_| self.builder().float(0.0)),
            Op::Select | Op::Binary(Binary::Add | Binary::Sub) if ty == ADDRESS => self.distance(op, args),
            _ => self.chain_rule(node, args),
        };
        self.tangents.extend(self.rewriter.builder.program.values(node).map(|value| (value, tangent)));
    }

    /// The tangent of address arithmetic: the same `op` on the distances to the operands' shadows.
    fn distance(&mut self, op: Op, args: &[NodeId]) -> Tangent {
        let mut operands = Args::from_slice(args);
        for operand in &mut operands[args.len() - 2..] {
            *operand = self.tangent(*operand)?;
        }
        Ok(self.builder().push(op, &operands, ADDRESS))
    }

    fn chain_rule(&mut self, node: NodeId, args: &[NodeId]) -> Tangent {
        let inherited = args.iter().find_map(|arg| self.tangents.get(arg)?.err());
        let b = &mut self.rewriter.builder;
        let slopes = slopes(b, node).filter(|_| args.iter().all(|&arg| b.ty(arg) != ADDRESS));
        let mut sum = None;
        for (operand, slope) in slopes.ok_or(inherited.unwrap_or(node))? {
            let Some(tangent) = self.tangents.get(&operand).copied().transpose()? else { continue };
            let contribution = self.chain.apply(b, slope, tangent, |b| chain::zero(b, node));
            sum = Some(sum.map_or(contribution, |sum| b.binary(Binary::Add, sum, contribution)));
        }
        Ok(sum.unwrap_or_else(|| b.float(0.0)))
    }

    /// Gives the conditional a further result, the tangent, for each of its active results.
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
