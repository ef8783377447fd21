//! What is different in WebAssembly. `.ci/platforms` runs this with WASI and with no system at all.
#![cfg(target_family = "wasm")]

use formulift::{Backend, Code, Column, Dialect, Engine, Limits, Type, Value};

const X: &[(&str, Type)] = &[("x", Type::F64)];

#[test]
fn native_code_is_refused() {
    let engine = Engine::builder().backend(Backend::Cranelift).build().unwrap();
    let error = engine.compile("2 * x", X).unwrap_err();
    assert_eq!(error.code(), Code::Backend);
    assert!(error.to_string().contains("WebAssembly cannot run native code"));
}

#[test]
fn other_back_ends_go_on_interpreting() {
    for builder in [Engine::builder(), Engine::builder().backend(Backend::Adaptive)] {
        let formula = builder.build().unwrap().compile("2 * x", X).unwrap();
        let xs: Vec<_> = (0..100_000).map(f64::from).collect();
        let mut out = vec![0.0; xs.len()];
        formula.eval_batch(&[Column::from(&xs)], &mut out).unwrap();
        for (x, in_batch) in xs.into_iter().zip(out) {
            assert_eq!([formula.eval_f64(&[x]).unwrap(), in_batch], [2.0 * x; 2]);
        }
    }
}

#[test]
#[cfg(feature = "time")]
fn the_time_needs_a_clock() {
    let recent = Engine::new().compile("x > 0 && now() > '2020-01-01'", X).unwrap();
    let mut out = [false];
    let in_batch = recent.eval_batch(&[Column::from(&[1.0])], &mut out).map(|()| out[0].into());
    for outcome in [recent.eval(&[1.0.into()]), in_batch] {
        if cfg!(target_os = "unknown") {
            let message = outcome.unwrap_err().to_string();
            assert!(message.contains("no clock") && message.contains("EngineBuilder::clock"));
        } else {
            assert_eq!(outcome.unwrap(), Value::Bool(true));
        }
    }

    let engine = Engine::builder().clock(|| std::time::UNIX_EPOCH).build().unwrap();
    assert_eq!(engine.eval("today('America/Lima')").unwrap().to_string(), "1969-12-31");
}

#[test]
fn a_deadline_needs_a_clock() {
    let limits = Limits::default().with_time(std::time::Duration::from_millis(20)).with_steps(u64::MAX);
    let outcome = Engine::builder()
        .limits(limits)
        .build()
        .and_then(|engine| engine.eval("any(range(0, 10^15), i => i < 0)"));
    let cause = if cfg!(target_os = "unknown") { "no clock for `Limits::with_time`" } else { "time limit" };
    assert!(outcome.unwrap_err().to_string().contains(cause));
}

/// The programs that take most stack for each level, at every depth up to and past the limit.
#[test]
fn no_depth_is_a_trap() {
    fn nest(open: &str, core: &str, close: &str, depth: usize) -> String {
        [&open.repeat(depth), core, &close.repeat(depth)].concat()
    }
    /// Each of a hundred definitions nests a use of the one before.
    fn chain(link: impl Fn(usize, usize) -> String) -> String {
        (0..100).map(|index| link(index, index + 1)).collect()
    }
    type Program = fn(usize) -> String;
    let programs: [(Dialect, Program); 7] = [
        (Dialect::Standard, |depth| nest("n > 0 || n > 1 && n == n + n * abs(", "n", ") ? 1 : 2", depth)),
        (Dialect::Standard, |depth| nest("sum(map(range(0, n), i => ", "n", "))", depth / 3)),
        (Dialect::Standard, |depth| {
            let body = |old| nest("round(", &format!("f{old}(a)"), ")", depth);
            format!(
                "let f0 = a => a; {} f100(n)",
                chain(|old, new| format!("let f{new} = a => {};", body(old)))
            )
        }),
        (Dialect::Standard, |depth| {
            let stages = ".filter(i => i > 0)".repeat(depth);
            format!("[n]{}", nest(&format!("{stages}.any(i => [i]"), ".len() > 0", ")", 8))
        }),
        (Dialect::Zilly, |depth| nest("if(n, sub(1)(", "n", "), 0)", depth / 2)),
        (Dialect::Food, |depth| nest("n || n && n | n ^ n & n == n < n << n + n * (", "n", ")", depth)),
        (Dialect::Food, |depth| {
            let value = |new| nest("1 + (", &format!("a{new}"), ")", depth);
            chain(|old, new| format!("const int a{old} = {};", value(new))) + "const int a100 = 1; a0"
        }),
    ];
    for (dialect, program) in programs {
        let limits = Limits::default().with_nesting(usize::MAX);
        let engine = Engine::builder().dialect(dialect).limits(limits).build().unwrap();
        let run = |depth| engine.compile(&program(depth), &[("n", Type::I32)])?.eval(&[1.into()]);
        (1..70).step_by(3).for_each(|depth| drop(run(depth)));
        assert!(run(500).unwrap_err().to_string().contains("the nesting limit is 64 levels"));
    }
}
