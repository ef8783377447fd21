//! Races formulift against native Rust and its peers.
//!
//! `cargo run --release` runs every race and redraws `docs/speed.svg`. Name races to run only those.
//! `columns` races every kind of column, and a name such as `columns:filters` only one.

mod adaptive;
mod chart;
mod columns;
mod dialects;
mod documents;
mod editor;
mod footprint;
mod formula;
mod kernels;
mod limits;
mod numeric;
mod outcome;
mod patterns;
#[cfg_attr(not(feature = "peers"), path = "no_peers.rs")]
mod peers;
mod race;
mod rules;
#[cfg(feature = "peers")]
mod tree;

use std::process::ExitCode;

use chart::Panel;
use formula::{FEYNMAN, STANDARD};

const RACES: &[&str] = &[
    "call",
    "batch",
    "large",
    "columns",
    "compile",
    "first-batch",
    "adaptive",
    "rules",
    "documents",
    "patterns",
    "dialects",
    "editor",
    "memory",
    "scaling",
    "hostile",
    "growth",
    "feynman",
    "kernels",
];

fn main() -> std::io::Result<ExitCode> {
    let args: Vec<_> = std::env::args().skip(1).collect();
    match args.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["--memory-of", engine] => footprint::measure(engine),
        ["--trial", group, index, backend] => limits::try_one(group, index, backend),
        _ => return race(&args),
    }
    Ok(ExitCode::SUCCESS)
}

fn race(args: &[String]) -> std::io::Result<ExitCode> {
    let races: Vec<_> = RACES.iter().copied().chain(columns::KINDS.iter().map(|&(kind, _)| kind)).collect();
    if let Some(unknown) = args.iter().find(|arg| !races.contains(&arg.as_str())) {
        eprintln!("there is no race `{unknown}`; the races are {}", races.join(", "));
        return Ok(ExitCode::FAILURE);
    }
    if cfg!(debug_assertions) {
        eprintln!("warning: these figures mean nothing without --release");
    }
    let wants = |race: &str| args.is_empty() || args.iter().any(|arg| arg == race);
    println!("CPU level: {:?}", formulift::CpuLevel::detect());

    let calls = wants("call").then(|| numeric::calls("One call", STANDARD));
    let batches = wants("batch").then(|| numeric::small_batches("4,096 rows", STANDARD));
    let large = wants("large").then(|| numeric::large_batches(STANDARD));
    for (kind, race) in columns::KINDS {
        (wants("columns") || wants(kind)).then(race);
    }
    wants("compile").then(|| numeric::first_results(STANDARD));
    wants("first-batch").then(|| numeric::first_batches(STANDARD));
    wants("adaptive").then(|| adaptive::race(STANDARD));
    wants("rules").then(rules::race);
    wants("documents").then(documents::race);
    wants("patterns").then(patterns::race);
    wants("dialects").then(dialects::race);
    wants("editor").then(editor::race);
    if wants("feynman") && !FEYNMAN.is_empty() {
        numeric::calls("Feynman equations, one call", FEYNMAN);
        numeric::small_batches("Feynman equations, 4,096 rows", FEYNMAN);
    }
    wants("memory").then(footprint::memory);
    wants("scaling").then(footprint::scaling);
    let is_bounded = (!wants("hostile") || limits::hostile()) & (!wants("growth") || limits::growth());
    if wants("kernels") && !kernels::race() {
        eprintln!("error: a maths kernel has stopped vectorising");
        return Ok(ExitCode::FAILURE);
    }

    if let (Some(calls), Some([arithmetic, functions]), Some(large), true) =
        (&calls, &batches, &large, cfg!(feature = "peers"))
    {
        let batch =
            |table| Panel { table, ours: "eval_batch", others: &["native", "symjit", "symjit, AVX-512"] };
        let call = Panel {
            table: calls,
            ours: "Function::call",
            others: &["native", "symjit", "evalexpr-jit", "ExprTk", "fasteval"],
        };
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/speed.svg");
        std::fs::write(path, chart::draw(&[call, batch(arithmetic), batch(functions), batch(large)]))?;
        println!("\nThe chart is in docs/speed.svg.");
    }
    Ok(if is_bounded { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
