//! Arithmetic over columns of `f64`.

use super::harness::{INTERPRETER, OURS, PLAIN, Race, WIDE, open_heat};

pub fn race() {
    let mut race = Race::new("floats").with_interpreter();
    open_heat!(race, "quintic", "((((0.02*t - 0.3)*t + 1.1)*t - 2.4)*t + 25.9)*t + 0.17", (t = -2.0..6.0) {
        ((((0.02 * t - 0.3) * t + 1.1) * t - 2.4) * t + 25.9) * t + 0.17
    });
    open_heat!(race, "tax",
        "if(pay > 90000, 20000 + 0.45*(pay - 90000),
            if(pay > 40000, 5000 + 0.3*(pay - 40000), if(pay > 15000, 0.2*(pay - 15000), 0)))",
        (pay = 0.0..130_000.0) {
            if pay > 90_000.0 {
                20_000.0 + 0.45 * (pay - 90_000.0)
            } else if pay > 40_000.0 {
                5000.0 + 0.3 * (pay - 40_000.0)
            } else if pay > 15_000.0 {
                0.2 * (pay - 15_000.0)
            } else {
                0.0
            }
        }
    );
    open_heat!(race, "smoothstep", "let t = clamp((x - 0.2) * 1.6, 0, 1); t*t*(3 - 2*t)", (x = 0.0..1.0) {
        let t = ((x - 0.2) * 1.6).clamp(0.0, 1.0);
        t * t * (3.0 - 2.0 * t)
    });
    open_heat!(race, "bin", "clamp(floor((x - low) / width), 0, 63)",
        (x = 0.0..100.0, low = 0.0..10.0, width = 1.0..2.0) { ((x - low) / width).floor().clamp(0.0, 63.0) }
    );
    open_heat!(race, "charge", "price * (1 - discount) * (1 + tax)",
        (price = 1.0..900.0, discount = 0.0..0.1, tax = 0.0..0.08) { price * (1.0 - discount) * (1.0 + tax) }
    );
    open_heat!(race, "distance", "sqrt((x - 1.5)^2 + (y + 0.5)^2)", (x = -9.0..9.0, y = -9.0..9.0) {
        ((x - 1.5).powi(2) + (y + 0.5).powi(2)).sqrt()
    });
    open_heat!(race, "huber", "let r = abs(y - fit); if(r > 1.35, 1.35*(r - 0.675), 0.5*r*r)",
        (y = -2.0..2.0, fit = -2.0..2.0) {
            let r = (y - fit).abs();
            if r > 1.35 { 1.35 * (r - 0.675) } else { 0.5 * r * r }
        }
    );
    open_heat!(race, "collar", "max(spot - 100, 0) - max(spot - cap, 0) + min(spot - 80, 0)",
        (spot = 50.0..150.0, cap = 110.0..130.0) {
            (spot - 100.0).max(0.0) - (spot - cap).max(0.0) + (spot - 80.0).min(0.0)
        }
    );
    let table = race.finish(WIDE);
    table.at_most(OURS, 1.15, WIDE);
    table.at_most(INTERPRETER, 2.5, PLAIN);
}
