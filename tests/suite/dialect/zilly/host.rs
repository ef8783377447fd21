//! Inputs, results and the host's own functions.

use std::sync::{Arc, Mutex};

use formulift::{Code, Column, Dialect, Type, Value};

use super::zilly;
use crate::{Outcome, blame, on_engines_of};

#[test]
fn functions_and_lazy_values_outlive_their_formula() -> Outcome {
    on_engines_of(zilly(), |engine| {
        let source = String::from("(fn (Z n) -> sub(x)(n), ('sub(1)(x)', if(x, 4, '5')))");
        let formula = engine.compile(&source, &[("x", Type::I64)])?;
        let value = formula.eval(&[Value::I64(1)])?;
        drop((formula, source));
        assert_eq!(value.display(Dialect::Zilly).to_string(), "(fn (Z n) -> sub(x)(n), (sub(1)(x), 4))");
        let kept = engine.environment().run("lazy<Z> a := 'sub(1)(2)'; formula(a)")?;
        assert_eq!(kept, Some(Value::Lazy("sub(1)(2)".into())));
        Ok(())
    })
}

#[test]
fn inputs_are_integers_and_pairs() -> Outcome {
    on_engines_of(zilly().constant("ten", 10), |engine| {
        let narrow = engine.compile_fn::<(u8, i32), i8>("sub(a)(sub(ten)(b))", &["a", "b"])?;
        assert_eq!(narrow.call(200, 100)?, -110);
        assert!(narrow.call(200, 0).is_err());
        let swap = engine.compile("(snd(p), fst(p))", &[("p", Type::tuple([Type::I64, Type::U8]))])?;
        let swapped = swap.eval(&[Value::Tuple(vec![Value::I64(-1), Value::U8(2)])])?;
        assert_eq!(swapped, Value::Tuple(vec![Value::I64(2), Value::I64(-1)]));
        for ty in [Type::U64, Type::F64, Type::Bool, Type::Text, Type::tuple(vec![Type::I64; 3])] {
            assert_eq!(blame(engine.check("1", &[("x", ty)])).0, Code::TypeMismatch);
        }
        assert!(engine.compile_fn::<(i64,), i64>("'x'", &["x"]).is_err());
        Ok(())
    })
}

#[test]
fn each_row_of_a_batch_starts_afresh() -> Outcome {
    on_engines_of(zilly(), |engine| {
        let formula = engine.compile("lazy<Z> a := 'sub(1)(x)'; x := a; a", &[("x", Type::I64)])?;
        let (mut xs, mut out): (Vec<i64>, _) = ((0..40).collect(), vec![0_i64; 40]);
        formula.eval_batch(&[Column::from(&xs)], &mut out)?;
        assert_eq!(out, (-2..38).collect::<Vec<_>>());
        xs[33] = i64::MIN;
        assert_eq!(formula.eval_batch(&[Column::from(&xs)], &mut out).unwrap_err().row(), Some(33));
        Ok(())
    })
}

#[test]
fn host_functions_are_curried_values() -> Outcome {
    let builder = zilly()
        .function("mul", |a: i64, b: i64| a * b)
        .function("seven", || 7_i64)
        .function("byte", |n: u8| n)
        .function("half", |n: i64| n as f64 / 2.0);
    on_engines_of(builder, |engine| {
        assert_eq!(engine.eval("Z => Z triple := mul(3); mul(triple(2))(seven)")?, Value::I64(42));
        assert_eq!(blame(engine.eval("byte(256)")).1, "byte(256)");
        assert_eq!(blame(engine.eval("half(2)")).0, Code::TypeMismatch);
        let source = "Z => Z unused := byte; Z => Z used := byte; used(-1)";
        let span = engine.eval(source).unwrap_err().span().expect("it has a place");
        assert_eq!(Some(source[span].as_ptr()), source.rfind("byte").map(|at| source[at..].as_ptr()));
        Ok(())
    })
}

#[test]
fn effects_happen_from_the_left_and_once_a_cycle() -> Outcome {
    let log = Arc::new(Mutex::new(Vec::new()));
    let notes = log.clone();
    let builder = zilly().function("note", move |n: i64| {
        notes.lock().unwrap().push(n);
        n
    });
    on_engines_of(builder, |engine| {
        engine.eval(
            "Z => Z => Z f := fn (Z a) -> if(note(2), sub(a), sub(0)); lazy<Z> once := 'note(5)';
            (f(note(1))(note(3)), (if(note(4), once, note(0)), once)); once",
        )?;
        assert_eq!(std::mem::take(&mut *log.lock().unwrap()), [1, 2, 3, 4, 5, 5]);
        Ok(())
    })
}

#[test]
fn variables_are_the_free_names() -> Outcome {
    let engine = zilly().constant("ten", 10).function("mul", |a: i64, b: i64| a * b).build()?;
    let source = "Z => Z f := fn (Z n) -> f(mul(b)(n)); a := ten; ('sub(n)(b)', if(fst(p), formula(c), 0))";
    assert_eq!(engine.variables(source)?, ["b", "a", "n", "p", "c"]);
    Ok(())
}

#[test]
fn a_seed_fixes_the_draws_on_every_back_end() -> Outcome {
    let source = "lazy<Z> r := 'random(1000000000)'; Z a := r; (a, (r, random(1000000000)))";
    let expected = zilly().seed(3).build()?.eval(source)?;
    assert_ne!(zilly().seed(4).build()?.eval(source)?, expected);
    on_engines_of(zilly().seed(3), |engine| {
        assert_eq!(engine.eval(source)?, expected);
        Ok(())
    })
}
