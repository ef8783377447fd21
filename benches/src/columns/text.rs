//! Tests of text beside numbers.

use super::harness::{OURS, PLAIN, Race, heat};
use super::inputs::Text;

const MODES: [&str; 7] = ["AIR", "REG AIR", "RAIL", "SHIP", "TRUCK", "MAIL", "FOB"];
const COUNTRIES: [&str; 12] = ["NO", "SE", "DK", "FI", "IS", "DE", "FR", "ES", "IT", "PL", "US", "JP"];
const PATHS: [&str; 8] = [
    "/",
    "/login",
    "/api/v2/orders",
    "/api/v2/orders/81724/lines",
    "/api/v1/users/me",
    "/static/img/logo.png",
    "/static/js/app.3f9c1b.js",
    "/apidocs/figures/overview.png",
];
const MESSAGES: [&str; 6] = [
    "ok",
    "connection reset by peer",
    "upstream timeout after 30 s",
    "request completed in time, and the result is cached",
    "the token has expired",
    "gave up on the third replica of the shard after a read timeout",
];

pub fn race() {
    race_over::<String>("text as String");
    race_over::<&str>("text as &str");
}

fn race_over<T: Text>(kind: &str) {
    let mut race = Race::new(kind);
    heat!(race, "equal", "mode == 'AIR' && qty > 10", (mode: T = MODES, qty: i32 = 1..=50) -> bool {
        (mode == "AIR") & (qty > 10)
    });
    heat!(race, "in", "country in ['NO', 'SE', 'DK', 'FI'] && total > 100",
        (country: T = COUNTRIES, total: f64 = 0.0..400.0) -> bool {
            matches!(country, "NO" | "SE" | "DK" | "FI") & (total > 100.0)
        }
    );
    heat!(race, "prefix", "starts_with(path, '/api/') && status >= 500",
        (path: T = PATHS, status: u16 = 200..=599) -> bool { path.starts_with("/api/") & (status >= 500) }
    );
    heat!(race, "suffix", "ends_with(path, '.png') || bytes > 900000",
        (path: T = PATHS, bytes: i64 = 0..=1_000_000) -> bool { path.ends_with(".png") | (bytes > 900_000) }
    );
    heat!(race, "substring", "level >= 2 && contains(message, 'timeout')",
        (level: u8 = 0..=4, message: T = MESSAGES) -> bool { level >= 2 && message.contains("timeout") }
    );
    heat!(race, "length", "len(message) > 25 && level > 0",
        (message: T = MESSAGES, level: u8 = 0..=4) -> bool { message.chars().count() > 25 && level > 0 }
    );
    heat!(race, "rate", "weight * (mode == 'AIR' ? 4.5 : mode == 'SHIP' ? 0.4 : 1.2)",
        (mode: T = MODES, weight: f64 = 0.1..30.0) -> f64 {
            weight * match mode { "AIR" => 4.5, "SHIP" => 0.4, _ => 1.2 }
        }
    );
    race.finish(PLAIN).at_most(OURS, 2.0, PLAIN);
}
