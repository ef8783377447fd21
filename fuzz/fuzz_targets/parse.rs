//! No text makes a front end panic or point outside the source, and what checks can be run.
#![no_main]

use formulift::{Backend, Code, Dialect, Engine, EngineBuilder, Error, Limits, Type, Value};

const INPUTS: &[(&str, Type)] = &[("x", Type::F64), ("n", Type::I32), ("b", Type::Bool)];

libfuzzer_sys::fuzz_target!(|source: &str| {
    // Small limits are reached sooner, and keep each run short.
    let limits = Limits::default().with_nesting(32).with_tree_size(10_000).with_number_size(1024);
    let limits = limits.with_steps(20_000).with_call_depth(200).with_memory(1 << 20);
    for &dialect in Dialect::ALL {
        let builder = Engine::builder().dialect(dialect).limits(limits.clone());
        let builder = builder.implicit_multiplication(source.len() % 2 == 1);
        let engine = builder.clone().build().unwrap();
        for offer in engine.complete(source, source.len() * 2 / 3, inputs(dialect)) {
            assert!(source.get(offer.span()).is_some(), "{offer:?}");
        }
        let parses = engine.variables(source).is_ok();
        let Err(error) = engine.check(source, inputs(dialect)) else {
            assert!(parses, "it checks, but does not parse");
            run(builder, source);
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

fn run(builder: EngineBuilder, source: &str) {
    // Native code takes far longer to make, so only some texts get it.
    let backend = if source.len() % 5 == 1 { Backend::Cranelift } else { Backend::Interpreter };
    let engine = builder.backend(backend).build().unwrap();
    let inputs = inputs(engine.dialect());
    let argument = |(_, ty): &(&str, Type)| match ty {
        Type::F64 => Value::F64(-2.5),
        Type::I32 => Value::I32(7),
        _ => Value::Bool(true),
    };
    let arguments: Vec<_> = inputs.iter().map(argument).collect();
    match engine.compile(source, inputs).and_then(|formula| formula.eval(&arguments)) {
        Ok(value) => drop(value.to_string()),
        Err(error) => {
            assert_ne!(error.code(), Code::Backend, "{error}");
            examine(&error, source);
        }
    }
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
