//! `derivative` and `gradient`.

use formulift::{Backend, Code, Column, CpuLevel, Engine, Error, Formula, Fractions, Stage, Type, Value};

use crate::support::slopes;
use crate::{Outcome, blame, on_engines_of, on_every_engine};

fn compile(engine: &Engine, source: &str) -> Result<Formula, Error> {
    engine.compile(source, &[("x", Type::F64), ("y", Type::F64)])
}

/// Native code adds nothing to a test of the rules, and takes most of its time.
fn interpreter() -> Result<Engine, Error> {
    Engine::builder().backend(Backend::Interpreter).build()
}

#[test]
fn every_built_in_matches_finite_differences() -> Outcome {
    let of_one = "abs sign floor ceil trunc round round_even frac float sqrt cbrt exp exp2 expm1 ln log log2 log10 log1p sin \
        cos tan sec csc cot asin acos atan sinh cosh tanh asinh atanh sinc degrees radians erf erfc ncdf gamma \
        lgamma factorial int";
    let of_two = "min max sum product mean median div mod copysign root pow hypot log atan2";
    #[rustfmt::skip]
    let others = [
        "acosh(x + y)", "x / y", "y % x", "-y % x", "mod(-y, x)", "-x - +y", "x^-3 * y²", "(-x)^3", "(-x)^21", "2^x",
        "root(-x, 3)", "cbrt(-x)", "abs(x - y)", "copysign(-x, -y)", "fma(x, y, x)", "clamp(x, 0.5, y)",
        "clamp(y, 0, x)", "round(x, 1) * y", "sinc(x / 100)", "gamma(-x) + lgamma(-y)", "(x < y) * x",
        "floor(x, 1) * y + ceil(y, -1) * x + trunc(x * y, 1)", "(x - y)^2.0 * (x * y)^0.5",
        "lerp(x, y^2, x * y)", "lerp(y, x, x + y)", "interp(x, [0, y, 2], [y, x * y, 3])", "interp(y, [0, x], [1, x^2])",
    ];
    let sources = (of_one.split(' ').map(|name| format!("{name}(x * y)")))
        .chain(of_two.split(' ').map(|name| format!("{name}(y, x)")))
        .chain(others.map(str::to_owned));
    let engine = interpreter()?;
    for source in sources {
        // A loop is differentiated in another way than straight-line code.
        for source in [format!("sum(map(range(1, 3), k => k * ({source})))"), source] {
            let formula = compile(&engine, &source)?;
            slopes::check(&formula, &[0.37, 1.21])?;
            slopes::check(&formula.derivative("x")?, &[0.37, 1.21])?;
        }
    }
    Ok(())
}

const OVER_LISTS: &[&str] = &[
    "sum(map([1, 2, 3], k => sin(k * x) * y^k))",
    "product(map(filter(range(0, 6), k => k > y), k => k + x))",
    "max(map(range(0, 4), k => sin(k * x + y))) * mean(map(range(0, 3), k => k * x^2))",
    "reduce(range(0, 5), x, (root, i) => (root + y / root) / 2)",
    "reduce(range(0, 4), (x, y), (p, i) => (p.1, p.0 * p.1 + i)).1",
    "sum(map(range(0, 3), i => x < i ? sum(map(range(0, i), j => (x + j) * y^2)) : y * x))",
    "dot([x, y], [y * x, 2]) + [x^2, y^3][x > y]",
    "sum(map([exp(x), exp(y)], v => v^2))",
    "let r = map(range(0, 4), k => k - x * y); dot(r, r)",
    "let r = filter(map(range(0, 30), k => x + y + k), v => v > 3); r[0] * r[9] * r[20]",
    "let r = filter(map(range(0, 30), k => sin(k * x) * y), v => v > 0); mean(map(r, v => v^3))",
    "let r = [1.5] ++ [x * y, x^2] ++ [] ++ [y]; product(r)",
    "let r = x > 1 ? [x * y, y] : [2.0, 3.0]; sum(map(r ++ r, v => v * x * v))",
    "let m = map(range(1, 4), i => map(range(0, i), j => x^i * y^2 + j)); sum(map(m, row => product(row)))",
    "let t = [('ab', 2, x * y), ('c', 3, x^2)]; sum(map(t, p => len(p.0) * p.1 * p.2^2))",
    "sum(reduce(range(0, 3), [x], (all, i) => all ++ [sum(all) * y]))",
    "dot(sort([y^2, x * y, 0.9, x]), [1, 20, 300, 4000])",
    "median(x^2, y^2, 1) * median([x * y, y^3, 0, 9])",
    "interp(x * y, map(range(0, 4), k => k * y / 3.1), map(range(0, 4), k => sin(k * x)))",
    "dot(sort([y^2, x * y, 0.9, x], v => -v), [1, 20, 300, 4000])",
    "dot(reverse(unique([x * y, y^2, x * y, x])), [1, 20, 300])",
    "product(slice(map(range(0, 5), k => k * x + y), 1, -1) ++ [x])",
    "product(flatten(map(range(1, 4), i => map(range(0, i), j => x * i + y^2 * j))))",
    "sum(map(zip([x, y^2], [x * y, x^3, 1]), p => p.0 * p.1))",
];

