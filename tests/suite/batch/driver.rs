//! Whole columns at a time.

use formulift::{Code, Column, CpuLevel, Engine, Type, Value};

use crate::{Outcome, on_every_engine};

#[test]
fn have_any_length_and_alignment() -> Outcome {
    const UNTOUCHED: f64 = -99.0;
    let xs: Vec<_> = (0..44).map(|row| f64::from(row) * 0.75 - 9.0).collect();
    let ys: Vec<_> = (0..44).map(|row| row as f32 + 0.5).collect();
    on_every_engine(|engine| {
        for source in ["a * x + y", "x > 0 ? sqrt(x) : a - y", "sin(x) * exp(y / a)", "int(x) % 3 + y"] {
            let formula = engine.compile(source, &[("a", Type::F64), ("x", Type::F64), ("y", Type::F32)])?;
            for (length, offset) in (0..=40).flat_map(|length| (0..4).map(move |offset| (length, offset))) {
                let (xs, ys) = (&xs[offset..][..length], &ys[3 - offset..][..length]);
                let (mut out, mut expected) = ([UNTOUCHED; 48], [UNTOUCHED; 48]);
                for row in 0..length {
                    expected[1 + offset + row] = formula.eval_f64(&[2.0, xs[row], ys[row].into()])?;
                }
                formula.eval_batch(&[2.0.into(), xs.into(), ys.into()], &mut out[1 + offset..][..length])?;
                assert_eq!(out, expected, "{source}: {length} rows from {offset}");
            }
        }
        Ok(())
    })
}

#[test]
fn compare_unaligned_columns_on_a_baseline_processor() -> Outcome {
    let engine = Engine::builder().max_cpu_level(CpuLevel::Baseline).build()?;
    let xs: Vec<_> = (0..42).map(f64::from).collect();
    for test in ["x / 2 < y", "y > x / 2", "x / 2 != y", "x / 2 <= y"] {
        for choice in ["1.5 : 0", "1.5 : erf(x)"] {
            let source = format!("{test} ? {choice}");
            let formula = engine.compile(&source, &[("x", Type::F64), ("y", Type::F64)])?;
            // One of the two puts `y` off a 16-byte boundary.
            for ys in [&xs[1..41], &xs[2..]] {
                let mut out = [0.0; 40];
                formula.eval_batch(&[xs[..40].into(), ys.into()], &mut out)?;
                assert_eq!(out, [1.5; 40], "{source}");
            }
        }
    }
    Ok(())
}

#[test]
fn read_and_write_every_integer_type() -> Outcome {
    on_every_engine(|engine| {
        macro_rules! halves {
            ($($ty:ty: $variant:ident),*) => {$(
                let most = <$ty>::try_from(i64::MAX).unwrap_or(<$ty>::MAX);
                let rows: Vec<$ty> = (0..19).flat_map(|step| [<$ty>::MIN + step, most - step]).collect();
                let mut out = vec![7; rows.len()];
                engine.compile("shr(n, 1)", &[("n", Type::$variant)])?.eval_batch(&[rows[1..].into()], &mut out[1..])?;
                let expected: Vec<$ty> = [7].into_iter().chain(rows[1..].iter().map(|n| n >> 1)).collect();
                assert_eq!(out, expected);
            )*};
        }
        halves!(i8: I8, i16: I16, i32: I32, i64: I64, u8: U8, u16: U16, u32: U32, u64: U64);
        Ok(())
    })
}

#[test]
fn read_and_write_bools_floats_and_values() -> Outcome {
    let xs: [f32; 21] = std::array::from_fn(|row| row as f32 / 3.0);
    let flags: [bool; 21] = std::array::from_fn(|row| row % 3 == 0);
    let (inputs, columns) =
        ([("x", Type::F32), ("flag", Type::Bool)], [Column::from(&xs), Column::from(&flags)]);
    on_every_engine(|engine| {
        let mut tests = [false; 21];
        engine.compile("flag or x > 4", &inputs)?.eval_batch(&columns, &mut tests)?;
        assert_eq!(tests, std::array::from_fn(|row| flags[row] || xs[row] > 4.0));

        let mut singles = [0.0_f32; 21];
        engine.compile("x / 7 + flag", &inputs)?.eval_batch(&columns, &mut singles)?;
        assert_eq!(
            singles,
            std::array::from_fn(|row| (f64::from(xs[row]) / 7.0 + f64::from(flags[row])) as f32)
        );

        let mut values = [Value::Bool(false), Value::Bool(false)];
        let mixed = [Value::U8(3), Value::F64(0.5)];
        engine.compile("x * 2", &inputs)?.eval_batch(&[Column::from(&mixed), true.into()], &mut values)?;
        assert_eq!(values, [Value::F64(6.0), Value::F64(1.0)]);
        Ok(())
    })
}

