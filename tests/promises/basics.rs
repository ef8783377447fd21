//! Engines, formulas, functions and errors.

use formulift::{Backend, Column, Dialect, Engine, Limits, Stage, Type, Value};

type Outcome = Result<(), Box<dyn std::error::Error>>;

#[test]
fn core_evaluates_in_one_line() -> Outcome {
    assert_eq!(formulift::eval("2^10")?, Value::I64(1024));
    assert_eq!(Engine::new().eval("1 / 4")?.as_f64(), Some(0.25));
    Ok(())
}

#[test]
fn core_compiles_a_typed_function() -> Outcome {
    let norm = Engine::new().compile_fn::<(f64, f64), f64>("sqrt(x^2 + y^2)", &["x", "y"])?;
    // The handle outlives its engine, and is Clone + Send + Sync.
    let copy = norm.clone();
    assert_eq!(std::thread::spawn(move || copy.call(3.0, 4.0)).join().unwrap()?, 5.0);
    Ok(())
}

#[test]
fn core_compiles_for_inputs_known_at_run_time() -> Outcome {
    let engine = Engine::builder().backend(Backend::Interpreter).optimize(false).build()?;
    let inputs = [("price", Type::F64), ("qty", Type::I64)];
    assert_eq!(engine.variables("price * qty + sin(price) * pi")?, ["price", "qty"]);
    assert_eq!(engine.check("price * qty > 9", &inputs)?, Type::Bool);

    let total = engine.compile("price * qty", &inputs)?;
    assert_eq!(total.result_type(), &Type::F64);
    // An argument converts when nothing is lost: 4 is an i32 here.
    assert_eq!(total.eval(&[Value::from(2.5), Value::from(4)])?, Value::F64(10.0));
    assert!(total.eval(&[Value::from(2.5)]).is_err());
    assert!(total.explain(Stage::Tree).contains("price"));
    Ok(())
}

#[test]
fn core_evaluates_slices_and_columns() -> Outcome {
    let line = Engine::new().compile("a * x + 1", &[("a", Type::F64), ("x", Type::F64)])?;
    // The hot path for any number of f64 inputs. An integer or bool result becomes an f64.
    assert_eq!(line.eval_f64(&[2.0, 3.0])?, 7.0);

    let xs = [1.0, 2.0, 3.0];
    let mut out = [0.0; 3];
    // A column is a slice, or one value for every row.
    line.eval_batch(&[Column::from(2.0), Column::from(&xs[..])], &mut out)?;
    assert_eq!(out, [3.0, 5.0, 7.0]);
    Ok(())
}

#[test]
fn core_errors_point_at_the_source() -> Outcome {
    let engine = Engine::new();
    let error = engine.compile("2 * heigth", &[("height", Type::F64)]).unwrap_err();
    assert_eq!(error.diagnostics()[0].span(), 4..10);
    // `Display` is one line. `report` is ariadne's drawing, without colour unless asked.
    assert!(error.report().to_string().contains("height"));

    let rest = engine.compile("10 % n", &[("n", Type::I64)])?;
    let error = rest.eval_batch(&[Column::from(&[3_i64, 0][..])], &mut [0_i64; 2]).unwrap_err();
    assert_eq!((error.span(), error.row()), (Some(0..6), Some(1)));
    assert!(error.report().to_string().contains("10 % n"));
    Ok(())
}

#[test]
#[cfg(feature = "rayon")]
fn speed_uses_threads_and_fast_math_on_request() -> Outcome {
    let engine = Engine::builder().fast_math(true).build()?;
    let square = engine.compile("x * x + 1", &[("x", Type::F64)])?;
    let xs = vec![3.0; 100_000];
    let mut out = vec![0.0; xs.len()];
    square.par_eval_batch(&[Column::from(&xs[..])], &mut out)?; // feature "rayon"
    assert!(out.iter().all(|&y| y == 10.0));
    Ok(())
}

