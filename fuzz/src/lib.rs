//! What the fuzz targets demand of their inputs.

#[path = "../../tests/support/mod.rs"]
pub mod support;

pub mod document;
pub mod text;

use formulift::{Backend, Engine, EngineBuilder, Error, Limits};

/// It never reaches Cranelift. Small limits are met sooner, and keep each run short.
fn modest() -> EngineBuilder {
    let limits = Limits::default().with_nesting(32).with_tree_size(10_000).with_number_size(1024);
    let limits = limits.with_steps(20_000).with_call_depth(200).with_memory(1 << 20);
    Engine::builder().backend(Backend::Interpreter).limits(limits)
}

/// An error points within its source, and sends no control character.
fn examine(error: &Error, source: &str) {
    assert!((1..=20).contains(&error.diagnostics().len()));
    for problem in error.diagnostics() {
        assert!(source.get(problem.span()).is_some(), "{problem:?}");
        assert!(problem.fix().is_none_or(|fix| source.get(fix.span()).is_some()), "{problem:?}");
    }
    assert!(!error.to_string().contains(char::is_control));
    // Drawing takes far longer than checking.
    if source.len().is_multiple_of(16) {
        assert!(!error.report().to_string().contains(|next: char| next.is_control() && next != '\n'));
    }
}
