//! The host's structs, slices, strings and constants, and records that are built by hand.

use std::sync::Arc;

use formulift::{Code, Engine, Record, RecordType, Type, Value, record};

use crate::{Outcome, blame, on_engines_of, on_every_engine};

struct Line {
    qty: u8,
    name: String,
    price: f32,
}

struct Point(i16, f64);

struct Order {
    paid: bool,
    id: u64,
    r#type: &'static str,
    code: Box<str>,
    note: Arc<str>,
    at: Point,
    lines: Vec<Line>,
    tags: Vec<String>,
    grid: [[i8; 2]; 2],
    flags: Box<[bool]>,
    ids: Vec<u64>,
    #[expect(dead_code, reason = "it is there to stay hidden")]
    secret: i64,
}

record!(Line { name: String, price: f32, qty: u8 });
record!(Point { 0: i16, 1: f64 });
record!(Order {
    paid: bool,
    id: u64,
    r#type: &'static str,
    code: Box<str>,
    note: Arc<str>,
    at: Point,
    lines: Vec<Line>,
    tags: Vec<String>,
    grid: [[i8; 2]; 2],
    flags: Box<[bool]>,
    ids: Vec<u64>,
});

fn order() -> Order {
    Order {
        paid: true,
        id: u64::MAX,
        r#type: "web",
        code: "Å1".into(),
        note: "".into(),
        at: Point(-3, 0.5),
        lines: vec![
            Line { name: "nut".into(), price: 0.25, qty: 200 },
            Line { name: "bolt".into(), price: 1.5, qty: 100 },
        ],
        tags: vec!["new".into(), "gift".into()],
        grid: [[1, -2], [3, -4]],
        flags: [false, true].into(),
        ids: vec![7, u64::MAX],
        secret: 7,
    }
}

fn on_order(engine: &Engine, source: &str) -> Result<Value, formulift::Error> {
    engine.compile_fn::<(&Order,), Value>(source, &["o"])?.call(&order())
}