#[test]
fn host_calls_functions_and_reads_structs() -> Outcome {
    struct Order {
        price: f64,
        qty: u32,
        country: String,
    }
    formulift::record!(Order { price: f64, qty: u32, country: String });

    let engine = Engine::builder()
        .constant("limit", 100.0)
        .pure_function("mix", |a: f64, b: f64, t: f64| a + (b - a) * t)
        .function("rate", |country: &str| match country {
            "NO" => Ok(1.25),
            other => Err(format!("no rate for {other}")),
        })
        .build()?;
    assert_eq!(engine.eval("mix(2, 10, 0.25)")?, Value::F64(4.0));

    let rule = engine.compile_fn::<(&Order,), bool>("o.price * o.qty * rate(o.country) > limit", &["o"])?;
    assert!(rule.call(&Order { price: 30.0, qty: 3, country: "NO".into() })?);
    let error = rule.call(&Order { price: 1.0, qty: 1, country: "XX".into() }).unwrap_err();
    assert!(error.to_string().contains("no rate for XX"));

    let total = engine.compile("sum(map(xs, x => x^2))", &[("xs", Type::list(Type::F64))])?;
    assert_eq!(total.eval(&[Value::from(vec![1.0, 2.0])])?, Value::F64(5.0));

    let inputs = [("tags", Type::list(Type::Text)), ("member", Type::Bool)];
    let first = engine.compile("member ? tags[0] : 'none'", &inputs)?;
    let tags = Value::from(vec![Value::from("gold")]);
    assert_eq!(first.eval(&[tags, Value::from(true)])?.display(Dialect::Standard).to_string(), "gold");

    let slope = engine.compile("x^3", &[("x", Type::F64)])?.derivative("x")?;
    assert_eq!(slope.eval_f64(&[2.0])?, 12.0);
    Ok(())
}

#[test]
fn arithmetic_dialects_keep_their_own_rules() -> Outcome {
    let engine = |dialect| Engine::builder().dialect(dialect).build();
    assert_eq!(engine(Dialect::Solid)?.eval("-3 ^ 2")?, Value::I32(9));
    let cube = engine(Dialect::Generator)?.compile_fn::<(i32,), i32>("i ^ 3", &["i"])?;
    assert!(cube.call(2000).unwrap_err().to_string().contains("expression-size"));
    assert_eq!(engine(Dialect::Generator)?.check("i % 2", &[("i", Type::I32)])?, Type::I32);
    let sum = engine("stone".parse()?)?.eval("1/2 + 1/3")?;
    assert_eq!(sum.display(Dialect::Stone).to_string(), "Number.Rational(5, 6)");
    Ok(())
}

#[test]
fn zilly_keeps_definitions_in_an_environment() -> Outcome {
    let mut environment = Engine::builder().dialect(Dialect::Zilly).seed(7).build()?.environment();
    assert_eq!(environment.run("Z y := 3;\nlazy<Z> x := 'sub(1)(y)';")?, None);
    environment.run("y := 10;")?;
    assert_eq!(environment.run("x")?, Some(Value::I64(9)));
    Ok(())
}

#[test]
fn food_has_sized_types() -> Outcome {
    let engine = Engine::builder().dialect(Dialect::Food).build()?;
    let mix = engine.compile_fn::<(u32, u8), u32>("h ^= b, h * 16777619", &["h", "b"])?;
    assert_eq!(mix.call(0x811c_9dc5, b'a')?, 0xe40c_292c);
    Ok(())
}

#[test]
fn limits_stop_a_runaway_program() -> Outcome {
    let limits = Limits::default().with_steps(10_000);
    let engine = Engine::builder().dialect(Dialect::Zilly).limits(limits).build()?;
    let error = engine.eval("Z => Z spin := fn (Z n) -> spin(n);\nspin(1)").unwrap_err();
    assert!(error.to_string().contains("steps"));
    Ok(())
}
