//! The engine's settings and questions, and its handles.

use formulift::{
    Code, Column, Diagnostic, Engine, EngineBuilder, Error, Formula, Function, Stage, Type, Value,
};

use crate::{Outcome, on_every_engine};

#[test]
fn a_formula_has_any_number_of_inputs() -> Outcome {
    let names: Vec<_> = (0..300).map(|index| format!("x{index}")).collect();
    let inputs: Vec<_> = names.iter().map(|name| (name.as_str(), Type::F64)).collect();
    let terms: Vec<_> = names.iter().enumerate().map(|(weight, name)| format!("{weight} * {name}")).collect();
    let args: Vec<_> = (0..300).map(f64::from).collect();
    let sum: f64 = args.iter().map(|x| x * x).sum();
    on_every_engine(|engine| {
        let formula = engine.compile(&terms.join(" + "), &inputs)?;
        assert_eq!(formula.eval_f64(&args)?, sum);
        assert_eq!(formula.eval(&args.iter().map(|&x| x.into()).collect::<Vec<_>>())?, Value::F64(sum));
        assert_eq!(formula.eval_f64(&args[1..]).unwrap_err().code(), Code::Usage);

        let (rows, mut out): (Vec<_>, _) = (args.iter().map(|&x| [x; 5]).collect(), [0.0; 5]);
        formula.eval_batch(&rows.iter().map(Column::from).collect::<Vec<_>>(), &mut out)?;
        assert_eq!(out, [sum; 5]);
        Ok(())
    })
}

#[test]
fn variables_are_the_free_names_in_order_of_use() -> Outcome {
    let variables = |source| Engine::new().variables(source);
    assert_eq!(variables("b + a * b + sin(PI * e)")?, ["b", "a"]);
    assert_eq!(variables("let a = a + b; let c = 1; a * c")?, ["a", "b"]);
    assert_eq!(variables("(let a = 1; a) + a")?, ["a"]);
    assert_eq!(variables("gamma(gamma) * `unit price` * E")?, ["gamma", "unit price", "E"]);
    assert_eq!(variables("x +").unwrap_err().code(), Code::MissingValue);
    Ok(())
}

#[test]
fn check_gives_the_type_without_running() -> Outcome {
    let check = |source| Engine::new().check(source, &[("n", Type::U8), ("x", Type::F32)]);
    assert_eq!(
        [check("n % 0")?, check("n / 1")?, check("x")?, check("x < n")?],
        [Type::I64, Type::F64, Type::F64, Type::Bool]
    );
    Ok(())
}

#[test]
fn implicit_multiplication_binds_as_a_product_does() -> Outcome {
    let engine = Engine::builder().implicit_multiplication(true).build()?;
    let eval = |source| engine.compile(source, &[("x", Type::F64)])?.eval_f64(&[4.0]);
    #[rustfmt::skip]
    let products = [
        ("2x", 8.0), ("2 x", 8.0), ("2(x + 1)", 10.0), ("(x + 1)(x - 1)", 15.0), ("(x)x", 16.0), ("2x^2", 32.0),
        ("2x²", 32.0), ("2^3x", 32.0), ("1/2x", 2.0), ("-2x + 1", -7.0), ("3sqrt(x)", 6.0), ("sqrt(x)(x)", 8.0),
        ("2e1", 20.0), ("2e", 2.0 * std::f64::consts::E), ("2π", std::f64::consts::TAU), ("0x10", 16.0),
    ];
    for (source, product) in products {
        assert_eq!(eval(source)?, product, "{source}");
    }
    for source in ["x 2", "2 3", "x x", "x(2)", "(x)2"] {
        assert_eq!(eval(source).unwrap_err().code(), Code::MissingOperator, "{source}");
    }
    Ok(())
}

