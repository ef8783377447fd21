//! Fits a typed-in model of `x` to data by Levenberg and Marquardt's method, and draws the result.
//! Every other name in the model is a parameter, which starts at 1.
//!
//! ```text
//! cargo run --example fit -- 'a * exp(-k * x) * cos(w * x) + c' fit.svg
//! ```

use std::process::ExitCode;

use formulift::{Column, ColumnMut, Engine, Error, Formula, Type};

fn main() -> std::io::Result<ExitCode> {
    let mut args = std::env::args().skip(1);
    let source = args.next().unwrap_or("a * exp(-k * x) * cos(w * x) + c".into());
    let path = args.next().unwrap_or("fit.svg".into());

    // Stand-ins for measurements: a damped swing, with some noise.
    let xs: Vec<f64> = (0..80).map(|index| f64::from(index) / 10.0).collect();
    let ys: Vec<f64> = xs
        .iter()
        .map(|x| 3.0 * (-0.4 * x).exp() * (1.7 * x).cos() + 0.5 + 0.1 * (x * x * 977.0).sin())
        .collect();

    let curve = Model::new(&source).and_then(|model| {
        let params = model.fit(&xs, &ys)?;
        model.names.iter().zip(&params).for_each(|(name, value)| println!("{name} = {value:.4}"));
        model.values(&xs, &params)
    });
    match curve {
        Ok(curve) => {
            std::fs::write(&path, draw(&source, &xs, &ys, &curve))?;
            println!("The sum of squares is {:.4}. The picture is in {path}.", squares(&curve, &ys));
            Ok(ExitCode::SUCCESS)
        }
        Err(error) => {
            eprint!("{}", error.report());
            Ok(ExitCode::FAILURE)
        }
    }
}

struct Model {
    /// The parameters. The inputs are these and then `x`.
    names: Vec<String>,
    value: Formula,
    gradient: Formula,
}

impl Model {
    fn new(source: &str) -> Result<Self, Error> {
        let engine = Engine::new();
        let mut names = engine.variables(source)?;
        names.retain(|name| name != "x");
        let inputs: Vec<_> =
            names.iter().map(String::as_str).chain(["x"]).map(|name| (name, Type::F64)).collect();
        let value = engine.compile(source, &inputs)?;
        Ok(Self { gradient: value.gradient()?, value, names })
    }

    fn columns<'a>(xs: &'a [f64], params: &[f64]) -> Vec<Column<'a>> {
        params.iter().map(|&param| param.into()).chain([xs.into()]).collect()
    }

    fn values(&self, xs: &[f64], params: &[f64]) -> Result<Vec<f64>, Error> {
        let mut values = vec![0.0; xs.len()];
        self.value.eval_batch(&Self::columns(xs, params), &mut values).map(|()| values)
    }

    /// A column of derivatives for each parameter.
    fn slopes(&self, xs: &[f64], params: &[f64]) -> Result<Vec<Vec<f64>>, Error> {
        let mut slopes = vec![vec![0.0; xs.len()]; params.len() + 1];
        let mut outputs: Vec<_> = slopes.iter_mut().map(ColumnMut::from).collect();
        self.gradient.eval_batch_into(&Self::columns(xs, params), &mut outputs)?;
        slopes.pop();
        Ok(slopes)
    }

    fn fit(&self, xs: &[f64], ys: &[f64]) -> Result<Vec<f64>, Error> {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let (mut params, mut damping) = (vec![1.0; self.names.len()], 1.0);
        for _ in 0..200 {
            let (values, slopes) = (self.values(xs, &params)?, self.slopes(xs, &params)?);
            let residuals: Vec<f64> = ys.iter().zip(&values).map(|(y, value)| y - value).collect();
            let equation = |(index, slope): (usize, &Vec<f64>)| {
                let mut row: Vec<f64> =
                    slopes.iter().chain([&residuals]).map(|other| dot(slope, other)).collect();
                row[index] += damping * (row[index] + 1e-9);
                row
            };
            let step = solve(slopes.iter().enumerate().map(equation).collect());
            let trial: Vec<f64> = params.iter().zip(step).map(|(param, step)| param + step).collect();
            if squares(&self.values(xs, &trial)?, ys) < squares(&values, ys) {
                (params, damping) = (trial, damping / 3.0);
            } else {
                damping *= 4.0;
            }
        }
        Ok(params)
    }
}

fn squares(values: &[f64], ys: &[f64]) -> f64 {
    values.iter().zip(ys).map(|(value, y)| (value - y).powi(2)).sum()
}

/// Solves positive definite equations by elimination. Each row ends with its right-hand side.
fn solve(mut rows: Vec<Vec<f64>>) -> Vec<f64> {
    for index in 0..rows.len() {
        let pivot: Vec<f64> = rows[index].iter().map(|entry| entry / rows[index][index]).collect();
        for row in &mut rows {
            let factor = row[index];
            row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
        }
        rows[index] = pivot;
    }
    rows.iter().map(|row| row[row.len() - 1]).collect()
}

fn draw(title: &str, xs: &[f64], ys: &[f64], curve: &[f64]) -> String {
    let scale = |values: &[f64], from: f64, to: f64| {
        let (low, high) =
            values.iter().fold((f64::MAX, f64::MIN), |(low, high), &value| (low.min(value), high.max(value)));
        move |value: f64| from + (value - low) / (high - low) * (to - from)
    };
    let (across, up) = (scale(xs, 30.0, 610.0), scale(ys, 370.0, 50.0));
    let dot = |(&x, &y)| format!("<circle cx='{:.1}' cy='{:.1}' r='3' fill='#868e96'/>\n", across(x), up(y));
    let point = |(&x, &y)| format!("{:.1},{:.1} ", across(x), up(y));
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='640' height='400' font-family='sans-serif'>\n\
         <rect width='640' height='400' fill='white'/>\n<text x='30' y='28'>{}</text>\n{}\
         <polyline points='{}' fill='none' stroke='#d9480f' stroke-width='2'/>\n</svg>\n",
        title.replace('&', "&amp;").replace('<', "&lt;"),
        xs.iter().zip(ys).map(dot).collect::<String>(),
        xs.iter().zip(curve).filter(|(_, y)| y.is_finite()).map(point).collect::<String>(),
    )
}
