//! Follows floats through a traced tree, to find the literals that meet exact numbers and the floats that round them.
//!
//! A vertex is a node or a local that holds a float or an address. An address stands for all the floats that lie at it.

use crate::dialect::standard::check::state::checker::{Checker, Literal, Site, Trace};
use crate::runtime::Effect;
use crate::support::hash::IdMap;
use crate::tree::{Binary, LocalId, Math, NodeId, Op, Program, Unary};
use crate::value::Scalar;

type Vertex = usize;

/// Whether each vertex is in the set.
type Vertices = Vec<bool>;

pub(crate) struct Dataflow<'c> {
    program: &'c Program,
    traces: IdMap<NodeId, &'c Trace>,
    /// The floats that are given to a host function in place of exact numbers.
    wanted_exact: &'c [NodeId],
    compared_with_integers: &'c [NodeId],
    roundings: &'c [NodeId],
    inputs: Vec<Vec<Vertex>>,
    users: Vec<Vec<Vertex>>,
    /// The floats that would be floats even if every literal were exact, and whose inputs are not the cause.
    sources: Vertices,
    /// The `sources`, and the floats that are computed from them.
    inexact: Vertices,
}

impl<'c> Dataflow<'c> {
    pub fn of(tracer: &'c Checker<'_>) -> Self {
        let program = &tracer.b.program;
        let count = program.nodes.len() + program.locals.len();
        let mut flow = Self {
            program,
            traces: tracer.inference.traces.iter().flatten().map(|trace| (trace.node, trace)).collect(),
            wanted_exact: &tracer.inference.wanted_exact,
            compared_with_integers: &tracer.inference.compared_with_integers,
            roundings: &tracer.b.roundings,
            inputs: vec![Vec::new(); count],
            users: vec![Vec::new(); count],
            sources: Vec::new(),
            inexact: Vec::new(),
        };
        flow.nodes().for_each(|node| flow.connect(node));
        flow.sources = flow.find_sources();
        // Which of the floats at an address is read is not known, so one that is inexact does not spoil the others.
        flow.inexact = reach(&flow.users, members(&flow.sources), |vertex| flow.ty(vertex) != Scalar::U64);
        flow
    }

    /// The literals that reach an exact number, and meet no other kind of float on the way. One that is too large
    /// for an integer need only reach a comparison with an integer, as the ids of `id in [1, 18446744073709551615]` do.
    pub fn exact_literals(&self) -> Vec<Site> {
        let could_be_exact = |vertex: Vertex| !self.inexact[vertex];
        let mut meetings = reach(&self.users, self.roundings.iter().map(|node| node.index()), could_be_exact);
        self.wanted_exact.iter().for_each(|node| meetings[node.index()] = true);
        let behind = reach(&self.inputs, members(&meetings), could_be_exact);
        let compared = self.compared_with_integers.iter().map(|node| node.index());
        let behind_integers = reach(&self.inputs, compared, could_be_exact);
        let literals = self.traces.values().filter(|trace| match trace.literal {
            Some(Literal::Fraction) => behind[trace.node.index()],
            Some(Literal::LargeInteger) => behind[trace.node.index()] || behind_integers[trace.node.index()],
            None => false,
        });
        literals.map(|trace| trace.site).collect()
    }

    /// The expressions that make floats of `results`, each with whether `exact(…)` around it would lose nothing.
    /// They are its literals if it has no other floats.
    pub fn float_sources(&self, results: &[NodeId]) -> Vec<(&'c Trace, bool)> {
        let after_rounding = reach(&self.users, self.roundings.iter().map(|node| node.index()), |_| true);
        let is_arithmetic = |&node: &NodeId| {
            matches!(self.program[node].op, Op::Binary(Binary::Add | Binary::Sub | Binary::Mul | Binary::Div))
                && self.program[node].ty.is_float()
        };
        let after_arithmetic =
            reach(&self.users, self.nodes().filter(is_arithmetic).map(NodeId::index), |_| true);
        let (mut sources, mut literals, mut seen) = (Vec::new(), Vec::new(), vec![false; self.inputs.len()]);
        let mut pending: Vec<(Vertex, Option<&Trace>)> =
            results.iter().map(|node| (node.index(), None)).collect();
        while let Some((vertex, outer)) = pending.pop() {
            if std::mem::replace(&mut seen[vertex], true) {
                continue;
            }
            let own = self.traces.get(&NodeId(vertex as u32)).copied();
            // In `round(price * rate, 2)`, `rate` has rounded the price before `round` sees it.
            let has_earlier_cause =
                after_rounding[vertex] && self.inputs[vertex].iter().any(|&input| self.inexact[input]);
            match own.or(outer) {
                Some(trace) if trace.literal.is_some() => literals.push((trace, true)),
                Some(trace) if self.sources[vertex] && !has_earlier_cause => {
                    sources.push((trace, own.is_none() || !after_arithmetic[vertex]))
                }
                trace => pending.extend(self.inputs[vertex].iter().map(|&input| (input, trace))),
            }
        }
        if sources.is_empty() { literals } else { sources }
    }

