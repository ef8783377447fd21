//! A batch in each of the dialects that work in 32-bit integers.

use formulift::{Dialect, Engine};

use super::harness::{Race, WIDE, heat};

pub fn race() {
    let mut race = Race::new("other dialects");
    race.builder = || Engine::builder().dialect(Dialect::Food);
    heat!(race, "Food",
        "h ^= h >> 16, h *= (uint)0x85ebca6b, h ^= h >> 13, h *= (uint)0xc2b2ae35, h ^ h >> 16",
        (h: u32 = 0..=u32::MAX) -> u32 {
            let h = (h ^ (h >> 16)).wrapping_mul(0x85eb_ca6b);
            let h = (h ^ (h >> 13)).wrapping_mul(0xc2b2_ae35);
            h ^ (h >> 16)
        }
    );
    race.builder = || Engine::builder().dialect(Dialect::Solid);
    heat!(race, "Solid", "(x^2 - 3*x*y) / 7 + y",
        (x: i32 = -99_999..=99_999, y: i16 as i32 = -999..=999) -> i32 {
            (x.wrapping_mul(x).wrapping_sub(x.wrapping_mul(3).wrapping_mul(y)) / 7).wrapping_add(y)
        }
    );
    race.builder = || Engine::builder().dialect(Dialect::Generator);
    heat!(race, "Generator", "(i^2 + 3*j) % 7", (i: i32 = 0..=9999, j: i32 = 0..=9999) -> i32 {
        i.checked_mul(i)?.checked_add(j.checked_mul(3)?)? % 7
    });
    race.finish(WIDE);
}
