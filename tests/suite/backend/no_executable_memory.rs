//! A host that forbids executable memory.

use std::ffi::{c_int, c_ulong};

use formulift::{Backend, Code, Column, Engine, Type, Value};

use crate::Outcome;

/// Has the kernel refuse, for the rest of this process, to make any memory executable.
fn forbid_executable_memory() -> bool {
    const PR_SET_MDWE: c_int = 65;
    const REFUSE_EXEC_GAIN: c_ulong = 1;
    const UNUSED: c_ulong = 0;
    unsafe extern "C" {
        fn prctl(option: c_int, ...) -> c_int;
    }
    // SAFETY: this option takes four integers, and touches no memory.
    unsafe { prctl(PR_SET_MDWE, REFUSE_EXEC_GAIN, UNUSED, UNUSED, UNUSED) == 0 }
}

#[test]
fn leaves_the_interpreter() -> Outcome {
    // The ban cannot be lifted, so the test runs itself again in a process of its own.
    if !crate::is_alone("backend::no_executable_memory::leaves_the_interpreter")? {
        return Ok(());
    }
    if !forbid_executable_memory() {
        // The test harness would swallow `eprintln!`.
        let notice = b"not tested: forbidding executable memory needs Linux 6.3\n";
        return Ok(std::io::Write::write_all(&mut std::io::stderr(), notice)?);
    }

    let inputs = [("x", Type::F64)];
    let engine = Engine::new();
    let errors = [
        engine.compile("2 * x", &inputs).unwrap_err(),
        engine.compile_fn::<(f64,), f64>("x", &["x"]).unwrap_err(),
    ];
    for error in errors {
        let message = error.to_string();
        assert_eq!(error.code(), Code::Backend);
        assert!(
            message.contains("executable memory") && message.contains("Backend::Interpreter"),
            "{message}"
        );
    }
    assert_eq!(engine.eval("let a = 3; sqrt(a^2 + 4^2)")?, Value::F64(5.0));
    assert_eq!(engine.check("2 * x", &inputs)?, Type::F64);

    let double = Engine::builder().backend(Backend::Interpreter).build()?.compile("2 * x", &inputs)?;
    let mut out = [0.0; 2];
    double.eval_batch(&[Column::from(&[1.0, 2.0])], &mut out)?;
    assert_eq!((double.eval_f64(&[4.0])?, out), (8.0, [2.0, 4.0]));

    let adaptive = Engine::builder().backend(Backend::Adaptive).build()?;
    let total = adaptive.compile_fn::<(i64,), i64>("sum(map(range(0, n), i => i % 2))", &["n"])?;
    assert_eq!((total.call(200_000)?, total.call(4)?, total.backend()), (100_000, 2, Backend::Interpreter));
    Ok(())
}
