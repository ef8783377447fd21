//! Schedules a graph into stages, and allocates a buffer for each value that passes between them.

use smallvec::SmallVec;

use super::graph::Graph;
use super::{Buffer, Call, Fetch, Id, Location, Loop, Plan, Routine, Stage, Step, Text, Work};
use crate::support::hash::IdMap;

pub(super) fn cut(graph: Graph) -> Plan {
    let order = order(&graph);
    let (due, last) = schedule(&graph, &order);
    let plan = Plan {
        locations: graph.locations,
        invariants: graph.invariants.clone(),
        constants: graph.constants.clone(),
        fetches: Vec::new(),
        results: Vec::new(),
        buffers: Vec::new(),
        row_size: 0,
        stages: (0..=last).map(|_| Stage::default()).collect(),
    };
    let mut cutter = Cutter { graph: &graph, due, plan, homes: IdMap::default(), copies: IdMap::default() };
    cutter.find_homes(&order);
    order.iter().for_each(|&id| cutter.step(id));
    cutter.find_fetches(&order);
    cutter.plan
}

/// The steps that the roots need, each after its operands. The operand that needs the most registers comes first
/// (Sethi-Ullman order), so that few values are live at once.
fn order(graph: &Graph) -> Vec<Id> {
    let mut registers = Vec::<usize>::with_capacity(graph.steps.len());
    let operands = |registers: &[usize], step: &Step| {
        let mut args = step.args.clone();
        args.sort_by_key(|arg| std::cmp::Reverse(registers[arg.index()]));
        args
    };
    for step in &graph.steps {
        let needs = operands(&registers, step).into_iter().enumerate();
        let most = needs.map(|(waiting, arg)| waiting + registers[arg.index()]).max();
        registers.push(most.unwrap_or(0));
    }
    let (mut order, mut is_seen) = (Vec::new(), vec![false; graph.steps.len()]);
    let mut pending: Vec<_> = graph.roots.iter().rev().map(|&root| (root, false)).collect();
    while let Some((id, is_ready)) = pending.pop() {
        if is_ready {
            order.push(id);
        } else if !std::mem::replace(&mut is_seen[id.index()], true) {
            pending.push((id, true));
            pending.extend(operands(&registers, &graph[id]).into_iter().rev().map(|arg| (arg, false)));
        }
    }
    order
}

/// The stage of each step, and the last stage.
///
/// A call runs as early as it can, so that few stages are needed. Anything else runs as late as it can,
/// so that few values wait in buffers.
fn schedule(graph: &Graph, order: &[Id]) -> (Vec<usize>, usize) {
    let is_call = |id: Id| graph.routines.contains_key(&id);
    let mut ready = vec![0; graph.steps.len()];
    for &id in order {
        let operands = graph[id].args.iter().map(|arg| ready[arg.index()]).max().unwrap_or(0);
        ready[id.index()] = operands + usize::from(is_call(id));
    }
    let last = ready.iter().copied().max().unwrap_or(0);
    let mut due = vec![last; graph.steps.len()];
    for &id in order.iter().rev() {
        if is_call(id) {
            due[id.index()] = ready[id.index()] - 1;
        }
        graph[id].args.iter().for_each(|arg| due[arg.index()] = due[arg.index()].min(due[id.index()]));
    }
    (due, last)
}

struct Cutter<'a> {
    graph: &'a Graph,
    due: Vec<usize>,
    plan: Plan,
    /// The location of each value that does not stay within one loop.
    homes: IdMap<Id, Location>,
    /// For a stage and a step of the graph, the step's copy in that stage's loop.
    copies: IdMap<(usize, Id), Id>,
}