#[test]
fn need_no_column_that_varies() -> Outcome {
    on_every_engine(|engine| {
        let mut out = [0.0; 9];
        engine.compile("1 / 4", &[])?.eval_batch(&[], &mut out)?;
        assert_eq!(out, [0.25; 9]);

        let rest = engine.compile("10 % n", &[("n", Type::I64)])?;
        assert_eq!(rest.eval_batch(&[0.into()], &mut out).unwrap_err().row(), Some(0));
        // With no rows, nothing runs that could fail.
        Ok(rest.eval_batch(&[0.into()], &mut out[..0])?)
    })
}

#[test]
fn report_the_first_row_that_fails() -> Outcome {
    on_every_engine(|engine| {
        let formula = engine.compile("int(sin(x)) + 10 % n", &[("x", Type::F64), ("n", Type::I64)])?;
        for first in (0..40).chain([255, 256, 1023, 1024, 2998]) {
            // The next row fails too, and at an earlier operation.
            let (mut xs, mut ns) = (vec![1.0; 3000], vec![3_i64; 3000]);
            (ns[first], xs[first + 1]) = (0, f64::NAN);
            let error = formula.eval_batch(&[(&xs).into(), (&ns).into()], &mut [0.0; 3000]).unwrap_err();
            assert_eq!(
                (error.row(), error.code(), error.span()),
                (Some(first), Code::DivisionByZero, Some(14..20))
            );
        }
        let double = engine.compile("2 * n", &[("n", Type::I32)])?;
        let error = double.eval_batch(&[Column::from(&[1, 127, 128, -1])], &mut [0_u8; 4]).unwrap_err();
        assert_eq!((error.row(), error.code()), (Some(2), Code::Overflow));
        Ok(())
    })
}

#[test]
fn do_not_fail_in_a_branch_that_is_not_taken() -> Outcome {
    let ns: [i64; 23] = std::array::from_fn(|row| row as i64 % 4);
    on_every_engine(|engine| {
        let mut out = [0_i64; 23];
        engine.compile("n == 0 ? -1 : 7 % n", &[("n", Type::I64)])?.eval_batch(&[(&ns).into()], &mut out)?;
        assert_eq!(out, ns.map(|n| 7_i64.checked_rem(n).unwrap_or(-1)));
        Ok(())
    })
}

#[test]
fn refuse_columns_that_do_not_match() -> Outcome {
    on_every_engine(|engine| {
        let formula = engine.compile("x * n", &[("x", Type::F64), ("n", Type::I64)])?;
        let mismatches: [(&[Column<'_>], &str); 6] = [
            (&[1.0.into()], "column"),
            (&[1.0.into(), 1.into(), 1.into()], "column"),
            (&[(&[1.0]).into(), 1.into()], "`x` has 1 row"),
            (&[(&[1.0; 3]).into(), 1.into()], "`x` has 3 rows"),
            (&[1.0.into(), (&[1_i32; 2]).into()], "`n` holds i32"),
            (&[1.0.into(), 1.5.into()], "`n`"),
        ];
        for (columns, says) in mismatches {
            let error = formula.eval_batch(columns, &mut [0.0; 2]).unwrap_err();
            assert!(error.to_string().contains(says) && error.row().is_none(), "{error}");
        }
        let error = formula.eval_batch(&[1.0.into(), 1.into()], &mut [0_i64; 2]).unwrap_err();
        assert_eq!(error.code(), Code::TypeMismatch);
        Ok(())
    })
}
