//! Formulas are compiled, called and dropped on many threads at once.

use std::sync::{Barrier, Mutex};

use formulift::{Backend, Column, Dialect, Engine, Formula, Function, Type, Value};

const THREADS: usize = 8;

/// A formula that adds `k` to `n`, by way of whatever memory its dialect has.
fn source(dialect: Dialect, k: i32) -> String {
    match dialect {
        Dialect::Standard if k % 2 == 0 => format!("n + len(split('{}', ''))", "a".repeat(k as usize)),
        Dialect::Stone => format!("((n * 1.0e30) / 1.0e30) + {k}"),
        Dialect::Zilly => format!("Z => Z f := fn (Z a) -> sub(-{k})(a); fst((f(n), 'n'))"),
        Dialect::Food => format!("int f(int* p): *p += {k}; f(&n)"),
        _ => format!("n + {k}"),
    }
}

#[derive(Clone)]
struct Adder {
    k: i32,
    formula: Formula,
    function: Function<(i32,), i32>,
}

impl Adder {
    fn new(engine: &Engine, k: i32) -> Self {
        let source = source(engine.dialect(), k);
        let formula = engine.compile(&source, &[("n", Type::I32)]).unwrap();
        Self { k, formula, function: engine.compile_fn(&source, &["n"]).unwrap() }
    }

    fn check(&self) {
        let (rows, mut out): ([i32; 37], _) = (std::array::from_fn(|row| row as i32), [0; 37]);
        self.formula.eval_batch(&[Column::from(&rows)], &mut out).unwrap();
        assert_eq!(out, rows.map(|n| n + self.k));
        assert_eq!(self.function.call(5).unwrap(), 5 + self.k);
        assert_eq!(self.formula.eval(&[Value::I32(7)]).unwrap().as_f64(), Some(f64::from(7 + self.k)));
    }
}

#[test]
fn eight_threads_compile_call_and_drop() {
    let engines = [Backend::Cranelift, Backend::Cranelift, Backend::Interpreter].map(|backend| {
        let engine = |&dialect| Engine::builder().dialect(dialect).backend(backend).build().unwrap();
        Dialect::ALL.iter().map(engine).collect::<Vec<_>>()
    });
    let engines = engines.concat();
    // Whatever a thread puts on the shelf, others call, race to compile a batch for, and drop.
    let shelf = Mutex::new(vec![Adder::new(&engines[0], 1); THREADS]);
    let start = Barrier::new(THREADS);
    let work = |thread: usize| {
        let mut random = fastrand::Rng::with_seed(thread as u64);
        start.wait();
        for engine in engines.iter().cycle().skip(thread).take(2 * engines.len()) {
            let own = Adder::new(engine, random.i32(1..1000));
            let (taken, borrowed) = {
                let mut shelf = shelf.lock().unwrap();
                let taken = std::mem::replace(&mut shelf[random.usize(..THREADS)], own.clone());
                (taken, shelf[random.usize(..THREADS)].clone())
            };
            [own, taken, borrowed].into_iter().for_each(|adder| adder.check());
        }
    };
    std::thread::scope(|scope| (0..THREADS).for_each(|thread| _ = scope.spawn(move || work(thread))));
}

/// The resident kibibytes of executable memory that no file backs.
#[cfg(target_os = "linux")]
fn resident_code() -> usize {
    let (mut is_code, mut total) = (false, 0);
    for line in std::fs::read_to_string("/proc/self/smaps").unwrap().lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["Rss:", size, _] if is_code => total += size.parse::<usize>().unwrap(),
            [key, ..] if key.ends_with(':') => {}
            ref mapping => is_code = matches!(mapping, [_, "r-xp", _, _, "0"]),
        }
    }
    total
}

#[test]
#[cfg(target_os = "linux")]
fn the_last_drop_frees_the_code() -> crate::Outcome {
    // An emulator runs its own translation, so none of the pages that hold our code is executable.
    let is_emulated = std::env::var_os("FORMULIFT_EMULATOR").is_some();
    if is_emulated || !crate::is_alone("api::threads::the_last_drop_frees_the_code")? {
        return Ok(());
    }
    let compile = |&dialect| Adder::new(&Engine::builder().dialect(dialect).build().unwrap(), 3);
    let adders: Vec<_> = Dialect::ALL.iter().cycle().take(24).map(compile).collect();
    adders.iter().for_each(Adder::check);
    let (clones, held) = (adders.clone(), resident_code());
    assert!(held >= 24 * 3 * 4, "{held} KiB");

    drop(adders);
    clones.iter().for_each(Adder::check);
    assert_eq!(resident_code(), held);

    std::thread::spawn(|| drop(clones)).join().unwrap();
    assert_eq!(resident_code(), 0);
    Ok(())
}
