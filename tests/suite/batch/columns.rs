//! Data where it lies: structs, strides, outputs that are inputs, and texts.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use formulift::{
    Backend, Code, Column, ColumnMut, CpuLevel, Dialect, Engine, Limits, Record, RecordType, Stage, Type,
    Value,
};

use crate::{Outcome, on_engines_of, on_every_engine};

struct Place {
    code: Box<str>,
    height: f32,
}

struct Line {
    _secret: std::cell::Cell<u8>,
    price: f64,
    qty: u16,
    is_gift: bool,
    mode: String,
    tags: Vec<Arc<str>>,
    to: Place,
}

formulift::record!(Place { code: Box<str>, height: f32 });
formulift::record!(Line { price: f64, qty: u16, is_gift: bool, mode: String, tags: Vec<Arc<str>>, to: Place });

fn lines() -> Vec<Line> {
    let line = |row: u16| Line {
        _secret: 0.into(),
        price: f64::from(row) / 4.0,
        qty: row % 11,
        is_gift: row.is_multiple_of(3),
        mode: ["AIR", "SEA", "RAIL", ""][usize::from(row % 4)].into(),
        tags: vec!["new".into(); usize::from(row % 3)],
        to: Place { code: format!("NO-{row}").into(), height: row.into() },
    };
    (0..700).map(line).collect()
}

#[test]
fn structs_give_the_results_of_single_calls() -> Outcome {
    let lines = lines();
    let sources = [
        "l.price * l.qty + (l.mode == 'AIR' ? 10 : 0)",
        "l.is_gift && ends_with(l.to.code, '7') ? l.to.height : len(l.tags) - len(l.mode)",
        "sum(map(l.tags, len)) + len(upper(l.to.code))",
        "exp(-l.price) + (l.mode in l.to.code)",
    ];
    on_every_engine(|engine| {
        for source in sources {
            let single = engine.compile_fn::<(&Line,), f64>(source, &["l"])?;
            let mut out = vec![0.0; lines.len()];
            engine
                .compile(source, &[("l", Type::of::<Line>())])?
                .eval_batch(&[Column::of(&lines)], &mut out)?;
            assert_eq!(
                out,
                lines.iter().map(|line| single.call(line)).collect::<Result<Vec<_>, _>>()?,
                "{source}"
            );
        }
        Ok(())
    })
}

#[test]
fn a_struct_shows_only_the_fields_that_were_declared() -> Outcome {
    let declared = Type::from(RecordType::new("Row").with_field("qty", Type::U16));
    let other = Record::new().with_field("qty", 77_u16);
    on_every_engine(|engine| {
        let formula =
            engine.compile("a.qty > 0 ? a : b", &[("a", declared.clone()), ("b", declared.clone())])?;
        let mut out = [Value::Null, Value::Null];
        formula.eval_batch(&[Column::of(&lines()[..2]), Value::from(other.clone()).into()], &mut out)?;
        assert_eq!(out, [other.clone().into(), Record::new().with_field("qty", 1_u16).into()]);
        Ok(())
    })
}

#[test]
fn any_host_type_makes_a_column() -> Outcome {
    let (lists, names) = ([vec![1_u8, 2], vec![], vec![9]], ["a", "bb", "é"].map(Arc::<str>::from));
    let inputs = [("xs", Type::list(Type::U8)), ("name", Type::Text), ("n", Type::I32)];
    on_every_engine(|engine| {
        for (source, expected) in [("len(xs) + len(name) + n", [13, 22, 32]), ("sum(xs) * n", [30, 0, 270])] {
            let (columns, mut out) =
                ([Column::of(&lists), Column::of(&names), Column::of(&[10, 20, 30])], [0; 3]);
            engine.compile(source, &inputs)?.eval_batch(&columns, &mut out)?;
            assert_eq!(out, expected);
        }
        Ok(())
    })
}

