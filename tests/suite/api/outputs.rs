//! Results and columns that are more than one number.

use formulift::{Code, Column, Engine, Stage, Type, Value};

use crate::{Outcome, blame, on_every_engine};

#[test]
fn a_typed_function_gives_tuples_lists_and_text() -> Outcome {
    type Parts = (f32, (String, bool), Vec<(u8, Vec<String>)>, Value);
    on_every_engine(|engine| {
        let source = "(n, (upper(s), n > 0), [(n, split(s, ''))], [n / 2])";
        let function = engine.compile_fn::<(i64, &str), Parts>(source, &["n", "s"])?;
        let expected = (3.0, ("AB".into(), true), vec![(3, vec!["a".into(), "b".into()])], vec![1.5].into());
        assert_eq!(function.call(3, "ab")?, expected);
        assert_eq!(blame(function.call(256, "")).0, Code::Overflow);
        assert_eq!(engine.compile_fn::<(), Vec<String>>("[]", &[])?.call()?, [""; 0]);
        for wrong in ["1", "(1, 2, 3)", "(1, 2.5)", "[1, 2]"] {
            assert_eq!(blame(engine.compile_fn::<(), (f64, i64)>(wrong, &[])).0, Code::TypeMismatch);
        }
        Ok(())
    })
}

#[test]
fn the_elements_of_a_tuple_share_their_work() -> Outcome {
    let formula = Engine::new().compile("(exp(x) + 1, exp(x) * 2)", &[("x", Type::F64)])?;
    assert_eq!(formula.explain(Stage::StackCode).matches("exp").count(), 1);
    Ok(())
}

#[test]
fn a_tuple_fills_several_columns() -> Outcome {
    let xs: Vec<_> = (0..1001).map(f64::from).collect();
    on_every_engine(|engine| {
        let formula = engine.compile("let d = 2 * x; (d, d > 9, int(d), 7, x)", &[("x", Type::F64)])?;
        let mut out =
            (vec![0.0; 1001], vec![false; 1001], vec![0_u16; 1001], vec![0_f32; 1001], vec![0.0; 1001]);
        let mut outputs = [
            (&mut out.0).into(),
            (&mut out.1).into(),
            (&mut out.2).into(),
            (&mut out.3).into(),
            (&mut out.4).into(),
        ];
        assert!(formula.eval_batch_into(&[(&xs).into()], &mut outputs[..4]).is_err());
        formula.eval_batch_into(&[(&xs).into()], &mut outputs)?;
        for (row, &x) in xs.iter().enumerate() {
            let found = (out.0[row], out.1[row], out.2[row], out.3[row], out.4[row]);
            assert_eq!(found, (2.0 * x, x > 4.5, 2 * row as u16, 7.0, x));
        }
        Ok(())
    })
}

#[test]
fn columns_hold_strings_and_values() -> Outcome {
    let inputs = [("s", Type::Text), ("xs", Type::list(Type::I64)), ("unit", Type::Text)];
    let names = ["a", "bø"].map(String::from);
    on_every_engine(|engine| {
        let formula = engine.compile("(s ++ unit, sort(xs), xs[0])", &inputs)?;
        let (mut texts, mut sorted, mut firsts) =
            (["old", ""].map(String::from), [Value::from("old"), 0.into()], [0_u8; 2]);
        let mut run = |lists: [Value; 2]| {
            let mut outputs = [(&mut texts).into(), (&mut sorted).into(), (&mut firsts).into()];
            formula.eval_batch_into(
                &[Column::from(&names), Column::from(&lists), Column::from("!")],
                &mut outputs,
            )
        };
        assert_eq!(run([vec![1].into(), "text".into()]).unwrap_err().row(), Some(1));
        assert_eq!(run([vec![-1].into(), vec![1].into()]).unwrap_err().row(), Some(0));
        run([vec![2, 1].into(), vec![3].into()])?;
        assert_eq!(texts, ["a!", "bø!"]);
        assert_eq!((sorted, firsts), ([vec![1_i64, 2].into(), vec![3_i64].into()], [2, 3]));

        let columns = [Column::from(&names), Value::from(vec![4]).into(), Column::from(&names)];
        let mut whole = [Value::from(0), 0.into()];
        formula.eval_batch(&columns, &mut whole)?;
        assert_eq!(whole[1].to_string(), r#"("bøbø", [4], 4)"#);
        Ok(())
    })
}