#[test]
fn go_through_loops_and_lists() -> Outcome {
    on_every_engine(|engine| {
        OVER_LISTS.iter().try_for_each(|source| slopes::check(&compile(engine, source)?, &[0.37, 1.21]))
    })
}

#[test]
fn go_through_lists_twice() -> Outcome {
    let engine = interpreter()?;
    for source in OVER_LISTS {
        slopes::check(&compile(&engine, source)?.derivative("x")?, &[0.37, 1.21])?;
        slopes::check(&compile(&engine, source)?.derivative("y")?, &[1.43, 0.61])?;
    }
    Ok(())
}

#[test]
fn ignore_what_a_branch_not_taken_would_give() -> Outcome {
    let sources = [
        "x > 0 ? sqrt(x) : 3 * x",
        "let root = sqrt(x); x > 0 ? root * y : 3 * x",
        "x > 0 ? (y > 0 ? ln(x) / 0 : 1) : 3 * x",
        "sqrt(max(x, 0)) + 3 * x",
        "(2 * (x > 0 ? x : 0))^0.5 + 3 * x",
        "x > 0 ? x * (1 % 0) : 3 * x",
        "x > 0 ? x * [1.5][int(y)] : 3 * x",
    ];
    on_every_engine(|engine| {
        for source in sources {
            for source in in_both_modes(source) {
                let slopes = compile(engine, &source)?.gradient()?.eval(&[(-4.0).into(), 2e9.into()])?;
                assert_eq!(slopes, Value::Tuple(vec![3.0.into(), 0.0.into()]), "{source}");
            }
        }
        Ok(())
    })
}

/// A formula, a point, and the slope there by `x`.
const SINGULAR: &[(&str, [f64; 2], f64)] = &[
    ("sqrt(2 * x * y)", [3.0, 0.0], 0.0),
    ("exp(-(y / x)^0.5)", [2.0, 0.0], 0.0),
    ("exp(-(y / x)^(x / 4))", [2.0, 0.0], 0.0),
    ("1 / (1 + (x / y)^2.5)", [2.0, 0.0], 0.0),
    ("1 / (1 + (2 / y)^x)", [2.0, 0.0], 0.0),
    ("1 / (1 + exp(-x))", [-710.0, 0.0], 0.0),
    ("cbrt(x * y) + root(x * y, 5) + 3 * x", [2.0, 0.0], 3.0),
    ("hypot(x * y, y) + atan2(x * y, y)", [2.0, 0.0], 0.0),
    ("hypot(x, y) + atan2(x, y) + atan2(y, x)", [0.0, 0.0], 0.0),
    ("atan2(1, exp(x)) + tanh(exp(x)) + 1 / hypot(exp(x), 1)", [800.0, 0.0], 0.0),
    ("atan(x / y) + exp(ln(x * y)) + 1 / ln(x * y)", [2.0, 0.0], 0.0),
    ("x^(1 / y)", [0.5, 0.0], 0.0),
    ("asin(1 - x * y) + acosh(1 + x * y)", [2.0, 0.0], 0.0),
    ("y * sqrt(x) + 0 * cbrt(x) + round(sqrt(x), 2)", [0.0, 0.0], 0.0),
    ("sum([sqrt(x * y), x]) + dot([sqrt(x - 2)], [y])", [2.0, 0.0], 1.0),
    ("sqrt(2 * x * y)", [0.0, 3.0], f64::INFINITY),
    ("x^0.5", [0.0, 0.0], f64::INFINITY),
    ("x^y", [0.0, 0.25], f64::INFINITY),
    ("root(x, 3) + asin(x + y)", [0.0, 1.0], f64::INFINITY),
    ("y / x", [0.0, 1.0], f64::NEG_INFINITY),
    ("-cbrt(x) * y", [0.0, 3.0], f64::NEG_INFINITY),
    ("ln(x) + x / y", [0.0, 1.0], f64::INFINITY),
    ("exp(x) * y", [800.0, 1.0], f64::INFINITY),
    ("sqrt(x * y)", [f64::NAN, 0.0], f64::NAN),
    ("y * sin(x)", [f64::NAN, 0.0], f64::NAN),
    ("sin(0 * x + y)", [1.0, f64::NAN], f64::NAN),
    ("hypot(x, y)", [0.0, f64::NAN], f64::NAN),
    ("atan2(x, y)", [f64::NAN, 0.0], f64::NAN),
    ("y * sqrt(x)", [-1.0, 0.0], f64::NAN),
];

