//! Rounding to digits.

use formulift::{Code, Column, Engine, Error, Fractions, Type, Value};

use crate::{Outcome, on_engines_of, on_every_engine};

/// The value of `source` for each `x`, which must be the same alone and in a batch.
fn evaluate(engine: &Engine, source: &str, xs: &[f64]) -> Result<Vec<f64>, Error> {
    let formula = engine.compile(source, &[("x", Type::F64)])?;
    let mut results = vec![0.0_f64; xs.len()];
    formula.eval_batch(&[Column::from(xs)], &mut results)?;
    for (&x, result) in xs.iter().zip(&results) {
        assert_eq!(formula.eval_f64(&[x])?.to_bits(), result.to_bits(), "{source} at {x}");
    }
    Ok(results)
}

/// The floats nearest to `first`, `first + 10` and so on, in thousandths.
fn amounts(first: i32, sign: f64) -> Vec<f64> {
    (0..10_000).map(|cents| sign * f64::from(first + 10 * cents) / 1000.0).collect()
}

#[test]
fn amounts_round_as_they_are_written() -> Outcome {
    on_every_engine(|engine| {
        for (sign, outward, inward) in [(1.0, "ceil", "floor"), (-1.0, "floor", "ceil")] {
            let [cents, halves, next] = [0, 5, 10].map(|first| amounts(first, sign));
            for (name, expected) in [("round", &next), (outward, &next), (inward, &cents), ("trunc", &cents)]
            {
                let source = format!("{name}(x, 2)");
                assert!(evaluate(engine, &source, &halves)? == *expected, "{source} of half cents");
                assert!(evaluate(engine, &source, &cents)? == cents, "{source} of whole cents");
            }
        }
        Ok(())
    })
}

#[test]
fn half_cents_go_to_the_even_cent() -> Outcome {
    on_every_engine(|engine| {
        for sign in [1.0, -1.0] {
            let [cents, halves, next] = [0, 5, 10].map(|first| amounts(first, sign));
            let even: Vec<_> =
                (0..cents.len()).map(|at| if at % 2 == 0 { cents[at] } else { next[at] }).collect();
            assert!(evaluate(engine, "round_even(x, 2)", &halves)? == even);
            assert!(evaluate(engine, "round_even(x, 2)", &amounts(6, sign))? == next);
        }
        Ok(())
    })
}

#[test]
fn a_format_shows_the_digits_that_round_keeps() -> Outcome {
    let mut rng = fastrand::Rng::with_seed(2);
    for fractions in [Fractions::F64, Fractions::F32] {
        let engine = Engine::builder().fractions(fractions).build()?;
        for digits in 0..=22 {
            let source = format!("float(format(x, '.{digits}f')) - round(x, {digits})");
            let written = |_| format!("{}5e-{}", rng.i32(-99_999..99_999), digits + rng.i32(1..3)).parse();
            let xs = (0..100).map(written).collect::<Result<Vec<f64>, _>>()?;
            assert!(evaluate(&engine, &source, &xs)?.iter().all(|&gap| gap == 0.0), "{source}");
        }
    }
    Ok(())
}

#[test]
fn noise_is_four_floats_wide_and_ends_at_ten_trillion() -> Outcome {
    let beside = |x: f64, steps| f64::from_bits(x.to_bits().wrapping_add_signed(steps));
    on_every_engine(|engine| {
        for n in [1.0, 3.0, 1024.0, 1e13 - 1.0] {
            assert_eq!(evaluate(engine, "floor(x, 0)", &[beside(n, -4), beside(n, -5)])?, [n, n - 1.0]);
            assert_eq!(evaluate(engine, "ceil(x, 0)", &[beside(n, 4), beside(n, 5)])?, [n, n + 1.0]);
            let halves = [beside(n - 0.5, -4), beside(n - 0.5, -5)];
            assert_eq!(evaluate(engine, "round(x, 0)", &halves)?, [n, n - 1.0]);
        }
        assert_eq!(evaluate(engine, "ceil(x, 0)", &[beside(1e13, 1)])?, [1e13 + 1.0]);
        Ok(())
    })
}

