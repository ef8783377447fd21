//! Tests over columns of numbers, each giving a column of `bool`.

use super::harness::{INTERPRETER, OURS, PLAIN, Race, WIDE, heat};
use super::inputs::Chance;

/// The days of ten years are numbered from zero.
const DAYS: i32 = 3653;

pub fn race() {
    let mut race = Race::new("filters").with_interpreter();
    heat!(race, "ranges", "365 <= day < 730 && 0.05 <= discount <= 0.07 && qty < 24",
        (day: i32 = 0..=1095, discount: f64 = 0.0..0.1, qty: i64 = 1..=50) -> bool {
            (365..730).contains(&day) & (0.05..=0.07).contains(&discount) & (qty < 24)
        }
    );
    heat!(race, "eligible", "18 <= age <= 65 && (score > 0.7 || member)",
        (age: u8 = 0..=99, score: f32 as f64 = 0.0..1.0, member: bool = Chance(0.3)) -> bool {
            (18..=65).contains(&age) & ((score > 0.7) | member)
        }
    );
    heat!(race, "dear", "price * qty > 5000", (price: f64 = 1.0..900.0, qty: u32 as f64 = 1..=50) -> bool {
        price * qty > 5000.0
    });
    heat!(race, "% of i32", "year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)",
        (year: i32 = 1600..=2400) -> bool { (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0)) }
    );
    heat!(race, "% of i64", "id % 1000 < 250 && amount > 20",
        (id: i64 = 0..=i64::MAX, amount: f64 = 0.0..100.0) -> bool { (id % 1000 < 250) & (amount > 20.0) }
    );
    heat!(race, "in 5", "status in [403, 408, 429, 500, 503]", (status: i32 = 400..=510) -> bool {
        (status == 403) | (status == 408) | (status == 429) | (status == 500) | (status == 503)
    });

    let days = fastrand::Rng::with_seed(2).choose_multiple(0..DAYS, 1000);
    let is_listed = &(0..DAYS).map(|day| days.contains(&day)).collect::<Vec<_>>()[..];
    heat!(race, "in 1,000", &format!("day in {days:?}"), (day: i32 = 0..=DAYS - 1) -> bool {
        is_listed.get(day as usize).is_some_and(|&is_listed| is_listed)
    });

    let table = race.finish(WIDE);
    table.at_most(OURS, 1.5, WIDE);
    table.at_most(INTERPRETER, 3.0, PLAIN);
}
