//! What Stone, Zilly and Food are each for, against the same in Rust.

use std::hint::black_box;
use std::time::Duration;

use formulift::{Backend, Dialect, Engine, Exact};
use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::numeric::{QUICK, engine};
use crate::race::{Effort, Runner, Table, each};

pub fn race() {
    stone();
    zilly();
    food();
}

fn stone() {
    type Rust = fn([BigRational; 3]) -> BigRational;
    fn ratio(numerator: i64, denominator: i64) -> BigRational {
        BigRational::new_raw(numerator.into(), denominator.into())
    }
    let formulas: [(_, _, Rust); 2] = [
        ("whole", "(a * b) + (c * 7) - a", |[a, b, c]| &a * b + c * ratio(7, 1) - a),
        ("fractions", "((a / b) + 1/3) * (c - 0.25)", |[a, b, c]| (a / b + ratio(1, 3)) * (c - ratio(1, 4))),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let rows: &Vec<[i64; 3]> = &(0..4096).map(|_| [(); 3].map(|()| random.i64(1..10_000))).collect();

    let mut table = Table::new("Stone, exact arithmetic on small values");
    for (name, source, rust) in formulas {
        let stone = engine(Engine::builder().dialect(Dialect::Stone));
        let ours = stone.compile_fn::<(i64, i64, i64), Exact>(source, &["a", "b", "c"]).expect("it compiles");
        // The numerator stands for the result, since a conversion to a float would be timed too.
        let runners = vec![
            (
                "BigRational",
                each(rows, move |row| rust(row.map(|x| ratio(x, 1))).numer().to_i64().unwrap_or(0) as f64),
            ),
            (
                "Function::call",
                each(rows, move |&[a, b, c]| ours.call(a, b, c).map_or(f64::NAN, |x| x.numerator().to_f64())),
            ),
        ];
        table.heat(name, rows.len(), QUICK, runners);
    }
    table.print("ns a call", 1.0);
    table.faster("Function::call", 5.0, "BigRational");
}

fn zilly() {
    const FIB: &str =
        "Z => Z fib := fn (Z n) -> if(lt(2)(n), n, sub(sub(fib(sub(1)(n)))(0))(fib(sub(2)(n))));";
    fn fib(n: i64) -> i64 {
        if n < 2 { n } else { fib(n - 1) + fib(n - 2) }
    }
    let zilly = |backend| engine(Engine::builder().dialect(Dialect::Zilly).backend(backend));
    let function = |backend| {
        let fib =
            zilly(backend).compile_fn::<(i64,), i64>(&format!("{FIB}\nfib(x)"), &["x"]).expect("it compiles");
        each(&[30], move |&n| fib.call(n).map_or(f64::NAN, |result| result as f64))
    };
    let mut environment = zilly(Backend::Cranelift).environment();
    environment.run(FIB).expect("it compiles");
    let runners: Vec<(_, Runner<'_>)> = vec![
        ("native", each(&[30], |&n| fib(black_box(n)) as f64)),
        ("Function::call", function(Backend::Cranelift)),
        (
            "Environment::run",
            Box::new(move |out| {
                out[0] =
                    environment.run("fib(30)").ok().flatten().and_then(|x| x.as_f64()).unwrap_or(f64::NAN)
            }),
        ),
        ("interpreter", function(Backend::Interpreter)),
    ];
    let mut table = Table::new("Zilly, a doubly recursive function");
    table.heat("fib(30)", 1, Effort { rounds: 8, turn: Duration::from_millis(20), ..QUICK }, runners);
    table.print("ms", 1e6);
    table.at_most("Function::call", 5.0, "native");
    table.faster("Function::call", 10.0, "interpreter");
}

fn food() {
    const MIX: &str = "
        k *= (uint)0xcc9e2d51, k = k << 15 | k >> 17, k *= (uint)0x1b873593,
        h ^= k, h = h << 13 | h >> 19, h = h * 5 + (uint)0xe6546b64,
        h ^= h >> 16, h *= (uint)0x85ebca6b, h ^= h >> 13, h *= (uint)0xc2b2ae35, h ^ h >> 16";
    fn mix(h: u32, k: u32) -> u32 {
        let k = k.wrapping_mul(0xcc9e_2d51).rotate_left(15).wrapping_mul(0x1b87_3593);
        let h = (h ^ k).rotate_left(13).wrapping_mul(5).wrapping_add(0xe654_6b64);
        let h = (h ^ h >> 16).wrapping_mul(0x85eb_ca6b);
        let h = (h ^ h >> 13).wrapping_mul(0xc2b2_ae35);
        h ^ h >> 16
    }
    let mut random = fastrand::Rng::with_seed(1);
    let rows: &Vec<_> = &(0..16_384).map(|_| (random.u32(..), random.u32(..))).collect();
    let native = black_box(mix as fn(u32, u32) -> u32);
    let ours = engine(Engine::builder().dialect(Dialect::Food))
        .compile_fn::<(u32, u32), u32>(MIX, &["h", "k"])
        .expect("it compiles");
    let runners = vec![
        ("native", each(rows, move |&(h, k)| native(h, k).into())),
        ("Function::call", each(rows, move |&(h, k)| ours.call(h, k).unwrap_or(0).into())),
    ];
    let mut table = Table::new("Food, an integer hash");
    table.heat("mix", rows.len(), QUICK, runners);
    table.print("ns a call", 1.0);
    table.at_most("Function::call", 1.3, "native");
}
