//! Standard in single precision.

use formulift::{
    Code, Column, CpuLevel, Dialect, Engine, EngineBuilder, Fractions, Record, Stage, Type, Value,
};

use crate::{Outcome, blame, on_engines_of};

fn single() -> EngineBuilder {
    Engine::builder().fractions(Fractions::F32)
}

fn floats(values: &[f32]) -> Value {
    Value::List(values.iter().map(|&value| value.into()).collect())
}

#[test]
fn literals_and_constants_are_rounded_once() -> Outcome {
    // Each of the last three is just above a tie of two `f32`s, and its nearest `f64` is that tie.
    let cases = [
        ("0.1", 0.1),
        ("pi", std::f32::consts::PI),
        ("1e39", f32::INFINITY),
        ("1.00000005960464477539062500001", 1.0_f32.next_up()),
        ("float(2^60 + 2^36 + 1)", 2_f32.powi(60).next_up()),
        ("2^100 + 2^76 + 1", 2_f32.powi(100).next_up()),
    ];
    on_engines_of(single(), |engine| {
        for (source, expected) in cases {
            assert_eq!(engine.eval(source)?, Value::F32(expected), "{source}");
        }
        Ok(())
    })
}

#[test]
fn arithmetic_has_the_bits_of_rust() -> Outcome {
    type Reference = fn(f32, f32) -> f32;
    // MinGW's own `roundf` and `fmaf` are inexact.
    let cases: [(&str, Reference); 10] = [
        ("(x - y) / (x + y) + 1 / 3", |x, y| (x - y) / (x + y) + 1.0 / 3.0),
        ("sqrt(x^2 + y^2) / 4", |x, y| (x * x + y * y).sqrt() / 4.0),
        ("round(x) + floor(y)", |x, y| libm::roundf(x) + y.floor()),
        ("x > 0 ? min(x, y, 2) : 7", |x, y| if x > 0.0 { x.min(y).min(2.0) } else { 7.0 }),
        ("x % y", |x, y| x % y),
        ("fma(x, y, -1)", |x, y| libm::fmaf(x, y, -1.0)),
        ("mean([x, y, 1])", |x, y| (x + y + 1.0) / 3.0),
        ("median(x, y)", f32::midpoint),
        ("sin(x) * y", |x, y| f64::from(x).sin() as f32 * y),
        ("log(abs(y), 2)", |_, y| f64::from(y.abs()).log2() as f32),
    ];
    let (xs, ys) = ([0.1, 0.5_f32.next_down(), -2.5, 8_388_609.0, 1e-20], [10.0, 0.3, 7.7, -0.9, 3.0]);
    for level in [CpuLevel::Baseline, CpuLevel::detect()] {
        on_engines_of(single().max_cpu_level(level), |engine| {
            for (source, reference) in cases {
                let formula = engine.compile(source, &[("x", Type::F32), ("y", Type::F32)])?;
                let mut out = [0.0_f32; 5];
                formula.eval_batch(&[Column::from(&xs[..]), Column::from(&ys[..])], &mut out)?;
                for ((x, y), found) in xs.into_iter().zip(ys).zip(out) {
                    assert_eq!(formula.eval(&[x.into(), y.into()])?, Value::F32(reference(x, y)), "{source}");
                    assert_eq!(found, reference(x, y), "{source}");
                }
            }
            Ok(())
        })?;
    }
    Ok(())
}

#[test]
fn a_fused_sum_is_not_rounded_by_way_of_f64() -> Outcome {
    // The product is a tie of two `f32`s, which the addend breaks by less than an `f64` can hold.
    let (x, tiny) = (1.0 + 2_f32.powi(-12), 2_f32.powi(-80));
    on_engines_of(single().max_cpu_level(CpuLevel::Baseline), |engine| {
        let fused = engine.compile_fn::<(f32, f32), f32>("fma(x, x, c)", &["x", "c"])?;
        assert_eq!(fused.call(x, tiny)?, (x * x).next_up());
        assert_eq!(engine.eval("fma(1 + 2^-12, 1 + 2^-12, 2^-80)")?, Value::F32((x * x).next_up()));
        Ok(())
    })
}

