//! The code for batches, compiled on first use for each arrangement of columns.

use std::sync::OnceLock;

use super::arrangement::{Arrangement, Form, Nulls, scan};
use super::shortcut::Shortcut;
use crate::backend::cranelift::Entry;
use crate::compile::{Backend, CompilationUnit, Executable, Facts, Loops, outputs};
use crate::diagnostic::{Code, Error};
use crate::host::column::Kind;
use crate::layout::Shape;
use crate::optimize::inline_text_comparisons;
use crate::runtime::Deadline;
use crate::tree::{Assets, Input, Op, Program};
use crate::vectorize::{Plan, Prelude, Presence, Scan, ScanMode};

pub(super) struct Kernel {
    pub arrangement: Arrangement,
    /// The formula's, with its inputs laid out as the columns are.
    pub unit: CompilationUnit,
    pub scans: Box<[Scan]>,
    /// The number of parts in all the inputs.
    pub params: usize,
    pub strategy: Strategy,
    pub shortcut: Option<Shortcut>,
    pub facts: Facts,
    /// About what a row takes, in the time of one operation in a vector loop.
    pub cost: usize,
    /// The most rows to run between two looks at the [`Deadline`].
    pub rows_per_poll: usize,
    single: OnceLock<Executable>,
}

pub(super) enum Strategy {
    Blocks(Box<Planned>),
    /// A compiled loop that takes a row at a time from dense columns of numbers.
    Loop(Box<Executable>),
    /// A call for each row.
    Calls,
}

/// A plan and its code.
pub(super) struct Planned {
    pub plan: Plan,
    pub loops: Loops,
    pub prelude: Option<Executable>,
    /// What the plan points into, unless the prelude has it.
    _assets: Assets,
}

impl Kernel {
    /// What an operation costs outside a vector loop.
    pub const SCALAR: usize = 16;

    pub fn new(formula: &CompilationUnit, arrangement: Arrangement) -> Result<Self, Error> {
        let (unit, scans, program) = adapt(formula, &arrangement)?;
        let (facts, params) = (Facts::of(&program), program.params().len());
        let loops = if program.contains(|node| matches!(node.op, Op::Spend(_))) { 1000 } else { 0 };
        let steps =
            program.cost(&program[program.main].nodes) as usize + loops + arrangement.inputs.len() + 1;
        let strategy = Strategy::new(&unit, &arrangement, &scans, program)?;
        let cost = if matches!(strategy, Strategy::Calls) { Self::SCALAR * steps } else { steps };
        let can_be_stopped = unit.settings.config.can_be_stopped();
        let rows_per_poll = match can_be_stopped {
            true => (Self::SCALAR * Deadline::INTERVAL / cost).max(1).next_multiple_of(16),
            false => usize::MAX,
        };
        let shortcut = match &strategy {
            Strategy::Blocks(planned) if planned.prelude.is_none() && !can_be_stopped => {
                Shortcut::new(&unit.inputs, &arrangement, &planned.plan, &planned.loops)
            }
            _ => None,
        };
        let single = OnceLock::new();
        Ok(Self { arrangement, unit, scans, params, strategy, shortcut, facts, cost, rows_per_poll, single })
    }

    /// The program for one row at a time.
    pub fn single(&self) -> Result<&Executable, Error> {
        let settings = &self.unit.settings;
        cached(&self.single, || {
            Executable::new(
                settings,
                self.unit.program(Some(&self.arrangement.result()))?,
                self.arrangement.backend,
            )
        })
    }
}

/// The recipe for reading the columns where they lie, how each is read, and the recipe's program.
fn adapt(
    formula: &CompilationUnit,
    arrangement: &Arrangement,
) -> Result<(CompilationUnit, Box<[Scan]>, Program), Error> {
    let columns = formula.inputs.iter().zip(&arrangement.inputs);
    let scans = columns.map(|(input, &form)| scan(input, form, arrangement.nulls));
    let mut scans = scans.collect::<Result<Box<[_]>, _>>()?;
    let in_place = |(input, scan): (&Input, &Scan)| {
        scan.shape().map_or_else(|| input.clone(), |shape| Input { shape, ..input.clone() })
    };
    let unit = formula.with_inputs(formula.inputs.iter().zip(&scans).map(in_place).collect());
    let mut deadline = Deadline::start(&formula.settings.config)?;
    match unit.whole_program(Some(&arrangement.result())) {
        Ok(program) => return Ok((unit, scans, program)),
        Err(error) if error.code() == Code::Cancelled => return Err(error),
        Err(_) => deadline.check(&formula.settings.config)?,
    }
    // Two records of one type may be told apart by their layouts, as when `?:` chooses between them.
    for scan in &mut scans {
        if let ScanMode::InPlace(slot) = &scan.mode {
            *scan = ScanMode::Converted(slot.clone()).into();
        }
    }
    Ok((formula.clone(), scans, formula.whole_program(Some(&arrangement.result()))?))
}

