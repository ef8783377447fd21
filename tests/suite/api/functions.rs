//! Typed functions, and how numbers cross to and from the host.

use formulift::{Code, Type, Value};

use crate::{Outcome, on_every_engine};

/// `a + 2 * b + 3 * c …`, in which no two arguments can change places unnoticed.
fn weighted_sum(names: &[&str]) -> String {
    names.iter().zip(1..).fold("0.5".to_owned(), |sum, (name, weight)| format!("{sum} + {weight} * {name}"))
}

#[test]
fn take_up_to_twelve_arguments() -> Outcome {
    macro_rules! every_arity {
        ($engine:ident) => {
            assert_eq!($engine.compile_fn::<(), f64>(&weighted_sum(&[]), &[])?.call()?, 0.5);
        };
        ($engine:ident $($name:ident: $ty:ty = $value:expr),+) => {
            let names = [$(stringify!($name)),+];
            let function = $engine.compile_fn::<($($ty,)+), f64>(&weighted_sum(&names), &names)?;
            let values = [$(f64::from($value as $ty)),+];
            let sum: f64 = values.iter().zip(1..).map(|(value, weight)| value * f64::from(weight)).sum();
            assert_eq!(function.call($($value as $ty),+)?, 0.5 + sum, "{names:?}");
            every_arity!(@rest $engine $($name: $ty = $value),+);
        };
        (@rest $engine:ident $first:ident: $First:ty = $dropped:expr $(, $name:ident: $ty:ty = $value:expr)*) => {
            every_arity!($engine $($name: $ty = $value),*);
        };
    }
    // Each list has more arguments of one class than there are registers for them.
    on_every_engine(|engine| {
        every_arity!(engine a: f64 = 2, b: f64 = 3, c: f64 = 5, d: f64 = 7, e: f64 = 11, f: f64 = 13,
            g: f64 = 17, h: f64 = 19, i: f64 = 23, j: f64 = 29, k: f64 = 31, l: f64 = 37);
        every_arity!(engine a: i8 = -2, b: f64 = 3, c: u8 = 255, d: f32 = -7, e: i16 = -11, f: u32 = 13,
            g: i32 = -17, h: f64 = 19, i: u16 = 65_535, j: i8 = -128, k: f32 = 31, l: i16 = -37);
        Ok(())
    })
}

#[test]
fn carry_every_scalar_type_unchanged() -> Outcome {
    on_every_engine(|engine| {
        macro_rules! round_trips {
            ($($ty:ty: $values:expr;)*) => {$(
                let same = engine.compile_fn::<($ty,), $ty>("x", &["x"])?;
                for value in $values {
                    assert_eq!(format!("{:?}", same.call(value)?), format!("{value:?}"));
                }
            )*};
        }
        round_trips! {
            bool: [false, true];
            i8: [i8::MIN, i8::MAX];
            i16: [i16::MIN, i16::MAX];
            i32: [i32::MIN, i32::MAX];
            i64: [i64::MIN, i64::MAX];
            isize: [isize::MIN, isize::MAX];
            u8: [0, u8::MAX];
            u16: [0, u16::MAX];
            u32: [0, u32::MAX];
            u64: [0, u64::MAX / 2];
            usize: [0, usize::MAX / 2];
            f32: [f32::MIN, 0.1, -0.0, 1e-45, f32::INFINITY, f32::NAN];
            f64: [f64::MIN, 0.1, -0.0, 5e-324, f64::INFINITY, f64::NAN];
        }
        Ok(())
    })
}

#[test]
fn compute_in_64_bits_whatever_the_arguments() -> Outcome {
    on_every_engine(|engine| {
        assert_eq!(engine.compile_fn::<(u8, i8), i32>("a * b", &["a", "b"])?.call(255, -128)?, -32_640);
        assert_eq!(engine.compile_fn::<(f32,), f64>("x * 3", &["x"])?.call(0.1)?, f64::from(0.1_f32) * 3.0);
        let error = engine.compile_fn::<(u64,), f64>("n", &["n"])?.call(u64::MAX).unwrap_err();
        assert_eq!(error.code(), Code::Overflow);
        Ok(())
    })
}

