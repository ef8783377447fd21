//! Runs a program's rows in batches of many arrangements, and demands the outcomes of single calls.

use formulift::{Code, Column, ColumnMut, Element, Error, Formula, Reduction, Type, Value};

use super::oracle::{Outcome, Program, is_identical, same};

type Row<'a> = (&'a Vec<Value>, &'a Outcome);

/// Enough rows for a whole vector, with some left over.
const FEW: usize = 11;
/// Enough for a round of the widest loop, a further vector, and some left over.
const MANY: usize = 256 + 64 + 11;

/// How the columns of a batch lie.
#[derive(Clone, Copy, Debug)]
enum Arrangement<'a> {
    Dense,
    /// The inputs that never change have one value.
    Fixed,
    Strided,
    /// An optional input that is never null has a column without `Option`s.
    Plain,
    /// The output is also this input.
    InPlace(usize),
    /// The output has a type of its own.
    Into(&'a Type),
}

pub fn agree(formula: &Formula, program: &Program, expected: &[Outcome]) -> Result<(), String> {
    let all: Vec<_> = program.rows.iter().zip(expected).collect();
    let (good, bad): (Vec<_>, Vec<_>) = all.iter().copied().partition(|(_, outcome)| outcome.is_ok());
    let run = |rows: &[Row<'_>], length: usize, arrangement: Arrangement<'_>| {
        let rows: Vec<_> = rows.iter().copied().cycle().take(length.max(rows.len())).collect();
        batch(formula, program, &rows, arrangement)
            .map_err(|difference| format!("in a batch of {} rows, {arrangement:?}, {difference}", rows.len()))
    };
    // A failure would hide the results of the rows that succeed.
    let sets = if good.is_empty() || bad.is_empty() { vec![&all] } else { vec![&all, &good] };
    for rows in &sets {
        run(rows, FEW, Arrangement::Dense)?;
        run(rows, FEW, Arrangement::Fixed)?;
    }
    if program.inputs.iter().any(|(_, ty)| plain(ty) != ty) {
        let is_full = |(row, _): &Row<'_>| !row.contains(&Value::Null);
        let full: Vec<_> = good.iter().copied().filter(is_full).collect();
        run(if full.is_empty() { &all } else { &full }, FEW, Arrangement::Plain)?;
    }
    let is_simple = |ty: &Type| is_number(ty) || *plain(ty) == Type::Text;
    let result = formula.result_type();
    if all.len() == 1 || !is_number(result) || !program.inputs.iter().all(|(_, ty)| is_simple(ty)) {
        return Ok(());
    }

    // One failure would hide a check that another row slips past.
    for (index, &row) in bad.iter().enumerate() {
        let before = good.iter().copied().cycle().take(index * 37 % MANY);
        run(&before.chain([row]).chain(good.iter().copied()).collect::<Vec<_>>(), 0, Arrangement::Dense)?;
    }
    for rows in sets {
        run(rows, MANY, Arrangement::Dense)?;
        run(rows, 70, Arrangement::Strided)?;
        if let Some(input) = program.inputs.iter().position(|(_, ty)| ty == result) {
            run(rows, 70, Arrangement::InPlace(input))?;
        }
    }
    let others = if matches!(plain(result), Type::F32 | Type::F64) {
        &super::generate::SCALARS[..4]
    } else {
        super::generate::SCALARS
    };
    let other = others[program.source.len() % others.len()].clone();
    let other = &if plain(result) == result { other } else { Type::optional(other) };
    let converts =
        |(_, outcome): &Row<'_>| outcome.as_ref().is_ok_and(|value| convert(value, other).is_some());
    let fitting: Vec<_> = all.iter().copied().filter(converts).collect();
    // A null fits any optional output, even one that the result's type does not convert to.
    if fitting.iter().any(|(_, outcome)| !matches!(outcome, Ok(Value::Null))) {
        run(&fitting, 70, Arrangement::Into(other))?;
    }
    if good.is_empty() { Ok(()) } else { extremes(formula, program, &good) }
}

fn is_number(ty: &Type) -> bool {
    super::generate::SCALARS.contains(plain(ty))
}

fn plain(ty: &Type) -> &Type {
    if let Type::Optional(inner) = ty { inner } else { ty }
}

/// What a result becomes in an output of `ty`, if it fits.
fn convert(value: &Value, ty: &Type) -> Option<Value> {
    let whole = match *value {
        Value::F32(_) | Value::F64(_) => None,
        Value::U64(whole) => Some(whole.into()),
        _ => value.as_i64().or(value.as_bool().map(i64::from)).map(i128::from),
    };
    Some(match plain(ty) {
        _ if *value == Value::Null => Value::Null,
        Type::F64 => Value::F64(whole.map(|whole| whole as f64).or(value.as_f64())?),
        Type::F32 => Value::F32(whole.map(|whole| whole as f32).or(value.as_f64().map(|real| real as f32))?),
        Type::I8 => Value::I8(whole?.try_into().ok()?),
        Type::I16 => Value::I16(whole?.try_into().ok()?),
        Type::I32 => Value::I32(whole?.try_into().ok()?),
        Type::I64 => Value::I64(whole?.try_into().ok()?),
        Type::U8 => Value::U8(whole?.try_into().ok()?),
        Type::U16 => Value::U16(whole?.try_into().ok()?),
        Type::U32 => Value::U32(whole?.try_into().ok()?),
        Type::U64 => Value::U64(whole?.try_into().ok()?),
        _ => return None,
    })
}

/// A vector for each input, in which each row's value stands `stride` times.
fn vectors(program: &Program, rows: &[Row<'_>], stride: usize) -> Vec<Box<dyn Typed>> {
    let values = |input: usize| rows.iter().flat_map(|(row, _)| vec![row[input].clone(); stride]).collect();
    program.inputs.iter().enumerate().map(|(input, (_, ty))| typed(ty, values(input))).collect()
}

fn batch(
    formula: &Formula,
    program: &Program,
    rows: &[Row<'_>],
    arrangement: Arrangement<'_>,
) -> Result<(), String> {
    let stride = if let Arrangement::Strided = arrangement { 2 + program.source.len() % 4 } else { 1 };
    let mut inputs = vectors(program, rows, stride);
    if let Arrangement::Plain = arrangement {
        for (input, (_, ty)) in program.inputs.iter().enumerate() {
            let values: Vec<_> = rows.iter().map(|(row, _)| row[input].clone()).collect();
            if !values.contains(&Value::Null) {
                inputs[input] = typed(plain(ty), values);
            }
        }
    }
    let mut columns: Vec<_> = inputs.iter().map(|vector| vector.column(stride)).collect();
    let mut expected: Vec<_> = rows.iter().map(|&(_, outcome)| outcome.clone()).collect();
    let blank = |ty| typed(ty, vec![Value::Bool(false); stride * rows.len()]);
    let mut out = blank(formula.result_type());
    match arrangement {
        Arrangement::Fixed => {
            let is_fixed =
                |&input: &usize| rows.iter().all(|(row, _)| is_identical(&row[input], &rows[0].0[input]));
            let mut fixed: Vec<_> = (0..columns.len()).filter(is_fixed).collect();
            if fixed.len() == columns.len() && fixed.len() > 1 {
                fixed.remove(0);
            }
            if fixed.is_empty() {
                return Ok(());
            }
            fixed.into_iter().for_each(|input| columns[input] = rows[0].0[input].clone().into());
        }
        Arrangement::InPlace(input) => {
            (columns[input], out) = (Column::output(0), vectors(program, rows, 1).swap_remove(input));
        }
        Arrangement::Into(ty) => {
            expected = expected.iter().flatten().flat_map(|value| convert(value, ty)).map(Ok).collect();
            out = blank(ty);
        }
        Arrangement::Dense | Arrangement::Strided | Arrangement::Plain => {}
    }
    match (out.fill(formula, &columns, stride), expected.iter().position(Result::is_err)) {
        (Ok(values), None) => {
            values.into_iter().zip(&expected).zip(rows).try_for_each(|((value, expected), row)| {
                same(&Ok(value), expected).map_err(|difference| format!("for {:?}, {difference}", row.0))
            })
        }
        (Err(error), Some(row)) if error.row() == Some(row) => same(&Err(error), &expected[row]),
        (found, row) => {
            Err(format!("got {found:?}, but the first row to fail is {:?}", row.map(|row| (row, rows[row]))))
        }
    }
}

/// The least and the greatest must be among the results that are not null, and a sum of integers exact.
fn extremes(formula: &Formula, program: &Program, rows: &[Row<'_>]) -> Result<(), String> {
    let inputs = vectors(program, rows, 1);
    let columns: Vec<_> = inputs.iter().map(|vector| vector.column(1)).collect();
    let results =
        || rows.iter().flat_map(|(_, outcome)| outcome.iter()).filter(|value| **value != Value::Null);
    let whole = |value: &Value| {
        value.to_exact().and_then(|exact| exact.to_i128()).or(value.as_bool().map(i128::from))
    };
    let order = |a: &&Value, b: &&Value| match (a, b) {
        (Value::F32(_) | Value::F64(_), _) => f64::total_cmp(&a.as_f64().unwrap(), &b.as_f64().unwrap()),
        _ => whole(a).cmp(&whole(b)),
    };
    let nan = results().find(|value| value.as_f64().is_some_and(f64::is_nan));
    for (reduction, expected) in
        [(Reduction::Min, results().min_by(order)), (Reduction::Max, results().max_by(order))]
    {
        same(&formula.reduce_batch(reduction, &columns), &Ok(nan.or(expected).cloned().into()))
            .map_err(|difference| format!("for {reduction:?}, {difference}"))?;
    }
    if matches!(plain(formula.result_type()), Type::F32 | Type::F64) {
        return Ok(());
    }
    let sum: i128 = results().flat_map(whole).sum();
    let fits = if *plain(formula.result_type()) == Type::U64 {
        u64::try_from(sum).is_ok()
    } else {
        i64::try_from(sum).is_ok()
    };
    match formula.reduce_batch(Reduction::Sum, &columns) {
        Ok(found) if whole(&found) == Some(sum) => Ok(()),
        Err(error) if error.code() == Code::Overflow && !fits => Ok(()),
        found => Err(format!("the sum is {found:?}, not {sum}")),
    }
}

/// A vector of whichever Rust type suits a column.
trait Typed {
    fn column(&self, stride: usize) -> Column<'_>;
    fn fill(&mut self, formula: &Formula, columns: &[Column<'_>], stride: usize)
    -> Result<Vec<Value>, Error>;
}

impl<T: Element + Clone + Into<Value>> Typed for Vec<T> {
    fn column(&self, stride: usize) -> Column<'_> {
        Column::strided(self, stride)
    }

    fn fill(
        &mut self,
        formula: &Formula,
        columns: &[Column<'_>],
        stride: usize,
    ) -> Result<Vec<Value>, Error> {
        formula.eval_batch_into(columns, &mut [ColumnMut::strided(self, stride)])?;
        Ok(self.iter().step_by(stride).cloned().map(Into::into).collect())
    }
}

/// A value that is not of `ty` becomes a zero, or null if there is that.
fn typed(ty: &Type, values: Vec<Value>) -> Box<dyn Typed> {
    macro_rules! elements {
        ($($variant:ident)*) => {
            match plain(ty) {
                $(Type::$variant => {
                    let unwrap = |value| if let Value::$variant(inner) = value { Some(inner) } else { None };
                    let options = values.into_iter().map(unwrap);
                    match ty {
                        Type::Optional(_) => Box::new(options.collect::<Vec<_>>()),
                        _ => Box::new(options.map(Option::unwrap_or_default).collect::<Vec<_>>()),
                    }
                })*
                _ => Box::new(values),
            }
        };
    }
    elements!(Bool I8 I16 I32 I64 U8 U16 U32 U64 F32 F64 Text)
}
