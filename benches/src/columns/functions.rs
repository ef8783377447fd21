//! Formulas that call functions, over columns of `f64`.

use std::f64::consts::FRAC_1_SQRT_2;

use super::harness::{AVX2, INTERPRETER, INTERPRETER_AVX2, OURS, PLAIN, Race, open_heat};
use crate::numeric::bound_here;

pub fn race() {
    let mut race = Race::new("functions").with_interpreter();
    open_heat!(race, "round", "round(net * (1 + vat), 2)", (net = 1.0..900.0, vat = 0.05..0.25) {
        (net * (1.0 + vat) * 100.0).round() / 100.0
    });
    open_heat!(race, "remainder", "(heading + turn) % 360", (heading = 0.0..360.0, turn = 0.0..2000.0) {
        (heading + turn) % 360.0
    });
    open_heat!(race, "erf", "0.5 * x * (1 + erf(x * 0.7071067811865476))", (x = -4.0..4.0) {
        0.5 * x * (1.0 + libm::erf(x * FRAC_1_SQRT_2))
    });
    open_heat!(race, "hypot", "3.6 * hypot(east, north)", (east = -30.0..30.0, north = -30.0..30.0) {
        3.6 * east.hypot(north)
    });
    open_heat!(race, "sinh", "2 * a * sinh(span / (2 * a))", (a = 20.0..200.0, span = 10.0..150.0) {
        2.0 * a * (span / (2.0 * a)).sinh()
    });
    open_heat!(race, "softplus", "log1p(exp(x))", (x = -8.0..8.0) { x.exp().ln_1p() });
    open_heat!(race, "option",
        "let spread = vol * sqrt(years);
         let d = (ln(spot / strike) + (0.03 + 0.5*vol*vol) * years) / spread;
         spot * ncdf(d) - strike * exp(-0.03 * years) * ncdf(d - spread)",
        (spot = 80.0..120.0, strike = 80.0..120.0, years = 0.1..2.0, vol = 0.1..0.5) {
            let spread = vol * years.sqrt();
            let d = ((spot / strike).ln() + (0.03 + 0.5 * vol * vol) * years) / spread;
            spot * ncdf(d) - strike * (-0.03 * years).exp() * ncdf(d - spread)
        }
    );
    let table = race.finish(PLAIN);
    table.at_most(OURS, bound_here(0.33, 0.45), PLAIN);
    table.at_most(AVX2, 0.45, PLAIN);
    table.at_most(INTERPRETER, bound_here(0.5, 0.65), PLAIN);
    table.at_most(INTERPRETER_AVX2, 0.65, PLAIN);
}

fn ncdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x * FRAC_1_SQRT_2)
}
