//! Spectral indices, with `f32` in and out.

use std::ops::Range;

use formulift::{Engine, Fractions};

use super::harness::{OURS, Race, WIDE, heat};

const BAND: Range<f32> = 0.02..0.6;

/// Runs each index, with Rust computing in `$float`.
macro_rules! indices {
    ($race:ident, $float:ty) => {
        heat!($race, "ndvi", "(n - r) / (n + r)", (n: f32 as $float = BAND, r: f32 as $float = BAND) -> f32 {
            ((n - r) / (n + r)) as f32
        });
        heat!($race, "evi", "2.5 * (n - r) / (n + 6*r - 7.5*b + 1)",
            (n: f32 as $float = BAND, r: f32 as $float = BAND, b: f32 as $float = 0.01..0.1) -> f32 {
                (2.5 * (n - r) / (n + 6.0 * r - 7.5 * b + 1.0)) as f32
            }
        );
        heat!($race, "msavi", "0.5 * (2*n + 1 - sqrt((2*n + 1)^2 - 8*(n - r)))",
            (n: f32 as $float = BAND, r: f32 as $float = BAND) -> f32 {
                (0.5 * (2.0 * n + 1.0 - ((2.0 * n + 1.0).powi(2) - 8.0 * (n - r)).sqrt())) as f32
            }
        );
        heat!($race, "awei", "4 * (g - s1) - (0.25*n + 2.75*s2)",
            (g: f32 as $float = BAND, n: f32 as $float = BAND,
             s1: f32 as $float = BAND, s2: f32 as $float = BAND) -> f32 {
                (4.0 * (g - s1) - (0.25 * n + 2.75 * s2)) as f32
            }
        );
        heat!($race, "gemi",
            "let eta = (2*(n^2 - r^2) + 1.5*n + 0.5*r) / (n + r + 0.5);
             eta*(1 - 0.25*eta) - (r - 0.125)/(1 - r)",
            (n: f32 as $float = BAND, r: f32 as $float = BAND) -> f32 {
                let eta = (2.0 * (n * n - r * r) + 1.5 * n + 0.5 * r) / (n + r + 0.5);
                (eta * (1.0 - 0.25 * eta) - (r - 0.125) / (1.0 - r)) as f32
            }
        );
        heat!($race, "masked", "b > 0.4 ? -1 : clamp(2*g - r - b, 0, 1)",
            (r: f32 as $float = BAND, g: f32 as $float = BAND, b: f32 as $float = BAND) -> f32 {
                (if b > 0.4 { -1.0 } else { (2.0 * g - r - b).clamp(0.0, 1.0) }) as f32
            }
        );
    };
}

pub fn widened() {
    let mut race = Race::new("f32 widened to f64");
    indices!(race, f64);
    race.finish(WIDE).at_most(OURS, 1.25, WIDE);
}

pub fn single() {
    let mut race = Race::new("f32 under Fractions::F32");
    race.builder = || Engine::builder().fractions(Fractions::F32);
    indices!(race, f32);
    race.finish(WIDE).at_most(OURS, 1.25, WIDE);
}
