//! The SQL function `formula(text, arguments…)`.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex, PoisonError};

use datafusion::arrow::array::{Datum, Scalar};
use datafusion::arrow::datatypes::{DataType, Field, FieldRef, Schema};
use datafusion::common::{DataFusionError, Result, ScalarValue, internal_err, plan_datafusion_err, plan_err};
use datafusion::logical_expr::{
    ColumnarValue, ReturnFieldArgs, ScalarFunctionArgs, ScalarUDF, ScalarUDFImpl, Signature, Volatility,
};
use formulift::arrow59::{self, Scale};
use formulift::{Engine, Error, Formula};

/// `formula('a * sin(b)', a, b)` takes an argument for each name in the text, in order of first use. A last
/// argument after those is the scale of the decimals in its result.
pub fn formula() -> Arc<ScalarUDF> {
    Arc::new(ScalarUDF::from(FormulaFunction {
        // A formula can call `random`, which must not be folded into one value for all rows.
        signature: Signature::variadic_any(Volatility::Volatile),
        engine: Engine::new(),
        compiled: Mutex::default(),
    }))
}

#[derive(Debug)]
struct FormulaFunction {
    signature: Signature,
    engine: Engine,
    compiled: Mutex<HashMap<(String, Vec<DataType>), Formula>>,
}

impl FormulaFunction {
    /// A server that runs for months must not keep every formula that it ever saw.
    const MOST_KEPT: usize = 1000;

    /// Compiles once for each text and list of types, however many batches and threads ask.
    fn compile(&self, text: Option<&ScalarValue>, arguments: &[FieldRef]) -> Result<Formula> {
        let Some(text) = text.and_then(|text| text.try_as_str().flatten()) else {
            return plan_err!("the first argument of formula must be text in quotes");
        };
        let key = (text.to_owned(), arguments.iter().map(|field| field.data_type().clone()).collect());
        let mut compiled = self.compiled.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(formula) = compiled.get(&key) {
            return Ok(formula.clone());
        }
        let names = self.engine.variables(text).map_err(drawn)?;
        if !(names.len()..=names.len() + 1).contains(&arguments.len()) {
            return plan_err!("the formula needs arguments for {names:?}, but has {}", arguments.len());
        }
        let fields = names.iter().zip(&key.1).map(|(name, ty)| Field::new(name, ty.clone(), true));
        let schema = Schema::new(fields.collect::<Vec<_>>());
        let formula = arrow59::compile_optional(&self.engine, text, &schema).map_err(drawn)?;
        eprintln!("compiled {text:?}");
        if compiled.len() == Self::MOST_KEPT {
            compiled.clear();
        }
        compiled.insert(key, formula.clone());
        Ok(formula)
    }
}

/// The scale that a call gives in the argument after those of its names, which is `None` if it is no constant.
fn scale(argument: Option<&ScalarValue>) -> Result<Scale> {
    match argument {
        Some(&ScalarValue::Int64(Some(digits @ 0..=38))) => Ok(Scale(digits as i8)),
        _ => plan_err!("formula has an argument too many, or a scale that is no whole number from 0 to 38"),
    }
}

impl ScalarUDFImpl for FormulaFunction {
    fn name(&self) -> &str {
        "formula"
    }

    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn return_type(&self, _: &[DataType]) -> Result<DataType> {
        internal_err!("the type of formula depends on its text")
    }

    fn return_field_from_args(&self, args: ReturnFieldArgs) -> Result<FieldRef> {
        let arguments = args.arg_fields.get(1..).unwrap_or_default();
        let formula = self.compile(args.scalar_arguments.first().copied().flatten(), arguments)?;
        let ty = formula.result_type();
        let data_type = match args.scalar_arguments.get(1 + formula.inputs().len()) {
            Some(&last) => scale(last)?.data_type(ty),
            None => arrow59::data_type(ty),
        };
        match data_type {
            Some(data_type) => Ok(Field::new(self.name(), data_type, true).into()),
            None if Scale(0).data_type(ty).is_some() => {
                plan_err!(
                    "the formula gives exact numbers: add their digits after the point as a last argument"
                )
            }
            None => plan_err!("the formula gives {ty}, which SQL cannot hold"),
        }
    }

    fn invoke_with_args(&self, args: ScalarFunctionArgs) -> Result<ColumnarValue> {
        let [ColumnarValue::Scalar(text), values @ ..] = &args.args[..] else {
            return internal_err!("the text of formula was a constant when it was planned");
        };
        let formula = self.compile(Some(text), &args.arg_fields[1..])?;
        let datum = |value: &ColumnarValue| -> Result<Box<dyn Datum>> {
            Ok(match value {
                ColumnarValue::Array(array) => Box::new(array.clone()),
                ColumnarValue::Scalar(value) => Box::new(Scalar::new(value.to_array()?)),
            })
        };
        let (values, last) = values.split_at(formula.inputs().len());
        let data = values.iter().map(datum).collect::<Result<Vec<_>>>()?;
        let data: Vec<_> = data.iter().map(AsRef::as_ref).collect();
        let results = match last {
            [ColumnarValue::Scalar(last)] => {
                scale(Some(last))?.eval_arrays(&formula, &data, args.number_rows)
            }
            _ => arrow59::eval_arrays(&formula, &data, args.number_rows),
        };
        results
            .map(ColumnarValue::Array)
            .map_err(|error| DataFusionError::Execution(error.report().to_string()))
    }
}

fn drawn(error: Error) -> DataFusionError {
    plan_datafusion_err!("\n{}", error.report())
}

/// DataFusion compares functions to share work between them. All of these do the same.
impl PartialEq for FormulaFunction {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for FormulaFunction {}

impl Hash for FormulaFunction {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}
