//! The check that every wide maths kernel still vectorises, which no test of results can see.
//!
//! A kernel that has stopped runs the code of a single call for each row, and so a batch saves little.

use formulift::{Column, CpuLevel, Engine, Fractions, Type};

use crate::numeric::{QUICK, engine};
use crate::race::{Effort, Runner, Table, each, verdict};

const ROWS: usize = 4096;

/// The most that a row of a batch may take at each level, as a share of the time of a single call.
const BOUNDS: [(CpuLevel, f64); 2] = [(CpuLevel::Avx512, 0.35), (CpuLevel::Avx2, 0.5)];

/// A call of each kernel. `x` is between -1 and 1, and `y` between 1 and 4.
#[rustfmt::skip]
const CALLS: &[&str] = &[
    "exp(x)", "exp2(x)", "expm1(x)", "ln(y)", "log2(y)", "log10(y)", "log1p(x)", "log(y, 3)", "log(3, y)", "y ^ x",
    "root(y, 2)", "cbrt(x)", "hypot(x, y)", "sin(x)", "cos(x)", "tan(x)", "sinc(x)", "asin(x)", "acos(x)",
    "atan(x)", "atan2(x, y)", "sinh(x)", "cosh(x)", "tanh(x)", "asinh(x)", "acosh(y)", "atanh(x)", "erf(x)",
    "erfc(x)", "ncdf(x)", "y % x",
];

/// These have a kernel for each type of float.
const ROUNDINGS: &[&str] = &["round(x, 2)", "round(x, -2)", "floor(x, 2)", "ceil(x, 2)", "trunc(x, 2)"];

/// Returns whether every kernel is within its [bound](BOUNDS) at each wide level that the machine has.
pub fn race() -> bool {
    let mut rng = fastrand::Rng::with_seed(1);
    let rows: Vec<_> = (0..ROWS).map(|_| (2.0 * rng.f64() - 1.0, 1.0 + 3.0 * rng.f64())).collect();
    let mut are_wide = true;
    for (level, bound) in BOUNDS.into_iter().filter(|&(level, _)| level <= CpuLevel::detect()) {
        for (fractions, calls) in
            [(Fractions::F64, &[CALLS, ROUNDINGS].concat()[..]), (Fractions::F32, ROUNDINGS)]
        {
            let engine = engine(Engine::builder().max_cpu_level(level).fractions(fractions));
            let shares: Vec<_> = calls.iter().map(|call| median_share(&engine, call, &rows)).collect();
            println!("\nKernels of {fractions:?} at {level:?}, a row of a batch over a single call");
            for (call, share) in calls.iter().zip(shares) {
                verdict(share <= bound, &format!("{call:16}{share:.2}x; at most {bound}x"));
                are_wide &= share <= bound;
            }
        }
    }
    are_wide
}

/// The median of five heats, as a quiet moment of the machine can favour either side in one.
fn median_share(engine: &Engine, call: &'static str, rows: &[(f64, f64)]) -> f64 {
    let mut shares = [(); 5].map(|()| share(engine, call, rows));
    shares.sort_by(f64::total_cmp);
    shares[shares.len() / 2]
}

/// The time of a row in a batch over that of a single call.
fn share(engine: &Engine, call: &'static str, rows: &[(f64, f64)]) -> f64 {
    let single = engine.compile_fn::<(f64, f64), f64>(call, &["x", "y"]).expect("the call compiles");
    let batch = engine.compile(call, &[("x", Type::F64), ("y", Type::F64)]).expect("the call compiles");
    let (xs, ys): (Vec<_>, Vec<_>) = rows.iter().copied().unzip();
    let columns = [Column::from(&xs), Column::from(&ys)];
    let runners: Vec<(_, Runner<'_>)> = vec![
        ("single", each(rows, |&(x, y)| single.call(x, y).unwrap_or(f64::NAN))),
        ("batch", Box::new(|out| batch.eval_batch(&columns, out).expect("the batch runs"))),
    ];
    let mut table = Table::new("Kernels");
    table.heat(call, rows.len(), Effort { rounds: 5, ..QUICK }, runners);
    table.ratio("batch", "single").expect("both have run")
}
