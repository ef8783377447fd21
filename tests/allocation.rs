//! A call on numbers allocates nothing. This is a binary of its own, as it replaces the allocator.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use formulift::{Backend, Engine, Error, Type, Value};

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: the system's allocator does the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: promised by the caller.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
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
