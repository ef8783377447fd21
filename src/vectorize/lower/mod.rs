//! Splits a program into its loop-invariant prelude and a graph of steps. Conditionals are if-converted: both arms are
//! computed, and one is selected. The exception is exact arithmetic, which is assumed to stay within machine words.

mod inputs;
mod operations;

use smallvec::SmallVec;

use super::graph::Graph;
use super::varying::{looped_locals, varying};
use super::{Fetch, Field, Id, Location, Presence, Scan, ScanMode, Work};
use crate::layout::{Shape, View};
use crate::optimize;
use crate::runtime::Bulk;
use crate::support::hash::{HashMap, IdMap};
use crate::support::stack::descend;
use crate::tree::{Binary, Block, BlockId, LocalId, Node, NodeId, Op, Program, Purity};
use crate::value::Scalar;

/// More steps than this would have so many buffers and spills that blocks gained nothing.
const LARGEST: usize = 50_000;

/// The loop-invariant nodes, which are the same in every row.
pub(crate) struct Prelude(Block);

impl Prelude {
    /// Reduces the `program` that was planned to its prelude. The program's assets must outlive the plan.
    pub fn extract(self, mut program: Program) -> Program {
        let (main, types) = (program.main, program.types(&self.0.results));
        program.result = Shape::Tuple(types.into_iter().map(Shape::Scalar).collect());
        program[main] = self.0;
        optimize::eliminate_dead_code(program)
    }
}

pub(super) fn lower(program: &Program, scans: &[Scan], is_masked: bool) -> Option<(Graph, Prelude)> {
    let widths = program.inputs.iter().map(|input| input.shape.width());
    let params: Vec<_> = (widths.clone().zip(scans))
        .flat_map(|(width, scan)| std::iter::repeat_n(!matches!(scan.mode, ScanMode::Uniform), width))
        .collect();
    let main = &program[program.main];
    let mut graph = Graph::new(params.len(), main.results.len());
    let guard = if is_masked { graph.load(Fetch::Validity, None, Scalar::Bool) } else { graph.truth(true) };
    let is_looped = looped_locals(program);
    let mut lower = Lower {
        program,
        varying: varying(program, &params, &is_looped),
        is_looped,
        values: vec![None; program.nodes.len()],
        locals: IdMap::default(),
        graph,
        prelude: Block::default(),
        exported: IdMap::default(),
        companions: HashMap::default(),
        guard,
        is_sure: true,
    };
    let mut param = NodeId(0);
    for (input, (width, scan)) in widths.zip(scans).enumerate() {
        let mut parts = param.0..param.0 + width as u32;
        let is_present = match scan.presence {
            Presence::Own => None,
            Presence::Always => Some(lower.graph.truth(true)),
            Presence::Masked => Some(lower.graph.load(Fetch::Mask(input), None, Scalar::Bool)),
        };
        if let Some(is_present) = is_present {
            lower.values[param.index()] = Some(Value::Lanes(is_present));
            parts.start += 1;
        }
        lower.input(parts, Field { input, offset: 0 }, &scan.mode)?;
        param.0 += width as u32;
    }
    for (output, value) in lower.block(program.main)?.into_iter().enumerate() {
        lower.graph.store(output, value, program[main.results[output]].ty);
    }
    Some((lower.graph, Prelude(lower.prelude)))
}

/// What a node that varies from row to row is lowered to.
#[derive(Clone, Copy)]
enum Value {
    Lanes(Id),
    /// The address of a part of each of the host's structs.
    Address(Field),
    /// Either part of a text.
    Text(Field, Option<View>),
    /// The length of a list or a map.
    Length(Field, View),
}

