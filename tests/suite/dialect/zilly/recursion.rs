//! Tail calls, deep calls, and the limits on both.

use formulift::{Code, Limits, Value};

use super::{show, zilly};
use crate::support::platform::{BACKENDS, on_a_stack_of};
use crate::{Outcome, blame, on_engines_of};

/// `depth(n)` is `n`, and has that many calls under way within it.
const DEPTH: &str = "Z => Z depth := fn (Z n) -> if(n, sub(-1)(depth(sub(1)(n))), 0);";

fn on_a_small_stack(test: impl FnOnce() -> Outcome + Send + 'static) -> Outcome {
    Ok(on_a_stack_of(256 << 10, || test().map_err(|error| error.to_string()))?)
}

/// Runs `definitions`, and then `call` as a text of its own or as their last line.
fn assert_takes_no_stack(definitions: &'static str, call: &'static str, is_apart: bool) -> Outcome {
    on_a_small_stack(move || {
        BACKENDS.iter().try_for_each(|&backend| {
            let engine = zilly().backend(backend).limits(Limits::default().with_call_depth(2)).build()?;
            let value = if is_apart {
                let mut environment = engine.environment();
                definitions.lines().try_for_each(|line| environment.run(line).map(drop))?;
                environment.run(call)?
            } else {
                Some(engine.eval(&format!("{definitions}\n{call}"))?)
            };
            assert_eq!(value, Some(Value::I64(7)), "{backend:?}");
            Ok(())
        })
    })
}

#[test]
fn a_million_direct_tail_calls() -> Outcome {
    assert_takes_no_stack("Z => Z down := fn (Z n) -> if(n, down(sub(1)(n)), 7);", "down(1000000)", false)
}

#[test]
fn a_million_tail_calls_through_a_parameter() -> Outcome {
    let definitions = "(Z => Z) => Z => Z pass := fn (Z => Z f) -> fn (Z n) -> f(n);
        Z => Z down := fn (Z n) -> if(n, pass(down)(sub(2)(n)), 7);";
    assert_takes_no_stack(definitions, "down(1000000)", false)
}

#[test]
fn a_million_tail_calls_between_runs() -> Outcome {
    let definitions = "Z => Z => Z pong := sub;
        Z => Z ping := fn (Z n) -> if(n, pong(2)(n), 7);
        pong := fn (Z step) -> fn (Z n) -> ping(sub(step)(n));";
    assert_takes_no_stack(definitions, "ping(1000000)", true)
}

#[test]
fn calls_go_twenty_thousand_deep_on_a_small_stack() -> Outcome {
    on_a_small_stack(|| {
        on_engines_of(zilly(), |engine| {
            let depth = engine.compile_fn::<(i64,), i64>(&format!("{DEPTH} depth(x)"), &["x"])?;
            assert_eq!(depth.call(20_000)?, 20_000);
            assert_eq!(blame(depth.call(20_001)).0, Code::Limit);
            Ok(())
        })
    })
}

#[test]
fn deep_calls_have_room_for_the_large_frames_of_an_earlier_run() -> Outcome {
    on_a_small_stack(|| {
        let each = |part: fn(usize) -> String| (0..15).map(part).collect::<String>();
        let (types, params) = ("Z => ".repeat(16), each(|index| format!("fn (Z a{index}) -> ")));
        let (args, zeros) = (each(|index| format!("(a{index})")), "(0)".repeat(15));
        let wide = format!("{types}Z wide := {params}fn (Z n) -> if(n, sub(-1)(wide{args}(sub(1)(n))), 0);");
        let mut environment = zilly().build()?.environment();
        environment.run(&wide)?;
        environment.run(&format!("Z => Z narrow := fn (Z n) -> wide{zeros}(n);"))?;
        assert_eq!(show(&mut environment, "narrow(20000)")?, "20000");
        Ok(())
    })
}

/// The call that is refused has taken its frame, and so has the program around all the calls.
#[test]
fn endless_calls_with_vast_frames_stay_within_their_stack() -> Outcome {
    let vast = (0..14).fold("n".to_owned(), |half, _| format!("sub({half})({half})"));
    let source = format!("Z => Z f := fn (Z n) -> sub({vast})(f(n)); Z n := 1;\nsub({vast})(f(n))");
    on_a_small_stack(move || {
        let engine = zilly().optimize(false).limits(Limits::default().with_memory(16 << 20)).build()?;
        assert_eq!(engine.eval(&source).unwrap_err().code(), Code::Limit);
        Ok(())
    })
}

#[test]
fn passing_a_limit_is_an_error_in_the_function() -> Outcome {
    let limits = Limits::default().with_call_depth(50).with_steps(20_000).with_memory(8 << 10);
    let cases = [
        ("fn (Z n) -> sub(1)(f(n))", "with_call_depth"),
        ("fn (Z n) -> (fn (lazy<Z> a) -> a)('f(n)')", "with_call_depth"),
        ("fn (Z n) -> f(n)", "with_steps"),
        ("fn (Z n) -> f(snd(((n, n), n)))", "with_memory"),
    ];
    on_engines_of(zilly().limits(limits), |engine| {
        for (lambda, says) in cases {
            let error = engine.eval(&format!("Z => Z f := {lambda};\nf(1)")).unwrap_err();
            assert!(error.report().to_string().contains(says), "{lambda}: {error}");
            let (code, text) = blame::<()>(Err(error));
            assert!(code == Code::Limit && !text.is_empty() && lambda.contains(&text), "{lambda}: {text}");
        }
        Ok(())
    })
}
