//! Variables that last from one run to the next, with the objects and code that they lead to.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use formulift::{Code, Environment};

use super::{show, zilly};
use crate::support::platform::BACKENDS;
use crate::{Outcome, blame};

fn in_each_environment(test: impl Fn(&mut Environment) -> Outcome) -> Outcome {
    let builder = zilly().function("explode", |n: i64| -> i64 { resume_unwind(Box::new(n)) });
    BACKENDS.iter().try_for_each(|&backend| {
        println!("{backend:?}");
        test(&mut builder.clone().backend(backend).build()?.environment())
    })
}

/// Makes enough garbage that the environment collects.
fn litter(environment: &mut Environment) -> Outcome {
    (0..6).try_for_each(|_| Ok(environment.run("(0, 0)").map(drop)?))
}

#[test]
fn closures_and_quotes_see_later_reassignments() -> Outcome {
    in_each_environment(|sheet| {
        assert_eq!(show(sheet, "Z k := 1; Z => Z f := fn (Z n) -> sub(k)(n);")?, "");
        assert_eq!(show(sheet, "lazy<Z> cell := 'f(10)'; cell")?, "9");
        assert_eq!(show(sheet, "k := 4; cell")?, "6");
        sheet.run("f := fn (Z n) -> k;")?;
        litter(sheet)?;
        assert_eq!(show(sheet, "(cell, formula(cell))")?, "(4, f(10))");
        assert_eq!(blame(sheet.run("Z k := 2;")), (Code::DuplicateName, "k".into()));
        Ok(())
    })
}

#[test]
fn each_run_is_a_new_cycle_and_copies_stay_shared() -> Outcome {
    in_each_environment(|sheet| {
        sheet
            .run("lazy<(Z, Z)> r := '(random(9000000000000000000), 0)'; lazy<(Z, Z)> copy := formula(r);")?;
        let first = show(sheet, "r")?;
        litter(sheet)?;
        assert_ne!(show(sheet, "r")?, first);
        assert_eq!(show(sheet, "sub(fst(r))(fst(copy))")?, "0");
        Ok(())
    })
}

#[test]
fn a_statement_that_fails_changes_nothing() -> Outcome {
    in_each_environment(|sheet| {
        sheet.run("Z min := -9223372036854775808; (Z, Z) p := (1, 2);")?;
        for failure in ["p := (3, sub(1)(min));", "Z new := sub(1)(min);", "Z new := new;", "Z new := p;"] {
            assert!(sheet.run(&format!("{failure} p := (0, 0); sys.reset()")).is_err());
            assert_eq!(show(sheet, "p")?, "(1, 2)");
            assert_eq!(blame(sheet.run("new")).0, Code::UnknownName);
        }
        // The statements before it stand, unless the text did not compile.
        assert!(sheet.run("Z => Z new := sub(5); p := (3, 4); sub(1)(min)").is_err());
        assert!(sheet.run("p := (5, 6); absent").is_err());
        litter(sheet)?;
        assert_eq!(show(sheet, "(new(6), p)")?, "(1, (3, 4))");
        Ok(())
    })
}

#[test]
fn an_error_points_into_the_run_that_wrote_the_code() -> Outcome {
    in_each_environment(|sheet| {
        sheet.run("Z k := -9223372036854775808; Z => Z f := fn (Z n) -> sub(n)(k); lazy<Z> a := 'f(1)';")?;
        litter(sheet)?;
        assert_eq!(blame(sheet.run("a")), (Code::Overflow, "sub(n)(k)".into()));
        // A suspension that was cut short is not taken for one that needs itself.
        assert_eq!(show(sheet, "k := 3; a")?, "2");
        let circular = sheet.run("f := fn (Z n) -> a; a");
        sheet.run("sys.reset()")?;
        assert_eq!(blame(circular), (Code::Circular, "'f(1)'".into()));
        Ok(())
    })
}

#[test]
fn reset_forgets_every_variable() -> Outcome {
    in_each_environment(|sheet| {
        sheet.run("Z a := 1; Z => Z f := fn (Z n) -> f(a);")?;
        sheet.run("Z b := 2; sys.reset(); (Z, Z) a := (3, 4); lazy<Z> c := 'snd(a)';")?;
        assert_eq!([blame(sheet.run("f")).0, blame(sheet.run("b")).0], [Code::UnknownName; 2]);
        // These take the cells that were given up, which must not look set.
        assert_eq!(blame(sheet.run("Z => Z g := (fn (Z n) -> g)(0);")).0, Code::Circular);
        assert_eq!(
            show(sheet, "Z d := 5; Z e := 6; Z f := 7; Z g := 8; (c, (d, (e, (f, g))))")?,
            "(4, (5, (6, (7, 8))))"
        );
        Ok(())
    })
}

#[test]
fn set_gives_a_constant_to_later_runs() -> Outcome {
    in_each_environment(|sheet| {
        sheet.run("(Z, Z) p := (1, 2); lazy<Z> old := 'snd(p)';")?;
        sheet.set("p", 5)?;
        sheet.run("Z other := 9;")?;
        litter(sheet)?;
        assert_eq!(show(sheet, "(p, old)")?, "(5, 2)");
        assert_eq!(blame(sheet.run("p := 6;")), (Code::NotAssignable, "p".into()));
        assert_eq!(show(sheet, "Z p := 7; p")?, "7");
        assert_eq!(show(sheet, "sys.reset(); p")?, "5");
        Ok(())
    })
}

#[test]
#[cfg_attr(not(panic = "unwind"), ignore = "it catches a panic")]
fn a_panic_keeps_the_statements_before_it() -> Outcome {
    in_each_environment(|sheet| {
        let source = "Z k := 1; lazy<Z> a := 'if(k, explode(k), 8)'; Z => Z f := sub(3); Z lost := a;";
        let panic = catch_unwind(AssertUnwindSafe(|| sheet.run(source))).unwrap_err();
        assert_eq!(panic.downcast_ref(), Some(&1_i64));
        litter(sheet)?;
        assert_eq!(show(sheet, "k := 0; Z lost := f(a); lost")?, "5");
        Ok(())
    })
}

#[test]
fn long_chains_of_closures_survive_collection() -> Outcome {
    in_each_environment(|sheet| {
        sheet.run(
            "Z => (Z => Z) => Z => Z link := fn (Z k) -> fn (Z => Z f) -> fn (Z n) -> f(sub(k)(n));
            Z => (Z => Z) => Z => Z chain := fn (Z n) -> fn (Z => Z f) -> if(n, chain(sub(1)(n))(link(-1)(f)), f);
            Z => Z f := sub(0);",
        )?;
        for round in 1..=5 {
            sheet
                .run(&format!("f := chain(3000)((fn (Z => Z g) -> fn (Z n) -> g(sub(-{round})(n)))(f));"))?;
        }
        sheet.run("chain := link; link := fn (Z k) -> fn (Z => Z f) -> f;")?;
        assert_eq!(show(sheet, "f(0)")?, "15015");
        Ok(())
    })
}
