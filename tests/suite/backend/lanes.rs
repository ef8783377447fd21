//! Each operation of a wide loop, on each type, against the interpreter.

use formulift::{Dialect, Engine, Type};

use crate::support::generate::{Choices, SCALARS, lanes};
use crate::support::oracle::{self, Program};

/// Food's names for the [`SCALARS`].
const NAMES: [&str; 11] = ["f64", "i64", "bool", "f32", "i32", "i16", "i8", "u64", "u32", "u16", "u8"];

fn integers() -> impl Iterator<Item = (&'static Type, &'static str)> {
    SCALARS.iter().zip(NAMES).filter(|(_, name)| name.starts_with(['i', 'u']))
}

/// Runs each source, whose `x` and `y` have the type beside it.
fn agree<'a>(dialect: Dialect, sources: impl Iterator<Item = (String, &'a Type)>) {
    let engines = oracle::widest_configurations(&Engine::builder().dialect(dialect));
    let mut random = fastrand::Rng::with_seed(1);
    let choices = &mut Choices::new(move || random.u8(..));
    for (source, ty) in sources {
        let inputs = ["x", "y"].map(|name| (name.to_owned(), ty.clone())).into();
        let rows = (0..100).map(|_| vec![lanes::value(choices, ty), lanes::value(choices, ty)]).collect();
        let program = Program { source, inputs, rows };
        oracle::run_well_typed(&engines, &program)
            .unwrap_or_else(|flaw| panic!("{} of {ty}: {flaw}", program.source));
    }
}

#[test]
fn every_conversion() {
    agree(Dialect::Food, SCALARS.iter().flat_map(|from| NAMES.map(|to| (format!("({to})x"), from))));
}

#[test]
fn every_operation_that_wraps() {
    let forms =
        ["x + y", "x - y", "x * y", "x / y", "x % y", "x < y", "x <= y", "x << y", "x >> y", "x >> 5"];
    agree(Dialect::Food, integers().flat_map(|(ty, _)| forms.map(|form| (form.to_owned(), ty))));
}

#[test]
fn division_by_constants() {
    let forms = |(ty, name): (_, &str)| {
        let divisors = ["3", "7", "-7", "16", "100", "-1", "86400", "4294967311"]
            .map(|divisor| format!("({name}){divisor}"));
        let forms = divisors
            .map(|d| [format!("x / {d}"), format!("(x % {d} == ({name})(y & 0)) + 2 * (x % {d} == 1)")]);
        forms.into_iter().flatten().map(move |form| (form, ty))
    };
    agree(Dialect::Food, integers().flat_map(forms));
}

#[test]
fn every_check() {
    let forms = [
        "x + y",
        "x - y",
        "x * y",
        "x * x * y",
        "-x",
        "x * -3",
        "min(x, y)",
        "mod(x, y)",
        "x - abs(y)",
        "abs(x) - y",
        "abs(x - y)",
    ];
    let types = [Type::I64, Type::U64, Type::U32, Type::U8];
    agree(Dialect::Standard, types.iter().flat_map(|ty| forms.map(|form| (form.to_owned(), ty))));
    agree(
        Dialect::Generator,
        ["x + y", "x - y", "x * y", "x / y", "x ^ 5"].map(|form| (form.to_owned(), &Type::I32)).into_iter(),
    );
}
