//! Runs one program in every way there is, and demands one result.

use formulift::{Backend, Column, CpuLevel, Element, Engine, EngineBuilder, Error, Formula, Type, Value};

pub type Outcome = Result<Value, Error>;

/// A program and its inputs.
#[derive(Clone, Debug)]
pub struct Program {
    pub source: String,
    pub inputs: Vec<(String, Type)>,
    /// The arguments of each evaluation. There is at least one row.
    pub rows: Vec<Vec<Value>>,
}

/// Each back end with `optimize` off and on. The first is the reference.
pub fn configurations(builder: &EngineBuilder) -> Vec<(String, Engine)> {
    let settings =
        [Backend::Interpreter, Backend::Cranelift].map(|backend| [(backend, false), (backend, true)]);
    let build = |&(backend, optimize): &(Backend, bool)| {
        let engine =
            builder.clone().backend(backend).optimize(optimize).build().expect("the settings are valid");
        (format!("{backend:?} with optimize({optimize})"), engine)
    };
    settings.as_flattened().iter().map(build).collect()
}

/// The [`configurations`], and each back end again at every lower level of processor.
pub fn configurations_at_every_level(builder: &EngineBuilder) -> Vec<(String, Engine)> {
    let mut engines = configurations(builder);
    for level in [CpuLevel::Baseline, CpuLevel::Avx2].into_iter().filter(|&level| level < CpuLevel::detect())
    {
        let optimized = configurations(&builder.clone().max_cpu_level(level)).into_iter().skip(1).step_by(2);
        engines.extend(optimized.map(|(name, engine)| (format!("{name} at {level:?}"), engine)));
    }
    engines
}

/// The outcome of each row, or else how two ways of running the program differ.
pub fn run(engines: &[(String, Engine)], program: &Program) -> Result<Vec<Outcome>, String> {
    let inputs: Vec<_> = program.inputs.iter().map(|(name, ty)| (name.as_str(), ty.clone())).collect();
    let mut reference: Option<Vec<Outcome>> = None;
    for (name, engine) in engines {
        let formula = engine.compile(&program.source, &inputs);
        let evaluate = |row: &Vec<Value>| formula.clone().and_then(|formula| formula.eval(row));
        let outcomes: Vec<_> = program.rows.iter().map(evaluate).collect();
        let expected = reference.get_or_insert_with(|| outcomes.clone());
        let agree = || {
            outcomes.iter().zip(&*expected).try_for_each(|(found, expected)| same(found, expected))?;
            formula.iter().try_for_each(|formula| batches(formula, program, expected))
        };
        agree().map_err(|difference| format!("{name}: {difference}"))?;
    }
    reference.ok_or_else(|| "there is no engine".to_owned())
}

/// As [`run`], for a program that must compile: all engines would agree on refusing it.
pub fn run_well_typed(engines: &[(String, Engine)], program: &Program) -> Result<Vec<Outcome>, String> {
    let inputs: Vec<_> = program.inputs.iter().map(|(name, ty)| (name.as_str(), ty.clone())).collect();
    engines[0].1.check(&program.source, &inputs).map_err(|error| format!("it is ill-typed: {error}"))?;
    run(engines, program)
}

/// Equal bits, NaN payloads aside, or equal errors.
pub fn same(found: &Outcome, expected: &Outcome) -> Result<(), String> {
    let agree = match (found, expected) {
        (Ok(found), Ok(expected)) => is_identical(found, expected),
        (Err(found), Err(expected)) => found.diagnostics() == expected.diagnostics(),
        _ => false,
    };
    if agree { Ok(()) } else { Err(format!("got {found:?}, but the reference is {expected:?}")) }
}

fn is_identical(a: &Value, b: &Value) -> bool {
    // `Debug` tells every two floats apart, and prints all NaNs alike.
    format!("{a:?}") == format!("{b:?}")
}

/// Runs all rows as a batch, and then those that succeed, whose results a failure would hide.
fn batches(formula: &Formula, program: &Program, expected: &[Outcome]) -> Result<(), String> {
    let all: Vec<_> = program.rows.iter().zip(expected).collect();
    let good: Vec<_> = all.iter().copied().filter(|(_, outcome)| outcome.is_ok()).collect();
    layouts(formula, program, &all)?;
    if good.is_empty() || good.len() == all.len() { Ok(()) } else { layouts(formula, program, &good) }
}

/// Runs `rows` with a slice for each input, and then with one value for those that never change.
fn layouts(formula: &Formula, program: &Program, rows: &[(&Vec<Value>, &Outcome)]) -> Result<(), String> {
    // Enough rows for the vector loop, with some left over.
    let (rows, expected): (Vec<_>, Vec<_>) = rows.iter().copied().cycle().take(rows.len().max(11)).unzip();
    let values = |input: usize| rows.iter().map(move |row| row[input].clone());
    let inputs = program.inputs.iter().enumerate();
    let vectors: Vec<_> = inputs.map(|(input, (_, ty))| typed(ty, values(input).collect())).collect();
    let mut columns: Vec<_> = vectors.iter().map(|vector| vector.column()).collect();
    batch(formula, &columns, &expected).map_err(|difference| format!("in a batch, {difference}"))?;

    let is_fixed = |&input: &usize| values(input).all(|value| is_identical(&value, &rows[0][input]));
    let mut fixed: Vec<_> = (0..columns.len()).filter(is_fixed).collect();
    if fixed.len() == columns.len() && fixed.len() > 1 {
        fixed.remove(0);
    }
    if fixed.is_empty() {
        return Ok(());
    }
    fixed.into_iter().for_each(|input| columns[input] = rows[0][input].clone().into());
    batch(formula, &columns, &expected).map_err(|difference| format!("with one-value columns, {difference}"))
}

fn batch(formula: &Formula, columns: &[Column<'_>], expected: &[&Outcome]) -> Result<(), String> {
    let mut out = typed(formula.result_type(), vec![Value::Bool(false); expected.len()]);
    let failure = expected.iter().position(|outcome| outcome.is_err());
    match (out.fill(formula, columns), failure) {
        (Ok(values), None) => {
            values.into_iter().zip(expected).try_for_each(|(value, expected)| same(&Ok(value), expected))
        }
        (Err(error), Some(row)) if error.row() == Some(row) => same(&Err(error), expected[row]),
        (found, _) => Err(format!("got {found:?}, but the first row to fail is {failure:?}")),
    }
}

/// A vector of whichever Rust type suits a column.
trait Typed {
    fn column(&self) -> Column<'_>;
    fn fill(&mut self, formula: &Formula, columns: &[Column<'_>]) -> Result<Vec<Value>, Error>;
}

impl<T: Element + Clone + Into<Value>> Typed for Vec<T> {
    fn column(&self) -> Column<'_> {
        self.into()
    }

    fn fill(&mut self, formula: &Formula, columns: &[Column<'_>]) -> Result<Vec<Value>, Error> {
        formula.eval_batch(columns, self)?;
        Ok(self.iter().cloned().map(Into::into).collect())
    }
}

/// A value that is not of `ty` becomes a zero.
fn typed(ty: &Type, values: Vec<Value>) -> Box<dyn Typed> {
    macro_rules! scalars {
        ($($variant:ident)*) => {
            match ty {
                $(Type::$variant => {
                    let unwrap = |value| if let Value::$variant(inner) = value { inner } else { Default::default() };
                    Box::new(values.into_iter().map(unwrap).collect::<Vec<_>>())
                })*
                _ => Box::new(values),
            }
        };
    }
    scalars!(Bool I8 I16 I32 I64 U8 U16 U32 U64 F32 F64)
}
