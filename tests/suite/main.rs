//! The tests that need no process of their own, in one binary because linking is slow. Its folders mirror `src/`.

#[path = "../support/mod.rs"]
mod support;

mod api;
#[cfg(feature = "arrow59")]
mod arrow59;
mod backend;
mod batch;
#[cfg(not(target_family = "wasm"))]
mod command_line;
mod dialect;
#[cfg(feature = "serde")]
mod document;
mod host;
#[cfg(not(target_family = "wasm"))]
mod layers;
mod limits;
mod optimize;
mod stopping;
#[cfg(feature = "serde")]
mod stored;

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
