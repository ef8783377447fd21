//! Computed columns for a table: one formula, a million rows, and two outputs that share their work.
//!
//! ```text
//! cargo run --release --example columns
//! ```

use std::time::Instant;

use formulift::{Column, Engine, Type};

/// The monthly payment on a loan, and whether the borrower can afford it.
const FORMULA: &str = "
    let monthly = rate / 12;
    let payment = amount * monthly / (1 - (1 + monthly)^-months);
    (payment, payment <= 0.3 * income)
";

fn main() -> Result<(), formulift::Error> {
    const ROWS: usize = 1_000_000;
    let amounts: Vec<f64> = (0..ROWS).map(|row| 50_000.0 + (row % 900) as f64 * 500.0).collect();
    let months: Vec<u16> = (0..ROWS).map(|row| 120 + (row % 5) as u16 * 60).collect();
    let incomes: Vec<f32> = (0..ROWS).map(|row| 2_500.0 + (row % 70) as f32 * 100.0).collect();

    let inputs = [("amount", Type::F64), ("months", Type::U16), ("income", Type::F32), ("rate", Type::F64)];
    let loan = Engine::new().compile(FORMULA, &inputs)?;

    let (mut payments, mut affordable) = (vec![0.0; ROWS], vec![false; ROWS]);
    for rate in [0.03, 0.05, 0.07] {
        // The rate is one value for every row, so what depends on it alone is worked out once.
        let columns =
            [Column::from(&amounts), Column::from(&months), Column::from(&incomes), Column::from(rate)];
        let start = Instant::now();
        loan.eval_batch_into(&columns, &mut [(&mut payments).into(), (&mut affordable).into()])?;
        let elapsed = start.elapsed();

        let mean = payments.iter().sum::<f64>() / ROWS as f64;
        let count = affordable.iter().filter(|&&can| can).count();
        println!("at {rate}: the mean payment is {mean:.2}, and {count} can afford theirs ({elapsed:.1?})");
    }
    Ok(())
}
