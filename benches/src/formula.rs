//! The formulas of the race, their native code and their inputs.
#![allow(unused_parens, clippy::all, reason = "the included code is generated")]

use std::hint::black_box;

pub struct Formula {
    pub name: &'static str,
    pub source: &'static str,
    pub inputs: &'static [&'static str],
    ranges: &'static [(f64, f64)],
    /// Calls the native function through a pointer for each row, with its arguments in registers.
    pub call: fn(&Data, &mut [f64]),
    pub slice: fn(&[f64]) -> f64,
    /// The native loop over columns.
    pub batch: fn(&Data, &mut [f64]),
    /// As `call`, for our typed function.
    pub typed: fn(&formulift::Engine) -> Box<dyn Fn(&Data, &mut [f64])>,
}

/// Random inputs, laid out in both ways.
pub struct Data {
    pub columns: Vec<Vec<f64>>,
    pub rows: Vec<f64>,
}

impl Formula {
    pub fn has_functions(&self) -> bool {
        ["sin", "cos", "exp", "ln", "tanh"].iter().any(|name| self.source.contains(&format!("{name}(")))
    }

    pub fn data(&self, rows: usize) -> Data {
        let mut random = fastrand::Rng::with_seed(1);
        let column =
            |&(low, high): &(f64, f64)| (0..rows).map(|_| low + (high - low) * random.f64()).collect();
        let columns: Vec<Vec<f64>> = self.ranges.iter().map(column).collect();
        Data {
            rows: (0..rows).flat_map(|row| columns.iter().map(move |column| column[row])).collect(),
            columns,
        }
    }

    pub fn compile(&self, engine: &formulift::Engine) -> formulift::Formula {
        let inputs: Vec<_> = self.inputs.iter().map(|&name| (name, formulift::Type::F64)).collect();
        engine.compile(self.source, &inputs).expect("the formula compiles")
    }
}

impl Data {
    /// Calls `function` on each row. Every engine's single calls go through this one loop.
    #[inline(always)]
    pub fn each_row(&self, width: usize, out: &mut [f64], mut function: impl FnMut(&[f64]) -> f64) {
        self.rows.chunks_exact(width).zip(out).for_each(|(row, out)| *out = function(row));
    }
}

macro_rules! float {
    ($ignored:tt) => {
        f64
    };
}

macro_rules! formula {
    ($name:literal, $source:literal, $inputs:expr, $ranges:expr, [$($v:ident $index:tt),*] $body:expr) => {{
        #[inline(always)]
        fn native($($v: f64),*) -> f64 {
            $body
        }
        const WIDTH: usize = $inputs.len();
        Formula {
            name: $name,
            source: $source,
            inputs: &$inputs,
            ranges: &$ranges,
            call: |data, out| {
                let native = black_box(native as fn($(float!($v)),*) -> f64);
                data.each_row(WIDTH, out, |row| native($(row[$index]),*))
            },
            slice: |row| native($(row[$index]),*),
            batch: |data, out| {
                $(let $v = &data.columns[$index][..out.len()];)*
                (0..out.len()).for_each(|row| out[row] = native($($v[row]),*))
            },
            typed: |engine| {
                let function = engine.compile_fn::<($(float!($v),)*), f64>($source, &$inputs).expect("the formula compiles");
                Box::new(move |data, out| data.each_row(WIDTH, out, |row| function.call($(row[$index]),*).unwrap_or(f64::NAN)))
            },
        }
    }};
}

include!(concat!(env!("OUT_DIR"), "/formulas.rs"));
