//! Batches so short that the fixed cost of a call matters.

use formulift::Type;

use super::harness::{OURS, PLAIN, Race, Workload, heat};
use crate::race::verdict;

const SOURCE: &str = "a * b + c";

pub fn race() {
    let mut race = Race::new("short");
    dense(&mut race, "16 rows", 16);
    dense(&mut race, "64 rows", 64);
    race.finish(PLAIN).at_most(OURS, 2.5, PLAIN);

    println!("\nColumns, the fixed cost: a whole call of `{SOURCE}`");
    fixed_cost(dense, "1 row", 1);
    fixed_cost(dense, "3 rows", 3);
    fixed_cost(dense, "17 rows", 17);
    fixed_cost(one_value, "3 rows, with one value for `a`", 3);
}

fn fixed_cost(heat: fn(&mut Race, &'static str, usize), name: &'static str, rows: usize) {
    const BOUND: f64 = 30.0;
    let mut race = Race::new("the fixed cost");
    heat(&mut race, name, rows);
    for (_, time) in race.table.times(OURS) {
        let call = time * rows as f64;
        verdict(call <= BOUND, &format!("{call:.1} ns for {name}; at most {BOUND} ns"));
    }
}

fn dense(race: &mut Race, name: &'static str, rows: usize) {
    race.rows = rows;
    heat!(race, name, SOURCE, (a: f64 = 0.1..3.0, b: f64 = 0.1..3.0, c: f64 = 0.1..3.0) -> f64 { a * b + c });
}

fn one_value(race: &mut Race, name: &'static str, rows: usize) {
    race.rows = rows;
    let (a, b, c) = (1.5, &race.column::<f64>(0.1..3.0), &race.column::<f64>(0.1..3.0));
    let workload = Workload {
        name,
        source: SOURCE,
        inputs: &[("a", Type::F64), ("b", Type::F64), ("c", Type::F64)],
        start: vec![f64::NAN; rows],
        peers: Vec::new(),
    };
    race.heat(
        workload,
        #[inline(always)]
        |out| {
            out.iter_mut().zip(b).zip(c).for_each(|((out, b), c)| *out = a * b + c);
            Some(())
        },
        |formula, out| formula.eval_batch(&[a.into(), b.into(), c.into()], out),
    );
}
