//! Memory, mappings, and how compile time grows. Memory is read from Linux's `/proc`.

use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs};

use formulift::{Backend, Column, Engine, Type};

use crate::formula::STANDARD;
use crate::numeric::starters;
use crate::race::{progress, verdict};

fn resident_kilobytes() -> f64 {
    let status = fs::read_to_string("/proc/self/smaps_rollup").unwrap_or_default();
    let line =
        status.lines().find_map(|line| line.strip_prefix("Rss:")?.trim().strip_suffix(" kB")?.parse().ok());
    line.unwrap_or(f64::NAN)
}

fn mappings() -> usize {
    fs::read_to_string("/proc/self/maps").map_or(0, |maps| maps.lines().count())
}

/// Prints what each live formula of one engine takes, and what each dropped one leaves behind.
/// It runs in a process of its own, so that no engine uses memory that another has freed.
pub fn measure(engine: &str) {
    const COPIES: usize = 60;
    let starts = STANDARD
        .iter()
        .flat_map(|formula| starters(formula).into_iter().map(|start| (start, formula.data(1).rows)));
    let starts: Vec<_> = starts.filter(|((name, _), _)| *name == engine).collect();
    let each =
        |copies| starts.iter().cycle().take(copies * starts.len()).map(|((_, start), row)| start(row).1);
    each(2).for_each(drop);
    let before = resident_kilobytes();
    each(COPIES).for_each(drop);
    let after_dropping = resident_kilobytes();
    let live: Vec<_> = each(2 * COPIES).collect();
    let leaked = (after_dropping - before).max(0.0) / (COPIES * starts.len()) as f64;
    println!("{} {leaked}", (resident_kilobytes() - after_dropping) / live.len() as f64);
}

pub fn memory() {
    println!("\nMemory, KB a formula\n{:28}{:>11}{:>11}", "", "live", "dropped");
    let mut ours = f64::NAN;
    for (engine, _) in starters(&STANDARD[0]) {
        let output =
            env::current_exe().and_then(|this| Command::new(this).args(["--memory-of", engine]).output());
        let output =
            String::from_utf8(output.expect("the benchmark can run itself").stdout).unwrap_or_default();
        let mut figures = output.split_whitespace().map(|figure| figure.parse().unwrap_or(f64::NAN));
        let [live, leaked] = [(); 2].map(|()| figures.next().unwrap_or(f64::NAN));
        println!("{engine:28}{live:>11.1}{leaked:>11.1}");
        ours = if engine == "formulift" { live } else { ours };
    }
    verdict(ours <= 8.0, &format!("a live formula takes {ours:.1} KB; at most 8"));

    cold_memory();

    let engine = Engine::new();
    let compile = |index: usize| {
        engine.compile(&format!("x * {index}.5 + 1"), &[("x", Type::F64)]).expect("it compiles")
    };
    progress("compiling and dropping");
    (0..1000).map(compile).for_each(drop);
    let before = resident_kilobytes();
    (0..100_000).map(compile).for_each(drop);
    let growth = resident_kilobytes() - before;
    verdict(growth < 256.0, &format!("100,000 compile-and-drop cycles add {growth} KB"));

    progress("140,000 live formulas");
    let mut live: Vec<_> = (0..140_000).map(compile).collect();
    let mut most = mappings();
    fastrand::Rng::with_seed(1).shuffle(&mut live);
    while !live.is_empty() {
        live.truncate(live.len() - 10_000);
        most = most.max(mappings());
    }
    progress("");
    verdict(
        most < 6553,
        &format!(
            "140,000 live formulas, dropped at random, leave at most {most} mappings; Linux allows 65,530"
        ),
    );
}

/// The most that a formula of up to 20 operations holds while the adaptive back end still interprets it.
fn cold_memory() {
    const COPIES: usize = 20_000;
    let engine = crate::numeric::engine(Engine::builder().backend(Backend::Adaptive));
    let checked =
        "(a * b + 3) % 7 + (a - b) * (a + 2) - abs(b * 5 - a) + max(a * a - 1, b) * 9 - (b + 4) * 11";
    let integers = [("a", Type::I64), ("b", Type::I64)];
    let mut live = Vec::with_capacity((STANDARD.len() + 1) * COPIES);
    let mut kilobytes = |compile: &dyn Fn() -> formulift::Formula| {
        let before = resident_kilobytes();
        live.extend((0..COPIES).map(|_| compile()));
        (resident_kilobytes() - before) / COPIES as f64
    };
    let short =
        STANDARD.iter().filter(|formula| formula.source.matches(['+', '-', '*', '/', '^']).count() <= 24);
    let floats = short.map(|formula| kilobytes(&|| formula.compile(&engine))).fold(0.0, f64::max);
    let integers = kilobytes(&|| engine.compile(checked, &integers).expect("it compiles"));
    for (kind, size) in [("floats", floats), ("checked integers", integers)] {
        verdict(size <= 1.5, &format!("a short, cold formula of {kind} takes {size:.2} KB; at most 1.5"));
    }
}

/// How long the code for one call, and then for a batch, takes to make for ever longer formulas.
pub fn scaling() {
    type Term = fn(usize) -> String;
    let kinds: [(&str, Type, Term); 4] = [
        ("floats", Type::F64, |index| format!("{index}.5 * x")),
        ("calls", Type::F64, |index| format!("sin(x + {index})")),
        ("integers", Type::I64, |index| format!("{index} * x")),
        ("conditionals", Type::F64, |index| format!("if(x > {index}, exp(x), 1)")),
    ];
    const SIZES: [usize; 5] = [500, 1500, 5000, 15_000, 50_000];
    let engine = crate::numeric::engine(
        Engine::builder().limits(formulift::Limits::default().with_source_size(4 << 20)),
    );
    println!(
        "\nCompile time by number of terms, µs a term\n{:28}{}",
        "",
        SIZES.map(|size| format!("{size:>11}")).concat()
    );
    for (kind, ty, term) in kinds {
        let times = SIZES.map(|size| {
            progress(&format!("{size} {kind}"));
            let source = (0..size).map(term).collect::<Vec<_>>().join(" + ");
            let start = Instant::now();
            let formula = engine.compile(&source, &[("x", ty.clone())]).expect("it compiles");
            let for_calls = start.elapsed();
            let column = if ty == Type::F64 { Column::from(&[1.0; 16]) } else { Column::from(&[1_i64; 16]) };
            formula.eval_batch(&[column], &mut [0.0; 16]).expect("the batch runs");
            [for_calls, start.elapsed() - for_calls]
                .map(|time: Duration| time.as_secs_f64() * 1e6 / size as f64)
        });
        progress("");
        for (index, path) in ["one call", "batch"].into_iter().enumerate() {
            println!(
                "{:28}{}",
                format!("{kind}, {path}"),
                times.map(|time| format!("{:>11.1}", time[index])).concat()
            );
        }
    }
}
