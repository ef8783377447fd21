//! Activity analysis: finds the values that vary smoothly with the inputs of a derivative.

use std::sync::Arc;

use super::shadow::{ADDRESS, ListRoutine};
use crate::runtime::collections::map::MAP_KEYS;
use crate::runtime::{Bulk, Effect};
use crate::tree::{Binary, LocalId, Math, Node, NodeId, Op, Program, Unary};
use crate::value::Scalar;

/// Which nodes, and after them which locals, are *active*: they vary with the inputs other than by
/// steps. A comparison or a rounding of an active value is not active. The address of an active
/// value is active.
pub(super) struct Activity {
    active: Vec<bool>,
    nodes: usize,
    /// Whether the program has a mutable load, which may read what a call has stored.
    has_mutable_loads: bool,
}

impl Activity {
    /// No node that `passive` marks is active.
    pub fn of(program: &Program, inputs: &[NodeId], passive: &[bool]) -> Self {
        let nodes = program.nodes.len();
        let places = nodes + program.locals.len();
        let mut flow = Flow { program, places, feeds: vec![Vec::new(); 2 * places] };
        program.visit_blocks(vec![program.main], |block| {
            for &node in block.nodes.iter().filter(|node| passive.get(node.index()) != Some(&true)) {
                flow.forwards(node);
                flow.backwards(node);
            }
        });
        let mut active = vec![false; flow.feeds.len()];
        let mut pending: Vec<_> = inputs.iter().map(|input| input.index()).collect();
        while let Some(next) = pending.pop() {
            if !std::mem::replace(&mut active[next], true) {
                pending.append(&mut flow.feeds[next]);
            }
        }
        active.truncate(places);
        Self {
            active,
            nodes,
            has_mutable_loads: program.contains(|node| matches!(node.op, Op::MutableLoad(_))),
        }
    }

    pub fn node(&self, node: NodeId) -> bool {
        node.index() < self.nodes && self.active[node.index()]
    }

    pub fn local(&self, local: LocalId) -> bool {
        self.active.get(self.nodes + local.index()) == Some(&true)
    }

    /// Whether `node` stores, or may store, an active value, in a local or in memory.
    pub fn has_state(&self, program: &Program, node: NodeId) -> bool {
        self.node(node)
            && (matches!(program[node].op, Op::Set(_) | Op::Store(_))
                || (self.has_mutable_loads && matches!(program[node].op, Op::Call(_)))
                || ListRoutine::of(program, node).is_some())
    }
}

/// The data-flow graph of activity. Each of the `places`, the nodes and then the locals, has two
/// facts: that it is active, and that an active value is stored through it. `feeds` lists the facts
/// that each fact implies.
struct Flow<'a> {
    program: &'a Program,
    places: usize,
    feeds: Vec<Vec<usize>>,
}

impl Flow<'_> {
    fn local(&self, local: LocalId) -> usize {
        self.program.nodes.len() + local.index()
    }

    /// Carries activity from the operands of `node` to its values.
    fn forwards(&mut self, node: NodeId) {
        let program = self.program;
        let args = &program[node].args[..];
        let (sources, targets): (&[NodeId], Vec<_>) = match program[node].op {
            Op::Get(local) => {
                let local = self.local(local);
                return self.feeds[local].push(node.index());
            }
            Op::Set(local) => (args, vec![self.local(local), node.index()]),
            Op::If(then, otherwise) => {
                let results =
                    [then, otherwise].map(|arm| program[arm].results.iter().zip(program.values(node)));
                for (result, value) in results.into_iter().flatten() {
                    self.feeds[result.index()].push(value.index());
                }
                return;
            }
            Op::Select | Op::Store(_) => (&args[1..], vec![node.index()]),
            _ if let Some(routine) = ListRoutine::of(program, node) => {
                (routine.operands(args), vec![node.index()])
            }
            _ if is_flat(program, node) => return,
            _ => (args, program.values(node).chain([node]).map(NodeId::index).collect()),
        };
        sources.iter().for_each(|source| self.feeds[source.index()].extend(&targets));
    }

    /// Traces the address of an active write back to its allocation, which is then active too.
    fn backwards(&mut self, node: NodeId) {
        let Node { op, ty, ref args, .. } = self.program[node];
        let places = self.places;
        let through = |node: NodeId| places + node.index();
        match op {
            Op::Store(_) => self.feeds[node.index()].push(through(args[0])),
            Op::Binary(Binary::Add | Binary::Sub) if ty == ADDRESS => {
                self.feeds[through(node)].extend(args.iter().copied().map(through))
            }
            Op::Get(local) => {
                let local = places + self.local(local);
                self.feeds[through(node)].push(local);
            }
            Op::Set(local) => {
                let local = places + self.local(local);
                self.feeds[local].push(through(args[0]));
            }
            _ if matches!(
                ListRoutine::of(self.program, node),
                Some(ListRoutine::Allocate | ListRoutine::Grow)
            ) =>
            {
                self.feeds[through(node)].push(node.index())
            }
            _ => {}
        }
    }
}

/// Whether `node` changes only by steps, whatever its operands do.
fn is_flat(program: &Program, node: NodeId) -> bool {
    let Node { op, ty, ref args, .. } = program[node];
    let is_float = |node: NodeId| program[node].ty.is_float();
    match op {
        Op::Unary(Unary::Floor | Unary::Ceil | Unary::Trunc) | Op::Require(_) | Op::Spend(_) => true,
        Op::Binary(op) => op.is_comparison(),
        // The bits of a `half` are on their way to memory, where they still stand for the float.
        Op::Cast if program[args[0]].op == Op::Math(Math::HalfToBits) => false,
        Op::Cast => ty == Scalar::Bool || (is_float(args[0]) && !ty.is_float()),
        Op::ImmutableLoad(_) => !ty.is_float() && ty != ADDRESS,
        Op::View(_) => true,
        Op::Routine(routine, _) if Arc::ptr_eq(&program.assets.routines[routine.index()], &MAP_KEYS) => true,
        Op::Routine(routine, _)
            if matches!(
                program.assets.routines[routine.index()].bulk,
                Some(Bulk::Number(_) | Bulk::Text(_))
            ) =>
        {
            true
        }
        // A routine that takes no float, and gives neither a float nor an address, is flat. The length
        // of a text that lies beside a float in a list is an example.
        Op::Routine(routine, _) => {
            program.assets.routines[routine.index()].effect == Effect::Disposable
                && ty != ADDRESS
                && !program.values(node).chain(args.iter().copied()).any(is_float)
        }
        _ => false,
    }
}
