//! What crosses between Food and the host, and where variables live.

use formulift::{Code, Column, Stage, Type, Value};

use super::builder;
use crate::{Outcome, blame, on_engines_of};

#[test]
fn every_sized_type_is_an_input_a_result_and_a_column() -> Outcome {
    on_engines_of(builder(), |engine| {
        macro_rules! check {
            ($($rust:ident $ty:ident: $source:literal, $rule:expr;)*) => {$(
                let (source, rule): (_, fn($rust) -> $rust) = ($source, $rule);
                let column: Vec<_> = (0..19).map(|n| n as $rust).chain([$rust::MIN, $rust::MAX]).collect();
                let expected: Vec<_> = column.iter().copied().map(rule).collect();
                let function = engine.compile_fn::<($rust,), $rust>(source, &["x"])?;
                assert_eq!(column.iter().map(|&x| function.call(x)).collect::<Result<Vec<_>, _>>()?, expected);

                let (formula, mut out) = (engine.compile(source, &[("x", Type::$ty)])?, column.clone());
                formula.eval_batch(&[Column::from(&column)], &mut out)?;
                assert_eq!((formula.result_type(), out), (&Type::$ty, expected));
            )*};
        }
        check! {
            i8 I8: "x *= 9", |x| x.wrapping_mul(9);
            u8 U8: "x *= 19", |x| x.wrapping_mul(19);
            i16 I16: "-x", i16::wrapping_neg;
            u16 U16: "--x", |x| x.wrapping_sub(1);
            i32 I32: "x >> 1", |x| x >> 1;
            u32 U32: "x / 3 - 2", |x| (x / 3).wrapping_sub(2);
            i64 I64: "x * x", |x| x.wrapping_mul(x);
            u64 U64: "~x % 1000", |x| !x % 1000;
            f32 F32: "x / 3", |x| x / 3.0;
            f64 F64: "x / 3", |x| x / 3.0;
            f32 F32: "(half)x + (half)4096", |x| if x.abs() > 19.0 { x * 2.0 } else { (x / 4.0).round_ties_even() * 4.0 + 4096.0 };
        }
        Ok(())
    })
}

#[test]
fn a_result_is_checked_into_the_type_asked_for() -> Outcome {
    on_engines_of(builder(), |engine| {
        let narrow = engine.compile_fn::<(i32,), u8>("x + 1", &["x"])?;
        assert_eq!((narrow.call(254)?, blame(narrow.call(255)).0), (255, Code::Overflow));
        let error = engine.compile_fn::<(f64,), i16>("x", &["x"]).expect_err("a float is no integer");
        assert!(error.report().to_string().contains("(short)"), "{error}");
        Ok(())
    })
}

#[test]
fn only_a_variable_whose_address_is_taken_uses_memory() -> Outcome {
    let engine = builder().build()?;
    let tree =
        |source| engine.compile(source, &[("x", Type::U32)]).map(|formula| formula.explain(Stage::Tree));
    for source in [
        "uint h = x; h ^= h >> 16, h *= 0x45d9f3b, x++, h + x",
        "const uint k = 3; uint f(uint a): a += k, a * a; f(x)",
    ] {
        let tree = tree(source)?;
        assert!(["FRAME", "LOAD", "STORE"].iter().all(|memory| !tree.contains(memory)), "{tree}");
    }
    assert!(tree("uint h = x; *&h")?.contains("FRAME"));
    assert!(!tree("uint* next(uint* p): &p[1]; next(null) == null")?.contains("FRAME"));
    Ok(())
}

#[test]
fn host_functions_take_numbers_strings_and_arrays() -> Outcome {
    let builder = builder()
        .function("low", |byte: u8| byte)
        .pure_function("shout", |text: &str| text.to_uppercase())
        .function("total", |values: &[f64]| values.iter().sum::<f64>())
        .function("upto", |end: i16| (0..end).collect::<Vec<_>>())
        .function("parse", |text: &str| text.parse::<i32>())
        .function("pair", || (1, 2));
    on_engines_of(builder, |engine| {
        let cases = [
            ("low(258) - (byte)3", "255"),
            ("string s = shout(\"ab\"); s[0]++; s == \"BB\" && shout(\"ab\") == \"AB\"", "true"),
            ("total([int] { 1, 2 }) + total(0.5, true) + total()", "4.5"),
            ("short[] a = upto(3); a[0] = upto(9)[8]; a", "[8, 1, 2]"),
            ("int a; int b; total(a = 1, b = 2) + a + b", "6.0"),
            ("int low(int a): a; low(258)", "258"),
        ];
        for (source, expected) in cases {
            assert_eq!(engine.eval(source)?.to_string(), expected, "{source}");
        }
        let mistakes = [
            ("1 + parse(\"x\")", Code::HostFunction, "parse(\"x\")"),
            ("upto(2)[2]", Code::OutOfRange, "upto(2)[2]"),
            ("low()", Code::ArgumentCount, "low()"),
            ("int x; low(&x)", Code::TypeMismatch, "&x"),
            ("function byte(byte) f = low; 1", Code::TypeMismatch, "low"),
            ("pair()", Code::TypeMismatch, "pair()"),
        ];
        for (source, code, place) in mistakes {
            assert_eq!(blame(engine.eval(source)), (code, place.into()), "{source}");
        }
        Ok(())
    })
}

