//! On a stack that is not the thread's own, as fiber libraries make.

use std::cell::Cell;
use std::mem::MaybeUninit;

use formulift::{Code, Column, Dialect, Engine, Limits, Stage, Type, Value};
use region::Protection;

use crate::support::oracle::configurations;

const STACK: usize = 256 << 10;
const GUARD: usize = 64 << 10;

/// Runs `test` on the last [`STACK`] bytes of `memory`, below which nothing can be touched.
fn on_fiber(memory: &mut [u8], test: fn()) {
    thread_local! {
        static TEST: Cell<fn()> = const { Cell::new(|| ()) };
        static PASSED: Cell<bool> = const { Cell::new(false) };
    }
    extern "C" fn start() {
        PASSED.set(std::panic::catch_unwind(TEST.get()).is_ok());
    }
    TEST.set(test);
    let guard = memory.as_mut_ptr().map_addr(|address| address.next_multiple_of(GUARD));
    assert!(memory.len() >= 2 * GUARD + STACK);
    let (mut here, mut fiber) = (MaybeUninit::uninit(), MaybeUninit::<libc::ucontext_t>::uninit());
    // SAFETY: the guard and the stack lie within `memory`, and both contexts outlive the switch.
    unsafe {
        region::protect(guard, GUARD, Protection::NONE).unwrap();
        libc::getcontext(fiber.as_mut_ptr());
        let fiber = fiber.assume_init_mut();
        (fiber.uc_stack.ss_sp, fiber.uc_stack.ss_size) = (guard.add(GUARD).cast(), STACK);
        fiber.uc_link = here.as_mut_ptr();
        libc::makecontext(fiber, start, 0);
        libc::swapcontext(here.as_mut_ptr(), fiber);
        region::protect(guard, GUARD, Protection::READ_WRITE).unwrap();
    }
    assert!(PASSED.take());
}

/// Memory that is mapped before a thread's stack lies on one side of it, and what is mapped after on the other.
fn wherever_the_fiber_lies(test: fn()) {
    const SIZE: usize = 2 * GUARD + STACK;
    let map = || memmap2::MmapMut::map_anon(64 << 20).unwrap();
    let mut before = map();
    let thread = std::thread::Builder::new().stack_size(80 << 20).spawn(move || {
        on_fiber(&mut before, test);
        on_fiber(&mut map(), test);
        on_fiber(&mut [0; SIZE], test);
    });
    thread.unwrap().join().unwrap();
}

fn engines(dialect: Dialect, limits: Limits) -> impl Iterator<Item = Engine> {
    configurations(&Engine::builder().dialect(dialect).limits(limits)).into_iter().map(|(_, engine)| engine)
}

#[test]
fn recursion_has_its_whole_depth() {
    wherever_the_fiber_lies(|| {
        for engine in engines(Dialect::Food, Limits::default()) {
            assert_eq!(engine.eval("int f(int n): 1 + f(n + 1); f(0)").unwrap_err().code(), Code::Limit);
            assert_eq!(
                engine.eval("int f(int n): n ? 1 + f(n - 1) : 0; f(19000)").unwrap(),
                Value::I32(19_000)
            );
        }
        for engine in engines(Dialect::Zilly, Limits::default()) {
            let endless = engine.environment().run("Z => Z f := fn (Z n) -> sub(1)(f(n)); f(0)");
            assert_eq!(endless.unwrap_err().code(), Code::Limit);
        }
    });
}

#[test]
fn deep_text_is_parsed_compiled_and_run() {
    wherever_the_fiber_lies(|| {
        const DEPTH: usize = 600;
        let limits = Limits::default().with_nesting(4 * DEPTH);
        let nested = |open: &str, close: &str| format!("{}x{}", open.repeat(DEPTH), close.repeat(DEPTH));
        for &dialect in Dialect::ALL {
            let engine = engines(dialect, limits.clone()).last().unwrap();
            let same = engine.compile(&nested("(", ")"), &[("x", Type::I32)]).unwrap();
            assert_eq!(same.eval(&[7.into()]).unwrap().as_i64(), Some(7), "{dialect}");
            assert!(engine.variables(&nested("(", "")).is_err());
        }
        let engine = engines(Dialect::Standard, limits).last().unwrap();
        for source in
            [nested("- - ", ""), nested("x < 0 ? sin(x) : ", ""), nested("abs(", ")"), nested("", "^1")]
        {
            let (formula, mut out) = (engine.compile(&source, &[("x", Type::F64)]).unwrap(), [0.0; 9]);
            formula.eval_batch(&[Column::from(&[2.0; 9])], &mut out).unwrap();
            assert_eq!(out, [2.0; 9]);
            assert_eq!(formula.derivative("x").unwrap().eval_f64(&[2.0]).unwrap(), 1.0);
            assert!(formula.explain(Stage::Tree).contains('x'));
        }
    });
}

#[test]
fn the_deepest_types_are_carried_in_and_out() {
    wherever_the_fiber_lies(|| {
        let source = format!("{}x{}", "[".repeat(250), "]".repeat(250));
        for engine in engines(Dialect::Standard, Limits::default()) {
            let wrap = engine.compile(&source, &[("x", Type::I64)]).unwrap();
            let deep = wrap.eval(&[1.into()]).unwrap();
            let show = engine
                .compile("xs == xs ? len(text(xs)) : 0", &[("xs", wrap.result_type().clone())])
                .unwrap();
            assert_eq!(show.eval(&[deep]).unwrap(), Value::I64(501));
        }
    });
}
