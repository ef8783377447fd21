//! The sign and the payload of a NaN are never seen.

use formulift::{Column, Engine, Reduction, Type, Value};

use crate::Outcome;
use crate::support::oracle::configurations_at_every_level;

const ONE: u64 = 0x7ff8 << 48;

/// Negative, with a payload, and signalling.
const ODD: [u64; 3] = [0xfff8 << 48, ONE | 77, 0x7ff0 << 48 | 1];

fn everywhere(test: impl Fn(&Engine, f64) -> Outcome) -> Outcome {
    let builder = Engine::builder()
        .function("bits", |x: f64| x.to_bits() as i64)
        .function("first", |xs: &[f64]| xs[0].to_bits() as i64)
        .function("single", |xs: Vec<f32>| xs[0].to_bits());
    let engines = configurations_at_every_level(&builder);
    engines
        .iter()
        .try_for_each(|(_, engine)| ODD.into_iter().try_for_each(|nan| test(engine, f64::from_bits(nan))))
}

#[test]
fn a_nan_has_no_sign_to_copy() -> Outcome {
    everywhere(|engine, nan| {
        for sign in ["x", "-x", "min(x, y)", "max(sqrt(-y), y)", "0 * (y / 0)", "ln(-y)", "-nan"] {
            let formula =
                engine.compile(&format!("copysign(1, {sign})"), &[("x", Type::F64), ("y", Type::F64)])?;
            assert_eq!(formula.eval_f64(&[nan, 2.0])?, 1.0, "{sign}");
            for rows in [7, 8, 41] {
                let mut out = vec![0.0; rows];
                formula.eval_batch(&[(&vec![nan; rows]).into(), (&vec![2.0; rows]).into()], &mut out)?;
                assert_eq!(out, vec![1.0; rows], "{sign}");
            }
        }
        Ok(())
    })
}

#[test]
fn every_result_has_the_one_nan() -> Outcome {
    everywhere(|engine, nan| {
        for source in
            ["x", "-x", "sqrt(-1 - is_nan(x))", "sin(x)", "gamma(x)", "sum(map([1, 2], k => k * x))"]
        {
            let formula = engine.compile(source, &[("x", Type::F64)])?;
            let (xs, mut doubles, mut singles) = ([nan; 11], [0.0_f64; 11], [0.0_f32; 11]);
            formula.eval_batch(&[Column::from(&xs)], &mut doubles)?;
            formula.eval_batch(&[Column::from(&xs)], &mut singles)?;
            let others = [
                formula.eval_f64(&[nan])?,
                formula.eval(&[nan.into()])?.as_f64().unwrap(),
                formula.reduce_batch(Reduction::Sum, &[Column::from(&xs)])?.as_f64().unwrap(),
                engine.compile_fn::<(f64,), f64>(source, &["x"])?.call(nan)?,
                engine.compile_fn::<(f64,), Vec<f64>>(&format!("[{source}]"), &["x"])?.call(nan)?[0],
            ];
            assert!(doubles.iter().chain(&others).all(|x| x.to_bits() == ONE), "{source}");
            assert_eq!(singles.map(f32::to_bits), [0x7fc0_0000; 11], "{source}");
        }
        Ok(())
    })
}

#[test]
fn a_host_function_gets_the_one_nan() -> Outcome {
    everywhere(|engine, nan| {
        let run = |source| engine.compile(source, &[("x", Type::F64)])?.eval(&[nan.into()]);
        for source in
            ["bits(-x)", "bits(x)", "first(-x, 1)", "first(map([1], k => k * x))", "first([0 / 0.0])"]
        {
            assert_eq!(run(source)?, Value::I64(ONE as i64), "{source}");
        }
        assert_eq!(run("single([-x])")?, Value::I64(0x7fc0_0000));
        Ok(())
    })
}

#[cfg(feature = "arrow59")]
#[test]
fn arrow_orders_a_nan_above_all_numbers() -> Outcome {
    use arrow_array::cast::AsArray;
    everywhere(|engine, nan| {
        let xs = arrow_array::Float64Array::from([-1.0, nan].repeat(10));
        let roots =
            formulift::arrow59::eval_arrays(&engine.compile("sqrt(x)", &[("x", Type::F64)])?, &[&xs], 20)?;
        assert!(
            roots
                .as_primitive::<arrow_array::types::Float64Type>()
                .values()
                .iter()
                .all(|x| x.to_bits() == ONE)
        );
        Ok(())
    })
}
