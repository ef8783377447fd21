//! No text makes a front end panic, or point outside the source.
#![no_main]

use formulift::{Code, Dialect, Engine, Error, Limits, Type};

const INPUTS: &[(&str, Type)] = &[("x", Type::F64), ("n", Type::I32), ("b", Type::Bool)];

libfuzzer_sys::fuzz_target!(|source: &str| {
    // Small limits are reached sooner, and keep each run short.
    let limits = Limits::default().with_nesting(32).with_tree_size(10_000).with_number_size(1024);
    for &dialect in Dialect::ALL {
        let builder = Engine::builder().dialect(dialect).limits(limits.clone());
        let engine = builder.implicit_multiplication(source.len() % 2 == 1).build().unwrap();
        let parses = engine.variables(source).is_ok();
        let Err(error) = engine.check(source, inputs(dialect)) else {
            assert!(parses, "it checks, but does not parse");
            continue;
        };
        examine(&error, source);
        if parses {
            try_fixes(&engine, &error, source);
        }
    }
});

/// An input that a dialect cannot hold would end every check early.
fn inputs(dialect: Dialect) -> &'static [(&'static str, Type)] {
    if dialect == Dialect::Standard { INPUTS } else { &INPUTS[1..2] }
}

fn examine(error: &Error, source: &str) {
    assert!((1..=20).contains(&error.diagnostics().len()));
    for problem in error.diagnostics() {
        assert!(source.get(problem.span()).is_some(), "{problem:?}");
        assert!(problem.fix().is_none_or(|fix| source.get(fix.span()).is_some()), "{problem:?}");
    }
    assert!(!error.to_string().contains(char::is_control));
    assert!(!error.report().to_string().contains(|next: char| next.is_control() && next != '\n'));
}

/// No fix breaks the syntax of a formula that had it right, though one may uncover foreign notation.
fn try_fixes(engine: &Engine, error: &Error, source: &str) {
    for fix in error.diagnostics().iter().filter_map(|problem| problem.fix()) {
        let mut mended = source.to_owned();
        mended.replace_range(fix.span(), fix.replacement());
        if let Err(error) = engine.variables(&mended) {
            assert!(matches!(error.code(), Code::Limit | Code::Notation), "{mended:?}: {error}");
        }
    }
}
