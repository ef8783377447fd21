//! The races on floats: single calls, batches, and the time to a first result.

use std::hint::black_box;
use std::time::Duration;

use formulift::{Backend, Column, CpuLevel, Engine, EngineBuilder};

use crate::formula::{Data, Formula};
use crate::peers::{self, Starter};
use crate::race::{Effort, Runner, Table};

pub const QUICK: Effort = Effort { rounds: 25, turn: Duration::from_millis(1), repeats: 1 };

/// The line for whichever form of symjit is the quicker on each formula.
pub const SYMJIT: &str = "symjit, the quicker";
pub const SYMJIT_FORMS: &[&str] = &["symjit", "symjit, AVX-512"];

pub fn engine(builder: EngineBuilder) -> Engine {
    builder.build().expect("the settings are valid")
}

/// The bound that holds on this machine, of one for AVX-512 and one for AVX2.
pub fn bound_here(avx512: f64, avx2: f64) -> f64 {
    if CpuLevel::detect() > CpuLevel::Avx2 { avx512 } else { avx2 }
}

pub fn calls(title: &str, formulas: &[Formula]) -> Table {
    // With this many rows, no branch can be learnt.
    const ROWS: usize = 16_384;
    let mut table = Table::new(title);
    for formula in formulas {
        let (data, width) = (&formula.data(ROWS), formula.inputs.len());
        let by_slice = |builder| {
            let compiled = formula.compile(&engine(builder));
            move |out: &mut [f64]| data.each_row(width, out, |row| compiled.eval_f64(row).unwrap_or(f64::NAN))
        };
        let typed = |builder| {
            let run = (formula.typed)(&engine(builder));
            move |out: &mut [f64]| run(data, out)
        };
        let mut runners: Vec<(_, Runner<'_>)> = vec![
            ("native", Box::new(|out| (formula.call)(data, out))),
            ("native, by slice", Box::new(|out| data.each_row(width, out, black_box(formula.slice)))),
            ("Function::call", Box::new(typed(Engine::builder()))),
            ("eval_f64", Box::new(by_slice(Engine::builder()))),
            ("Function::call, fast_math", Box::new(typed(Engine::builder().fast_math(true)))),
            ("interpreter", Box::new(by_slice(Engine::builder().backend(Backend::Interpreter)))),
            ("adaptive, once hot", Box::new(by_slice(Engine::builder().backend(Backend::Adaptive)))),
        ];
        runners.extend(peers::calls(formula, data));
        table.heat(formula.name, ROWS, QUICK, runners);
    }
    table.print("ns a call", 1.0);
    for (ours, native) in [("Function::call", "native"), ("eval_f64", "native, by slice")] {
        table.at_most(ours, 1.15, native);
        table.at_most(ours, 1.0, "evalexpr-jit");
        table.at_most(ours, 0.33, "ExprTk");
    }
    table.at_most("interpreter", 1.5, "ExprTk");
    table.at_most("adaptive, once hot", 1.2, "eval_f64");
    table
}

fn batch<'a>(formula: &Formula, data: &'a Data, builder: EngineBuilder, run: BatchMethod) -> Runner<'a> {
    let (compiled, columns) =
        (formula.compile(&engine(builder)), data.columns.iter().map(Column::from).collect::<Vec<_>>());
    Box::new(move |out| run(&compiled, &columns, out).expect("the batch runs"))
}