#[test]
fn outputs_can_trade_places() -> Outcome {
    on_every_engine(|engine| {
        let swap = engine.compile("(y, x + 1)", &[("x", Type::I32), ("y", Type::I32)])?;
        let (mut xs, mut ys): (Vec<_>, Vec<_>) = (0..5000).map(|row| (row, -row)).unzip();
        swap.eval_batch_into(
            &[Column::output(0), Column::output(1)],
            &mut [(&mut xs).into(), (&mut ys).into()],
        )?;
        assert!((0..5000).all(|row| (xs[row as usize], ys[row as usize]) == (-row, row + 1)));

        let mark = engine.compile("(s ++ '!', s)", &[("s", Type::Text)])?;
        let (mut marked, mut kept) = (["one".to_owned(), "two".to_owned()], [String::new(), String::new()]);
        mark.eval_batch_into(&[Column::output(0)], &mut [(&mut marked).into(), (&mut kept).into()])?;
        assert_eq!([marked, kept], [["one!", "two!"], ["one", "two"]]);
        Ok(())
    })
}

#[test]
fn work_in_place_finds_the_row_that_fails() -> Outcome {
    on_every_engine(|engine| {
        let double = engine.compile("2 * n", &[("n", Type::U8)])?;
        // Doubled twice, any of these would fail.
        let mut ns = vec![100_u8; 5000];
        ns[4321] = 128;
        assert_eq!(double.eval_batch(&[Column::output(0)], &mut ns).unwrap_err().row(), Some(4321));
        Ok(())
    })
}

#[test]
fn a_mistaken_column_is_a_usage_error() -> Outcome {
    let place = RecordType::new("Place").with_field("height", Type::F64);
    let (lines, xs) = (lines(), [1.0; 4]);
    let mistakes = [
        (Type::F64, Column::strided(&xs, 0), "`x` has a stride of zero"),
        (Type::F64, Column::strided(&xs, 4), "`x` has 1 row, but the output has 2"),
        (Type::F64, Column::strided(&xs, usize::MAX), "`x` has 1 row"),
        (Type::F64, Column::output(1), "`x` is output 1, but the batch has 1 output"),
        (Type::F32, Column::output(0), "`x` holds f64, but the input is f32"),
        (Type::F64, Column::texts(&["a", "b"]), "`x` holds text"),
        (
            Type::of::<Place>(),
            Column::of(&lines[..2]),
            "holds Line, but the input is Place, which has a field `code`",
        ),
        (
            RecordType::new("Line").with_field("to", place.into()).into(),
            Column::of(&lines[..2]),
            "field `height` is f64",
        ),
    ];
    on_every_engine(|engine| {
        for (ty, column, says) in mistakes.clone() {
            let error = engine.compile("1", &[("x", ty)])?.eval_batch(&[column], &mut [0.0; 2]).unwrap_err();
            assert!(error.code() == Code::Usage && error.to_string().contains(says), "{error}");
        }
        let error = engine
            .compile("1", &[])?
            .eval_batch_into(&[], &mut [ColumnMut::strided(&mut [0.0], 0)])
            .unwrap_err();
        assert_eq!(
            (error.code(), error.to_string().as_str()),
            (Code::Usage, "output 0 has a stride of zero")
        );
        Ok(())
    })
}

#[test]
fn what_every_row_shares_may_be_anything() -> Outcome {
    let inputs = [("x", Type::F64), ("ws", Type::list(Type::F64)), ("mode", Type::Text), ("s", Type::Text)];
    let (xs, texts): (Vec<_>, Vec<_>) =
        (0..100).map(|row| (f64::from(row), ["A", "b"][row as usize % 2])).unzip();
    let sources = [
        "x / sum(ws) + len(mode)",
        "x > 50 && s == upper(mode) ? 1.5 : x",
        "len(ws) > 1 ? x * ws[1] : -x",
        "x > 1000 ? ws[7] : x",
        "reduce(ws, x, (a, w) => a * w)",
    ];
    on_every_engine(|engine| {
        for (source, ws) in
            sources.iter().flat_map(|source| [vec![2.0], vec![2.0, 3.0]].map(|ws| (source, Value::from(ws))))
        {
            let (formula, mut out) = (engine.compile(source, &inputs)?, [0.0; 100]);
            formula.eval_batch(
                &[(&xs).into(), ws.clone().into(), "a".into(), Column::texts(&texts)],
                &mut out,
            )?;
            for row in 0..100 {
                let single = formula.eval(&[xs[row].into(), ws.clone(), "a".into(), texts[row].into()])?;
                assert_eq!(Value::F64(out[row]), single, "{source}");
            }
        }
        Ok(())
    })
}

