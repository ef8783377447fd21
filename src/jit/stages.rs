//! Plans a column kernel.
//!
//! Rows are taken in blocks that fit the first-level cache. A block goes through *stages*: each is
//! one fused vector loop, followed by calls that hand whole buffers to the wide maths kernels.

use crate::hash::IdMap;
use crate::tree::{Binary, Node, NodeId, Op, Program, Purity};
use crate::value::Scalar;

pub(crate) struct Stages {
    /// Which nodes differ from row to row.
    pub(super) varying: Vec<bool>,
    /// What is worked out once, before any row.
    pub(super) invariants: Vec<NodeId>,
    pub(super) stages: Vec<Stage>,
    /// Where the values lie that do not stay in registers.
    pub(super) places: IdMap<NodeId, Place>,
    buffers: usize,
}

#[derive(Default)]
pub(super) struct Stage {
    pub nodes: Vec<NodeId>,
    pub stores: Vec<(NodeId, Place)>,
    pub calls: Vec<NodeId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    /// A column of inputs or results, by its index in the table.
    Column(usize),
    /// One block's worth of scratch memory.
    Buffer(usize),
}

impl Stages {
    /// A kernel takes rows in multiples of this.
    pub const GROUP: usize = 8;

    /// Plans the [flattened](crate::optimize::flatten) `program`, in which `columns` says which
    /// parameters differ from row to row. `None` if vectors cannot do it, or would not gain.
    pub fn plan(program: &Program, columns: &[bool]) -> Option<Self> {
        const LARGEST: usize = 100_000;
        let (main, varying) = (&program[program.main], varying(program, columns));
        let (rows, invariants): (Vec<_>, Vec<_>) = main.nodes.iter().partition(|node| varying[node.index()]);
        let has_lanes = |&node: &NodeId| {
            matches!(program[node].op, Op::Require(_)) || program.purity(program[node].op) == Purity::Total
        };
        let is_call = |node: NodeId| varying[node.index()] && matches!(program[node].op, Op::Math(_));
        let wide = rows.iter().filter(|&&node| has_vector_form(program, node)).count();
        let gains = 2 * wide >= rows.len() || rows.iter().any(|&node| is_call(node));
        if !gains || !rows.iter().all(has_lanes) || main.nodes.len() > LARGEST {
            return None;
        }

        // A call runs as early as it can, so that few stages are needed. Anything else runs as late
        // as it can, so that few values wait in buffers.
        let mut ready = vec![0; program.nodes.len()];
        for &node in &rows {
            let operands = program[node].args.iter().map(|arg| ready[arg.index()]).max().unwrap_or(0);
            ready[node.index()] = operands + usize::from(is_call(node));
        }
        let last = rows.iter().map(|node| ready[node.index()]).max().unwrap_or(0);
        let mut due = vec![last; program.nodes.len()];
        for &node in rows.iter().rev() {
            if is_call(node) {
                due[node.index()] = ready[node.index()] - 1;
            }
            program[node]
                .args
                .iter()
                .for_each(|arg| due[arg.index()] = due[arg.index()].min(due[node.index()]));
        }

        let stages = (0..=last).map(|_| Stage::default()).collect();
        let mut plan =
            Self { varying: varying.clone(), invariants, stages, places: IdMap::default(), buffers: 0 };
        for param in (0..columns.len()).filter(|&param| columns[param]) {
            plan.places.insert(NodeId(param as u32), Place::Column(param));
        }
        for (&result, column) in main.results.iter().zip((columns.len()..).map(Place::Column)) {
            if is_call(result) && !plan.places.contains_key(&result) {
                plan.places.insert(result, column);
            } else {
                let stage =
                    if is_call(result) || !varying[result.index()] { last } else { due[result.index()] };
                plan.stages[stage].stores.push((result, column));
            }
        }
        for &node in &rows {
            let stage = due[node.index()];
            for &arg in &program[node].args {
                let must_wait = is_call(node) || (varying[arg.index()] && due[arg.index()] < stage);
                if let Some(buffer) = must_wait.then(|| plan.buffer(arg)).flatten() {
                    plan.stages[due[arg.index()]].stores.push((arg, buffer));
                }
            }
            if is_call(node) {
                plan.buffer(node);
                plan.stages[stage].calls.push(node);
            } else {
                plan.stages[stage].nodes.push(node);
            }
        }
        Some(plan)
    }

    /// Gives `node` a buffer, unless it has a place already.
    fn buffer(&mut self, node: NodeId) -> Option<Place> {
        let std::collections::hash_map::Entry::Vacant(entry) = self.places.entry(node) else { return None };
        self.buffers += 1;
        Some(*entry.insert(Place::Buffer(self.buffers - 1)))
    }

    /// The rows in a block, or `None` if one loop does everything.
    pub(super) fn block(&self) -> Option<usize> {
        const CACHE_WORDS: usize = 3 << 10;
        let rows = CACHE_WORDS / (self.places.len() + 1) / Self::GROUP * Self::GROUP;
        (self.stages.len() > 1).then(|| rows.clamp(2 * Self::GROUP, 256))
    }

    /// How many words of scratch memory the kernel needs.
    pub fn scratch(&self) -> usize {
        self.buffers * self.block().unwrap_or(0)
    }
}

/// Which nodes of `main` may differ from row to row, given which of its parameters do.
pub(super) fn varying(program: &Program, columns: &[bool]) -> Vec<bool> {
    // The parameters of `main` are the first nodes.
    let mut varying = columns.to_vec();
    varying.resize(program.nodes.len(), false);
    for &node in &program[program.main].nodes {
        let Node { op, ref args, .. } = program[node];
        let has_state = matches!(program.purity(op), Purity::Varying | Purity::Effect);
        let varies = has_state || args.iter().any(|arg| varying[arg.index()]);
        varying[node.index()] = varies;
        program.values(node).for_each(|value| varying[value.index()] = varies);
    }
    varying
}

/// Whether `node` works on a vector of `F64`s or of masks. Any other is done a lane at a time.
pub(super) fn has_vector_form(program: &Program, node: NodeId) -> bool {
    let Node { op, ty, ref args, .. } = program[node];
    let operand = args.first().map(|&arg| program[arg].ty);
    match op {
        Op::Unary(_) | Op::Select | Op::Fma => matches!(ty, Scalar::F64 | Scalar::Bool),
        Op::Binary(Binary::And | Binary::Or | Binary::Xor) => ty == Scalar::Bool,
        Op::Binary(_) => operand == Some(Scalar::F64),
        Op::Cast => (operand, ty) == (Some(Scalar::Bool), Scalar::F64),
        _ => false,
    }
}