#[test]
fn range_check_an_integer_result() -> Outcome {
    on_every_engine(|engine| {
        macro_rules! checks {
            ($($ty:ty)*) => {$(
                let narrow = engine.compile_fn::<(i64,), $ty>("n", &["n"])?;
                let (least, most) = (i128::from(<$ty>::MIN), i128::from(<$ty>::MAX));
                let edges = [least - 1, least, most, most + 1].into_iter().flat_map(i64::try_from);
                for n in edges.chain([i64::MIN, i64::MAX]) {
                    let expected = <$ty>::try_from(n).map_err(|_| Code::Overflow);
                    assert_eq!(narrow.call(n).map_err(|error| error.code()), expected);
                }
            )*};
        }
        checks!(i8 i16 i32 u8 u16 u32 u64);
        Ok(())
    })
}

#[test]
fn convert_other_results() -> Outcome {
    on_every_engine(|engine| {
        assert_eq!(engine.compile_fn::<(f64,), f32>("x", &["x"])?.call(0.1)?, 0.1_f32);
        assert_eq!(engine.compile_fn::<(f64,), f32>("x", &["x"])?.call(1e300)?, f32::INFINITY);
        // By way of an `f64`, this would round twice and end lower.
        let n = (1 << 60) + (1 << 36) + 1;
        assert_eq!(engine.compile_fn::<(i64,), f32>("n", &["n"])?.call(n)?, n as f32);
        assert_eq!(engine.compile_fn::<(f64,), f64>("x > 0", &["x"])?.call(1.0)?, 1.0);
        assert_eq!(engine.compile_fn::<(f64,), u8>("x > 0", &["x"])?.call(1.0)?, 1);
        assert_eq!(engine.compile_fn::<(u8,), Value>("n + 1", &["n"])?.call(255)?, Value::I64(256));
        Ok(())
    })
}

#[test]
fn refuse_a_signature_that_does_not_fit() -> Outcome {
    on_every_engine(|engine| {
        let error = engine.compile_fn::<(i64,), i64>("n / 2", &["n"]).unwrap_err();
        assert_eq!(error.code(), Code::TypeMismatch);
        assert!(error.to_string().contains("int(…)"), "{error}");
        let error = engine.compile_fn::<(i64,), bool>("n", &["n"]).unwrap_err();
        assert!(error.to_string().contains("!= 0"), "{error}");
        assert_eq!(engine.compile_fn::<(f64,), f64>("x", &["x", "y"]).unwrap_err().code(), Code::Usage);
        assert_eq!(engine.compile_fn::<(f64, f64), f64>("x", &["x", "x"]).unwrap_err().code(), Code::Usage);
        Ok(())
    })
}

#[test]
fn an_argument_converts_when_nothing_is_lost() -> Outcome {
    on_every_engine(|engine| {
        let pass =
            |value: Value, ty| engine.compile("x", &[("x", ty)]).and_then(|same| same.eval(&[value])).ok();
        assert_eq!(pass(4_u8.into(), Type::F64), Some(Value::F64(4.0)));
        assert_eq!(pass(4.0.into(), Type::I8), Some(Value::I64(4)));
        assert_eq!(pass(0.5.into(), Type::F32), Some(Value::F64(0.5)));
        let lossy: [(Value, Type); 8] = [
            (4.5.into(), Type::I64),
            (f64::NAN.into(), Type::I64),
            (2_f64.powi(63).into(), Type::I64),
            (i64::MAX.into(), Type::F64),
            (0.1.into(), Type::F32),
            (256.into(), Type::U8),
            ((-1).into(), Type::U64),
            ("1".into(), Type::F64),
        ];
        for (value, ty) in lossy {
            assert_eq!(pass(value.clone(), ty), None, "{value:?}");
        }
        Ok(())
    })
}

#[test]
fn work_again_after_an_error() -> Outcome {
    on_every_engine(|engine| {
        let rest = engine.compile_fn::<(i64,), i64>("1 + 10 % n", &["n"])?;
        let error = rest.call(0).unwrap_err();
        assert_eq!((error.code(), error.span(), error.row()), (Code::DivisionByZero, Some(4..10), None));
        assert_eq!(rest.call(4)?, 3);
        Ok(())
    })
}
