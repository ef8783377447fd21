//! Zilly: recursion and its limits, environments, and what crosses to the host.

mod environments;
mod host;
mod recursion;

use formulift::{Dialect, Engine, EngineBuilder, Environment, Error};

fn zilly() -> EngineBuilder {
    Engine::builder().dialect(Dialect::Zilly)
}

/// How the value of `source` prints, which is nothing if it has none.
fn show(environment: &mut Environment, source: &str) -> Result<String, Error> {
    Ok(environment.run(source)?.map(|value| value.display(Dialect::Zilly).to_string()).unwrap_or_default())
}

#[test]
fn a_garbled_program_is_refused_with_a_place_or_else_is_well_typed() -> crate::Outcome {
    let source =
        "(lazy<Z>, Z => Z) p := ('-1', λ (Z n) => Z -> if(n, fst(p), 2));\np := formula(p)\nsys.reset(); 3";
    let engine = zilly().build()?;
    engine.check(source, &[])?;
    let mut refused = 0;
    for ((at, character), filler) in source.char_indices().zip("'(),;=<>\n-λ#".chars().cycle()) {
        let (before, after) = (&source[..at], &source[at + character.len_utf8()..]);
        for garbled in [before, after, &format!("{before}{after}"), &format!("{before}{filler}{after}")] {
            if let Err(error) = engine.check(garbled, &[]) {
                assert!(error.span().is_some() && !error.report().to_string().is_empty(), "{garbled}");
                refused += 1;
            }
        }
    }
    assert!(refused > 2 * source.len());
    Ok(())
}
