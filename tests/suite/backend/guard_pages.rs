//! No lane touches memory beyond a slice.

use formulift::{Column, ColumnMut, CpuLevel, Element, Engine, Formula, Reduction, Type, Value};
use region::Protection;

use crate::Outcome;

/// A page between two that cannot be touched.
struct Fenced(region::Allocation);

impl Fenced {
    fn new() -> Result<Self, region::Error> {
        let page = region::page::size();
        let pages = region::alloc(3 * page, Protection::NONE)?;
        // SAFETY: the page is ours, and nothing refers to it.
        unsafe { region::protect(pages.as_ptr::<u8>().add(page), page, Protection::READ_WRITE)? };
        Ok(Self(pages))
    }

    /// `length` elements that `touch` the fence before them or the one after.
    fn place<T>(&mut self, length: usize, at_end: bool, element: impl Fn(usize) -> T) -> &mut [T] {
        let page = region::page::size();
        let offset = if at_end { 2 * page - length * size_of::<T>() } else { page };
        // SAFETY: the elements lie within the middle page, are aligned, and are written before they are lent.
        unsafe {
            let start = self.0.as_mut_ptr::<u8>().add(offset).cast::<T>();
            (0..length).for_each(|index| start.add(index).write(element(index)));
            std::slice::from_raw_parts_mut(start, length)
        }
    }
}

fn engines() -> impl Iterator<Item = Engine> {
    let levels = [CpuLevel::Baseline, CpuLevel::Avx2, CpuLevel::Avx512].into_iter();
    levels
        .filter(|&level| level <= CpuLevel::detect())
        .flat_map(|level| Engine::builder().max_cpu_level(level).build())
}

/// Runs `formula` from a column of `A` to one of `R`, at every length and against either fence.
fn check<A, R>(formula: &Formula, input: impl Fn(usize) -> A, expected: impl Fn(usize) -> R) -> Outcome
where
    A: Element,
    R: Element + Default + PartialEq + std::fmt::Debug,
{
    let (mut from, mut to) = (Fenced::new()?, Fenced::new()?);
    for (rows, stride) in (0..=130_usize).flat_map(|rows| [(rows, 1), (rows, 3)]) {
        // The last row ends the slice, with no gap after it.
        let length = (rows * stride).saturating_sub(stride - 1);
        for at_end in [true, false] {
            let columns =
                [Column::strided(from.place(length, at_end, |index| input(index / stride)), stride)];
            let out = to.place(length, at_end, |_| R::default());
            formula.eval_batch_into(&columns, &mut [ColumnMut::strided(out, stride)])?;
            let wanted = |index| if index % stride == 0 { expected(index / stride) } else { R::default() };
            assert_eq!(out, (0..length).map(wanted).collect::<Vec<_>>(), "{formula:?}, stride {stride}");
            formula.reduce_batch(Reduction::Sum, &columns)?;
        }
    }
    Ok(())
}

#[test]
fn no_conversion_reaches_past_its_columns() -> Outcome {
    for engine in engines() {
        macro_rules! pairs {
            ($($from:ty),*) => {$(
                let ty = [("x", Type::of::<$from>())];
                let (cap, test) = (engine.compile("int(min(x, 100))", &ty)?, engine.compile("x > 64", &ty)?);
                let input = |row: usize| row.min(127) as $from;
                check(&test, input, |row| row > 64)?;
                check(&cap, input, |row| row.min(100) as u8)?;
                check(&cap, input, |row| row.min(100) as i16)?;
                check(&cap, input, |row| row.min(100) as f32)?;
                check(&cap, input, |row| row.min(100) as i64)?;
            )*};
        }
        pairs!(i8, u16, i32, u64, f32, f64);
        check(
            &engine.compile("x ? 0.5 : 2", &[("x", Type::Bool)])?,
            |row| row % 3 == 0,
            |row| [0.5, 2.0, 2.0][row % 3],
        )?;
    }
    Ok(())
}

#[test]
fn no_routine_reaches_past_its_columns() -> Outcome {
    for engine in engines() {
        for source in ["exp(x)", "hypot(x, x) + 1", "x in [1, 2, 3, 5, 8, 13, 21, 34, 55, 89] ? 1.5 : x"] {
            let formula = engine.compile(source, &[("x", Type::F64)])?;
            check(&formula, |row| row as f64, |row| formula.eval_f64(&[row as f64]).unwrap())?;
        }
    }
    Ok(())
}

#[test]
fn work_in_place_reaches_past_nothing() -> Outcome {
    let mut page = Fenced::new()?;
    for engine in engines() {
        for source in ["shr(x, 1)", "div(x, 2) + int(sin(x - x))"] {
            let formula = engine.compile(source, &[("x", Type::U8)])?;
            for rows in 0..=130 {
                let xs = page.place(rows, true, |row| row as u8);
                formula.eval_batch(&[Column::output(0)], xs)?;
                assert!(xs.iter().zip(0..).all(|(&half, x)| half == x / 2), "{source}: {xs:?}");
            }
        }
    }
    Ok(())
}

#[test]
fn no_probe_reads_past_a_text() -> Outcome {
    let mut page = Fenced::new()?;
    let tests = [
        "s == 'aaa'",
        "ends_with(s, 'aaaaaaaaa')",
        "starts_with(s, 'aaaaa')",
        "'ab' in s",
        "len(s) > 4",
        "s in ['a', 'aa', 'b', 'aaaaaaa']",
    ];
    for source in tests {
        let formula = Engine::new().compile(source, &[("s", Type::Text)])?;
        for (length, at_end) in (0..=130).flat_map(|length| [(length, true), (length, false)]) {
            let (text, mut out) = (str::from_utf8(page.place(length, at_end, |_| b'a'))?, [false; 5]);
            formula.eval_batch(&[Column::texts(&[text; 5])], &mut out)?;
            assert_eq!(Value::Bool(out[4]), formula.eval(&[text.into()])?, "{source} of {length} bytes");
        }
    }
    Ok(())
}
