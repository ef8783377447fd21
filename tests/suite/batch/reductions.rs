//! One value of all the rows.

use formulift::{Code, Column, Dialect, Engine, Exact, Fractions, Limits, Reduction, Type, Value};

use crate::support::oracle::configurations_at_every_level;
use crate::{Outcome, on_every_engine};

#[test]
fn a_sum_has_the_same_bits_everywhere() -> Outcome {
    let mut random = fastrand::Rng::with_seed(1);
    let xs: Vec<_> = (0..9001).map(|_| (random.f64() - 0.5) * 10_f64.powi(random.i32(0..12))).collect();
    // The documented order: pieces of 2,048 rows, in each of which 32 sums take turns and are then halved.
    let piece = |piece: &[f64]| {
        let mut sums = vec![0.0; 32];
        piece.iter().enumerate().for_each(|(row, x)| sums[row % 32] += x / 3.0);
        while sums.len() > 1 {
            let upper = sums.split_off(sums.len() / 2);
            sums.iter_mut().zip(upper).for_each(|(sum, other)| *sum += other);
        }
        sums[0]
    };
    let expected = Value::F64(xs.chunks(2048).map(piece).sum());
    for (name, engine) in configurations_at_every_level(&Engine::builder()) {
        let third = engine.compile("x / 3", &[("x", Type::F64)])?;
        assert_eq!(third.reduce_batch(Reduction::Sum, &[(&xs).into()])?, expected, "{name}");
    }
    Ok(())
}

#[test]
fn a_sum_of_integers_fails_only_if_the_whole_does_not_fit() -> Outcome {
    on_every_engine(|engine| {
        let same = engine.compile("n", &[("n", Type::I64)])?;
        let sum = |ns: &[i64]| same.reduce_batch(Reduction::Sum, &[ns.into()]);
        assert_eq!(sum(&[i64::MAX, i64::MAX, i64::MIN, -5])?, Value::I64(i64::MAX - 6));
        assert_eq!(sum(&[i64::MAX, 1]).unwrap_err().code(), Code::Overflow);
        Ok(())
    })
}

#[test]
fn no_rows_sum_to_zero_and_have_no_extreme() -> Outcome {
    on_every_engine(|engine| {
        let none = [Column::from(&[0.0; 0])];
        for (source, zero) in [("x", Value::F64(0.0)), ("x > 1", Value::I64(0))] {
            let formula = engine.compile(source, &[("x", Type::F64)])?;
            assert_eq!(formula.reduce_batch(Reduction::Sum, &none)?, zero);
            assert_eq!(formula.reduce_batch(Reduction::Min, &none).unwrap_err().code(), Code::OutOfRange);
        }
        Ok(())
    })
}

#[test]
fn singles_are_added_as_doubles() -> Outcome {
    let engine = Engine::builder().fractions(Fractions::F32).build()?;
    let sum = engine
        .compile("x", &[("x", Type::F32)])?
        .reduce_batch(Reduction::Sum, &[(&vec![0.1_f32; 1_000_000]).into()])?;
    assert_eq!(sum, Value::F32(100_000.0));
    Ok(())
}

#[test]
fn exact_numbers_stay_exact() -> Outcome {
    let builder = Engine::builder().dialect(Dialect::Stone).limits(Limits::default().with_number_size(256));
    let (share, ns) =
        (builder.build()?.compile("1 / n", &[("n", Type::I64)])?, (1..1000).collect::<Vec<i64>>());
    assert_eq!(
        share.reduce_batch(Reduction::Sum, &[ns[..3].into()])?,
        Value::Exact("11/6".parse::<Exact>()?)
    );
    assert_eq!(share.reduce_batch(Reduction::Min, &[ns[..3].into()])?, Value::Exact("1/3".parse::<Exact>()?));
    assert_eq!(share.reduce_batch(Reduction::Sum, &[ns[..].into()]).unwrap_err().code(), Code::Limit);
    Ok(())
}

#[test]
fn the_first_row_that_fails_is_reported() -> Outcome {
    let ns: Vec<_> = (0..9000).map(|row| i32::from(row < 5000)).collect();
    on_every_engine(|engine| {
        let error = engine
            .compile("7 % n", &[("n", Type::I32)])?
            .reduce_batch(Reduction::Max, &[(&ns).into()])
            .unwrap_err();
        assert_eq!((error.code(), error.row()), (Code::DivisionByZero, Some(5000)));
        Ok(())
    })
}

#[test]
fn what_cannot_be_reduced_is_a_usage_error() -> Outcome {
    let inputs = [("x", Type::F64), ("y", Type::F64)];
    let mistakes: [(_, &[Column<'_>], _); 5] = [
        ("x", &[1.0.into(), 2.0.into()], "needs a column of rows"),
        ("x", &[(&[1.0]).into(), (&[1.0, 2.0]).into()], "`y` has 2 rows, but the first column has 1"),
        ("x", &[(&[1.0]).into(), Column::output(0)], "`y` is output 0"),
        ("x", &[(&[1.0]).into()], "2 inputs"),
        ("(x, y)", &[(&[1.0]).into(), 2.0.into()], "gives (f64, f64)"),
    ];
    for (source, columns, says) in mistakes {
        let error =
            Engine::new().compile(source, &inputs)?.reduce_batch(Reduction::Sum, columns).unwrap_err();
        assert!(error.code() == Code::Usage && error.to_string().contains(says), "{error}");
    }
    Ok(())
}
