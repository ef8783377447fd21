//! Columns with gaps, as slices of `Option`s.

use super::harness::{Race, WIDE, heat};
use super::inputs::Mostly;

pub fn race() {
    let mut race = Race::new("optional");
    heat!(race, "scale", "1.8 * t + 32", (t: Option<f64> = Mostly(-20.0..40.0)) -> Option<f64> {
        t.map(|t| 1.8 * t + 32.0)
    });
    heat!(race, "charge", "price * (1 - (discount ?? 0)) * qty",
        (price: Option<f64> = Mostly(1.0..900.0), discount: Option<f64> = Mostly(0.0..0.1), qty: f64 = 1.0..50.0)
            -> Option<f64> { price.map(|price| price * (1.0 - discount.unwrap_or(0.0)) * qty) }
    );
    heat!(race, "distance", "sqrt(x^2 + y^2)",
        (x: Option<f64> = Mostly(-9.0..9.0), y: Option<f64> = Mostly(-9.0..9.0)) -> Option<f64> {
            x.zip(y).map(|(x, y)| (x * x + y * y).sqrt())
        }
    );
    heat!(race, "fill", "measured ?? forecast ?? 15",
        (measured: Option<f64> = Mostly(0.0..30.0), forecast: Option<f64> = Mostly(0.0..30.0)) -> f64 {
            measured.or(forecast).unwrap_or(15.0)
        }
    );
    heat!(race, "filter", "age != null && age >= 18 && score > 0.5",
        (age: Option<u8> = Mostly(0..=99), score: f64 = 0.0..1.0) -> bool {
            age.is_some_and(|age| age >= 18) & (score > 0.5)
        }
    );
    heat!(race, "ids", "id * 16 + shard", (id: Option<i64> = Mostly(0..=1 << 40), shard: u8 = 0..=15) -> Option<i64> {
        match id {
            Some(id) => Some(id.checked_mul(16)?.checked_add(shard.into())?),
            None => None,
        }
    });
    race.finish(WIDE);
}
