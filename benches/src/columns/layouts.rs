//! Data where it lies: in structs, interleaved, in the output itself, or with no output column.

use fastrand::Rng;
use formulift::{Column, Reduction, Type, record};

use super::harness::{OURS, ROWS, Race, WIDE, Workload, heat};
use super::inputs::{Distribution, Input};
use crate::outcome::Outcome;

struct Line {
    price: f64,
    discount: f64,
    qty: u32,
    mode: String,
}

record!(Line { price: f64, discount: f64, qty: u32, mode: String });

impl Input for Line {
    type Row<'a> = &'a Self;

    fn ty() -> Type {
        Type::of::<Self>()
    }

    fn column(rows: &[Self]) -> Column<'_> {
        Column::of(rows)
    }

    fn row(&self) -> &Self {
        self
    }
}

struct AnyLine;

impl Distribution<Line> for AnyLine {
    fn draw(&self, random: &mut Rng) -> Line {
        Line {
            price: (1.0..900.0).draw(random),
            discount: (0.0..0.1).draw(random),
            qty: (1..=50).draw(random),
            mode: ["AIR", "RAIL", "SHIP", "TRUCK"].draw(random),
        }
    }
}

pub fn records() {
    let mut race = Race::new("slices of structs");
    heat!(race, "net", "l.price * l.qty * (1 - l.discount)", (l: Line = AnyLine) -> f64 {
        l.price * f64::from(l.qty) * (1.0 - l.discount)
    });
    heat!(race, "filter", "l.discount > 0.05 && l.qty < 24", (l: Line = AnyLine) -> bool {
        (l.discount > 0.05) & (l.qty < 24)
    });
    heat!(race, "text", "l.price * l.qty + (l.mode == 'AIR' ? 10 : 0)", (l: Line = AnyLine) -> f64 {
        l.price * f64::from(l.qty) + if l.mode == "AIR" { 10.0 } else { 0.0 }
    });
    race.finish(WIDE);
}

pub fn strided() {
    let mut race = Race::new("strided RGB");
    over_pixels(&mut race, "luma", "shr(77*r + 150*g + 29*b, 8)", |[r, g, b]| {
        ((77 * u32::from(r) + 150 * u32::from(g) + 29 * u32::from(b)) >> 8) as u8
    });
    over_pixels(&mut race, "chroma", "max(r, g, b) - min(r, g, b)", |[r, g, b]| {
        r.max(g).max(b) - r.min(g).min(b)
    });
    race.finish(WIDE);
}

fn over_pixels(race: &mut Race, name: &'static str, source: &str, rust: impl Fn([u8; 3]) -> u8 + Copy) {
    let rgb = &[(); 3].map(|()| race.column::<u8>(0..=255)).concat()[..];
    let workload = Workload {
        name,
        source,
        inputs: &[("r", Type::U8), ("g", Type::U8), ("b", Type::U8)],
        start: vec![u8::BLANK; race.rows],
        peers: Vec::new(),
    };
    race.heat(
        workload,
        #[inline(always)]
        move |out| {
            for (out, &pixel) in out.iter_mut().zip(rgb.as_chunks().0) {
                *out = rust(pixel);
            }
            Some(())
        },
        |formula, out| formula.eval_batch(&[0, 1, 2].map(|channel| Column::strided(&rgb[channel..], 3)), out),
    );
}

/// Each formula keeps `x` among the normal numbers, however often it is run.
pub fn in_place() {
    let mut race = Race::new("in place");
    update(&mut race, "smooth", "0.9*x + 0.1*y", |x, y| 0.9 * x + 0.1 * y);
    update(&mut race, "step", "clamp(x + 0.01*y, -1, 1)", |x, y| (x + 0.01 * y).clamp(-1.0, 1.0));
    race.finish(WIDE);
}

fn update(race: &mut Race, name: &'static str, source: &str, rust: impl Fn(f64, f64) -> f64 + Copy) {
    let ys = &race.column::<f64>(-1.0..1.0)[..];
    let workload = Workload {
        name,
        source,
        inputs: &[("x", Type::F64), ("y", Type::F64)],
        start: race.column(-1.0..1.0),
        peers: Vec::new(),
    };
    race.heat(
        workload,
        #[inline(always)]
        move |xs| {
            for (x, &y) in xs.iter_mut().zip(ys) {
                *x = rust(*x, y);
            }
            Some(())
        },
        |formula, xs| formula.eval_batch(&[Column::output(0), ys.into()], xs),
    );
}

/// Rust sums floats from left to right, as a user's loop does, and so cannot use vectors for that.
pub fn reductions() {
    let mut race = Race::new("reduce_batch");
    reduce(
        &mut race,
        "sum",
        Reduction::Sum,
        "(x - y)^2",
        #[inline(always)]
        |xs, ys| xs.iter().zip(ys).map(|(x, y)| (x - y).powi(2)).sum(),
    );
    reduce(
        &mut race,
        "max",
        Reduction::Max,
        "abs(x - y)",
        #[inline(always)]
        |xs, ys| xs.iter().zip(ys).map(|(x, y)| (x - y).abs()).fold(0.0, f64::max),
    );
    reduce(
        &mut race,
        "count",
        Reduction::Sum,
        "x > y",
        #[inline(always)]
        |xs, ys| xs.iter().zip(ys).filter(|(x, y)| x > y).count() as f64,
    );
    race.table.print("ns a row", ROWS as f64);
    race.table.print_ratios(OURS, WIDE);
}

fn reduce(
    race: &mut Race,
    name: &'static str,
    reduction: Reduction,
    source: &str,
    rust: impl Fn(&[f64], &[f64]) -> f64 + Copy,
) {
    let (xs, ys) = (&race.column(-1.0..1.0)[..], &race.column(-1.0..1.0)[..]);
    let workload = Workload {
        name,
        source,
        inputs: &[("x", Type::F64), ("y", Type::F64)],
        start: vec![f64::BLANK],
        peers: Vec::new(),
    };
    race.heat(
        workload,
        #[inline(always)]
        move |out| {
            out[0] = rust(xs, ys);
            Some(())
        },
        |formula, out| {
            out[0] = formula.reduce_batch(reduction, &[xs.into(), ys.into()])?.as_f64().unwrap_or(f64::NAN);
            Ok(())
        },
    );
}