/// Whether the two are equal, or both NaN.
fn is_same(found: f64, expected: f64) -> bool {
    found == expected || (found.is_nan() && expected.is_nan())
}

/// `source`, and the same in a loop, which is differentiated in another way.
fn in_both_modes(source: &str) -> [String; 2] {
    [source.to_owned(), format!("sum(map(range(0, 1), k => {source}))")]
}

#[test]
fn let_a_zero_factor_win() -> Outcome {
    let check = |engine: &Engine| -> Outcome {
        for &(source, [x, y], expected) in SINGULAR {
            for source in in_both_modes(source) {
                let formula = compile(engine, &source)?;
                let (mut by_x, mut by_y) = ([1.0; 19], [1.0; 19]);
                let (xs, ys) = ([x; 19], [y; 19]);
                let outputs = &mut [(&mut by_x).into(), (&mut by_y).into()];
                formula.gradient()?.eval_batch_into(&[Column::from(&xs), Column::from(&ys)], outputs)?;
                for found in [formula.derivative("x")?.eval_f64(&[x, y])?, by_x[0], by_x[18]] {
                    assert!(is_same(found, expected), "{source} at {x} and {y}: {found}");
                }
            }
        }
        Ok(())
    };
    on_every_engine(check)?;
    check(&Engine::builder().fractions(Fractions::F32).build()?)?;
    check(&Engine::builder().fast_math(true).build()?)
}

#[test]
fn let_it_win_twice_but_still_see_it_vary() -> Outcome {
    let cases = [
        ("sqrt(2 * x * y)", [3.0, 0.0], "x", 0.0),
        ("exp(-(y / x)^0.5)", [2.0, 0.0], "x", 0.0),
        ("1 / (1 + (x / y)^2.5)", [2.0, 0.0], "x", 0.0),
        ("1 / (1 + exp(-x))", [-710.0, 0.0], "x", 0.0),
        ("x^1.5 * y", [0.0, 1.0], "x", f64::INFINITY),
        ("sin(x * y)", [0.0, 0.0], "y", 1.0),
        ("x * x * y", [0.0, 3.0], "x", 6.0),
        ("cos(x) * exp(y)", [0.0, 0.0], "x", -1.0),
        ("x * y / (2 + x)", [0.0, 0.0], "y", 0.5),
        ("atan2(x, y)", [1.0, 0.0], "y", 1.0),
        ("hypot(x, y)", [0.0, 2.0], "x", 0.5),
    ];
    let engine = interpreter()?;
    for (source, [x, y], by, expected) in cases {
        for source in in_both_modes(source) {
            let formula = compile(&engine, &source)?;
            let Value::Tuple(row) = formula.gradient()?.derivative(by)?.eval(&[x.into(), y.into()])? else {
                return Err("a row of the Hessian is a tuple".into());
            };
            assert_eq!(row[0], Value::F64(expected), "{source}");
            assert_eq!(formula.derivative("x")?.derivative(by)?.eval_f64(&[x, y])?, expected, "{source}");
        }
    }
    Ok(())
}

