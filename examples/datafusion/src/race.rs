//! Times formulas beside the same expressions in DataFusion's SQL.

use std::time::Instant;

use datafusion::arrow::array::AsArray;
use datafusion::arrow::datatypes::Float64Type;
use datafusion::prelude::SessionContext;

use crate::{Outcome, data};

const ROUNDS: usize = 7;

/// Each as a formula, then in SQL.
const EXPRESSIONS: [[&str; 2]; 4] = [
    ["a * b + 1", "a * b + 1"],
    ["a * sin(b)", "a * sin(b)"],
    ["a > b ? sqrt(a*a + b*b) : (a + b) / 2", "CASE WHEN a > b THEN sqrt(a*a + b*b) ELSE (a + b) / 2 END"],
    ["exp(-a) * cos(b) + ln(1 + a*b)", "exp(-a) * cos(b) + ln(1 + a*b)"],
];

pub async fn run(context: &SessionContext) -> Outcome {
    context.register_table("memory", context.table("t").await?.cache().await?.into_view())?;
    race(context, "t", "Parquet").await?;
    race(context, "memory", "memory").await
}

async fn race(context: &SessionContext, table: &str, place: &str) -> Outcome {
    println!("\nSum over {} rows in {place}, in milliseconds, best of {ROUNDS}:", data::ROWS);
    println!("{:40} {:>8} {:>8}", "", "formula", "SQL");
    for [formula, sql] in EXPRESSIONS {
        let call = format!("formula('{formula}', a, b)");
        let [(ours, our_sum), (theirs, their_sum)] = best(context, table, [&call, sql]).await?;
        // The order of a parallel sum varies, and the two have different maths libraries.
        if (our_sum / their_sum - 1.0).abs() > 1e-10 {
            return Err(format!("{formula} sums to {our_sum}, but to {their_sum} in SQL").into());
        }
        println!("{formula:40} {ours:8.1} {theirs:8.1}  {:.2}x", theirs / ours);
    }
    Ok(())
}

/// The least time and the sum for each expression, from rounds in which they take turns.
async fn best(context: &SessionContext, table: &str, expressions: [&str; 2]) -> Outcome<[(f64, f64); 2]> {
    let mut results = [(f64::INFINITY, 0.0); 2];
    for _ in 0..ROUNDS {
        for (expression, (least, sum)) in expressions.iter().zip(&mut results) {
            let start = Instant::now();
            let batches =
                context.sql(&format!("SELECT sum({expression}) FROM {table}")).await?.collect().await?;
            *least = least.min(start.elapsed().as_secs_f64() * 1e3);
            *sum = batches[0].column(0).as_primitive::<Float64Type>().value(0);
        }
    }
    Ok(results)
}
