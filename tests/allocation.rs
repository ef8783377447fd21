//! What a call allocates, and that it frees it. This is a binary of its own, as it replaces the allocator.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use formulift::{Backend, Column, Dialect, Engine, Error, Exact, Limits, Reduction, Type, Value};

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
    static LIVE_BYTES: Cell<isize> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: the system's allocator does the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        LIVE_BYTES.set(LIVE_BYTES.get() + layout.size() as isize);
        // SAFETY: promised by the caller.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE_BYTES.set(LIVE_BYTES.get() - layout.size() as isize);
        // SAFETY: promised by the caller.
        unsafe { System.dealloc(pointer, layout) }
    }
}

fn allocations<T>(call: impl FnOnce() -> Result<T, Error>) -> usize {
    let before = ALLOCATIONS.get();
    call().unwrap();
    ALLOCATIONS.get() - before
}

fn engines() -> [Engine; 2] {
    [Backend::Cranelift, Backend::Interpreter]
        .map(|backend| Engine::builder().backend(backend).build().unwrap())
}

#[test]
fn the_allocator_counts() {
    assert_ne!(allocations(|| formulift::eval("1")), 0);
}

#[test]
fn a_numeric_call_allocates_nothing() -> Result<(), Error> {
    let sources =
        ["x * y + 1", "x < y ? sin(x) : y^x", "int(x) % int(y)", "x + random()", "round(int(x), -1) > y"];
    for engine in engines() {
        for source in sources {
            let function = engine.compile_fn::<(f64, i32), f64>(source, &["x", "y"])?;
            let floats = engine.compile(source, &[("x", Type::F64), ("y", Type::F64)])?;
            let mixed = engine.compile(source, &[("x", Type::F32), ("y", Type::I64)])?;
            let counts = [
                allocations(|| function.call(2.0, 3)),
                allocations(|| floats.eval_f64(&[2.0, 3.0])),
                allocations(|| mixed.eval_f64(&[2.0, 3.0])),
                allocations(|| mixed.eval(&[Value::F64(2.0), Value::I32(3)])),
            ];
            assert_eq!(counts, [0; 4], "{source} on {engine:?}");
        }
    }
    Ok(())
}

#[test]
fn a_batch_allocates_nothing_once_it_is_compiled() -> Result<(), Error> {
    let inputs = [("a", Type::F64), ("x", Type::F64), ("n", Type::U8), ("s", Type::Text)];
    let (xs, ns, texts) = ([1.5; 600], [3_u8; 1200], ["AIR"; 600]);
    for engine in engines() {
        for source in ["a * x + n", "exp(a) * sin(x)", "s == 'AIR' ? 7 % n : 0"] {
            let formula = engine.compile(source, &inputs)?;
            for rows in [1, 16, 600] {
                let columns = [
                    2.0.into(),
                    xs[..rows].into(),
                    Column::strided(&ns[..2 * rows], 2),
                    Column::texts(&texts[..rows]),
                ];
                let run = || {
                    formula
                        .eval_batch(&columns, &mut [0.0; 600][..rows])
                        .and(formula.reduce_batch(Reduction::Sum, &columns))
                };
                run()?;
                assert_eq!(allocations(run), 0, "{source} of {rows} rows on {engine:?}");
            }
        }
    }
    Ok(())
}

#[test]
fn arithmetic_on_small_exact_numbers_allocates_nothing() -> Result<(), Error> {
    let sources = ["(n * n) + n - 1", "(x / n) + 1/6 - 0.25", "(x * f) <! f", "x + 2305843009213693952"];
    let x: Exact = "-2/3".parse()?;
    for backend in [Backend::Cranelift, Backend::Interpreter] {
        let engine = Engine::builder().dialect(Dialect::Stone).backend(backend).build()?;
        for source in sources {
            let exact = engine.compile_fn::<(&Exact, u64, f64), Exact>(source, &["x", "n", "f"])?;
            let rounded = engine.compile_fn::<(&Exact, i32, f32), f32>(source, &["x", "n", "f"])?;
            let counts = [allocations(|| exact.call(&x, 7, 0.1)), allocations(|| rounded.call(&x, 7, 0.5))];
            assert_eq!(counts, [0; 2], "{source} on {backend:?}");
        }
    }
    Ok(())
}