#[test]
fn rounding_to_digits_ignores_the_noise_of_an_f32() -> Outcome {
    on_engines_of(single(), |engine| {
        let rounded =
            engine.eval("[round(1.005, 2), floor(0.7, 1), ceil(0.1, 1.0), trunc(-4.35 * 100, 0)]")?;
        assert_eq!(rounded, floats(&[1.01, 0.7, 0.1, -435.0]));
        assert_eq!(engine.eval("round(123456789012, -3)")?, Value::I64(123_456_789_000));
        Ok(())
    })
}

#[test]
fn integers_still_compare_exactly() -> Outcome {
    on_engines_of(single(), |engine| {
        let source = "(n > x, n == x, n > 16777216.0, x < 16777217, n in [x], n + 0.0 == x)";
        for n in [Value::I64(16_777_217), Value::I32(16_777_217)] {
            let ty = if matches!(n, Value::I64(_)) { Type::I64 } else { Type::I32 };
            let formula = engine.compile(source, &[("n", ty), ("x", Type::F32)])?;
            let verdicts = formula.eval(&[n, 16_777_216_f32.into()])?;
            assert_eq!(verdicts.to_string(), "(true, false, true, true, false, true)");
        }
        assert_eq!(engine.eval("2^63 - 1 < 2.0^63")?, Value::Bool(true));
        assert_eq!(blame(engine.eval("int(2.0^63)")).0, Code::OutOfRange);
        Ok(())
    })
}

#[test]
fn what_the_host_gives_is_rounded_where_it_is_read() -> Outcome {
    let tenths = Value::List((1..=20).map(|n| (f64::from(n) / 10.0).into()).collect());
    let builder = single()
        .constant("k", 0.1)
        .constant("tenths", tenths)
        .constant("short", Value::List(vec![0.3.into(), 0.1.into()]))
        .constant("r", Record::new().with_field("k", 0.1))
        .function("tenth", || 0.1)
        .function("is_rounded", |xs: &[f64]| xs.iter().all(|&x| f64::from(x as f32) == x));
    on_engines_of(builder, |engine| {
        for source in ["k", "r.k", "tenths[0]", "tenth()", "min(tenths)", "sort(short)[0]"] {
            assert_eq!(engine.eval(source)?, Value::F32(0.1), "{source}");
        }
        for source in ["0.3 in tenths", "0.3 in short", "short == [0.3, 0.1]", "is_rounded(tenths)"] {
            assert_eq!(engine.eval(source)?, Value::Bool(true), "{source}");
        }
        assert_eq!(engine.eval("short")?, floats(&[0.3, 0.1]));
        assert_eq!(engine.eval("short ++ [1]")?, floats(&[0.3, 0.1, 1.0]));
        assert_eq!(
            engine.eval("([short], 1)")?,
            Value::Tuple(vec![Value::List(vec![floats(&[0.3, 0.1])]), 1_i64.into()])
        );
        assert_eq!(engine.eval("text((k * 3, short))")?, "(0.3, [0.3, 0.1])".into());
        Ok(())
    })
}

#[test]
fn an_f64_input_takes_any_f64() -> Outcome {
    on_engines_of(single(), |engine| {
        let triple = engine.compile("x * 3", &[("x", Type::F64)])?;
        let (expected, mut out) = (0.1_f32 * 3.0, [0.0_f64; 3]);
        assert_eq!(triple.result_type(), &Type::F32);
        assert_eq!(triple.eval(&[0.1.into()])?, Value::F32(expected));
        assert_eq!(triple.eval_f64(&[0.1])?, f64::from(expected));
        triple.eval_batch(&[Value::F64(0.1).into()], &mut out)?;
        assert_eq!(out, [f64::from(expected); 3]);
        assert_eq!(engine.compile_fn::<(f64,), f64>("x * 3", &["x"])?.call(0.1)?, f64::from(expected));
        Ok(())
    })
}

