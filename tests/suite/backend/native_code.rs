//! What is particular to native code: very large functions, and what compiling leaves behind.

use formulift::{Backend, Code, Column, CpuLevel, Dialect, Engine, Limits, Type, Value};

use crate::Outcome;
use crate::support::hostile::joined;

/// Past 10,000 nodes, values go through the stack between the regions of a function.
#[test]
fn values_outlive_regions_branches_and_loops() -> Outcome {
    let terms = |term: &str| joined(1500, " + ", |index| term.replace('#', &index.to_string()));
    let source = format!(
        "let early = n * 3; let half = n / 2;
         let looped = sum(map(range(0, n), i => early + {} + sum(map(range(0, i), j => j * early))));
         let chosen = n > 2 ? {} : half;
         (early, half, looped, chosen)",
        terms("(i > # % 5 ? i * # : early)"),
        terms("sin(half * #)"),
    );
    let [interpreted, native] = [Backend::Interpreter, Backend::Cranelift]
        .map(|backend| Engine::builder().backend(backend).build()?.compile(&source, &[("n", Type::I64)]));
    let (interpreted, native) = (interpreted?, native?);
    assert_eq!(native.backend(), Backend::Cranelift);
    for n in [0, 2, 6].map(Value::I64) {
        assert_eq!(native.eval(std::slice::from_ref(&n))?, interpreted.eval(&[n])?);
    }
    Ok(())
}

#[test]
fn a_formula_too_large_for_native_code_is_interpreted() -> Outcome {
    const TERMS: usize = 80_000;
    let limits = Limits::default().with_source_size(8 << 20).with_tree_size(8 << 20);
    let builder = Engine::builder().limits(limits).optimize(false).max_cpu_level(CpuLevel::Baseline);
    let source = joined(TERMS, "+", |_| "n*n".to_owned());
    let function = builder.clone().build()?.compile_fn::<(i64,), i64>(&source, &["n"])?;
    assert_eq!((function.backend(), function.call(2)?), (Backend::Interpreter, 4 * TERMS as i64));

    let formula = builder.clone().build()?.compile(&source, &[("n", Type::I64)])?;
    let mut out = [0_i64; 2];
    formula.eval_batch(&[Column::from(&[1_i64, 3])], &mut out)?;
    assert_eq!((formula.backend(), out), (Backend::Interpreter, [TERMS as i64, 9 * TERMS as i64]));

    // The functions of an environment call each other, so they cannot change their back end one by one.
    let mut environment = builder.dialect(Dialect::Food).build()?.environment();
    let error = environment.run(&format!("int f(int n): {}; f(1)", source.replace('*', "/"))).unwrap_err();
    assert_eq!(error.code(), Code::Limit);
    assert!(error.to_string().contains("too large for native code"), "{error}");
    Ok(())
}

/// `perf record` sets this variable for the program that it runs.
#[cfg(target_os = "linux")]
#[test]
fn compiling_under_perf_opens_no_file() -> Outcome {
    const TEST: &str = "backend::native_code::compiling_under_perf_opens_no_file";
    if std::env::var_os("PERF_BUILDID_DIR").is_none() {
        let mut child = crate::command(std::env::current_exe()?);
        let output = child.args(["--exact", TEST]).env("PERF_BUILDID_DIR", "unused").output()?;
        let said = String::from_utf8(output.stdout)?;
        assert!(output.status.success() && said.contains("1 passed"), "{said}");
        return Ok(());
    }
    assert_eq!(Engine::new().compile_fn::<(f64,), f64>("2 * x", &["x"])?.call(4.0)?, 8.0);
    assert!(!std::fs::exists(format!("/tmp/perf-{}.map", std::process::id()))?);
    Ok(())
}
