//! The graph of a formula whose only input is `x`.

use formulift::{Formula, Type, Value};

use crate::question::Question;

/// An `x`, and the formula's value there unless that is no finite number.
pub type Point = (f64, Option<f64>);

const INTERVALS: u32 = 400;

/// `None` if the formula has other inputs, or no value to draw. If it needs an integer, it gets whole numbers.
pub fn points(question: &Question) -> Option<Vec<Point>> {
    let engine = question.engine(Question::STEPS / u64::from(INTERVALS)).ok()?;
    let [from, to] = question.range;
    if engine.variables(&question.formula).ok()? != ["x"] || from >= to {
        return None;
    }
    let compile = |ty| engine.compile(&question.formula, &[("x", ty)]).ok();
    let share = |step| f64::from(step) / f64::from(INTERVALS);
    let xs = (0..=INTERVALS).map(|step| from * (1.0 - share(step)) + to * share(step));
    let points: Vec<_> = match compile(Type::F64) {
        Some(formula) => xs.map(|x| (x, height(&formula, x.into()))).collect(),
        None => {
            let formula = compile(Type::I32)?;
            let mut wholes: Vec<_> = xs.map(|x| x.round() as i32).collect();
            wholes.dedup();
            wholes.into_iter().map(|x| (x.into(), height(&formula, x.into()))).collect()
        }
    };
    points.iter().any(|(_, y)| y.is_some()).then_some(points)
}

fn height(formula: &Formula, x: Value) -> Option<f64> {
    let value = formula.eval(&[x]).ok()?;
    value.as_f64().or(value.as_bool().map(f64::from)).filter(|y| y.is_finite())
}
