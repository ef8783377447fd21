//! The adaptive back end beside the two fixed ones, from one call to a million.

use std::time::Duration;

use formulift::{Backend, Engine};

use crate::formula::Formula;
use crate::numeric::{QUICK, engine};
use crate::race::{Effort, Runner, Table};

const BACKENDS: [(&str, Backend); 3] = [
    ("Cranelift", Backend::Cranelift),
    ("Interpreter", Backend::Interpreter),
    ("Adaptive", Backend::Adaptive),
];
const BETTER: &str = "the better fixed one";

/// Each time is from the text to the last call's result. The counts lie closest where a formula gets hot.
pub fn race(formulas: &[Formula]) {
    const ROWS: usize = 1024;
    for calls in [1, 10, 100, 500, 1000, 1500, 2000, 3000, 10_000, 100_000, 1_000_000] {
        let mut table = Table::new(format!("Text to the result of {calls} calls"));
        for formula in formulas {
            let rows = &formula.data(ROWS).rows;
            let runner = |(name, backend)| {
                let engine = engine(Engine::builder().backend(backend));
                let run = move |out: &mut [f64]| {
                    let compiled = formula.compile(&engine);
                    let rows = rows.chunks(formula.inputs.len()).cycle().take(calls);
                    rows.for_each(|row| out[0] = compiled.eval_f64(row).unwrap_or(f64::NAN));
                };
                (name, Box::new(run) as Runner<'_>)
            };
            let effort =
                Effort { rounds: if calls > 10_000 { 3 } else { 15 }, turn: Duration::ZERO, ..QUICK };
            table.heat(formula.name, 1, effort, BACKENDS.map(runner).into());
        }
        table.add_quickest(BETTER, &["Cranelift", "Interpreter"]);
        table.print("µs", 1e3);
        table.at_worst("Adaptive", 3.0, BETTER);
    }
}
