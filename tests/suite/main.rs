//! The tests that need no process of their own, in one binary because linking is slow.

#[path = "../support/mod.rs"]
mod support;

mod agreement;
mod batches;
mod command_line;
mod engine;
mod fixes;
mod functions;
#[cfg(target_os = "linux")]
mod no_executable_memory;
mod reports;

use formulift::{Engine, EngineBuilder};

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// Runs `test` on each back end, with `optimize` off and on.
fn on_every_engine(test: impl Fn(&Engine) -> Outcome) -> Outcome {
    support::oracle::configurations(&EngineBuilder::default()).iter().try_for_each(|(name, engine)| {
        println!("{name}");
        test(engine)
    })
}
