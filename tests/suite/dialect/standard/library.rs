//! What cases cannot say of the built-ins on lists and text: the host's layouts, limits and single precision.

use formulift::{Code, Engine, Fractions, Limits, Value, record};

use crate::{Outcome, blame, on_engines_of, on_every_engine};

struct Part {
    name: String,
    weight: f32,
    sizes: Vec<u8>,
}

record!(Part { name: String, weight: f32, sizes: Vec<u8> });

struct Kit {
    parts: Vec<Part>,
    tags: Vec<String>,
}

record!(Kit { parts: Vec<Part>, tags: Vec<String> });

#[test]
fn lists_of_the_host_are_read_as_they_lie() -> Outcome {
    let part = |name: &str, weight, sizes: &[u8]| Part { name: name.into(), weight, sizes: sizes.into() };
    let kit = Kit {
        parts: vec![part("nut", 2.0, &[3, 4]), part("bolt", 0.5, &[]), part("pin", 2.0, &[4, 9, 1])],
        tags: ["b", "a", "b"].map(String::from).into(),
    };
    let cases = [
        ("join(map(sort(kit.parts, p => -p.weight), p => p.name), ' ')", "nut pin bolt"),
        ("join(map(reverse(slice(kit.parts, 1)), p => p.name), ' ')", "pin bolt"),
        ("join(kit.tags, '') ++ join(unique(kit.tags), '') ++ join(slice(kit.tags, -2), '')", "babbaab"),
        ("text(unique(flatten(map(kit.parts, p => p.sizes))))", "[3, 4, 9, 1]"),
        ("text((slice(kit.parts[2].sizes, 1), unique(kit.parts[2].sizes)))", "([9, 1], [4, 9, 1])"),
        ("text((last(kit.tags), index_of(kit.tags, 'a')))", r#"("b", 1)"#),
        ("text(map(zip(kit.parts, kit.tags), p => p.0.name ++ p.1))", r#"["nutb", "bolta", "pinb"]"#),
    ];
    on_every_engine(|engine| {
        for (source, expected) in cases {
            assert_eq!(engine.compile_fn::<(&Kit,), String>(source, &["kit"])?.call(&kit)?, expected);
        }
        Ok(())
    })
}

#[test]
fn work_counts_towards_the_limits() -> Outcome {
    let sources = [
        "len(flatten(map(row, i => row)))",
        "len(unique(map(row, i => row)))",
        "len(join(map(row, i => line), ''))",
        "len(repeat(line, 1000))",
        "len(pad_left('', 1000000, 'x'))",
        "sum(map(row, i => len(sort(row, n => n * i))))",
        "sum(map(row, i => len(reverse(slice(line, i)))))",
        "sum(map(row, i => len(format(i, '1000d'))))",
    ];
    for limits in [Limits::default().with_steps(200_000), Limits::default().with_memory(200_000)] {
        on_engines_of(Engine::builder().limits(limits), |engine| {
            for source in sources {
                let source = format!("let row = range(0, 1000); let line = repeat('x', 1000); {source}");
                assert_eq!(blame(engine.eval(&source)).0, Code::Limit, "{source}");
            }
            Ok(())
        })?;
    }
    Ok(())
}

#[test]
fn long_lists_are_sorted_and_thinned_within_the_default_limits() -> Outcome {
    let source = "let xs = map(range(0, 50000), n => (n % 30000, 'a')); len(sort(unique(xs), x => -x.0))";
    assert_eq!(Engine::new().eval(source)?, Value::I64(30_000));
    Ok(())
}

#[test]
fn single_precision_is_read_and_written_in_its_own_digits() -> Outcome {
    let truths = [
        "float('0.1') == 0.1 && float('1.00000005960464477539062500001') > 1",
        "format(1.005, '.2f') == '1.01' && format(0.1, '+') == '+0.1' && format(0.1, '.10f') == '0.1000000015'",
        "round_even(2.675, 2) == 2.68 && round_even(1.005, 2) == 1 && round_even(2.5) == 2",
        "interp(1.5, range(0, 3), [0, 0.5, 1.5]) == 1 && sort([0.1, -0.2], x => x) == [-0.2, 0.1]",
    ];
    on_engines_of(Engine::builder().fractions(Fractions::F32), |engine| {
        for source in truths {
            assert_eq!(engine.eval(source)?, Value::Bool(true), "{source}");
        }
        Ok(())
    })
}

#[test]
fn a_mistake_in_a_format_is_shown_inside_its_literal() {
    let cases = [("'é>8.2q'", "q"), ("“5000d”", "5000"), ("'8.2d'", ".2"), (r"'\x71'", r"\x71")];
    for (spec, place) in cases {
        let outcome = Engine::new().check(&format!("format(1, {spec})"), &[]);
        assert_eq!(blame(outcome), (Code::InvalidLiteral, place.to_owned()));
    }
}
