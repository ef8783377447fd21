//! The code for batches, compiled on first use for each arrangement of columns.

use std::sync::OnceLock;

use super::arrangement::{Arrangement, ColumnType, Nulls, scan};
use super::shortcut::Shortcut;
use crate::backend::cranelift::Entry;
use crate::compile::{Backend, CompilationUnit, Executable, Facts, Loops, outputs};
use crate::diagnostic::{Code, Error};
use crate::host::column::ElementType;
use crate::host::element::element_type;
use crate::layout::Shape;
use crate::optimize::inline_text_comparisons;
use crate::runtime::Deadline;
use crate::tree::{Assets, Input, Op, Program};
use crate::vectorize::{Plan, Prelude, Presence, Scan, ScanMode};

pub(super) struct Kernel {
    pub arrangement: Arrangement,
    /// The formula's compilation unit, with its inputs laid out as the columns are.
    pub unit: CompilationUnit,
    pub scans: Box<[Scan]>,
    /// The number of parts in all the inputs.
    pub params: usize,
    pub strategy: Strategy,
    pub shortcut: Option<Shortcut>,
    pub facts: Facts,
    /// The estimated cost of a row, in units of one operation of a SIMD loop.
    pub cost: usize,
    /// The most rows to run between two polls of the [`Deadline`].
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
    /// Keeps alive the constants that the plan points into, unless the prelude owns them.
    _assets: Assets,
}

impl Kernel {
    /// The cost of a scalar operation, in units of one operation of a SIMD loop.
    pub const SCALAR: usize = 16;

    pub fn new(formula: &CompilationUnit, arrangement: Arrangement) -> Result<Self, Error> {
        let (unit, scans, program) = specialize(formula, &arrangement)?;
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

    /// The code for one row at a time. It is compiled on first use, since a vectorised batch needs it only for a block
    /// that may fail.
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

/// Specialises `formula` to read its columns in place. Returns the new compilation unit, the scan of each input, and
/// the unit's program.
fn specialize(
    formula: &CompilationUnit,
    arrangement: &Arrangement,
) -> Result<(CompilationUnit, Box<[Scan]>, Program), Error> {
    let columns = formula.inputs.iter().zip(&arrangement.inputs);
    let scans = columns.map(|(input, &column_type)| scan(input, column_type, arrangement.nulls));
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
    // Two records of one type can differ in layout, and then `?:` cannot choose between them in place. Converting every
    // column gives them the declared layout.
    for scan in &mut scans {
        if let ScanMode::InPlace(slot) = &scan.mode {
            *scan = ScanMode::Converted(slot.clone()).into();
        }
    }
    Ok((formula.clone(), scans, formula.whole_program(Some(&arrangement.result()))?))
}

fn is_number(element_type: &ElementType) -> bool {
    matches!(element_type, ElementType::Scalar(_) | ElementType::Validity)
}

fn plan(arrangement: &Arrangement, scans: &[Scan], program: &Program) -> Option<(Plan, Prelude)> {
    let takes_blocks = |element_type: &ElementType| {
        is_number(element_type)
            || matches!(element_type, ElementType::Encoded(_))
            || element_type.writer().is_some()
    };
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
            && arrangement.inputs.iter().all(|column_type| {
                *column_type == ColumnType::One
                    || matches!(column_type, ColumnType::Array(element_type) if is_number(element_type))
            });
        if !can_loop || program.needs_context() {
            return Ok(Self::Calls);
        }
        let is_column = |(input, column_type): (&Input, &ColumnType)| {
            std::iter::repeat_n(*column_type != ColumnType::One, input.shape.width())
        };
        let columns: Vec<_> = unit.inputs.iter().zip(&arrangement.inputs).flat_map(is_column).collect();
        Executable::with_entry(settings, program, Entry::Rows(&columns))
            .map(|code| if code.has_special_entry() { Self::Loop(Box::new(code)) } else { Self::Calls })
    }
}

/// Prints the plan and the code of a batch in which each number, time and text has a column, and the outputs have the
/// types of `result`.
pub(crate) fn explain(unit: &CompilationUnit, result: &Shape) -> Result<String, Error> {
    let results = outputs(result).filter(|results| !results.is_empty()).unwrap_or_else(|| vec![result]);
    let needs_mask =
        |shape: &Shape| shape.is_nullable() && matches!(element_type(shape), Some(ElementType::Encoded(_)));
    let output = |shape| {
        needs_mask(shape)
            .then_some(ElementType::Validity)
            .into_iter()
            .chain([element_type(shape).unwrap_or(ElementType::Value)])
    };
    let arrangement = Arrangement {
        inputs: unit
            .inputs
            .iter()
            .map(|input| element_type(&input.shape).map_or(ColumnType::One, ColumnType::Array))
            .collect(),
        outputs: results.into_iter().flat_map(output).collect(),
        nulls: Nulls::InColumns,
        backend: Backend::Cranelift,
    };
    let (_, scans, program) = specialize(unit, &arrangement)?;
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
