//! Times runners against each other, and prints how they compare.

use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

use crate::outcome::Outcome;

/// One engine on one task. It writes its results to the slice.
pub type Runner<'a, T = f64> = Box<dyn FnMut(&mut [T]) + 'a>;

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

#[derive(Clone)]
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
    /// The work is done this many times between two readings of the clock, for work too brief to time alone.
    pub repeats: u32,
}

impl Table {
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    /// Checks that each runner gives the first one's results, then times them in interleaved rounds.
    pub fn heat<T: Outcome>(
        &mut self,
        task: &'static str,
        units: usize,
        effort: Effort,
        runners: Vec<(&'static str, Runner<'_, T>)>,
    ) {
        self.heat_over(task, &vec![T::BLANK; units], effort, runners);
    }

    /// As [`heat`](Self::heat), with an output that holds `start` when each runner is checked.
    pub fn heat_over<T: Outcome>(
        &mut self,
        task: &'static str,
        start: &[T],
        effort: Effort,
        mut runners: Vec<(&'static str, Runner<'_, T>)>,
    ) {
        progress(&format!("{}: {task}", self.title));
        let (mut expected, mut out) = (start.to_vec(), start.to_vec());
        (runners[0].1)(&mut expected);
        for (engine, run) in &mut runners {
            out.copy_from_slice(start);
            run(&mut out);
            if let Some((found, wanted)) = out.iter().zip(&expected).find(|(a, b)| !a.agrees_with(**b)) {
                panic!("{engine} gives {found:?} for {task}, where {wanted:?} is expected");
            }
            if !self.engines.contains(engine) {
                self.engines.push(engine);
            }
        }
        let units = out.len() as f64 * f64::from(effort.repeats);
        let mut times: Vec<_> = runners.iter().map(|(engine, _)| (*engine, f64::INFINITY)).collect();
        for _ in 0..effort.rounds {
            for ((_, run), (_, best)) in runners.iter_mut().zip(&mut times) {
                let turn = Instant::now();
                while {
                    let start = Instant::now();
                    (0..effort.repeats).for_each(|_| run(&mut out));
                    *best = best.min(start.elapsed().as_secs_f64() * 1e9 / units);
                    turn.elapsed() < effort.turn
                } {}
            }
        }
        self.rows.push(Row { task, times });
        progress("");
    }

    /// Adds the line `name`, which has the best time of any of `engines` on each task.
    pub fn add_quickest(&mut self, name: &'static str, engines: &[&str]) {
        for row in &mut self.rows {
            let best = engines.iter().filter_map(|engine| Self::time(row, engine)).reduce(f64::min);
            row.times.extend(best.map(|time| (name, time)));
        }
        if self.times(name).next().is_some() {
            self.engines.push(name);
        }
    }

    /// The table of the tasks that pass `test`.
    pub fn only(&self, test: impl Fn(&str) -> bool) -> Self {
        let rows = self.rows.iter().filter(|row| test(row.task)).cloned().collect();
        Self { title: self.title.clone(), engines: self.engines.clone(), rows }
    }

    fn time(row: &Row, engine: &str) -> Option<f64> {
        row.times.iter().find(|(name, _)| *name == engine).map(|&(_, time)| time)
    }

    /// Each task that `engine` did, with its time.
    pub fn times(&self, engine: &str) -> impl Iterator<Item = (&'static str, f64)> {
        self.rows.iter().filter_map(move |row| Some((row.task, Self::time(row, engine)?)))
    }

    /// Each task that both did, with the time of `engine` over that of `other`.
    fn ratios(&self, engine: &str, other: &str) -> impl Iterator<Item = (&'static str, f64)> {
        let ratio = move |row: &Row| Some((row.task, Self::time(row, engine)? / Self::time(row, other)?));
        self.rows.iter().filter_map(ratio)
    }

    /// The geometric mean of the time of `engine` over that of `other`, on the tasks that both did.
    pub fn ratio(&self, engine: &str, other: &str) -> Option<f64> {
        geometric_mean(self.ratios(engine, other).map(|(_, ratio)| ratio))
    }

    /// Prints an engine a line: its time on each task unless there are many, their geometric mean,
    /// and its ratio to the first engine.
    pub fn print(&self, unit: &str, nanoseconds: f64) {
        let shown = if self.rows.len() > 12 { &[] } else { &self.rows[..] };
        let cell = |time: Option<f64>| match time.map(|time| time / nanoseconds) {
            Some(time @ ..1.0) => format!("{time:>11.3}"),
            Some(time) => format!("{time:>11.2}"),
            None => format!("{:>11}", "-"),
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

    /// Prints one more line: the time of `engine` over that of `other` on each task, all of which both did.
    pub fn print_ratios(&self, engine: &str, other: &str) {
        let ratios: String = self.ratios(engine, other).map(|(_, ratio)| format!("{ratio:>10.2}x")).collect();
        println!("{:28}{ratios}", format!("{engine} / {other}"));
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

    /// As [`at_most`](Self::at_most), on the task where `engine` compares worst.
    pub fn at_worst(&self, engine: &str, bound: f64, other: &str) {
        if let Some((task, ratio)) = self.ratios(engine, other).max_by(|a, b| a.1.total_cmp(&b.1)) {
            verdict(
                ratio <= bound,
                &format!(
                    "at worst, on {task}, {engine} takes {ratio:.2}x the time of {other}; at most {bound}x"
                ),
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