/// A formula in `x`, and its slope far from zero on the side where `exp(x)` is large.
const STEEP_INSIDE: &[(&str, f64)] = &[
    ("ln(1 / (1 + exp(x)))", -1.0),
    ("ln(1 / exp(-x))", 1.0),
    ("ln(y / exp(x)) + ln(exp(x) / y)", 0.0),
    ("ln((1 + exp(x))^-1)", -1.0),
    ("ln((1 + exp(x))^-1.0)", -1.0),
    ("ln(exp(x / 2)^-2) + ln(exp(-x / 2)^-2) / 2", -0.5),
    ("ln(exp(x / 15)^-15)", -1.0),
    ("ln(y / (2 * exp(x / 3))^3)", -1.0),
    ("ln(pow(exp(x), -y / 2))", -1.0),
    ("ln(pow(exp(-x), -0.75))", 0.75),
    ("ln(root(exp(x), -1))", -1.0),
    ("ln(csc(exp(-x))) + ln(cot(exp(-x)))", 2.0),
    ("ln(gamma(exp(-x)))", 1.0),
    ("ln(atan2(1, exp(x)))", -1.0),
    ("ln(atan2(exp(-x), y))", -1.0),
    ("atan2(exp(x), exp(2 * x - round(x)))", -0.5),
    ("atan2(exp(-x), exp(round(x) - 2 * x))", 0.5),
    ("atan(exp(x)) * exp(round(x))", 1.0),
    ("interp(exp(round(x)), [0, 2 * exp(x)], [0, 1])", -0.5),
];

#[test]
fn no_rule_squares_its_way_out_of_range() -> Outcome {
    for (fractions, points, tolerance) in
        [(Fractions::F64, [500.0, 700.0], 1e-12), (Fractions::F32, [60.0, 80.0], 1e-4)]
    {
        let engine = Engine::builder().backend(Backend::Interpreter).fractions(fractions).build()?;
        for &(source, expected) in STEEP_INSIDE {
            for source in in_both_modes(source) {
                let slope = compile(&engine, &source)?.derivative("x")?;
                for x in points {
                    let found = slope.eval_f64(&[x, 2.0])?;
                    assert!(
                        (found - expected).abs() < tolerance,
                        "{source} at {x} in {fractions:?}: {found}"
                    );
                }
            }
        }
    }
    Ok(())
}

#[test]
fn are_right_near_the_ends_of_the_range() -> Outcome {
    let cases = [
        ("atan2(x, y)", [1e-170, 1e-170], 5e169),
        ("atan2(y, x)", [1e170, 1e170], -5e-171),
        ("atan2(x, y)", [3e-308, 4e-308], 1.6e307),
        ("atan2(x, y)", [3e300, 4e300], 1.6e-301),
        ("x^-2", [1e100, 0.0], -2e-300),
        ("y / x^2", [1e-100, 1e-50], -2e250),
        ("y / x", [1e100, 1e300], -1e100),
        ("1e-200 * (y / (x * 1e-200))", [1.0, 1.0], -1.0),
        ("1e200 * (y / (x * 1e200))", [1.0, 1.0], -1.0),
        ("1e150 * tanh(x * 1e150)", [4e-148, 0.0], 4e300 * (-400.0_f64).exp() * (-400.0_f64).exp()),
        ("1e200 * root(y, x * 1e200)", [1.0, std::f64::consts::E], -1.0),
        ("root(y, x) + x", [1e-200, 1.0], 1.0),
    ];
    on_every_engine(|engine| {
        for (source, [x, y], expected) in cases {
            for source in in_both_modes(source) {
                let (slope, mut batch) = (compile(engine, &source)?.derivative("x")?, [0.0; 19]);
                slope.eval_batch(&[Column::from(&[x; 19]), Column::from(&[y; 19])], &mut batch)?;
                assert_eq!(batch, [slope.eval_f64(&[x, y])?; 19]);
                assert!((batch[0] / expected - 1.0).abs() < 1e-12, "{source} at {x:e}: {:e}", batch[0]);
            }
        }
        Ok(())
    })
}

#[test]
fn guard_only_what_needs_it_and_stay_in_vector_loops() -> Outcome {
    let engine = Engine::new();
    for source in ["-2.5 * sin(x / 3) + 2 * pi * y", "x * y"] {
        let listing = compile(&engine, source)?.gradient()?.explain(Stage::StackCode).to_lowercase();
        assert!(!listing.contains("select") && !listing.contains("sin"), "{listing}");
    }
    let listing = compile(&engine, "exp(-sqrt(x * y) / y)")?.gradient()?.explain(Stage::Batch);
    assert!(
        listing.contains(if CpuLevel::detect() > CpuLevel::Baseline { "vzeroupper" } else { "loop" }),
        "{listing}"
    );
    Ok(())
}

