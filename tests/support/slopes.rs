//! Checks symbolic derivatives against finite differences.

use std::error::Error;

use formulift::{Formula, Value};

/// Checks the gradient of a formula of floats at `point`, and its derivative by each input.
pub fn check(formula: &Formula, point: &[f64]) -> Result<(), Box<dyn Error>> {
    let args: Vec<_> = point.iter().copied().map(Value::F64).collect();
    let (value, gradient) = (formula.eval_f64(point)?, formula.gradient()?.eval(&args)?);
    for (index, (name, _)) in formula.inputs().enumerate() {
        let step = 1e-4 * point[index].abs().max(0.1);
        let at = |steps: f64| {
            let mut moved = point.to_vec();
            moved[index] += steps * step;
            formula.eval_f64(&moved)
        };
        let estimate = (8.0 * (at(1.0)? - at(-1.0)?) - (at(2.0)? - at(-2.0)?)) / (12.0 * step);
        // The second term is for the digits that the differences lose.
        let tolerance = 1e-6 * estimate.abs() + 1e-13 * value.abs() / step;
        let element = gradient.as_slice().and_then(|slopes| slopes[index].as_f64()).unwrap_or(f64::NAN);
        for (what, slope) in
            [("derivative", formula.derivative(name)?.eval_f64(point)?), ("gradient", element)]
        {
            let is_close = (slope - estimate).abs() <= tolerance;
            if !is_close {
                let source = formula.source();
                return Err(format!(
                    "{source} at {point:?}: the {what} by {name} is {slope}, not {estimate}"
                )
                .into());
            }
        }
    }
    Ok(())
}
