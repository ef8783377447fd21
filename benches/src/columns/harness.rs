//! Sets a formula's batch beside its Rust loop, built plain and wide.

use fastrand::Rng;
use formulift::{Backend, CpuLevel, Engine, EngineBuilder, Error, Formula, Type};

use super::inputs::Distribution;
use crate::numeric::{QUICK, SYMJIT, SYMJIT_FORMS, engine};
use crate::outcome::Outcome;
use crate::race::{Effort, Runner, Table};

pub const ROWS: usize = 4096;

/// The Rust loop as `--release` leaves it.
pub const PLAIN: &str = "Rust, plain";
/// The Rust loop built for the machine's widest vectors.
pub const WIDE: &str = "Rust, wide";
pub const OURS: &str = "formulift";
pub const AVX2: &str = "formulift, AVX2";
pub const BASELINE: &str = "formulift, Baseline";
pub const INTERPRETER: &str = "interpreter";
pub const INTERPRETER_AVX2: &str = "interpreter, AVX2";

/// A formula to race.
pub struct Workload<'a, T> {
    pub name: &'static str,
    pub source: &'a str,
    pub inputs: &'a [(&'a str, Type)],
    /// What the output holds at first.
    pub start: Vec<T>,
    pub peers: Vec<(&'static str, Runner<'a, T>)>,
}

/// The heats of one kind of column.
pub struct Race {
    /// The length of the columns in the heats to come.
    pub rows: usize,
    /// What our engines start from in the heats to come.
    pub builder: fn() -> EngineBuilder,
    pub table: Table,
    lines: Vec<(&'static str, Backend, CpuLevel)>,
    random: Rng,
}

impl Race {
    pub fn new(kind: &str) -> Self {
        let mut race = Self {
            rows: ROWS,
            builder: Engine::builder,
            table: Table::new(format!("Columns, {kind}")),
            lines: vec![(OURS, Backend::Cranelift, CpuLevel::detect())],
            random: Rng::with_seed(1),
        };
        race.hold(AVX2, Backend::Cranelift, CpuLevel::Avx2);
        race.hold(BASELINE, Backend::Cranelift, CpuLevel::Baseline);
        race
    }

    /// Races the interpreter too.
    pub fn with_interpreter(mut self) -> Self {
        self.lines.push((INTERPRETER, Backend::Interpreter, CpuLevel::detect()));
        self.hold(INTERPRETER_AVX2, Backend::Interpreter, CpuLevel::Avx2);
        self
    }

    /// Adds a line that is held to `level`, if the machine has more.
    fn hold(&mut self, name: &'static str, backend: Backend, level: CpuLevel) {
        if level < CpuLevel::detect() {
            self.lines.push((name, backend, level));
        }
    }

    pub fn column<T>(&mut self, distribution: impl Distribution<T>) -> Vec<T> {
        (0..self.rows).map(|_| distribution.draw(&mut self.random)).collect()
    }

    /// Races `batch`, which runs the compiled formula, against `rust`, which gives `None` on overflow.
    ///
    /// `rust` must be `#[inline(always)]` to be built wide. `batch` lends its columns anew each time, as a
    /// user would.
    pub fn heat<T: Outcome>(
        &mut self,
        workload: Workload<'_, T>,
        rust: impl Fn(&mut [T]) -> Option<()> + Copy,
        batch: impl Fn(&Formula, &mut [T]) -> Result<(), Error> + Copy,
    ) {
        let Workload { name, source, inputs, start, peers } = workload;
        let mut runners = vec![(PLAIN, plain(rust)), (WIDE, wide(rust))];
        for &(line, backend, level) in &self.lines {
            let engine = engine((self.builder)().backend(backend).max_cpu_level(level));
            let formula = engine.compile(source, inputs).unwrap_or_else(|error| panic!("{name}: {error}"));
            runners.push((line, Box::new(move |out| batch(&formula, out).expect("the batch runs"))));
        }
        runners.extend(peers);
        // Even the quickest loop then runs for much longer than it takes to read the clock.
        let repeats = (8 * ROWS / self.rows) as u32;
        self.table.heat_over(name, &start, Effort { repeats, ..QUICK }, runners);
    }

    /// Prints the times, and ours over those of `rust`.
    pub fn finish(mut self, rust: &str) -> Table {
        self.table.add_quickest(SYMJIT, SYMJIT_FORMS);
        self.table.print("ns a row", 1.0);
        self.table.print_ratios(OURS, rust);
        self.table
    }
}

fn plain<'a, T>(rust: impl Fn(&mut [T]) -> Option<()> + 'a) -> Runner<'a, T> {
    Box::new(move |out| rust(out).expect("nothing overflows"))
}

#[cfg(target_arch = "x86_64")]
fn wide<'a, T>(rust: impl Fn(&mut [T]) -> Option<()> + 'a) -> Runner<'a, T> {
    #[target_feature(enable = "avx2,fma")]
    fn avx2<T>(rust: &impl Fn(&mut [T]) -> Option<()>, out: &mut [T]) {
        rust(out).expect("nothing overflows");
    }
    #[target_feature(enable = "avx512f,avx512dq,avx512vl,avx512bw,bmi2")]
    fn avx512<T>(rust: &impl Fn(&mut [T]) -> Option<()>, out: &mut [T]) {
        rust(out).expect("nothing overflows");
    }
    match CpuLevel::detect() {
        // SAFETY: a machine of this level has these features.
        CpuLevel::Avx512 => Box::new(move |out| unsafe { avx512(&rust, out) }),
        // SAFETY: likewise.
        CpuLevel::Avx2 => Box::new(move |out| unsafe { avx2(&rust, out) }),
        _ => plain(rust),
    }
}

#[cfg(not(target_arch = "x86_64"))]
use plain as wide;

/// Runs a heat over dense columns, given its name, its formula, and a row's work in Rust.
///
/// An input is `name: type = distribution`. With `type as wider`, Rust gets it widened. Rust may give up
/// on overflow with `?`.
macro_rules! heat {
    (
        $race:ident, $name:expr, $source:expr,
        ($($input:ident: $type:ty $(as $wider:ty)? = $distribution:expr),+) -> $result:ty $body:block
        $(, $peers:expr)?
    ) => {{
        use $crate::columns::inputs::Input;
        $(let $input = &$race.column::<$type>($distribution)[..];)+
        let workload = $crate::columns::harness::Workload {
            name: $name,
            source: $source,
            inputs: &[$((stringify!($input), <$type>::ty())),+],
            start: vec![<$result as $crate::outcome::Outcome>::BLANK; $race.rows],
            peers: std::iter::empty()$(.chain($peers))?.collect(),
        };
        $race.heat(
            workload,
            #[inline(always)]
            move |out: &mut [$result]| {
                $(let $input = &$input[..out.len()];)+
                for row in 0..out.len() {
                    $(let $input = $input[row].row() $(as $wider)?;)+
                    out[row] = $body;
                }
                Some(())
            },
            move |formula, out| formula.eval_batch(&[$(Input::column($input)),+], out),
        );
    }};
}

/// As [`heat`], where every column is of `f64`, so that the peers can run too.
macro_rules! open_heat {
    ($race:ident, $name:expr, $source:expr, ($($input:ident = $distribution:expr),+) $body:block) => {
        $crate::columns::harness::heat!(
            $race, $name, $source, ($($input: f64 = $distribution),+) -> f64 $body,
            $crate::peers::batches($source, &[$((stringify!($input), $input)),+])
        )
    };
}

pub(super) use {heat, open_heat};