#[test]
fn constants_are_rvalues() -> Outcome {
    let builder = builder().constant("N", 3_u8).constant("NAME", "abc").constant("PRIMES", vec![2, 3, 5]);
    on_engines_of(builder, |engine| {
        assert_eq!(engine.eval("int f(): PRIMES[2] + NAME[0]; f() + sizeof(short[N])")?, Value::U64(108));
        for source in ["N++", "&N", "NAME[0] = 1", "PRIMES[0] = 1", "&PRIMES[0]"] {
            assert_eq!(blame(engine.eval(source)).0, Code::NotAssignable, "{source}");
        }
        Ok(())
    })
}

#[test]
fn text_and_list_inputs_are_copies() -> Outcome {
    on_engines_of(builder(), |engine| {
        let source = "struct Both { string s; ushort first; } s[0]++, *(xs + 0) += xs[1], new Both(s, xs[0])";
        let formula = engine.compile(source, &[("s", Type::Text), ("xs", Type::list(Type::U16))])?;
        let args = ["hal".into(), vec![65_535_u16, 3].into()];
        for _ in 0..2 {
            assert_eq!(formula.eval(&args)?.to_string(), r#"{s: "ial", first: 2}"#);
        }
        for ty in [Type::Exact, Type::list(Type::Text), Type::tuple([Type::I32, Type::I32])] {
            assert_eq!(blame(engine.check("1", &[("unused", ty)])).0, Code::TypeMismatch);
        }
        Ok(())
    })
}

#[test]
fn arrays_come_out_as_lists_and_structs_as_records() -> Outcome {
    on_engines_of(builder(), |engine| {
        let rows = engine.compile_fn::<(f32,), Vec<Vec<f32>>>("half[2][2] m; m[1][0] = x; m", &["x"])?;
        assert_eq!(rows.call(2049.0)?, [[0.0, 0.0], [2048.0, 0.0]]);
        let Value::Record(record) =
            engine.eval("enum E { a, b } record R { E e; sbyte s; } new R(E.b, 255)")?
        else {
            panic!("a struct is a record")
        };
        assert_eq!(record.fields().collect::<Vec<_>>(), [("e", &Value::I32(1)), ("s", &Value::I8(-1))]);
        Ok(())
    })
}

#[test]
fn variables_are_the_names_not_declared_where_they_are_used() -> Outcome {
    let engine = builder().constant("K", 1).function("host", |x: i32| x).build()?;
    let cases: [(_, &[&str]); 5] = [
        ("int a = b; host(a) + K + c * b", &["b", "c"]),
        ("int x = x; enum E { k } struct S { int m; } new S(E.k).m + x", &["x"]),
        ("int f(int p, int q = d): p + q + late; int late; here: f(p), &&here", &["d", "p"]),
        ("module m { int x; } module m { int y = x; } m::y", &[]),
        ("module m { int x; } module n { module m { int y = x; } } 1", &["x"]),
    ];
    for (source, expected) in cases {
        assert_eq!(engine.variables(source)?, expected, "{source}");
    }
    Ok(())
}

#[test]
fn a_derivative_is_refused_rather_than_lost_in_memory() -> Outcome {
    let engine = builder().build()?;
    let slope = |source| engine.compile(source, &[("x", Type::F64)])?.derivative("x")?.eval_f64(&[3.0]);
    assert_eq!(slope("double y = x; y *= x, y + (half)x")?, 7.0);
    for source in [
        "double[1] a; a[0] = x; a[0]",
        "half[1] a; a[0] = x; a[0]",
        "double kept; void keep(double v): kept = v; keep(x), kept",
        "void put(double* p, double v): *p = v; double y; x > 0 ? put(&y, x) : put(&y, 0), y",
        "struct S { double v; } S wrap(double v): new S(v); wrap(x).v",
    ] {
        assert_eq!(blame(slope(source)).0, Code::NotDifferentiable, "{source}");
    }
    Ok(())
}

#[test]
fn the_host_s_nans_are_all_alike_in_memory() -> Outcome {
    let (odd, narrow) = (f64::from_bits(0xfff8_0000_0000_0123), f32::from_bits(0xffc0_0123));
    let builder = builder().constant("table", vec![1.0, odd]).function("fetch", move || vec![1.0, odd]);
    on_engines_of(builder, |engine| {
        for source in ["*(ulong*)&x", "*(ulong*)&xs[1]", "*(ulong*)(table + 1)", "*(ulong*)(fetch() + 1)"] {
            let bits = engine.compile_fn::<(f64, &[f64]), u64>(source, &["x", "xs"])?;
            assert_eq!(bits.call(odd, &[1.0, odd])?, 0x7ff8_0000_0000_0000, "{source}");
        }
        let bits = engine.compile_fn::<(&[f32],), u32>("*(uint*)&xs[0]", &["xs"])?;
        assert_eq!(bits.call(&[narrow])?, 0x7fc0_0000);
        Ok(())
    })
}

#[test]
fn members_and_later_labels_are_not_inputs() -> Outcome {
    let source = "enum E { a, b = a + 1 } struct S { int v; } nameof(S.v); &&end; end: a + x";
    assert_eq!(builder().build()?.variables(source)?, ["a", "x"]);
    assert_eq!(builder().build()?.variables("enum E { a, b = a + 1 } x")?, ["x"]);
    Ok(())
}
