//! Exact sums over columns of `Decimal`s, against `rust_decimal`'s own arithmetic.

use fastrand::Rng;
use formulift::{Reduction, Type, Value};
use rust_decimal::Decimal;

use super::harness::{OURS, PLAIN, ROWS, Race, Workload};
use super::inputs::Distribution;
use crate::outcome::Outcome;

pub fn race() {
    let mut race = Race::new("money");
    sum(&mut race, "cost", "price * qty", &[2], |price, qty, _| price * Decimal::from(qty));
    sum(&mut race, "net", "price * qty * (1 - rebate)", &[2], |price, qty, rebate| {
        price * Decimal::from(qty) * (Decimal::ONE - rebate)
    });
    sum(
        &mut race,
        "filtered",
        "qty < 24 && rebate >= 0.05 ? price * rebate : 0",
        &[2],
        |price, qty, rebate| {
            if qty < 24 && rebate >= Decimal::new(5, 2) { price * rebate } else { Decimal::ZERO }
        },
    );
    sum(&mut race, "mixed", "price * qty", &[0, 1, 2, 4], |price, qty, _| price * Decimal::from(qty));
    race.table.print("ns a row", ROWS as f64);
    race.table.print_ratios(OURS, PLAIN);
    race.table.at_worst(OURS, 3.0, PLAIN);
}

/// Each price has one of these `scales`.
fn sum(
    race: &mut Race,
    name: &'static str,
    source: &str,
    scales: &[u32],
    row: impl Fn(Decimal, u32, Decimal) -> Decimal + Copy,
) {
    let prices = &race.column(Amounts { most: 10_000_000, scales })[..];
    let rebates = &race.column(Amounts { most: 10, scales: &[2] })[..];
    let quantities = &race.column::<u32>(1..=50)[..];
    let workload = Workload {
        name,
        source,
        inputs: &[("price", Type::Exact), ("qty", Type::U32), ("rebate", Type::Exact)],
        start: vec![Decimal::BLANK],
        peers: Vec::new(),
    };
    race.heat(
        workload,
        #[inline(always)]
        move |out| {
            let rows = prices.iter().zip(quantities).zip(rebates);
            out[0] = rows.map(|((&price, &qty), &rebate)| row(price, qty, rebate)).sum();
            Some(())
        },
        |formula, out| {
            let total =
                formula.reduce_batch(Reduction::Sum, &[prices.into(), quantities.into(), rebates.into()])?;
            out[0] = decimal(&total).expect("the total is a decimal");
            Ok(())
        },
    );
}

fn decimal(total: &Value) -> Option<Decimal> {
    let total = total.to_exact()?;
    Some(Decimal::from(total.numerator().to_i128()?) / Decimal::from(total.denominator().to_i128()?))
}

impl Outcome for Decimal {
    const BLANK: Self = Self::MAX;
}

struct Amounts<'a> {
    /// In units of the last digit.
    most: i64,
    scales: &'a [u32],
}

impl Distribution<Decimal> for Amounts<'_> {
    fn draw(&self, random: &mut Rng) -> Decimal {
        Decimal::new(random.i64(0..=self.most), self.scales[random.usize(..self.scales.len())])
    }
}