#[test]
fn are_by_float_inputs_among_others() -> Outcome {
    let inputs = [("xs", Type::list(Type::F64)), ("a", Type::F32), ("n", Type::I64), ("b", Type::F64)];
    on_every_engine(|engine| {
        let loss = engine.compile("sum(map(xs, x => (a * x - b)^2)) * n", &inputs)?;
        let args = [vec![1.0, 2.0].into(), 3.0.into(), 10.into(), 1.0.into()];
        assert_eq!(loss.gradient()?.eval(&args)?.to_string(), "(240.0, -140.0)");
        assert_eq!(loss.gradient()?.derivative("a")?.eval(&args)?.to_string(), "(100.0, -60.0)");
        assert_eq!(blame(loss.derivative("n")).0, Code::Usage);
        assert_eq!(blame(engine.compile("n", &inputs[2..3])?.gradient()).0, Code::Usage);
        Ok(())
    })
}

#[test]
fn fill_a_column_each() -> Outcome {
    on_every_engine(|engine| {
        let (mut by_x, mut by_y) = ([0.0; 3], [0.0; 3]);
        let columns = [Column::from(&[-1.0, 2.0, 3.0]), Column::from(5.0)];
        let gradient = compile(engine, "x > 0 ? x^2 * y : y")?.gradient()?;
        gradient.eval_batch_into(&columns, &mut [(&mut by_x).into(), (&mut by_y).into()])?;
        assert_eq!((by_x, by_y), ([0.0, 20.0, 30.0], [1.0, 4.0, 9.0]));
        Ok(())
    })
}

#[test]
fn grow_as_the_formula_does() -> Outcome {
    let engine = interpreter()?;
    let size = |count: usize| -> Result<usize, Error> {
        let names: Vec<_> = (0..count).map(|index| format!("x{index}")).collect();
        let inputs: Vec<_> = names.iter().map(|name| (name.as_str(), Type::F64)).collect();
        // Written out in full, each step would double the derivative.
        let steps: String = names.iter().map(|x| format!("let v = v > 0 ? sin(v) * v : v * {x};")).collect();
        let formula = engine.compile(&format!("let v = x0; {steps} v"), &inputs)?;
        Ok(formula.gradient()?.explain(Stage::StackCode).lines().count())
    };
    let (small, large) = (size(20)?, size(200)?);
    assert!(small > 20 && large < 11 * small, "{small} and {large}");
    Ok(())
}

#[test]
fn point_at_the_culprit() -> Outcome {
    let builder = Engine::builder()
        .pure_function("f", |x: f64| x * x)
        .pure_function("list", |x: f64| vec![x, x])
        .pure_function("whole", |x: f64| x as u64)
        .pure_function("norm", |xs: &[f32]| xs.iter().sum::<f32>());
    let culprits = [
        ("y + sin(f(x))", "f(x)"),
        ("y > 0 ? f(2 * x) : 0", "f(2 * x)"),
        ("sum(map(range(0, 2), k => f(k * x)))", "f(k * x)"),
        ("sum(sort([1, f(x)]))", "f(x)"),
        ("list(x)[0]", "list(x)"),
        ("median(list(x))", "list(x)"),
        ("whole(x) * 1.5", "whole(x)"),
        ("2 * norm(x, y)", "norm(x, y)"),
        ("x > y", "x > y"),
        ("[x]", "[x]"),
    ];
    on_engines_of(builder, |engine| {
        for (source, culprit) in culprits {
            let (formula, expected) =
                (compile(engine, source)?, (Code::NotDifferentiable, culprit.to_owned()));
            assert_eq!(blame(formula.derivative("x")), expected, "{source}");
            assert_eq!(blame(formula.gradient()), expected, "{source}");
        }
        let innocent = compile(engine, "f(x) > 0 ? f(y) * x : 0")?;
        assert_eq!(innocent.derivative("x")?.eval_f64(&[1.0, 3.0])?, 9.0);
        assert_eq!(blame(compile(engine, "(x, y)")?.gradient()).0, Code::NotDifferentiable);
        Ok(())
    })
}
