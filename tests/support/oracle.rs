//! Runs one program in every way there is, and demands one result.

use formulift::{Backend, Column, Element, Engine, EngineBuilder, Error, Formula, Type, Value};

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

/// Equal bits, NaN payloads aside, or equal errors.
pub fn same(found: &Outcome, expected: &Outcome) -> Result<(), String> {
    let agree = match (found, expected) {
        // `Debug` tells every two floats apart, and prints all NaNs alike.
        (Ok(found), Ok(expected)) => format!("{found:?}") == format!("{expected:?}"),
        (Err(found), Err(expected)) => found.diagnostics() == expected.diagnostics(),
        _ => false,
    };
    if agree { Ok(()) } else { Err(format!("got {found:?}, but the reference is {expected:?}")) }
}

/// Runs all rows as a batch, and the first as one of one-value columns.
fn batches(formula: &Formula, program: &Program, expected: &[Outcome]) -> Result<(), String> {
    // Enough rows for the vector loop, with some left over.
    let length = program.rows.len().max(11);
    let columns = program.inputs.iter().enumerate().map(|(index, (_, ty))| {
        typed(ty, program.rows.iter().cycle().take(length).map(|row| row[index].clone()).collect())
    });
    let columns: Vec<_> = columns.collect();
    let slices: Vec<_> = columns.iter().map(|column| column.column()).collect();
    let expected_rows: Vec<_> = expected.iter().cycle().take(length).collect();
    batch(formula, &slices, &expected_rows).map_err(|difference| format!("in a batch, {difference}"))?;

    if program.rows.len() == 1 && !program.inputs.is_empty() {
        let mut mixed: Vec<_> = program.rows[0].iter().cloned().map(Column::from).collect();
        mixed[0] = slices[0].clone();
        batch(formula, &mixed, &expected_rows)
            .map_err(|difference| format!("with one-value columns, {difference}"))?;
    }
    Ok(())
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
