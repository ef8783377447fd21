//! Food, as a host sees it. Its rules are in `tests/cases`.

mod environments;
mod host;
mod ladder;
mod reference;
mod robustness;

use formulift::{Dialect, Engine, EngineBuilder};

fn builder() -> EngineBuilder {
    Engine::builder().dialect(Dialect::Food)
}