#[test]
fn the_noise_of_an_f32_is_in_its_own_floats_and_ends_at_ten_thousand() -> Outcome {
    let beside = |x: f64, steps| f64::from(f32::from_bits((x as f32).to_bits().wrapping_add_signed(steps)));
    on_engines_of(Engine::builder().fractions(Fractions::F32), |engine| {
        for n in [1.0, 3.0, 1024.0, 9999.0] {
            assert_eq!(evaluate(engine, "floor(x, 0)", &[beside(n, -4), beside(n, -5)])?, [n, n - 1.0]);
            assert_eq!(evaluate(engine, "ceil(x, 0)", &[beside(n, 4), beside(n, 5)])?, [n, n + 1.0]);
        }
        assert_eq!(evaluate(engine, "ceil(x, 0)", &[beside(1e4, 1)])?, [1e4 + 1.0]);
        let narrowed = |first| amounts(first, 1.0).into_iter().map(|x| beside(x, 0)).collect::<Vec<_>>();
        assert!(evaluate(engine, "round(x, 2)", &narrowed(5))? == narrowed(10));
        Ok(())
    })
}

#[test]
fn a_result_is_the_float_nearest_to_its_digits() -> Outcome {
    let mut rng = fastrand::Rng::with_seed(1);
    for digits in -22..=22 {
        let written = |_| format!("{}e{}", rng.i64(-999_999_999_999..999_999_999_999), -digits).parse();
        let xs = (0..200).map(written).collect::<Result<Vec<f64>, _>>()?;
        for name in ["round", "round_even", "floor", "ceil", "trunc"] {
            assert_eq!(evaluate(&Engine::new(), &format!("{name}(x, {digits})"), &xs)?, xs);
        }
    }
    Ok(())
}

#[test]
fn integers_round_exactly_or_overflow() -> Outcome {
    type Model = fn(i128, i128) -> i128;
    let models: [(&str, Model); 5] = [
        ("round_even", |n, unit| {
            let (below, rest) = (n.div_euclid(unit), n.rem_euclid(unit));
            below + i128::from(2 * rest + (below & 1) > unit)
        }),
        ("round", |n, unit| (n + n.signum() * (unit / 2)) / unit),
        ("floor", |n, unit| n.div_euclid(unit)),
        ("ceil", |n, unit| -(-n).div_euclid(unit)),
        ("trunc", |n, unit| n / unit),
    ];
    let sizes =
        [0, 1, 4, 5, 15, 149, 150, 250, 251, 1200, 5 * 10_i64.pow(18) - 1, 5 * 10_i64.pow(18), i64::MAX];
    let numbers: Vec<_> = sizes.into_iter().flat_map(|n| [n, -n]).chain([i64::MIN]).collect();
    let inputs = [("n", Type::I64), ("d", Type::I64)];
    on_every_engine(|engine| {
        for (name, model) in models {
            let variable = engine.compile(&format!("{name}(n, d)"), &inputs)?;
            for digits in [3, 0, -1, -2, -18, -19, -20, -400, i64::MIN] {
                let constant = engine.compile(&format!("{name}(n, {digits})"), &inputs)?;
                let unit = 10_i128.pow(digits.clamp(-30, 0).unsigned_abs() as u32);
                for &n in &numbers {
                    let expected = i64::try_from(model(n.into(), unit) * unit).map_err(|_| Code::Overflow);
                    for formula in [&variable, &constant] {
                        let found = formula.eval(&[n.into(), digits.into()]).map_err(|error| error.code());
                        assert_eq!(found, expected.map(Value::from), "{name}({n}, {digits})");
                    }
                }
            }
        }
        Ok(())
    })
}