fn zilly_engines() -> [Engine; 2] {
    [Backend::Cranelift, Backend::Interpreter]
        .map(|backend| Engine::builder().dialect(Dialect::Zilly).backend(backend).build().unwrap())
}

#[test]
fn a_curried_call_with_all_its_arguments_allocates_nothing() -> Result<(), Error> {
    let definitions = "Z => Z => Z add := fn (Z a) -> fn (Z b) -> sub(sub(a)(0))(b);
        Z => Z => Z sum := fn (Z n) -> fn (Z total) -> if(n, sum(sub(1)(n))(add(n)(total)), total);";
    for engine in zilly_engines() {
        let sum = engine.compile_fn::<(i64,), i64>(&format!("{definitions} sum(x)(0)"), &["x"])?;
        assert_eq!(sum.call(1000)?, 500_500);
        assert_eq!(allocations(|| sum.call(1000)), 0, "{engine:?}");

        // A run allocates to compile its text, but no more for making more calls.
        let mut environment = engine.environment();
        environment.run(definitions)?;
        let counts = ["sum(1000)(0)", "sum(1000)(0)", "sum(9000)(0)"]
            .map(|source| allocations(|| environment.run(source)));
        assert_eq!(counts[1], counts[2], "{engine:?}");
    }
    Ok(())
}

#[test]
fn closures_that_refer_to_themselves_are_freed_on_reset_and_on_drop() -> Result<(), Error> {
    let knot = "Z => Z f := fn (Z n) -> if(n, f(0), 1); lazy<Z> a := 'a'; f(1)";
    for engine in zilly_engines() {
        // What a reset leaves behind, and the bytes that are live after a drop.
        let live = || {
            let mut environment = engine.environment();
            environment.run(knot).and(environment.run("sys.reset()"))?;
            let empty = LIVE_BYTES.get();
            environment.run(knot)?;
            assert!(LIVE_BYTES.get() > empty);
            environment.run("sys.reset()")?;
            let growth = LIVE_BYTES.get() - empty;
            environment.run(knot)?;
            drop(environment);
            Ok::<_, Error>((growth, LIVE_BYTES.get()))
        };
        // The first round grows the buffers that the thread keeps.
        let (_, before) = live().and_then(|_| live())?;
        assert_eq!(live()?, (0, before), "{engine:?}");
    }
    Ok(())
}

#[test]
fn an_environment_does_not_grow_as_it_is_reassigned() -> Result<(), Error> {
    for engine in zilly_engines() {
        let mut environment = engine.environment();
        environment.run("Z k := 0; (lazy<Z>, Z => Z) p := (0, sub(0));")?;
        let mut peak = |rounds: usize| {
            (0..rounds).try_fold(0, |peak, _| {
                environment.run("k := sub(1)(k); p := ('k', fn (Z n) -> fst(p));")?;
                Ok::<_, Error>(LIVE_BYTES.get().max(peak))
            })
        };
        let (early, late) = (peak(30)?, peak(60)?);
        assert!(late <= early, "{early} bytes grew to {late} on {engine:?}");
    }
    Ok(())
}

#[test]
fn food_s_environment_does_not_grow_as_names_are_declared_again() -> Result<(), Error> {
    let texts = [
        "struct S { S* next; string name; } enum E { a } module m { S s; } int k = k + 1; here:",
        "string f(int a = k): m::s.name; function string(int) g = f; m::s.next = &m::s; m::s.name = text",
        "text[0]++; int m; int unused(): nothing;",
        "text[0]++; int m; int[] xs = [int] { k } ; xs[k]",
        "text[1]++; int m;",
    ];
    for backend in [Backend::Cranelift, Backend::Interpreter] {
        let mut environment =
            Engine::builder().dialect(Dialect::Food).backend(backend).build()?.environment();
        environment.run("int k; string text = new string(1000);")?;
        let mut peak = |rounds: usize| {
            let runs = texts.iter().zip([true, true, false, false, true]).cycle().take(rounds * texts.len());
            runs.fold(0, |peak, (text, succeeds)| {
                assert_eq!(environment.run(text).is_ok(), succeeds, "{text}");
                LIVE_BYTES.get().max(peak)
            })
        };
        let (early, late) = (peak(30), peak(150));
        assert!(late <= early + 4096, "{early} bytes grew to {late} on {backend:?}");
    }
    Ok(())
}