fn is_number(kind: &Kind) -> bool {
    matches!(kind, Kind::Scalar(_) | Kind::Validity)
}

fn plan(arrangement: &Arrangement, scans: &[Scan], program: &Program) -> Option<(Plan, Prelude)> {
    let takes_blocks =
        |kind: &Kind| is_number(kind) || matches!(kind, Kind::Encoded(_)) || kind.writer().is_some();
    arrangement
        .outputs
        .iter()
        .all(takes_blocks)
        .then(|| Plan::new(program, scans, arrangement.nulls == Nulls::InRows))?
}

impl Strategy {
    fn new(
        unit: &CompilationUnit,
        arrangement: &Arrangement,
        scans: &[Scan],
        program: Program,
    ) -> Result<Self, Error> {
        let settings = &unit.settings;
        if let Some((plan, prelude)) = plan(arrangement, scans, &program) {
            let loops = Loops::compile(&plan, arrangement.backend, settings.options.level)?;
            let mut program = inline_text_comparisons(prelude.extract(program));
            let (prelude, assets) = match program.is_constant() {
                true => (None, std::mem::take(&mut program.assets)),
                false => (Some(Executable::new(settings, program, arrangement.backend)?), Assets::default()),
            };
            return Ok(Self::Blocks(Box::new(Planned { plan, loops, prelude, _assets: assets })));
        }
        let program = inline_text_comparisons(program);
        let can_loop = arrangement.backend == Backend::Cranelift
            && arrangement.outputs.iter().all(is_number)
            && scans.iter().all(|scan| scan.presence == Presence::Own)
            && arrangement
                .inputs
                .iter()
                .all(|form| *form == Form::One || matches!(form, Form::Array(kind) if is_number(kind)));
        if !can_loop || program.needs_context() {
            return Ok(Self::Calls);
        }
        let is_column =
            |(input, form): (&Input, &Form)| std::iter::repeat_n(*form != Form::One, input.shape.width());
        let columns: Vec<_> = unit.inputs.iter().zip(&arrangement.inputs).flat_map(is_column).collect();
        Executable::with_entry(settings, program, Entry::Rows(&columns))
            .map(|code| if code.has_special_entry() { Self::Loop(Box::new(code)) } else { Self::Calls })
    }
}

/// The plan and the code of a batch in which each number, time and text has a column, and the outputs have the
/// types of the `result`. `kind` gives what holds a shape, if a column does.
pub(crate) fn explain(
    unit: &CompilationUnit,
    result: &Shape,
    kind: fn(&Shape) -> Option<Kind>,
) -> Result<String, Error> {
    let results = outputs(result).filter(|results| !results.is_empty()).unwrap_or_else(|| vec![result]);
    let needs_mask = |shape: &Shape| shape.is_nullable() && matches!(kind(shape), Some(Kind::Encoded(_)));
    let output = |shape| {
        needs_mask(shape).then_some(Kind::Validity).into_iter().chain([kind(shape).unwrap_or(Kind::Value)])
    };
    let arrangement = Arrangement {
        inputs: unit.inputs.iter().map(|input| kind(&input.shape).map_or(Form::One, Form::Array)).collect(),
        outputs: results.into_iter().flat_map(output).collect(),
        nulls: Nulls::InColumns,
        backend: Backend::Cranelift,
    };
    let (_, scans, program) = adapt(unit, &arrangement)?;
    match plan(&arrangement, &scans, &program) {
        Some((plan, _)) => Ok(format!("{plan}\n{}", Loops::listing(&plan, &unit.settings)?)),
        None => Ok("a row at a time\n".to_owned()),
    }
}

pub(super) fn cached<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T, Error>) -> Result<&T, Error> {
    match cell.get() {
        Some(made) => Ok(made),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}
