//! The maths kernels: their accuracy, their special cases, and that every path gives the same bits.

#[path = "support/platform.rs"]
#[expect(dead_code, reason = "it uses a part")]
mod platform;

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};
use std::hash::{DefaultHasher, Hasher};

use formulift::{Column, CpuLevel, Engine, Type};

const INF: f64 = f64::INFINITY;
const NAN: f64 = f64::NAN;

/// Floats at which some function changes its ways. Each is tried with both signs.
#[rustfmt::skip]
const EDGES: &[f64] = &[
    0.0, 5e-324, f64::MIN_POSITIVE, 1e-200, 0.5, 1.0_f64.next_down(), 1.0, 1.0_f64.next_up(), 2.0, 2.5, 3.0,
    6.0, 10.0, 20.0, 27.3, 40.0, 708.0, 709.78, 709.79, 710.47, 710.48, 745.13, 745.14, 1021.0, 1024.0, 1075.0,
    68719476736.0, 9007199254740991.0, 9007199254740992.0, 1e200, f64::MAX, INF, NAN,
];

/// A call in `x` and `y`, and the version of it in `libm`. The standard library's differs between platforms.
type Peer = (&'static str, fn(f64, f64) -> f64);

const PEERS: &[Peer] = &[
    ("exp(x)", |x, _| libm::exp(x)),
    ("ln(x)", |x, _| libm::log(x)),
    ("log2(x)", |x, _| libm::log2(x)),
    ("log10(x)", |x, _| libm::log10(x)),
    ("log(x, y)", |x, y| libm::log(x) / libm::log(y)),
    ("x ^ y", libm::pow),
    ("sin(x)", |x, _| libm::sin(x)),
    ("cos(x)", |x, _| libm::cos(x)),
    ("tan(x)", |x, _| libm::tan(x)),
    ("asin(x)", |x, _| libm::asin(x)),
    ("acos(x)", |x, _| libm::acos(x)),
    ("atan(x)", |x, _| libm::atan(x)),
    ("atan2(x, y)", libm::atan2),
    ("tanh(x)", |x, _| libm::tanh(x)),
    ("sinc(x)", |x, _| if x == 0.0 { 1.0 } else { libm::sin(x) / x }),
    ("exp2(x)", |x, _| libm::exp2(x)),
    ("expm1(x)", |x, _| libm::expm1(x)),
    ("log1p(x)", |x, _| libm::log1p(x)),
    ("cbrt(x)", |x, _| libm::cbrt(x)),
    ("hypot(x, y)", libm::hypot),
    ("sinh(x)", |x, _| libm::sinh(x)),
    ("cosh(x)", |x, _| libm::cosh(x)),
    ("asinh(x)", |x, _| libm::asinh(x)),
    ("acosh(x)", |x, _| if x < 1.0 { NAN } else { libm::acosh(x) }),
    ("atanh(x)", |x, _| libm::atanh(x)),
    ("erf(x)", |x, _| libm::erf(x)),
    ("erfc(x)", |x, _| libm::erfc(x)),
    ("x % y", libm::fmod),
];

#[test]
fn errors_are_under_one_ulp() {
    for section in include_str!("math/reference.txt").split("= ").skip(1) {
        let mut lines = section.lines();
        let call = lines.next().unwrap();
        let samples: Vec<_> = lines.map(Sample::parse).collect();
        let rows: Vec<_> = samples.iter().map(|sample| sample.arguments).collect();
        for (sample, found) in samples.iter().zip(evaluate(call, &rows)) {
            let error = sample.error(found);
            assert!(error < 1.0, "{call} at {:?} is {found:?}, which is {error} ULP out", sample.arguments);
        }
    }
}

#[test]
fn special_cases_follow_ieee() {
    let rows = edge_rows();
    for (call, peer) in PEERS {
        for (&[x, y], found) in rows.iter().zip(evaluate(call, &rows)) {
            let expected = peer(x, y);
            let is_special = expected == 0.0 || !expected.is_finite();
            let is_close = found.to_bits().abs_diff(expected.to_bits()) <= 4;
            let agrees = if is_special { is_same(found, expected) } else { is_close };
            assert!(agrees, "{call} at {x:?}, {y:?} is {found:?}, not {expected:?}");
        }
    }
}

#[test]
fn special_angles_are_the_nearest_floats() {
    assert_exact("asin(x)", [([1.0, 0.0], FRAC_PI_2), ([-1.0, 0.0], -FRAC_PI_2)]);
    assert_exact("acos(x)", [([1.0, 0.0], 0.0), ([0.0, 0.0], FRAC_PI_2), ([-1.0, 0.0], PI)]);
    assert_exact("atan(x)", [([1.0, 0.0], FRAC_PI_4), ([-INF, 0.0], -FRAC_PI_2)]);
    assert_exact("atan2(x, y)", [([-0.0, -1.0], -PI), ([2.0, 0.0], FRAC_PI_2), ([3.0, -3.0], 0.75 * PI)]);
    assert_exact("sin(x)", [([FRAC_PI_2, 0.0], 1.0), ([5e-324, 0.0], 5e-324)]);
    assert_exact("cos(x)", [([0.0, 0.0], 1.0), ([PI, 0.0], -1.0)]);
}

#[test]
fn representable_results_are_exact() {
    let twos =
        || std::iter::successors(Some((-1074.0, 5e-324)), |(k, x)| Some((k + 1.0, x * 2.0))).take(2098);
    assert_exact("log2(x)", twos().map(|(k, power)| ([power, 0.0], k)));
    assert_exact("x ^ y", twos().map(|(k, power)| ([2.0, k], power)));
    assert_exact("log10(x)", (-307..=308).map(|k| ([format!("1e{k}").parse().unwrap(), 0.0], f64::from(k))));
    assert_exact("exp(x)", [([0.0, 0.0], 1.0)]);
    assert_exact("exp2(x)", twos().map(|(k, power)| ([k, 0.0], power)));
    assert_exact("cbrt(x)", twos().step_by(3).map(|(k, power)| ([power, 0.0], (k / 3.0).exp2())));
    assert_exact("hypot(x, y)", twos().take(2095).map(|(_, unit)| ([3.0 * unit, -4.0 * unit], 5.0 * unit)));
    assert_exact("cosh(x)", [([0.0, 0.0], 1.0)]);
    assert_exact("erfc(x)", [([0.0, 0.0], 1.0), ([-6.0, 0.0], 2.0)]);
    assert_exact("erf(x)", [([6.0, 0.0], 1.0), ([-INF, 0.0], -1.0)]);
    let ncdf = [(-INF, 0.0), (-39.0, 0.0), (-0.0, 0.5), (0.0, 0.5), (9.0, 1.0), (INF, 1.0), (NAN, NAN)];
    assert_exact("ncdf(x)", ncdf.map(|(x, share)| ([x, 0.0], share)));
    assert_exact("tanh(x)", [([20.0, 0.0], 1.0), ([-INF, 0.0], -1.0)]);

    let powers = || (2..200).flat_map(whole_powers);
    assert_exact("x ^ y", powers().map(|(base, n, power)| ([base, n], power)));
    assert_exact("x ^ y", powers().map(|(base, n, power)| ([-base, n], power * (1.0 - n % 2.0 * 2.0))));
    assert_exact("log(x, y)", powers().map(|(base, n, power)| ([power, base], n)));
    assert_exact("root(x, y)", powers().map(|(base, n, power)| ([power, n], base)));
    assert_exact("x ^ y", (1..1000).map(f64::from).map(|n| ([n * n, 0.5], n)));
    assert_exact("x ^ y", (1..1000).map(f64::from).map(|n| ([n * n, 1.5], n * n * n)));
    assert_exact("cbrt(x)", (-1000..1000).map(f64::from).map(|n| ([n * n * n, 0.0], n)));
    let odd = || (1..2000).step_by(2).map(f64::from);
    assert_exact("hypot(x, y)", odd().map(|n| ([n, (n * n - 1.0) / 2.0], (n * n + 1.0) / 2.0)));

    let sizes = || random_rows().into_iter().map(|[x, _]| x.abs()).filter(|x| x.is_finite());
    assert_exact("x ^ y", sizes().map(|x| ([x, 1.0], x)));
    assert_exact("log(x, y)", sizes().map(|x| ([x, x], 1.0)));
}

#[test]
fn remainders_are_exact() {
    // Beside a multiple of the divisor, the rounded quotient is often one too many.
    let beside_multiples = random_rows().into_iter().zip((0..56).cycle()).flat_map(|([x, y], bits)| {
        let multiple = (x.fract() * f64::from(bits).exp2()).trunc() * y;
        [multiple.next_down(), multiple, multiple.next_up()].map(|x| [x, y])
    });
    let rows = beside_multiples.chain(random_rows()).chain(edge_rows());
    assert_exact("x % y", rows.map(|[x, y]| ([x, y], x % y)));
}

#[test]
fn constant_squares_and_square_roots_are_correctly_rounded() {
    let rows = || random_rows().into_iter().chain(edge_rows());
    assert_exact("x ^ 2.0", rows().map(|[x, y]| ([x, y], x * x)));
    assert_exact("x ^ 0.5", rows().filter(|&[x, _]| x != 0.0 && x != -INF).map(|[x, y]| ([x, y], x.sqrt())));
    assert_exact("x ^ 0.5", [([0.0, 0.0], 0.0), ([-0.0, 0.0], 0.0), ([-INF, 0.0], INF)]);
}

#[test]
fn a_variable_base_gives_the_bits_of_a_fixed_one() {
    let rows = [random_rows(), edge_rows()].concat();
    for (call, base) in [("log2(x)", 2.0), ("log10(x)", 10.0)] {
        assert_exact("log(x, y)", rows.iter().map(|&[x, _]| [x, base]).zip(evaluate(call, &rows)));
    }
}

#[test]
fn every_path_gives_the_same_bits() {
    let rows = [random_rows(), edge_rows()].concat();
    for call in PEERS.iter().map(|peer| peer.0).chain(["root(x, y)", "ncdf(x)", "floor(x, y > 1 ? 2 : -1)"]) {
        let results = evaluate(call, &rows);
        let literal = |(row, _): &(&[f64; 2], f64)| row.iter().all(|x| x.is_finite());
        for (&[x, y], expected) in rows.iter().zip(results).filter(literal).step_by(97) {
            let constant = with_constants(call, x, y);
            for (name, engine) in engines() {
                let folded = engine.compile(&constant, &[]).unwrap().eval_f64(&[]).unwrap();
                assert!(is_same(folded, expected), "{name}: {constant} is {folded:?}, not {expected:?}");
            }
        }
    }
}

/// A line of the reference file.
struct Sample {
    arguments: [f64; 2],
    nearest: f64,
    /// How far the true result lies above `nearest`, in ULPs.
    excess: f64,
}

impl Sample {
    fn parse(line: &str) -> Self {
        let (floats, excess) = line.rsplit_once(' ').unwrap();
        let float = |hex| f64::from_bits(u64::from_str_radix(hex, 16).unwrap());
        let floats: Vec<_> = floats.split(' ').map(float).collect();
        let (&nearest, arguments) = floats.split_last().unwrap();
        Self {
            arguments: [arguments[0], arguments[arguments.len() - 1]],
            nearest,
            excess: excess.parse().unwrap(),
        }
    }

    /// The distance from `found` to the true result, in ULPs.
    fn error(&self, found: f64) -> f64 {
        let neighbour = if self.excess < 0.0 { self.nearest.next_down() } else { self.nearest.next_up() };
        ((found - self.nearest) / (neighbour - self.nearest).abs() - self.excess).abs()
    }
}

/// Each back end at each level that this machine has.
fn engines() -> impl Iterator<Item = (String, Engine)> {
    let levels = [CpuLevel::Baseline, CpuLevel::Avx2, CpuLevel::Avx512];
    levels.into_iter().filter(|&level| level <= CpuLevel::detect()).flat_map(|level| {
        platform::BACKENDS.iter().map(move |&backend| {
            let engine = Engine::builder().backend(backend).max_cpu_level(level).build().unwrap();
            (format!("{backend:?} at {level:?}"), engine)
        })
    })
}

/// The value of `call` for each `[x, y]`. Every engine must agree, row by row and in a batch.
fn evaluate(call: &str, rows: &[[f64; 2]]) -> Vec<f64> {
    let (xs, ys): (Vec<_>, Vec<_>) = rows.iter().map(|&[x, y]| (x, y)).unzip();
    let mut first = None;
    for (name, engine) in engines() {
        let formula = engine.compile(call, &[("x", Type::F64), ("y", Type::F64)]).unwrap();
        let mut batch = vec![0.0; rows.len()];
        formula.eval_batch(&[Column::from(&xs), Column::from(&ys)], &mut batch).unwrap();
        let expected = first.get_or_insert_with(|| batch.clone());
        for ((row, in_batch), &expected) in rows.iter().zip(batch).zip(&*expected) {
            let alone = formula.eval_f64(row).unwrap();
            assert!(
                is_same(alone, expected) && is_same(in_batch, expected),
                "{name}: {call} at {row:?} is {alone:?} alone and {in_batch:?} in a batch, not {expected:?}"
            );
        }
    }
    let (results, mut digest) = (first.unwrap(), DefaultHasher::new());
    results.iter().for_each(|result| digest.write_u64(result.to_bits()));
    platform::transcribe(format_args!("{call} on {} rows: {:x}", rows.len(), digest.finish()));
    results
}

#[track_caller]
fn assert_exact(call: &str, cases: impl IntoIterator<Item = ([f64; 2], f64)>) {
    let (rows, results): (Vec<_>, Vec<_>) = cases.into_iter().unzip();
    for ((row, expected), found) in rows.iter().zip(results).zip(evaluate(call, &rows)) {
        assert!(is_same(found, expected), "{call} at {row:?} is {found:?}, not {expected:?}");
    }
}

/// `call` with literals in place of its variables.
fn with_constants(call: &str, x: f64, y: f64) -> String {
    let (name, arguments) = call.split_at(call.find('(').unwrap_or(0));
    name.to_owned() + &arguments.replace('x', &format!("({x:e})")).replace('y', &format!("({y:e})"))
}

/// Equal bits, NaN payloads aside.
fn is_same(a: f64, b: f64) -> bool {
    a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())
}

/// Every two edges.
fn edge_rows() -> Vec<[f64; 2]> {
    let edges = || EDGES.iter().flat_map(|&x| [x, -x]);
    edges().flat_map(|x| edges().map(move |y| [x, y])).collect()
}

/// Usual and rare arguments, mixed so that blocks hold both.
fn random_rows() -> Vec<[f64; 2]> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut float = || match rng.u8(..4) {
        0 => f64::from_bits(rng.u64(..)),
        1 => rng.f64() * 2000.0 - 1000.0,
        _ => rng.f64() * 4.0 - 1.0,
    };
    (0..3001).map(|_| [float(), float()]).collect()
}

/// `(base, n, baseⁿ)` for each `n` from 1, as long as a float holds the power exactly.
fn whole_powers(base: u128) -> impl Iterator<Item = (f64, f64, f64)> {
    let exact = move |n| base.checked_pow(n).filter(|&power| power as f64 as u128 == power);
    (1..).map_while(move |n| Some((base as f64, f64::from(n), exact(n)? as f64)))
}
