//! The back end that starts at once.

use formulift::{Backend, Engine, Type};

#[test]
fn interprets_first_and_compiles_what_is_hot() -> Result<(), formulift::Error> {
    let square =
        Engine::builder().backend(Backend::Adaptive).build()?.compile("x * x", &[("x", Type::F64)])?;
    assert_eq!(square.eval_f64(&[3.0])?, 9.0);
    assert_eq!(square.backend(), Backend::Interpreter);
    for x in (0..100_000).map(f64::from) {
        assert_eq!(square.eval_f64(&[x])?, x * x);
    }
    assert_eq!(square.backend(), Backend::Cranelift);
    Ok(())
}
