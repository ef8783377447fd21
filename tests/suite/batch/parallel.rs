//! Batches on several threads.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};
use std::thread;

use formulift::{Code, Column, Engine, Reduction, Type};

use crate::{Outcome, on_engines_of, on_every_engine};

/// Enough for these formulas to be split, on either back end.
const ROWS: usize = 100_003;

/// Runs `work` in a pool of its own, so that it has threads on any machine.
fn in_pool<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3);
    pool.build_scoped(rayon::ThreadBuilder::run, |pool| pool.install(work)).unwrap()
}

#[test]
fn give_the_bits_of_one_thread() -> Outcome {
    let xs: Vec<_> = (0..ROWS).map(|row| row as f64 / 7.0).collect();
    let columns = [Column::from(&xs), Column::from(0.5)];
    on_every_engine(|engine| {
        let formula = engine.compile("(x % a + a, x > 9)", &[("x", Type::F64), ("a", Type::F64)])?;
        let [mut one, mut many] = [(); 2].map(|()| (vec![0.0; ROWS], vec![false; ROWS]));
        formula.eval_batch_into(&columns, &mut [(&mut one.0).into(), (&mut one.1).into()])?;
        in_pool(|| formula.par_eval_batch_into(&columns, &mut [(&mut many.0).into(), (&mut many.1).into()]))?;
        assert!(one == many);
        Ok(())
    })
}

#[test]
fn reduce_to_the_bits_of_one_thread() -> Outcome {
    let xs: Vec<_> = (0..ROWS).map(|row| row as f64 / 7.0).collect();
    let (formula, columns) =
        (Engine::new().compile("x % 0.3 * x", &[("x", Type::F64)])?, [Column::from(&xs)]);
    for reduction in [Reduction::Sum, Reduction::Min, Reduction::Max] {
        assert_eq!(
            in_pool(|| formula.par_reduce_batch(reduction, &columns))?,
            formula.reduce_batch(reduction, &columns)?
        );
    }
    Ok(())
}

#[test]
fn report_the_first_row_that_fails() -> Outcome {
    on_every_engine(|engine| {
        let formula = engine.compile("1 % n % 0.3", &[("n", Type::I64)])?;
        for first in [0, 64, 30_001, ROWS - 1] {
            let ns: Vec<_> = (0..ROWS).map(|row| i64::from(row < first)).collect();
            let error =
                in_pool(|| formula.par_eval_batch(&[(&ns).into()], &mut vec![0.0; ROWS])).unwrap_err();
            assert_eq!((error.code(), error.row()), (Code::DivisionByZero, Some(first)));
            let error = in_pool(|| formula.par_reduce_batch(Reduction::Sum, &[(&ns).into()])).unwrap_err();
            assert_eq!(error.row(), Some(first));
        }
        Ok(())
    })
}

#[test]
fn stay_in_order_on_one_thread_if_impure_or_small() -> Outcome {
    let calls = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&calls);
    let note = move |n: u32| log.lock().unwrap().push_mut((n, thread::current().id())).0;
    let ns: Vec<_> = (0..20_000).collect();
    on_engines_of(Engine::builder().function("impure", note.clone()).pure_function("pure", note), |engine| {
        for (source, ns) in [("impure(n) % 0.3", &ns[..]), ("pure(n) % 0.3", &ns[..200])] {
            let formula = engine.compile(source, &[("n", Type::U32)])?;
            in_pool(|| formula.par_eval_batch(&[ns.into()], &mut vec![0.0; ns.len()]))?;
            let (rows, threads): (Vec<_>, HashSet<_>) = calls.lock().unwrap().drain(..).unzip();
            assert!(rows == ns && threads.len() == 1, "{source}");
        }
        Ok(())
    })
}

#[test]
fn take_and_give_options() -> Outcome {
    let xs: Vec<_> = (0..ROWS).map(|row| (row % 7 > 1).then(|| row as f64 / 7.0)).collect();
    let formula = Engine::new().compile("x % 0.3 * x", &[("x", Type::optional(Type::F64))])?;
    let (columns, mut one, mut many) = ([Column::from(&xs)], vec![None::<f64>; ROWS], xs.clone());
    formula.eval_batch(&columns, &mut one)?;
    in_pool(|| formula.par_eval_batch(&[Column::output(0)], &mut many))?;
    assert!(one == many);
    for reduction in [Reduction::Sum, Reduction::Min] {
        let total = in_pool(|| formula.par_reduce_batch(reduction, &columns))?;
        assert_eq!(total, formula.reduce_batch(reduction, &columns)?);
    }
    Ok(())
}