#[test]
fn random_numbers_are_below_one() -> Outcome {
    on_engines_of(single().seed(1), |engine| {
        assert_eq!(engine.check("random()", &[])?, Type::F32);
        let is_on_grid = "all(range(0, 1000), i => (let r = random(); 0 <= r < 1 && frac(r * 2^24) == 0))";
        assert_eq!(engine.eval(is_on_grid)?, Value::Bool(true));
        Ok(())
    })
}

#[test]
fn an_environment_keeps_single_precision() -> Outcome {
    on_engines_of(single(), |engine| {
        let mut environment = engine.environment();
        environment.set("rate", 0.1)?;
        environment.run("let third = 1 / 3; let scaled = x => x * rate; let xs = [third, 2];")?;
        assert_eq!(environment.run("map(xs, scaled)")?, Some(floats(&[1.0 / 3.0 * 0.1, 2.0 * 0.1])));
        Ok(())
    })
}

#[test]
fn derivatives_are_f32s_near_those_in_f64() -> Outcome {
    let sources = [
        "x^3 / y + sqrt(max(x, y))",
        "sin(x * y) * exp(-x) + x^y + fma(x, x, y)",
        "sum(map([x, y, 2], t => t * x))",
        "median(x * y, x, y, 9) + sort([y * y, x * x, 0])[1]",
        "sum(map(filter([x, y] ++ [x * y, 1], t => t > 1), ln))",
        "reduce([(x, 1, y), (y * x, 2, x)], 0, (s, p) => s + p.0 * p.1 * p.2)",
    ];
    let (inputs, args) = ([("x", Type::F32), ("y", Type::F64)], [1.25_f32.into(), 2.5.into()]);
    on_engines_of(single(), |engine| {
        for source in sources {
            let slopes = |engine: &Engine| -> Result<_, formulift::Error> {
                let gradient = engine.compile(source, &inputs)?.gradient()?;
                match [gradient.eval(&args)?, gradient.derivative("x")?.eval(&args)?] {
                    [Value::Tuple(first), Value::Tuple(second)] => Ok([first, second].concat()),
                    other => panic!("{other:?}"),
                }
            };
            for pair in slopes(engine)?.into_iter().zip(slopes(&Engine::new())?) {
                let (Value::F32(found), Value::F64(expected)) = pair else { panic!("{source}: {pair:?}") };
                assert!(
                    (f64::from(found) - expected).abs() < 1e-5 * expected.abs().max(1.0),
                    "{source}: {pair:?}"
                );
            }
        }
        Ok(())
    })
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it reads native code")]
fn arithmetic_and_its_gradient_never_widen() -> Outcome {
    let source = "x > 2 && n < x ? round(x / 3) + sqrt(abs(x)) * n : clamp(fma(x, x, 0.1), 0, 1) + frac(x)^2";
    for fast_math in [false, true] {
        let engine = single().fast_math(fast_math).build()?;
        let formula = engine.compile(source, &[("x", Type::F32), ("n", Type::U16)])?;
        for formula in [formula.gradient()?, formula] {
            let ir = formula.explain(Stage::Ir);
            // The entry widens the result, for `eval_f64`.
            assert!(ir.matches("fpromote").count() <= 1 && !ir.contains("fdemote"), "{ir}");
        }
    }
    Ok(())
}

#[test]
fn fast_math_applies() -> Outcome {
    let (source, inputs) = ("0.5 * x^3 - 2 * x^2 + x / 3 + x^1.5 + 1", [("x", Type::F32)]);
    let strict = single().build()?.compile(source, &inputs)?;
    let fast = single().fast_math(true).build()?.compile(source, &inputs)?;
    assert!(!fast.explain(Stage::Optimized).contains("DIV"));
    assert!((fast.eval_f64(&[7.0])? / strict.eval_f64(&[7.0])? - 1.0).abs() < 1e-6);
    Ok(())
}

#[test]
fn other_dialects_are_unaffected() -> Outcome {
    let [plain, narrow] = [Engine::builder(), single()].map(|builder| builder.dialect(Dialect::Food).build());
    assert_eq!(narrow?.eval("1.0 / 3.0")?, plain?.eval("1.0 / 3.0")?);
    Ok(())
}