type BatchMethod = fn(&formulift::Formula, &[Column<'_>], &mut [f64]) -> Result<(), formulift::Error>;

fn batches<'a>(
    title: &str,
    formulas: impl Iterator<Item = &'a Formula>,
    rows: usize,
    effort: Effort,
) -> Table {
    let mut table = Table::new(title);
    for formula in formulas {
        let data = &formula.data(rows);
        let serial = |builder| batch(formula, data, builder, formulift::Formula::eval_batch);
        let mut runners: Vec<(_, Runner<'_>)> = vec![
            ("native", Box::new(|out| (formula.batch)(data, out))),
            ("eval_batch", serial(Engine::builder())),
            ("eval_batch, fast_math", serial(Engine::builder().fast_math(true))),
        ];
        if rows > 100_000 {
            runners.push((
                "par_eval_batch",
                batch(formula, data, Engine::builder(), formulift::Formula::par_eval_batch),
            ));
        } else if CpuLevel::detect() > CpuLevel::Avx2 {
            runners.push(("eval_batch, AVX2", serial(Engine::builder().max_cpu_level(CpuLevel::Avx2))));
        }
        let columns = formula.inputs.iter().copied().zip(data.columns.iter().map(Vec::as_slice));
        runners.extend(peers::batches(formula.source, &columns.collect::<Vec<_>>()));
        table.heat(formula.name, rows, effort, runners);
    }
    table.add_quickest(SYMJIT, SYMJIT_FORMS);
    table.print("ns a row", 1.0);
    table
}

/// The tables for arithmetic and for functions.
pub fn small_batches(title: &str, formulas: &[Formula]) -> [Table; 2] {
    let race = |kind, has_functions| {
        let chosen = formulas.iter().filter(|formula| formula.has_functions() == has_functions);
        batches(&format!("{title}, {kind}"), chosen, 4096, QUICK)
    };
    let arithmetic = race("arithmetic", false);
    arithmetic.at_most("eval_batch", 0.6, SYMJIT);
    arithmetic.at_worst("eval_batch", 1.0, SYMJIT);
    let functions = race("functions", true);
    functions.at_most("eval_batch", bound_here(0.2, 0.3), "native");
    functions.at_most("eval_batch, AVX2", 0.3, "native");
    functions.at_worst("eval_batch", 1.0, SYMJIT);
    [arithmetic, functions]
}

pub fn large_batches(formulas: &[Formula]) -> Table {
    let effort = Effort { rounds: 7, turn: Duration::ZERO, ..QUICK };
    let table = batches("4M rows", formulas.iter(), 4 << 20, effort);
    table.at_most("eval_batch", 0.5, SYMJIT);
    table.at_worst("eval_batch", 1.05, SYMJIT);
    let has_functions =
        |task: &str| formulas.iter().any(|formula| formula.name == task && formula.has_functions());
    println!("With functions:");
    table.only(has_functions).at_most("par_eval_batch", 0.59, "eval_batch");
    table
}

/// Every engine that can get from the text of `formula` to a first result.
pub fn starters(formula: &'static Formula) -> Vec<(&'static str, Starter)> {
    let ours = |backend| {
        let engine = engine(Engine::builder().backend(backend));
        Box::new(move |row: &[f64]| {
            let compiled = formula.compile(&engine);
            (compiled.eval_f64(row).unwrap_or(f64::NAN), Box::new(compiled) as Box<dyn std::any::Any>)
        }) as Starter
    };
    let peers = peers::NAMES.iter().filter_map(|&name| Some((name, peers::starter(name, formula)?)));
    [("formulift", ours(Backend::Cranelift)), ("interpreter", ours(Backend::Interpreter))]
        .into_iter()
        .chain(peers)
        .collect()
}

/// The time includes dropping the formula.
pub fn first_results(formulas: &'static [Formula]) -> Table {
    // Two peers leak mappings, and die after a few thousand formulas.
    let effort = Effort { rounds: 20, turn: Duration::from_micros(300), ..QUICK };
    let mut table = Table::new("Text to first result");
    for formula in formulas {
        let row = &formula.data(1).rows;
        let runner = |(name, start): (_, Starter)| {
            (name, Box::new(move |out: &mut [f64]| out[0] = start(row).0) as Runner<'_>)
        };
        table.heat(formula.name, 1, effort, starters(formula).into_iter().map(runner).collect());
    }
    table.print("µs", 1e3);
    table.at_most("formulift", 1.0, "symjit");
    table.at_most("interpreter", 0.3, "ExprTk");
    table
}

/// The time of a formula's first batch, which compiles a loop, beside that of compiling the formula itself.
///
/// The bound is what a loop from Cranelift alone takes.
pub fn first_batches(formulas: &[Formula]) {
    const ROWS: usize = 64;
    const EFFORT: Effort = Effort { rounds: 30, turn: Duration::ZERO, ..QUICK };
    let mut table = Table::new("A first batch of 64 rows");
    for formula in formulas {
        let (data, width) = (&formula.data(ROWS), formula.inputs.len());
        let columns = &data.columns.iter().map(Column::from).collect::<Vec<_>>();
        let first_batch = |level| -> Runner<'_> {
            let engine = engine(Engine::builder().max_cpu_level(level));
            // One for the check, and one for each round. None is dropped while the clock runs.
            let fresh: Vec<_> = (0..=EFFORT.rounds).map(|_| formula.compile(&engine)).collect();
            let mut used = 0;
            Box::new(move |out| {
                fresh[used].eval_batch(columns, out).expect("the batch runs");
                used += 1;
            })
        };
        let engine = Engine::new();
        let compile = move |out: &mut [f64]| {
            let compiled = formula.compile(&engine);
            data.each_row(width, out, |row| compiled.eval_f64(row).unwrap_or(f64::NAN));
        };
        let mut runners: Vec<(_, Runner<'_>)> =
            vec![("compile and call", Box::new(compile)), ("first batch", first_batch(CpuLevel::detect()))];
        if CpuLevel::detect() > CpuLevel::Avx2 {
            runners.push(("first batch, AVX2", first_batch(CpuLevel::Avx2)));
        }
        runners.push(("first batch, Baseline", first_batch(CpuLevel::Baseline)));
        table.heat(formula.name, ROWS, EFFORT, runners);
    }
    table.print("µs", 1e3 / ROWS as f64);
    table.at_most("first batch", 2.7, "compile and call");
}
