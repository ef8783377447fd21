//! Times runners against each other, and prints how they compare.

use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

/// One engine on one task. It writes its results to the slice.
pub type Runner<'a> = Box<dyn FnMut(&mut [f64]) + 'a>;

/// A runner that does one unit of work for each of `items`.
pub fn each<'a, T>(items: &'a [T], work: impl Fn(&T) -> f64 + 'a) -> Runner<'a> {
    Box::new(move |out| items.iter().zip(out).for_each(|(item, out)| *out = work(item)))
}

/// The best time of each engine on each task, in nanoseconds a unit of work.
#[derive(Default)]
pub struct Table {
    pub title: String,
    pub engines: Vec<&'static str>,
    rows: Vec<Row>,
}

struct Row {
    task: &'static str,
    times: Vec<(&'static str, f64)>,
}

/// How long a heat goes on.
#[derive(Clone, Copy)]
pub struct Effort {
    pub rounds: usize,
    /// A runner repeats its work until a turn has lasted this long.
    pub turn: Duration,
}

impl Table {
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    /// Checks that each runner gives the first one's results, then times them in interleaved rounds.
    pub fn heat(
        &mut self,
        task: &'static str,
        units: usize,
        effort: Effort,
        mut runners: Vec<(&'static str, Runner<'_>)>,
    ) {
        progress(&format!("{}: {task}", self.title));
        let (mut expected, mut out) = (vec![0.0; units], vec![0.0; units]);
        (runners[0].1)(&mut expected);
        for (engine, run) in &mut runners {
            out.fill(f64::NAN);
            run(&mut out);
            let agree = |(a, b): &(&f64, &f64)| {
                (*a - *b).abs() <= 1e-7 * (1.0 + b.abs()) || (a.is_nan() && b.is_nan())
            };
            if let Some((found, wanted)) = out.iter().zip(&expected).find(|pair| !agree(pair)) {
                panic!("{engine} gives {found} for {task}, where {wanted} is expected");
            }
            if !self.engines.contains(engine) {
                self.engines.push(engine);
            }
        }
        let mut times: Vec<_> = runners.iter().map(|(engine, _)| (*engine, f64::INFINITY)).collect();
        for _ in 0..effort.rounds {
            for ((_, run), (_, best)) in runners.iter_mut().zip(&mut times) {
                let turn = Instant::now();
                while {
                    let start = Instant::now();
                    run(&mut out);
                    *best = best.min(start.elapsed().as_secs_f64() * 1e9 / units as f64);
                    turn.elapsed() < effort.turn
                } {}
            }
        }
        self.rows.push(Row { task, times });
        progress("");
    }

    fn time(row: &Row, engine: &str) -> Option<f64> {
        row.times.iter().find(|(name, _)| *name == engine).map(|&(_, time)| time)
    }

    /// The geometric mean of the time of `engine` over that of `other`, on the tasks that both did.
    pub fn ratio(&self, engine: &str, other: &str) -> Option<f64> {
        geometric_mean(
            self.rows.iter().filter_map(|row| Some(Self::time(row, engine)? / Self::time(row, other)?)),
        )
    }

    /// Prints an engine a line: its time on each task unless there are many, their geometric mean,
    /// and its ratio to the first engine.
    pub fn print(&self, unit: &str, nanoseconds: f64) {
        let shown = if self.rows.len() > 12 { &[] } else { &self.rows[..] };
        let cell = |time: Option<f64>| {
            time.map_or(format!("{:>11}", "-"), |time| format!("{:>11.2}", time / nanoseconds))
        };
        let tasks: String = shown.iter().map(|row| format!("{:>11}", row.task)).collect();
        println!("\n{}, {unit}\n{:28}{tasks}{:>11}{:>11}", self.title, "", "mean", "ratio");
        for engine in &self.engines {
            let times: String = shown.iter().map(|row| cell(Self::time(row, engine))).collect();
            let mean = cell(geometric_mean(self.rows.iter().filter_map(|row| Self::time(row, engine))));
            println!(
                "{engine:28}{times}{mean}{:>10.2}x",
                self.ratio(engine, self.engines[0]).unwrap_or(f64::NAN)
            );
        }
    }

    /// Says whether `engine` takes at most `bound` times as long as `other`.
    pub fn at_most(&self, engine: &str, bound: f64, other: &str) {
        if let Some(ratio) = self.ratio(engine, other) {
            verdict(
                ratio <= bound,
                &format!("{engine} takes {ratio:.2}x the time of {other}; at most {bound}x"),
            );
        }
    }

    /// Says whether `engine` is at least `bound` times as fast as `other`.
    pub fn faster(&self, engine: &str, bound: f64, other: &str) {
        if let Some(ratio) = self.ratio(other, engine) {
            verdict(
                ratio >= bound,
                &format!("{engine} is {ratio:.2}x as fast as {other}; at least {bound}x"),
            );
        }
    }
}

pub fn verdict(is_met: bool, claim: &str) {
    println!("  {} {claim}", if is_met { "met:   " } else { "MISSED:" });
}

pub fn progress(status: &str) {
    if std::io::stderr().is_terminal() {
        eprint!("\r\x1b[K{status}");
    } else if !status.is_empty() {
        eprint!(".");
    }
    std::io::stderr().flush().ok();
}

fn geometric_mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0), |(sum, count), value| (sum + value.ln(), count + 1));
    (count > 0).then(|| (sum / f64::from(count)).exp())
}