struct Lower<'a> {
    program: &'a Program,
    varying: Vec<bool>,
    is_looped: Vec<bool>,
    /// `None` for a node of the prelude, and for one that loops cannot use.
    values: Vec<Option<Value>>,
    locals: IdMap<LocalId, Id>,
    graph: Graph,
    prelude: Block,
    /// The locations of the prelude's results.
    exported: IdMap<NodeId, Location>,
    /// The locations of the flags and the second words that are fetched along with a value.
    companions: HashMap<(Field, View), [Location; 2]>,
    /// The mask of the rows in which the nodes being lowered would have run.
    guard: Id,
    /// Whether the nodes being lowered come after no test that could guard an address. Only then can any invariant node
    /// be hoisted.
    is_sure: bool,
}

impl Graph {
    fn load(&mut self, fetch: Fetch, own: Option<Location>, ty: Scalar) -> Id {
        let location = self.fetch(fetch, own);
        self.step(Work::Load(location), ty, &[])
    }
}

impl Lower<'_> {
    fn block(&mut self, block: BlockId) -> Option<SmallVec<[Id; 4]>> {
        let Block { nodes, results } = &self.program[block];
        for &node in nodes {
            if self.can_hoist(node) {
                self.prelude.nodes.push(node);
            } else {
                self.program.values(node).for_each(|value| self.varying[value.index()] = true);
                self.node(node).filter(|()| self.graph.steps.len() <= LARGEST)?;
            }
        }
        results.iter().map(|&result| self.lanes(result)).collect()
    }

    /// Whether `node` can go to the prelude, which runs even if no row would have reached it.
    fn can_hoist(&self, node: NodeId) -> bool {
        let (program, Node { op, args, .. }) = (self.program, &self.program[node]);
        // A node that could not be hoisted counts as varying, and so do its users.
        if self.varying[node.index()] || args.iter().any(|arg| self.varying[arg.index()]) {
            return false;
        }
        // Only an address that was computed can owe its safety to a test.
        let is_given = |&arg: &NodeId| match program[arg].op {
            Op::Part(whole) => matches!(program[whole].op, Op::Routine(..) | Op::View(_)),
            op => matches!(op, Op::Const(_) | Op::Param(_) | Op::Routine(..) | Op::View(_)),
        };
        match *op {
            _ if self.is_sure => true,
            Op::ImmutableLoad(_) | Op::View(_) => program.is_input_record(args[0]),
            Op::Routine(..) => program.purity(*op) == Purity::Guarded && args.iter().all(is_given),
            _ => program.purity(*op) == Purity::Total,
        }
    }

    /// The value of `node` in each row.
    fn lanes(&mut self, node: NodeId) -> Option<Id> {
        let Node { op, ty, ref args, .. } = self.program[node];
        match (self.values[node.index()], op) {
            (Some(Value::Lanes(id)), _) => Some(id),
            (Some(Value::Length(field, view)), _) => {
                Some(self.graph.load(Fetch::Lengths(field, view), None, ty))
            }
            _ if self.varying[node.index()] => None,
            (_, Op::Const(word)) => Some(self.graph.constant(ty, word)),
            // The operand's range is worth keeping, and widening it takes no step.
            (_, Op::Cast) if is_widening(self.program[args[0]].ty, ty) => self.lanes(args[0]),
            _ => {
                let location = self.location(node);
                Some(self.graph.step(Work::Uniform(location), ty, &[]))
            }
        }
    }

    /// The location of the invariant `node` in the table.
    fn location(&mut self, node: NodeId) -> Location {
        let Self { graph, prelude, exported, .. } = self;
        match self.program[node].op {
            Op::Param(index) => Location(index),
            op => *exported.entry(node).or_insert_with(|| {
                let location = graph.location();
                if let Op::Const(word) = op {
                    graph.constants.push((location, word));
                } else {
                    prelude.results.push(node);
                    graph.invariants.push(location);
                }
                location
            }),
        }
    }

    fn node(&mut self, node: NodeId) -> Option<()> {
        let Node { op, ty, ref args, .. } = self.program[node];
        let value = match (op, args.first().and_then(|arg| self.values[arg.index()])) {
            (Op::If(then, otherwise), _) if self.is_slow_path(otherwise) => {
                return descend(|| self.assume(node, then));
            }
            (Op::If(then, otherwise), _) => return descend(|| self.conditional(node, [then, otherwise])),
            (Op::Require(fault), _) => {
                self.is_sure &= self.program.assets.faults[fault.index()].problem.is_arithmetic();
                return self.lanes(args[0]).map(|holds| self.require(holds));
            }
            (Op::Set(local), _) if self.is_looped[local.index()] => return None,
            (Op::Set(local), _) => return self.lanes(args[0]).map(|value| self.set(local, value)),
            (Op::Get(local), _) => Value::Lanes(*self.locals.get(&local)?),
            (Op::View(view), Some(Value::Address(field))) => {
                self.view(node.0..node.0 + self.program[node].width, field, Some(view));
                return Some(());
            }
            (Op::Binary(Binary::Add), Some(Value::Address(field))) => {
                Value::Address(field.advanced(self.program.constant(args[1])? as usize))
            }
            (Op::ImmutableLoad(offset), Some(Value::Address(field))) => {
                Value::Lanes(self.graph.load(Fetch::Numbers(field.advanced(offset as usize), ty), None, ty))
            }
            (Op::Routine(routine, _), _) => Value::Lanes(self.call(
                self.program.assets.routines[routine.index()].bulk.clone()?,
                ty,
                args,
            )?),
            _ => Value::Lanes(self.primitive(node)?),
        };
        self.values[node.index()] = Some(value);
        Some(())
    }

    fn require(&mut self, condition: Id) {
        let holds = self.graph.implies(self.guard, condition);
        self.graph.require(holds);
    }

    fn set(&mut self, local: LocalId, value: Id) {
        let value = self.locals.get(&local).map_or(value, |&old| self.graph.select(self.guard, value, old));
        self.locals.insert(local, value);
    }

    /// Whether all that `arm` does is to call a [slow path](Bulk::SlowPath).
    fn is_slow_path(&self, arm: BlockId) -> bool {
        matches!(self.program[arm].nodes[..], [only] if matches!(self.program[only].op,
            Op::Routine(routine, _) if matches!(self.program.assets.routines[routine.index()].bulk, Some(Bulk::SlowPath))))
    }

    /// Speculates that the conditional `node` runs its first `arm`. A block in which it does not is run a row at a
    /// time.
    fn assume(&mut self, node: NodeId, arm: BlockId) -> Option<()> {
        let condition = self.lanes(self.program[node].args[0])?;
        if self.graph[condition].constant() == Some(0) {
            return None;
        }
        self.require(condition);
        let was_sure = std::mem::replace(&mut self.is_sure, false);
        for (value, result) in self.program.values(node).zip(self.block(arm)?) {
            self.values[value.index()] = Some(Value::Lanes(result));
        }
        self.is_sure = was_sure;
        Some(())
    }

    fn conditional(&mut self, node: NodeId, arms: [BlockId; 2]) -> Option<()> {
        let (condition, outer) = (self.lanes(self.program[node].args[0])?, (self.guard, self.is_sure));
        let mut results = [SmallVec::new(), SmallVec::new()];
        for (arm, taken) in [condition, self.graph.not(condition)].into_iter().enumerate() {
            (self.guard, self.is_sure) = (self.graph.and(outer.0, taken), false);
            results[arm] = self.block(arms[arm])?;
        }
        (self.guard, self.is_sure) = outer;
        for (value, (&then, &otherwise)) in self.program.values(node).zip(results[0].iter().zip(&results[1]))
        {
            self.values[value.index()] = Some(Value::Lanes(self.graph.select(condition, then, otherwise)));
        }
        Some(())
    }
}

impl Field {
    fn advanced(self, bytes: usize) -> Self {
        Self { offset: self.offset + bytes, ..self }
    }
}

fn is_widening(from: Scalar, to: Scalar) -> bool {
    from.is_integer() && to.is_integer() && from.size() < to.size() && super::Range::of(from).fits(to)
}
