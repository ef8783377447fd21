//! Arithmetic over columns of integers.
//!
//! Rust works in the narrowest type that a user can see is enough, and checks only what can overflow.

use super::harness::{OURS, Race, WIDE, heat};

pub fn race() {
    let mut race = Race::new("integers");
    heat!(race, "luma", "shr(77*r + 150*g + 29*b, 8)",
        (r: u8 as u32 = 0..=255, g: u8 as u32 = 0..=255, b: u8 as u32 = 0..=255) -> u8 {
            ((77 * r + 150 * g + 29 * b) >> 8) as u8
        }
    );
    heat!(race, "blend", "div(top*alpha + under*(255 - alpha) + 127, 255)",
        (top: u8 as u32 = 0..=255, under: u8 as u32 = 0..=255, alpha: u8 as u32 = 0..=255) -> u8 {
            ((top * alpha + under * (255 - alpha) + 127) / 255) as u8
        }
    );
    heat!(race, "levels", "clamp((raw - dark) * 20, 0, 65535)",
        (raw: u16 as i32 = 0..=4095, dark: u16 as i32 = 200..=300) -> u16 {
            ((raw - dark) * 20).clamp(0, 65_535) as u16
        }
    );
    heat!(race, "motion", "abs(now - before) > 12 ? abs(now - before) : 0",
        (now: u8 = 100..=140, before: u8 = 100..=140) -> u8 {
            let change = now.max(before) - now.min(before);
            if change > 12 { change } else { 0 }
        }
    );
    heat!(race, "key", "tenant * 1000000 + id", (tenant: i64 = 1..=50_000, id: i64 = 0..=999_999) -> i64 {
        tenant.checked_mul(1_000_000)?.checked_add(id)?
    });
    heat!(race, "shard", "bit_and(bit_xor(id, shr(id, 22)), 1023)", (id: i64 = 0..=i64::MAX) -> i64 {
        (id ^ (id >> 22)) & 1023
    });
    heat!(race, "amount", "qty * price + 0.01 * cents",
        (qty: i32 as f64 = 1..=50, price: f64 = 1.0..900.0, cents: i64 as f64 = 0..=2000) -> f64 {
            qty * price + 0.01 * cents
        }
    );
    heat!(race, "kelvin", "counts * 0.00341802 + 149", (counts: u16 as f64 = 0..=65_535) -> f32 {
        (counts * 0.003_418_02 + 149.0) as f32
    });
    race.finish(WIDE).at_most(OURS, 1.6, WIDE);
}
