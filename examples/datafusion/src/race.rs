//! Times formulas beside the same expressions in DataFusion's SQL.

use std::time::Instant;

use datafusion::common::ScalarValue;
use datafusion::prelude::SessionContext;

use crate::{Outcome, data, queries};

const ROUNDS: usize = 7;

/// Each as a formula, then in SQL.
const EXPRESSIONS: [[&str; 2]; 4] = [
    ["a * b + 1", "a * b + 1"],
    ["a * sin(b)", "a * sin(b)"],
    ["a > b ? sqrt(a*a + b*b) : (a + b) / 2", "CASE WHEN a > b THEN sqrt(a*a + b*b) ELSE (a + b) / 2 END"],
    ["exp(-a) * cos(b) + ln(1 + a*b)", "exp(-a) * cos(b) + ln(1 + a*b)"],
];

pub async fn run(context: &SessionContext) -> Outcome {
    for (name, _) in data::TABLES {
        context
            .register_table(format!("{name}_held"), context.table(name).await?.cache().await?.into_view())?;
    }
    for (suffix, place) in [("", "Parquet"), ("_held", "memory")] {
        println!("\nSum over {} rows in {place}, in milliseconds, best of {ROUNDS}:", data::ROWS);
        println!("{:40} {:>8} {:>8}", "", "formula", "SQL");
        for [formula, sql] in EXPRESSIONS {
            let sum = |expression: &str| format!("SELECT sum({expression}) FROM t{suffix}");
            race(context, formula, [sum(&format!("formula('{formula}', a, b)")), sum(sql)]).await?;
        }
        race(context, "TPC-H query 6", queries::revenue(&format!("lineitem{suffix}"))).await?;
    }
    Ok(())
}

/// Prints the least time of each query, from rounds in which they take turns.
async fn race(context: &SessionContext, name: &str, queries: [String; 2]) -> Outcome {
    let (mut times, mut sums) = ([f64::INFINITY; 2], [const { ScalarValue::Null }; 2]);
    for _ in 0..ROUNDS {
        for (side, query) in queries.iter().enumerate() {
            let start = Instant::now();
            let batches = context.sql(query).await?.collect().await?;
            times[side] = times[side].min(start.elapsed().as_secs_f64() * 1e3);
            sums[side] = ScalarValue::try_from_array(batches[0].column(0), 0)?;
        }
    }
    if !agree(&sums) {
        return Err(format!("{name} sums to {}, but to {} in SQL", sums[0], sums[1]).into());
    }
    let [ours, theirs] = times;
    println!("{name:40} {ours:8.1} {theirs:8.1}  {:.2}x", theirs / ours);
    Ok(())
}

fn agree(sums: &[ScalarValue; 2]) -> bool {
    use ScalarValue::{Decimal128, Float64};
    match sums {
        // The order of a parallel sum varies, and the two have different maths libraries.
        [Float64(Some(ours)), Float64(Some(theirs))] => (ours / theirs - 1.0).abs() < 1e-10,
        [Decimal128(Some(ours), _, our_scale), Decimal128(Some(theirs), _, their_scale)] => {
            (ours, our_scale) == (theirs, their_scale)
        }
        _ => false,
    }
}
