//! The tests that need no process of their own, in one binary because linking is slow.

#[path = "../support/mod.rs"]
mod support;

#[cfg(not(target_family = "wasm"))]
mod adaptive;
mod agreement;
mod arithmetic;
#[cfg(feature = "arrow59")]
mod arrow;
#[cfg(feature = "arrow59")]
mod arrow_data;
#[cfg(feature = "arrow59")]
mod arrow_nested;
#[cfg(feature = "arrow59")]
mod arrow_nulls;
mod batches;
#[cfg(feature = "time")]
mod calendar;
mod columns;
#[cfg(not(target_family = "wasm"))]
mod command_line;
mod completion;
mod derivatives;
mod engine;
mod environments;
mod fast_math;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod fibers;
mod fixes;
mod food;
#[cfg(feature = "serde")]
mod formats;
mod fractions;
mod functions;
mod gaps;
#[cfg(unix)]
mod guard_pages;
mod host_data;
mod host_functions;
mod host_optional_columns;
mod host_options;
mod host_time_columns;
mod host_times;
mod hygiene;
mod lanes;
mod library;
mod limits;
mod membership;
mod money;
mod nans;
#[cfg(not(target_family = "wasm"))]
mod native_code;
#[cfg(target_os = "linux")]
mod no_executable_memory;
mod nulls;
mod optional_derivatives;
mod outlines;
mod outputs;
mod overloads;
#[cfg(all(feature = "rayon", not(target_family = "wasm")))]
mod parallel;
#[cfg(feature = "patterns")]
mod patterns;
mod reductions;
mod reports;
mod rounding;
#[cfg(feature = "serde")]
mod rules;
mod stopping;
#[cfg(feature = "serde")]
mod stored;
#[cfg(not(target_family = "wasm"))]
mod threads;
#[cfg(feature = "time")]
mod times;
mod zilly;

use formulift::{Code, Engine, EngineBuilder, Error};

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// Runs `test` on each back end, with `optimize` off and on.
fn on_every_engine(test: impl Fn(&Engine) -> Outcome) -> Outcome {
    on_engines_of(Engine::builder(), test)
}

/// As [`on_every_engine`], with the other settings of `builder`.
fn on_engines_of(builder: EngineBuilder, test: impl Fn(&Engine) -> Outcome) -> Outcome {
    support::oracle::configurations(&builder).iter().try_for_each(|(name, engine)| {
        println!("{name}");
        test(engine)
    })
}

/// The code of an error, and the text that it points at.
fn blame<T>(outcome: Result<T, Error>) -> (Code, String) {
    let error = outcome.err().expect("it fails");
    let text = error.formula().zip(error.span()).map_or("", |(source, span)| &source[span]);
    (error.code(), text.to_owned())
}

/// Runs a program that was built for the same platform as the tests, which may be an emulated one.
#[cfg(not(target_family = "wasm"))]
fn command(program: impl AsRef<std::ffi::OsStr>) -> std::process::Command {
    let Some(emulator) = std::env::var_os("FORMULIFT_EMULATOR") else {
        return std::process::Command::new(program);
    };
    let mut command = std::process::Command::new(emulator);
    command.arg(program);
    command
}

/// Whether `test` has this process to itself. If not, it has now been run in one that it has.
#[cfg(target_os = "linux")]
fn is_alone(test: &str) -> Result<bool, Box<dyn std::error::Error>> {
    const IS_CHILD: &str = "FORMULIFT_TEST_CHILD";
    if std::env::var_os(IS_CHILD).is_some() {
        return Ok(true);
    }
    let mut child = command(std::env::current_exe()?);
    let output =
        child.args(["--exact", test]).env(IS_CHILD, "1").stderr(std::process::Stdio::inherit()).output()?;
    let said = String::from_utf8(output.stdout)?;
    assert!(output.status.success() && said.contains("1 passed"), "{said}");
    Ok(false)
}