    fn find_sources(&self) -> Vertices {
        let mut is_rounding = vec![false; self.inputs.len()];
        self.roundings.iter().for_each(|node| is_rounding[node.index()] = true);
        let traced = self.traces.keys().map(|node| node.index());
        let has_cause = reach(&self.users, traced.chain(members(&is_rounding)), |_| true);
        let is_source = |node: NodeId| match (self.traces.get(&node), self.program[node].op) {
            // As in `rate`, `n / 3` and `float(price)`.
            (Some(Trace { value, literal, .. }), _) => {
                literal.is_none() && (!has_cause[value.index()] || is_rounding[value.index()])
            }
            // A built-in's work on constants and integers, such as the scale that `round` makes of its digits.
            _ if !has_cause[node.index()] => false,
            (_, Op::Math(function)) => !has_exact_form(function),
            (_, Op::Unary(Unary::Sqrt) | Op::Fma) => true,
            // The routines that cannot fail and give a float are the median and the rounding of an exact number.
            (_, Op::Routine(routine, _)) => {
                self.program[node].ty.is_float()
                    && self.program.assets.routines[routine.index()].effect != Effect::Disposable
            }
            _ => false,
        };
        self.nodes().map(is_source).chain(self.program.locals.iter().map(|_| false)).collect()
    }

    /// Adds the edges that `node` makes.
    fn connect(&mut self, node: NodeId) {
        let program = self.program;
        let (whole, part) = match program[node].op {
            Op::Part(whole) => (&program[whole], node.index() - whole.index()),
            _ => (&program[node], 0),
        };
        match whole.op {
            _ if let Some(trace) = self.traces.get(&node).copied() => {
                trace.literal.is_none().then(|| self.add(trace.value.index(), node.index()));
            }
            Op::If(..) => {
                let results = whole.op.blocks().filter_map(|block| program[block].results.get(part));
                results.for_each(|result| self.add(result.index(), node.index()));
            }
            Op::Get(local) => self.add(self.local(local), node.index()),
            Op::Set(local) => self.add(whole.args[0].index(), self.local(local)),
            Op::Store(_) => self.add(whole.args[1].index(), self.base(whole.args[0])),
            _ => whole.args.iter().for_each(|arg| self.add(arg.index(), node.index())),
        }
    }

    fn add(&mut self, from: Vertex, to: Vertex) {
        let carries = |ty: Scalar| ty.is_float() || ty == Scalar::U64;
        // A comparison is a meeting too, though nothing flows on from it.
        if carries(self.ty(from)) && (carries(self.ty(to)) || self.ty(to) == Scalar::Bool) {
            self.inputs[to].push(from);
            self.users[from].push(to);
        }
    }

    /// The start of the list that `address` lies in.
    fn base(&self, mut address: NodeId) -> Vertex {
        loop {
            match self.program[address].op {
                Op::Binary(Binary::Add) => address = self.program[address].args[0],
                Op::Get(local) => return self.local(local),
                _ => return address.index(),
            }
        }
    }

    fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.program.nodes.len() as u32).map(NodeId)
    }

    fn local(&self, local: LocalId) -> Vertex {
        self.program.nodes.len() + local.index()
    }

    fn ty(&self, vertex: Vertex) -> Scalar {
        let Program { nodes, locals, .. } = self.program;
        nodes.get(vertex).map_or_else(|| locals[vertex - nodes.len()], |node| node.ty)
    }
}

/// Whether the built-in that computes `function` on floats gives an exact number of exact numbers.
fn has_exact_form(function: Math) -> bool {
    use Math::*;
    matches!(function, Fmod | RoundTo | RoundEvenTo | FloorTo | CeilTo | TruncTo)
        || matches!(function, RoundF32To | RoundEvenF32To | FloorF32To | CeilF32To | TruncF32To)
}

fn members(set: &Vertices) -> impl Iterator<Item = Vertex> {
    (0..set.len()).filter(|&vertex| set[vertex])
}

/// The vertices that `edges` lead to from `starts`, which are among them, through only those that are `allowed`.
fn reach(
    edges: &[Vec<Vertex>],
    starts: impl Iterator<Item = Vertex>,
    allowed: impl Fn(Vertex) -> bool,
) -> Vertices {
    let (mut reached, mut pending) = (vec![false; edges.len()], starts.collect::<Vec<_>>());
    while let Some(vertex) = pending.pop() {
        if allowed(vertex) && !std::mem::replace(&mut reached[vertex], true) {
            pending.extend(&edges[vertex]);
        }
    }
    reached
}