#[test]
fn no_load_is_moved_ahead_of_its_check() -> Outcome {
    let inputs = [
        ("x", Type::F64),
        ("i", Type::I64),
        ("ws", Type::list(Type::F64)),
        ("names", Type::list(Type::Text)),
    ];
    let sources = [
        "x > 0 ? ws[i] * x : 0",
        "x > 0 ? (i < len(ws) ? ws[i] * x : x) : 0",
        "x > 0 ? len(names[i]) * x : 0",
    ];
    let columns = [
        Column::from(&[-1.0; 20]),
        (1_i64 << 40).into(),
        Value::from(vec![1.0]).into(),
        Value::from(vec!["a"]).into(),
    ];
    on_every_engine(|engine| {
        for source in sources {
            let formula = engine.compile(source, &inputs)?;
            for formula in [formula.derivative("x")?, formula.gradient()?, formula] {
                let mut out = [9.0; 20];
                formula.eval_batch(&columns, &mut out)?;
                assert_eq!(out, [0.0; 20], "{source}");
            }
        }
        Ok(())
    })
}

#[test]
fn each_row_of_texts_has_its_own_steps() -> Outcome {
    let long = "a".repeat(1000);
    let mut texts = vec!["a needle"; 500];
    texts[300] = &long;
    on_engines_of(Engine::builder().limits(Limits::default().with_steps(100)), |engine| {
        let (formula, mut out) = (engine.compile("'needle' in s", &[("s", Type::Text)])?, [false; 500]);
        formula.eval_batch(&[Column::texts(&texts[..300])], &mut out[..300])?;
        let error = formula.eval_batch(&[Column::texts(&texts)], &mut out).unwrap_err();
        assert_eq!((error.code(), error.row()), (Code::Limit, Some(300)));
        Ok(())
    })
}

#[test]
fn each_back_end_needs_the_same_steps() -> Outcome {
    let inputs = [("ws", Type::list(Type::F64)), ("s", Type::Text)];
    let (weights, text) = (Value::from(vec![1.0; 40]), "a".repeat(512));
    let sources = [
        // A loop that runs once for the batch, and then a search of each row.
        "sum(ws) > 0 && 'b' in s",
        // A loop, and then a copy of the result.
        "sum(ws) > 0 ? s : ''",
        "sum(ws) > 0 ? [1.5, 2.5, 3.5] : []",
        "sum(ws) > 0 ? 'a text that takes some steps to copy' : ''",
    ];
    for source in sources {
        let passes = |backend, steps| {
            let limits = Limits::default().with_steps(steps);
            let formula =
                Engine::builder().backend(backend).limits(limits).build()?.compile(source, &inputs)?;
            let texts = [text.as_str()];
            let columns = [weights.clone().into(), Column::texts(&texts)];
            let batch = match formula.result_type() {
                Type::Bool => formula.eval_batch(&columns, &mut [false]),
                _ => formula.eval_batch(&columns, &mut [Value::Null]),
            };
            let call = formula.eval(&[weights.clone(), text.as_str().into()]);
            Ok::<_, formulift::Error>([batch.is_ok(), call.is_ok()])
        };
        let limits: Vec<u64> = (0..4096).collect();
        let least =
            limits.partition_point(|&steps| passes(Backend::Interpreter, steps).unwrap() != [true; 2]) as u64;
        assert_eq!(passes(Backend::default(), least)?, [true; 2], "{source}");
        assert_eq!(passes(Backend::default(), least - 1)?, [false; 2], "{source}");
    }
    Ok(())
}

