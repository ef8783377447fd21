//! Columns as applications keep them. Needs the feature `rayon`.

use formulift::{Column, ColumnMut, Engine, Fractions, Reduction, Type, Value};

type Outcome = Result<(), Box<dyn std::error::Error>>;

#[test]
fn reads_a_slice_of_structs_in_place() -> Outcome {
    struct Line {
        price: f64,
        qty: u32,
        mode: String,
    }
    formulift::record!(Line { price: f64, qty: u32, mode: String });

    let source = "l.price * l.qty + (l.mode == 'AIR' ? 10 : 0)";
    let cost = Engine::new().compile(source, &[("l", Type::of::<Line>())])?;
    let lines =
        [Line { price: 2.5, qty: 4, mode: "AIR".into() }, Line { price: 1.0, qty: 3, mode: "SEA".into() }];
    let mut out = [0.0; 2];
    cost.eval_batch(&[Column::of(&lines)], &mut out)?;
    assert_eq!(out, [20.0, 3.0]);

    // `Column::of` takes a slice of any `HostType`, and `Column::texts` borrowed text.
    let is_air = Engine::new().compile("mode == 'AIR'", &[("mode", Type::Text)])?;
    let (modes, mut out) = (lines.each_ref().map(|line| line.mode.as_str()), [false; 2]);
    is_air.eval_batch(&[Column::texts(&modes)], &mut out)?;
    assert_eq!(out, [true, false]);
    Ok(())
}

#[test]
fn reads_and_writes_every_nth_element() -> Outcome {
    let mean = Engine::new().compile("shr(r + g, 1)", &[("r", Type::U8), ("g", Type::U8)])?;
    let (rgb, mut out) = ([10_u8, 20, 0, 200, 250, 0], [9_u8; 4]);
    let columns = [Column::strided(&rgb, 3), Column::strided(&rgb[1..], 3)];
    mean.eval_batch_into(&columns, &mut [ColumnMut::strided(&mut out, 2)])?;
    assert_eq!(out, [15, 9, 225, 9]);
    Ok(())
}

#[test]
fn works_in_place() -> Outcome {
    let gain = Engine::new().compile("sin(x - x) + 2 * x", &[("x", Type::F64)])?;
    let mut xs = [1.0, 2.0, 3.0];
    // The input is what the first output held before.
    gain.eval_batch(&[Column::output(0)], &mut xs)?;
    assert_eq!(xs, [2.0, 4.0, 6.0]);
    Ok(())
}

#[test]
fn reduces_without_an_output_column() -> Outcome {
    let loss = Engine::new().compile("(x - 0.1)^2", &[("x", Type::F64)])?;
    let xs: Vec<_> = (0..200_000).map(|i| f64::from(i % 7)).collect();
    let columns = [Column::from(&xs)];
    // The order of a sum is fixed: threads, back end and processor do not change its bits.
    let sum = loss.reduce_batch(Reduction::Sum, &columns)?;
    assert_eq!(loss.par_reduce_batch(Reduction::Sum, &columns)?, sum);
    let plain: f64 = xs.iter().map(|x| (x - 0.1) * (x - 0.1)).sum();
    assert!((sum.as_f64().unwrap() / plain - 1.0).abs() < 1e-9);
    assert_eq!(loss.reduce_batch(Reduction::Max, &columns)?, Value::F64(5.9 * 5.9));

    // Booleans sum to a count.
    let is_six = Engine::new().compile("x == 6", &[("x", Type::F64)])?;
    assert_eq!(is_six.reduce_batch(Reduction::Sum, &columns)?, Value::I64(28_571));
    Ok(())
}

#[test]
fn computes_in_single_precision_on_request() -> Outcome {
    // Every float is then an f32: literals, quotients, results, and inputs once rounded.
    let engine = Engine::builder().fractions(Fractions::F32).build()?;
    assert_eq!(engine.eval("1 / 3 + 0.1")?, Value::F32(1.0 / 3.0 + 0.1));
    assert!(engine.compile_fn::<(f32,), bool>("x == 12.34", &["x"])?.call(12.34)?);
    Ok(())
}