#[test]
fn a_seed_repeats_random_numbers() -> Outcome {
    let draw = |engine: Engine| engine.eval("map(range(0, 6), i => random())");
    let expected = draw(Engine::builder().seed(1).build()?)?;
    assert_ne!(draw(Engine::builder().seed(2).build()?)?, expected);
    assert_ne!(draw(Engine::new())?, draw(Engine::new())?);

    crate::on_engines_of(Engine::builder().seed(1), |engine| {
        let (formula, mut numbers) = (engine.compile("random()", &[])?, vec![0.0; 6]);
        (numbers[0], numbers[1]) =
            engine.compile_fn::<(), (f64, f64)>("(random(), random())", &[])?.call()?;
        numbers[2] = formula.eval_f64(&[])?;
        formula.eval_batch(&[], &mut numbers[3..])?;
        assert!(numbers.iter().all(|number| (0.0..1.0).contains(number)) && numbers[0] != numbers[1]);
        assert_eq!(formulift::Value::from(numbers), expected);
        Ok(())
    })
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it reads native code")]
fn explain_shows_every_stage_on_any_back_end() -> Outcome {
    on_every_engine(|engine| {
        let formula = engine.compile("sqrt(width) + 1", &[("width", Type::F64)])?;
        let stages = [
            (Stage::Tree, "width"),
            (Stage::StackCode, "push width"),
            (Stage::Ir, "fadd"),
            (Stage::Assembly, "sqrt"),
        ];
        for (stage, part) in stages {
            assert!(formula.explain(stage).contains(part), "{}", formula.explain(stage));
        }
        Ok(())
    })
}

#[test]
fn optimizing_folds_constants_and_shares_work() -> Outcome {
    let formula = Engine::new().compile("sin(x) * sin(x) + 1.5 * 5", &[("x", Type::F64)])?;
    let [before, after] = [Stage::Tree, Stage::Optimized].map(|stage| formula.explain(stage).to_lowercase());
    assert_eq!((before.matches("sin").count(), before.contains("7.5")), (2, false), "{before}");
    assert_eq!((after.matches("sin").count(), after.contains("7.5")), (1, true), "{after}");
    Ok(())
}

#[test]
fn length_is_not_depth() -> Outcome {
    let engine = Engine::builder().backend(formulift::Backend::Interpreter).build()?;
    let sum = engine.compile(&["x"; 50_000].join(" + "), &[("x", Type::F64)])?;
    assert_eq!(sum.eval_f64(&[1.0])?, 50_000.0);
    for opener in ["(", "-", "not ", "2^", "abs(", "true ? 1 : ", "let a = ("] {
        let error = engine.eval(&format!("{}1", opener.repeat(50_000))).unwrap_err();
        assert_eq!(error.code(), Code::Limit, "{opener}");
    }
    Ok(())
}

const _: () = {
    const fn is_shareable<T: Clone + Send + Sync + 'static>() {}
    is_shareable::<(Engine, EngineBuilder, Formula, Function<(f64, u8), bool>)>();
    is_shareable::<(Error, Diagnostic, Value, Type)>();
};

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it needs threads")]
fn threads_share_an_engine_and_its_formulas() -> Outcome {
    on_every_engine(|engine| {
        let rest = &engine.compile("100 % n", &[("n", Type::I64)])?;
        let work = |n: i64| {
            let own = engine.compile_fn::<(i64,), i64>(&format!("x * {n}"), &["x"]).unwrap();
            for _ in 0..50 {
                let mut out = [0];
                let outcome = rest.eval_batch(&[Column::from(&[n])], &mut out);
                assert_eq!(outcome.ok().map(|()| out[0]), 100_i64.checked_rem(n));
                assert_eq!(own.call(3).ok(), Some(3 * n));
            }
        };
        std::thread::scope(|scope| (0..8).for_each(|n| _ = scope.spawn(move || work(n))));
        Ok(())
    })
}

#[test]
fn a_clone_keeps_its_code_while_other_code_comes_and_goes() -> Outcome {
    let compile = |n: i64| Engine::new().compile_fn::<(i64,), i64>(&format!("x + {n}"), &["x"]);
    let mut kept = Vec::new();
    for n in 0..20 {
        let (original, _other) = (compile(n)?, compile(-1)?);
        kept.push(original.clone());
    }
    for (function, n) in kept.iter().zip(0..) {
        assert_eq!(function.call(100)?, 100 + n);
    }
    Ok(())
}

#[test]
fn standard_takes_nulls_and_exact_numbers_from_the_host() -> Outcome {
    use formulift::{Exact, Value};
    let builder = Engine::builder().constant("nothing", Value::Null).constant("threes", vec![Exact::from(3)]);
    let engine = builder.function("exact", || Exact::from(1)).build()?;
    for source in ["nothing == nothing", "sort(threes)[0] / 9 * 3 == 1", "exact() + 1 == 2"] {
        assert_eq!(engine.eval(source)?, Value::Bool(true));
    }
    Ok(())
}

/// Taking an auto trait away would break programs, and nothing else would show it.
#[test]
#[cfg_attr(target_family = "wasm", ignore = "it needs threads")]
fn public_types_can_cross_threads() -> Outcome {
    use formulift::*;
    fn shared<T: Send + Sync + Unpin + std::fmt::Debug>() {}
    shared::<(Engine, EngineBuilder, Formula, Function<(&str,), f64>, Limits, Source, Environment)>();
    shared::<(Column<'_>, ColumnMut<'_>, Value, Type, Error, Diagnostic, Report<'_>)>();

    let mut environment = Engine::new().environment();
    environment.run("let a = 2;")?;
    assert_eq!(std::thread::spawn(move || environment.run("a")).join().unwrap()?, Some(Value::I64(2)));
    Ok(())
}

/// So large a formula takes another way through the compiler.
#[test]
fn many_values_wait_through_many_conditionals() -> Outcome {
    use formulift::{Column, Type};
    let each = |piece: fn(usize) -> String| (0..1200).map(piece).collect::<String>();
    let source = each(|i| format!("let a{i} = n + {i};"))
        + &each(|i| format!("(n < {i} ? {i} % n : sum(range(0, n))) + "))
        + &each(|i| format!("a{i} + "))
        + "0";
    let expected =
        |n: i64| (0..1200).map(|i| n + i + if n < i { i % n } else { n * (n - 1) / 2 }).sum::<i64>();
    let formula = Engine::new().compile(&source, &[("n", Type::I64)])?;
    assert_eq!(formula.eval(&[7.into()])?.as_i64(), Some(expected(7)));
    assert_eq!(formula.eval(&[0.into()]).unwrap_err().code(), Code::DivisionByZero);
    let mut results = [0; 2];
    formula.eval_batch(&[Column::from(&[5_i64, 900])], &mut results)?;
    assert_eq!(results, [5, 900].map(expected));
    Ok(())
}