#[test]
fn a_large_formula_allocates_on_a_thread_s_first_call_at_most() -> Result<(), Error> {
    let names: Vec<_> = (0..500).map(|index| format!("x{index}")).collect();
    let inputs: Vec<_> = names.iter().map(|name| (name.as_str(), Type::F64)).collect();
    let (floats, values) = (vec![1.0; 500], vec![Value::F64(1.0); 500]);
    for engine in engines() {
        let formula = engine.compile(&format!("max({})", names.join(", ")), &inputs)?;
        let calls = || formula.eval_f64(&floats).and(formula.eval(&values));
        calls()?;
        assert_eq!(allocations(calls), 0, "{engine:?}");
    }
    Ok(())
}

#[test]
fn a_chain_over_borrowed_data_allocates_nothing() -> Result<(), Error> {
    struct Order {
        country: String,
        prices: Vec<f64>,
    }
    formulift::record!(Order { country: String, prices: Vec<f64> });

    let order = Order { country: " NO ".into(), prices: (0..1000).map(f64::from).collect() };
    let sources = [
        "sum(map(filter(o.prices, p => p > 10), p => p * 2))",
        "mean(map(range(0, len(xs)), i => xs[i] * o.prices[i]))",
        "count(xs, a => any(o.prices, b => b > a)) + reduce(xs, 0, max) + dot(xs, xs)",
        "trim(o.country) in ['SE', 'NO'] and starts_with(substring(s, 1, 3), 'b')",
    ];
    for engine in engines() {
        for source in sources {
            let rule = engine.compile_fn::<(&Order, &[f64], &str), f64>(source, &["o", "xs", "s"])?;
            let call = || rule.call(&order, &order.prices[..9], "abc");
            call()?;
            assert_eq!(allocations(call), 0, "{source} on {engine:?}");
        }
    }
    Ok(())
}

#[test]
fn what_an_evaluation_allocates_is_freed_however_it_ends() -> Result<(), Error> {
    let endings = [
        ("len(words)", true),
        ("len(words[n])", false),
        ("len(fail(words[0]))", false),
        ("explode(n)", false),
        ("len(reduce(words, 'x', (all, word) => all ++ word ++ all))", false),
        ("sum(range(0, n^9))", false),
    ];
    let builder = Engine::builder()
        .limits(Limits::default().with_memory(1 << 18))
        .function("label", |n: i64| format!("item {n}"))
        .function("fail", |text: String| Err::<String, _>(text))
        .function("explode", |n: i64| -> i64 { std::panic::resume_unwind(Box::new(n)) });
    for backend in [Backend::Cranelift, Backend::Interpreter] {
        let engine = builder.clone().backend(backend).build()?;
        for (ending, succeeds) in endings {
            let source = format!("let words = sort(map(range(0, n), i => upper(label(i)))); {ending}");
            let function = engine.compile_fn::<(i64,), i64>(&source, &["n"])?;
            let call = || {
                let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| function.call(100)));
                matches!(outcome, Ok(Ok(_)))
            };
            // The first call on a thread may keep a buffer for the next.
            assert_eq!(call(), succeeds, "{ending}");
            let (count, live) = (ALLOCATIONS.get(), LIVE_BYTES.get());
            call();
            assert_eq!(LIVE_BYTES.get(), live, "{ending} on {backend:?}");
            assert!(ALLOCATIONS.get() > count + 100);
        }
    }
    Ok(())
}