#[test]
fn keeps_code_for_a_bounded_number_of_arrangements() -> Outcome {
    let compiles = Arc::new(AtomicUsize::new(0));
    let counter = compiles.clone();
    // A pure function of a constant is called once by each compilation.
    let count = move |x: f64| x + 0.0 * counter.fetch_add(1, Ordering::Relaxed) as f64;
    let engine = Engine::builder().backend(Backend::Interpreter).pure_function("count", count).build()?;
    let names = ["a", "b", "c", "d", "e", "f", "g"];
    let formula =
        engine.compile(&format!("count(1) + {}", names.join(" + ")), &names.map(|name| (name, Type::F64)))?;
    let compiles_for = |arrangement: usize| {
        let column = |bit| if arrangement >> bit & 1 == 1 { Column::from(&[1.0]) } else { Column::from(0.0) };
        let mut out = [0.0];
        compiles.store(0, Ordering::Relaxed);
        formula.eval_batch(&std::array::from_fn::<_, 7, _>(column), &mut out).unwrap();
        assert_eq!(out, [1.0 + f64::from(arrangement.count_ones())]);
        compiles.load(Ordering::Relaxed)
    };
    assert!((0..128).all(|arrangement| compiles_for(arrangement) == 1));
    assert_eq!([0, 127, 64].map(compiles_for), [0, 0, 1]);
    Ok(())
}

#[test]
fn many_values_and_conditions_can_wait_at_once() -> Outcome {
    // Each term is used again after all the others, so there are more than any processor has registers for.
    let lets: String =
        (0..60).map(|n| format!("let v{n} = x{} * {n}.5; let b{n} = v{n} > x0; ", n % 20)).collect();
    let sum = |order: &mut dyn Iterator<Item = i32>| {
        order.map(|n| format!("(b{n} ? v{n} : 1)")).collect::<Vec<_>>().join(" + ")
    };
    let source =
        format!("{lets} ({}) / ({})", sum(&mut (0..60)), sum(&mut (0..60).rev()).replace(" : 1", " : 2"));
    let names: Vec<_> = (0..20).map(|input| format!("x{input}")).collect();
    let inputs: Vec<_> = names.iter().map(|name| (name.as_str(), Type::F64)).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let data: Vec<Vec<_>> = names.iter().map(|_| (0..45).map(|_| random.f64() - 0.5).collect()).collect();
    for level in [CpuLevel::Baseline, CpuLevel::Avx2, CpuLevel::Avx512] {
        let (formula, mut out) =
            (Engine::builder().max_cpu_level(level).build()?.compile(&source, &inputs)?, [0.0; 45]);
        formula.eval_batch(&data.iter().map(Column::from).collect::<Vec<_>>(), &mut out)?;
        for (row, &found) in out.iter().enumerate() {
            assert_eq!(
                found,
                formula.eval_f64(&data.iter().map(|column| column[row]).collect::<Vec<_>>())?,
                "{level:?}"
            );
        }
    }
    Ok(())
}

#[test]
fn the_loop_can_be_seen() -> Outcome {
    let pixel = ["r", "g", "b"].map(|name| (name, Type::U8));
    let grey = |level| {
        let engine = Engine::builder().max_cpu_level(level).build()?;
        engine.compile("shr(77*r + 150*g + 29*b, 8)", &pixel).map(|formula| formula.explain(Stage::Batch))
    };
    // The ranges of the inputs leave no check, and let the sum stay in 16 bits.
    let narrow = grey(CpuLevel::Baseline)?;
    assert!(
        narrow.contains("u16 = add") && !narrow.contains("require") && !narrow.contains("ymm"),
        "{narrow}"
    );
    for (level, register) in [(CpuLevel::Avx2, "ymm"), (CpuLevel::Avx512, "zmm")] {
        assert_eq!(grey(level)?.contains(register), level <= CpuLevel::detect());
    }
    assert!(!grey(CpuLevel::Avx2)?.contains("zmm"));

    let food = Engine::builder().dialect(Dialect::Food).build()?;
    let mix = food.compile("uint h = x * 31; h ^= h >> 7; x > 9 ? h += 1 : h", &[("x", Type::U32)])?;
    assert!(mix.explain(Stage::Batch).contains("u32 = xor"), "{}", mix.explain(Stage::Batch));
    let shout = Engine::new().compile("len(upper(s))", &[("s", Type::Text)])?;
    assert_eq!(shout.explain(Stage::Batch), "a row at a time\n");
    Ok(())
}
