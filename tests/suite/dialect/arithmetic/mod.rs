//! Solid, Generator and Stone, as a host sees them. Their rules are in `tests/cases`.

mod exact;
mod integers;
mod reports;
mod stone;

use formulift::{Dialect, Engine, EngineBuilder, Exact};

fn builder(dialect: Dialect) -> EngineBuilder {
    Engine::builder().dialect(dialect)
}

fn number(text: &str) -> Exact {
    text.parse().expect("it is a number")
}