#[test]
fn every_kind_of_field_can_be_read() -> Outcome {
    let cases = [
        ("(o.paid, o.at.0, o.at.1)", "(true, -3, 0.5)"),
        ("o.type ++ o.code ++ o.note", "webÅ1"),
        ("sum(map(o.lines, l => l.price * l.qty))", "200.0"),
        ("o.lines[0].qty + o.lines[1].qty", "300"),
        ("o.lines[1]", r#"{name: "bolt", price: 1.5, qty: 100}"#),
        ("let dear = filter(o.lines, l => l.price > 1); dear[0].name", "bolt"),
        ("map(o.lines ++ [o.lines[0]], l => l.name)", r#"["nut", "bolt", "nut"]"#),
        ("(o.paid ? o.lines : [o.lines[1]])[0].name", "nut"),
        ("reduce(o.lines, o.lines[0], (a, b) => a.price > b.price ? a : b).qty", "100"),
        (
            "(sort(o.tags), o.tags ++ ['x'], 'gift' in o.tags)",
            r#"(["gift", "new"], ["new", "gift", "x"], true)"#,
        ),
        (
            "(o.tags == ['new', 'gift'], o.paid ? [] : o.tags, [o.tags, []])",
            r#"(true, [], [["new", "gift"], []])"#,
        ),
        ("(o.grid[1][1], map(o.grid, sum), o.grid[0] ++ [300])", "(-4, [-1, -1], [1, -2, 300])"),
        ("(o.grid ++ [[0.5]], o.grid ++ o.grid == o.grid)", "([[1.0, -2.0], [3.0, -4.0], [0.5]], false)"),
        ("(median(o.grid[0]), dot(o.grid[0], o.grid[1]), sort(o.grid[0]))", "(-0.5, 11, [-2, 1])"),
        ("(any(o.flags), all(o.flags), text(o.flags), o.ids[0])", r#"(true, false, "[false, true]", 7)"#),
    ];
    on_every_engine(|engine| {
        for (source, expected) in cases {
            assert_eq!(on_order(engine, source)?.to_string(), expected, "{source}");
        }
        Ok(())
    })
}

#[test]
fn a_wrong_use_of_a_field_is_pointed_at() -> Outcome {
    let cases = [
        ("o.secret", Code::UnknownField, "secret"),
        ("any(o.lines, l => l.prise > 1)", Code::UnknownField, "prise"),
        ("o.lines.price", Code::TypeMismatch, "o.lines"),
        ("o.at + 1", Code::TypeMismatch, "o.at"),
        ("[o.at, o.lines[0]]", Code::TypeMismatch, "o.lines[0]"),
        ("o.lines[2].qty", Code::OutOfRange, "o.lines[2]"),
        ("1 + o.id", Code::Overflow, "o.id"),
        ("1 + max(o.ids)", Code::Overflow, "max(o.ids)"),
    ];
    on_every_engine(|engine| {
        for (source, code, text) in cases {
            assert_eq!(blame(on_order(engine, source)), (code, text.to_owned()), "{source}");
        }
        let misspelt = on_order(engine, "o.lines[0].prise").unwrap_err();
        assert_eq!(misspelt.diagnostics()[0].fix().map(|fix| fix.replacement()), Some("price"));
        Ok(())
    })
}

#[test]
fn slices_and_strings_are_lent_and_never_copied() -> Outcome {
    let builder = Engine::builder()
        .function("text_at", |text: &str| text.as_ptr() as usize)
        .function("list_at", |list: &[f64]| list.as_ptr() as usize)
        .function("line_at", |line: &Line| std::ptr::from_ref(line) as usize);
    on_engines_of(builder, |engine| {
        let source = "(text_at(trim(s)), list_at(xs), line_at(lines[1]), text_at(lines[0].name))";
        let addresses = engine.compile_fn::<(&str, &[f64], &[Line]), (usize, usize, usize, usize)>(
            source,
            &["s", "xs", "lines"],
        )?;
        let (text, numbers, lines) = (" ab", [1.0, 2.0], order().lines);
        let expected = (
            text[1..].as_ptr().addr(),
            numbers.as_ptr().addr(),
            lines[1..].as_ptr().addr(),
            lines[0].name.as_ptr().addr(),
        );
        assert_eq!(addresses.call(text, &numbers, &lines)?, expected);
        assert_eq!(blame(addresses.call("", &[], &[])), (Code::OutOfRange, "lines[1]".to_owned()));
        Ok(())
    })
}

#[test]
fn a_function_of_a_struct_takes_no_look_alike() -> Outcome {
    let engine = Engine::builder()
        .function("across", |point: &Point| point.1)
        .function("deref", |number: &f64| *number)
        .build()?;
    let twin = RecordType::new("Point").with_field("0", Type::I16).with_field("1", Type::F64);
    assert_eq!(blame(engine.compile("across(p)", &[("p", twin.into())])).0, Code::TypeMismatch);
    assert_eq!(blame(on_order(&engine, "across(o.lines[0])")).0, Code::TypeMismatch);
    assert_eq!(blame(engine.eval("deref(1.5)")).0, Code::TypeMismatch);
    assert_eq!(on_order(&engine, "across(o.at)")?, Value::F64(0.5));
    Ok(())
}

#[test]
fn records_can_be_built_by_hand() -> Outcome {
    let item = RecordType::new("Item").with_field("n", Type::U8).with_field("unit price", Type::F64);
    let cart =
        RecordType::new("Cart").with_field("owner", Type::Text).with_field("items", Type::list(item.into()));
    let cart_of = |n: Value| {
        let item = Record::new().with_field("unit price", 2).with_field("extra", true).with_field("n", n);
        Value::from(Record::new().with_field("items", vec![item.clone(), item]).with_field("owner", "Kim"))
    };
    on_every_engine(|engine| {
        let source = "c.owner ++ ': ' ++ text(sum(map(c.items, i => i.n * i.`unit price`)))";
        let formula = engine.compile(source, &[("c", cart.clone().into())])?;
        assert_eq!(formula.eval(&[cart_of(3.into())])?, "Kim: 12.0".into());
        for wrong in [cart_of(256.into()), cart_of("3".into()), Record::new().into(), 1.into()] {
            assert_eq!(blame(formula.eval(&[wrong])).0, Code::Usage);
        }
        Ok(())
    })
}

#[test]
fn any_word_may_follow_a_dot() -> Outcome {
    let engine = Engine::new();
    for word in ["in", "not", "and", "or", "let", "true", "false", "IN", "Not", "mod", "then"] {
        let record = Value::from(Record::new().with_field(word, 2_i64));
        let inputs = [("o", record.ty().ok_or("a record has a type")?)];
        for form in
            ["o.@ == 2", "o . @ in (2)", "o.\n@ not in (1,3)", "let a = [o][0].@; a == o.`@` and o.@ > 1"]
        {
            let source = form.replace('@', word);
            assert_eq!(engine.variables(&source)?, ["o"]);
            assert_eq!(engine.compile(&source, &inputs)?.eval(std::slice::from_ref(&record))?, true.into());
        }
    }
    let switch = RecordType::new("Switch").with_field("false", Type::Bool);
    for (source, fix) in [("o.flase", "false"), ("`lett`", "`let`")] {
        let error = engine.check(source, &[("o", switch.clone().into()), ("let", Type::I64)]).unwrap_err();
        assert_eq!(error.diagnostics()[0].fix().map(|fix| fix.replacement()), Some(fix));
    }
    Ok(())
}

#[test]
fn constants_of_any_type_outlive_their_engine() -> Outcome {
    let builder = Engine::builder()
        .constant("e", 2_u8)
        .constant("n", 100)
        .constant("rates", vec![0.5_f32, 0.25])
        .constant(
            "shop",
            Record::new().with_field("cities", vec!["Oslo", "a name of more than thirty-two bytes"]),
        );
    let compile =
        |(_, engine): (_, Engine)| engine.compile("(e, rates[n], len(shop.cities[n]))", &[("n", Type::I64)]);
    for formula in crate::support::oracle::configurations(&builder).into_iter().map(compile) {
        assert_eq!(formula?.eval(&[1.into()])?.to_string(), "(2, 0.25, 36)");
    }
    assert_eq!(blame(builder.clone().constant("n", 1).build()).0, Code::Usage);
    assert_eq!(blame(builder.constant("mixed", vec![Value::from(1), "a".into()]).build()).0, Code::Usage);
    Ok(())
}

#[test]
fn folding_never_reads_a_record_that_is_not_there() -> Outcome {
    on_engines_of(Engine::builder().pure_function("qty", |line: &Line| line.qty), |engine| {
        for function in ["qty", "text"] {
            for index in [0, 1000] {
                let source = format!("{function}((true ? [] : lines)[{index}])");
                let read = engine.compile_fn::<(&[Line],), Value>(&source, &["lines"])?;
                assert_eq!(blame(read.call(&[])).0, Code::OutOfRange);
            }
        }
        Ok(())
    })
}