impl Cutter<'_> {
    fn is_call(&self, id: Id) -> bool {
        self.graph.routines.contains_key(&id)
    }

    fn is_fixed(&self, id: Id) -> bool {
        matches!(self.graph[id].work, Work::Const(_) | Work::Uniform(_))
    }

    fn buffer(&mut self, location: Location, size: usize) -> Buffer {
        self.plan.row_size += size;
        Buffer { location, offset: self.plan.row_size - size }
    }

    fn find_homes(&mut self, order: &[Id]) {
        let graph = self.graph;
        for &root in &graph.roots {
            if let Work::Store(output) = graph[root].work {
                let buffer = self.buffer(output, graph[root].ty.size());
                self.plan.results.push(buffer);
                if self.is_call(graph[root].args[0]) {
                    self.homes.entry(graph[root].args[0]).or_insert(output);
                }
            }
        }
        for &id in order {
            match graph[id].work {
                Work::Load(location) if self.is_call(id) => self.give_buffer(id, Some(location)),
                Work::Load(location) => _ = self.homes.insert(id, location),
                _ => {}
            }
            for &arg in &graph[id].args {
                if self.is_call(id) || (!self.is_fixed(arg) && self.due[arg.index()] < self.due[id.index()]) {
                    self.give_buffer(arg, None);
                }
            }
        }
    }

    /// Allocates a buffer for `id`, unless it has a location already.
    fn give_buffer(&mut self, id: Id, location: Option<Location>) {
        if !self.homes.contains_key(&id) {
            let location = location.unwrap_or(Location(self.plan.locations as u32));
            self.plan.locations = self.plan.locations.max(location.index() + 1);
            let buffer = self.buffer(location, self.graph[id].ty.size());
            self.plan.buffers.push(buffer);
            self.homes.insert(id, location);
        }
    }

    fn step(&mut self, id: Id) {
        let (step, stage, home) = (&self.graph[id], self.due[id.index()], self.homes.get(&id).copied());
        match (self.graph.routines.get(&id), step.work, home) {
            (Some(routine), _, Some(result)) => {
                let args = step.args.iter().map(|&arg| (self.homes[&arg], self.graph[arg].ty)).collect();
                self.plan.stages[stage].calls.push(Call {
                    routine: routine.clone(),
                    args,
                    result,
                    ty: step.ty,
                });
            }
            (_, Work::Store(output), _) if self.homes.get(&step.args[0]) == Some(&output) => {}
            (_, Work::Load(_), _) | (_, Work::Const(_) | Work::Uniform(_), None) => {}
            _ => {
                let args = step.args.iter().map(|&arg| self.operand(stage, arg)).collect();
                let copy = self.append(stage, Step { args, ..step.clone() });
                self.copies.insert((stage, id), copy);
                if let Some(home) = home {
                    let args = SmallVec::from_slice(&[copy]);
                    self.append(stage, Step { work: Work::Store(home), args, ..step.clone() });
                }
            }
        }
    }

    fn operand(&mut self, stage: usize, id: Id) -> Id {
        self.copies.get(&(stage, id)).copied().unwrap_or_else(|| {
            let work = if self.is_fixed(id) { self.graph[id].work } else { Work::Load(self.homes[&id]) };
            let copy = self.append(stage, Step { work, args: SmallVec::new(), ..self.graph[id].clone() });
            *self.copies.entry((stage, id)).or_insert(copy)
        })
    }

    fn append(&mut self, stage: usize, step: Step) -> Id {
        let Loop { steps } = &mut self.plan.stages[stage].body;
        steps.push(step);
        Id(steps.len() as u32 - 1)
    }

    fn find_fetches(&mut self, order: &[Id]) {
        let mut is_read = vec![false; self.plan.locations];
        for id in order {
            if let Work::Load(location) = self.graph[*id].work {
                is_read[location.index()] = true;
            }
            if let Some(Routine::Probe(_, texts)) = self.graph.routines.get(id) {
                texts.iter().filter_map(Text::fetched).for_each(|location| is_read[location.index()] = true);
            }
        }
        let is_needed = |&&(fetch, location): &&(Fetch, Location)| {
            is_read[location.index()]
                || matches!(fetch, Fetch::Planes { second, presence, .. }
                    if is_read[presence.index()] || second.is_some_and(|second| is_read[second.index()]))
        };
        for &(fetch, location) in self.graph.fetches.iter().filter(is_needed) {
            let size = match fetch {
                Fetch::Numbers(_, ty) => ty.size(),
                Fetch::Planes { ty, second, .. } => {
                    (1 + usize::from(second.is_some())) * ty.size() + size_of::<bool>()
                }
                Fetch::Lengths(..) => size_of::<i64>(),
                Fetch::Texts(..) => size_of::<&str>(),
                Fetch::Presence(..) | Fetch::Mask(_) | Fetch::Validity => size_of::<bool>(),
            };
            let buffer = self.buffer(location, size);
            self.plan.fetches.push((fetch, buffer));
        }
    }
}
