//! Solid and Generator.

use formulift::{Code, Column, Dialect, Stage, Type, Value};

use super::{builder, number};
use crate::{Outcome, blame, on_engines_of};

const BOTH: [Dialect; 2] = [Dialect::Solid, Dialect::Generator];

#[test]
fn solid_decorates_assesses_and_builds() -> Outcome {
    let engine = builder(Dialect::Solid).build()?;
    let stages = [
        ("x - (2 + 3)", ["ADD(x, NEG(ADD(2, 3)))", "ADD(x, -5)", "push x; push -5; add"]),
        ("+(+x)", ["x", "x", "push x"]),
        ("-(2 * 3)", ["NEG(MUL(2, 3))", "-6", "push -6"]),
        ("-x ^ 2 ^ 3", ["POW(NEG(x), POW(2, 3))", "POW(NEG(x), 8)", "push x; neg; push 8; pow"]),
        ("x * 2 * 3", ["MUL(MUL(x, 2), 3)", "MUL(MUL(x, 2), 3)", "push x; push 2; mul; push 3; mul"]),
        (
            "x / (1 + 2)",
            ["t3 = ADD(1, 2); REQUIRE(NE(t3, 0)); DIV(x, t3)", "DIV(x, 3)", "push x; push 3; div"],
        ),
    ];
    for (source, expected) in stages {
        let formula = engine.compile(source, &[("x", Type::I32)])?;
        let found = [Stage::Tree, Stage::Optimized, Stage::StackCode]
            .map(|stage| formula.explain(stage).trim_end().replace('\n', "; "));
        assert_eq!(found, expected, "{source}");
    }
    Ok(())
}

#[test]
fn numbers_cross_to_the_host_without_loss() -> Outcome {
    BOTH.into_iter().try_for_each(|dialect| {
        on_engines_of(builder(dialect), |engine| {
            let product = engine.compile_fn::<(i8, u16), u8>("a * b", &["a", "b"])?;
            assert_eq!(product.call(5, 51)?, 255);
            assert_eq!(
                [product.call(4, 64), product.call(-1, 1)].map(|got| blame(got).0),
                [Code::Overflow; 2]
            );
            assert_eq!(engine.compile_fn::<(i32,), f64>("a / 2", &["a"])?.call(-7)?, -3.0);

            let next = engine.compile("a + 1", &[("a", Type::I32)])?;
            for whole in [Value::I64(6), Value::F64(6.0), number("6").into()] {
                assert_eq!(next.eval(&[whole])?, Value::I32(7));
            }
            for lossy in [Value::I64(1 << 31), Value::F64(0.5), number("1/3").into(), true.into()] {
                assert_eq!(blame(next.eval(&[lossy])).0, Code::Usage);
            }
            Ok(())
        })
    })
}

#[test]
fn a_type_wider_than_i32_is_refused() -> Outcome {
    for dialect in BOTH {
        let engine = builder(dialect).build()?;
        for ty in [Type::U32, Type::I64, Type::F32, Type::Bool, Type::Exact, Type::list(Type::I32)] {
            assert_eq!(blame(engine.check("1", &[("unused", ty)])).0, Code::TypeMismatch);
        }
    }
    Ok(())
}

#[test]
fn a_constant_is_welcome_if_its_value_fits() -> Outcome {
    BOTH.into_iter().try_for_each(|dialect| {
        let builder = builder(dialect).constant("dozen", 12_u64).constant("ten", 10.0).constant("half", 0.5);
        on_engines_of(builder, |engine| {
            assert_eq!(engine.eval("dozen * ten")?, Value::I32(120));
            assert_eq!(blame(engine.eval("2 * half")), (Code::TypeMismatch, "half".into()));
            assert_eq!(engine.compile_fn::<(i32,), i32>("ten + 1", &["ten"])?.call(1)?, 2);
            assert_eq!(engine.variables("b * (ten + a) ^ b - c")?, ["b", "a", "c"]);
            assert_eq!(blame(engine.variables("b *")).0, Code::MissingValue);

            let mut environment = engine.environment();
            environment.set("n", 3_i64)?;
            assert_eq!(environment.run("n * dozen")?, Some(Value::I32(36)));
            Ok(())
        })
    })
}

#[test]
fn a_batch_wraps_in_solid_and_names_the_row_in_generator() -> Outcome {
    let (inputs, bases) = ([("x", Type::I32), ("n", Type::I32)], [3, -4, 65_536, 5]);
    let columns = || [Column::from(&bases), Column::from(2)];
    on_engines_of(builder(Dialect::Solid), |engine| {
        let mut out = [0; 4];
        engine.compile("1 + x ^ n", &inputs)?.eval_batch(&columns(), &mut out)?;
        assert_eq!(out, [10, 17, 1, 26]);
        Ok(())
    })?;
    on_engines_of(builder(Dialect::Generator), |engine| {
        let outcome = engine.compile("1 + x ^ n", &inputs)?.eval_batch(&columns(), &mut [0; 4]);
        assert_eq!(outcome.as_ref().err().and_then(|error| error.row()), Some(2));
        assert_eq!(blame(outcome), (Code::Overflow, "x ^ n".into()));
        Ok(())
    })
}

#[test]
fn a_rule_about_values_waits_until_the_formula_runs() -> Outcome {
    BOTH.into_iter().try_for_each(|dialect| {
        on_engines_of(builder(dialect), |engine| {
            let formula = engine.compile("1 + 2 / 0", &[])?;
            assert_eq!(blame(formula.eval(&[])), (Code::DivisionByZero, "2 / 0".into()));
            Ok(())
        })
    })
}
