//! Hostile programs meet a limit and large honest ones do not, all on a small stack.

use formulift::{Backend, Code, Dialect, Engine, Error, Limits, Stage, Type, Value};

use crate::support::hostile::{self, MANY, nests};
use crate::support::platform::{BACKENDS, NESTING, on_a_stack_of};

use Dialect::{Food, Generator, Solid, Standard, Stone, Zilly};

/// Runs `test` on each back end, on a thread with 256 KiB of stack.
fn on_a_small_stack(dialect: Dialect, limits: &Limits, test: impl Fn(&Engine) + Sync) {
    for &backend in BACKENDS {
        on_one_back_end(backend, dialect, limits, &test);
    }
}

fn on_one_back_end(backend: Backend, dialect: Dialect, limits: &Limits, test: impl Fn(&Engine) + Sync) {
    let builder = Engine::builder().dialect(dialect).backend(backend).limits(limits.clone());
    let engine = builder.function("host", |n: i32| n + 1).build().unwrap();
    println!("{dialect:?} on {backend:?}");
    on_a_stack_of(256 << 10, || test(&engine));
}

/// Limits that a debug build reaches quickly.
fn low() -> Limits {
    Limits::default().with_tree_size(20_000).with_steps(2_000_000).with_memory(4 << 20)
}

/// Runs `source` where the input `n` is 1.
fn run(engine: &Engine, source: &str) -> Result<Value, Error> {
    engine.compile(source, &[("n", Type::I32)])?.eval(&[Value::I32(1)])
}

fn error_of(engine: &Engine, source: &str) -> Error {
    let Err(error) = run(engine, source) else { panic!("{source:.80} gives a value") };
    assert_short(&error);
    error
}

fn assert_short(error: &Error) {
    let (message, report) = (error.to_string(), error.report().to_string());
    assert!(message.len() < 500 && report.len() < 1500 * error.diagnostics().len(), "{report:.3000}");
    assert!(error.diagnostics().len() <= 20);
    let is_raw = |next: char| next.is_control() || next == '\u{202e}';
    assert!(!message.contains(is_raw) && !report.replace('\n', "").contains(is_raw), "{report:?}");
}

/// `source` must be refused by the limit that the method `with_{limit}` sets.
fn assert_meets(limit: &str, engine: &Engine, source: &str) {
    let error = error_of(engine, source);
    let (name, advice) = (format!("{} limit", limit.replace('_', " ")), format!("`Limits::with_{limit}`"));
    let message = error.to_string();
    assert!(
        error.code() == Code::Limit && message.contains(&name) && message.contains(&advice),
        "{source:.80}: {message}"
    );
}

fn assert_refused(limit: &str, limits: &Limits, cases: &[(Dialect, impl AsRef<str> + Sync)]) {
    for (dialect, source) in cases {
        on_a_small_stack(*dialect, limits, |engine| assert_meets(limit, engine, source.as_ref()));
    }
}

fn assert_gives(expected: usize, cases: &[(Dialect, String)]) {
    for (dialect, source) in cases {
        on_a_small_stack(*dialect, &Limits::default(), |engine| {
            let value = run(engine, source).unwrap_or_else(|error| panic!("{source:.80}: {error}"));
            assert_eq!(value.as_f64(), Some(expected as f64), "{source:.80}");
        });
    }
}

#[test]
fn deep_brackets_signs_and_types_are_refused() {
    // They are slow to read in a debug build, and never reach a back end.
    for (dialect, source) in nests(MANY) {
        on_one_back_end(Backend::default(), dialect, &Limits::default(), |engine| {
            assert_meets("nesting", engine, &source)
        });
    }
}

#[test]
fn nesting_near_the_limit_runs_and_prints() {
    for (dialect, source) in nests(NESTING - 6) {
        // Each of these is two levels.
        let source = source.replacen("*&", "", (NESTING - 6) / 2);
        on_a_small_stack(dialect, &Limits::default(), |engine| {
            let value = run(engine, &source).unwrap_or_else(|error| panic!("{source:.80}: {error}"));
            assert_eq!(value.clone().to_string(), value.to_string());
        });
    }
}

#[test]
fn a_formula_of_forty_megabytes_is_refused() {
    let source = "1 + ".repeat(10_000_000) + "1";
    let cases: Vec<_> = Dialect::ALL.iter().map(|&dialect| (dialect, &source)).collect();
    assert_refused("source_size", &Limits::default(), &cases);
}

#[test]
fn a_flood_of_bad_tokens_gives_a_short_report() {
    for &dialect in Dialect::ALL {
        on_one_back_end(Backend::default(), dialect, &Limits::default(), |engine| {
            ["@ ", ") ", "$\n"].iter().for_each(|token| drop(error_of(engine, &token.repeat(MANY))));
        });
    }
}

#[test]
fn reports_hold_no_long_lines_and_no_escapes() {
    let (long, escapes) = ("a".repeat(MANY), "\x1b[2J\x1b]0;title\x07\u{9b}31m\u{202e}\r\x08");
    let sources = [
        long.clone(),
        format!("{long}(1)"),
        "9".repeat(MANY),
        format!("{0}@{0}", " ".repeat(MANY)),
        format!("\"{long}\" - 1 - \"\\q{long}"),
        format!("1 + {escapes}"),
        format!("\"{escapes}\" * unknown"),
        format!("`{escapes}` + '\\{escapes}'"),
        format!("unknown # {escapes}"),
    ];
    for &dialect in Dialect::ALL {
        on_a_small_stack(dialect, &Limits::default(), |engine| {
            // Some dialects read so long a number as a float.
            let is_wrong = |source: &&String| !source.starts_with('9') || run(engine, source).is_err();
            sources.iter().filter(is_wrong).for_each(|source| drop(error_of(engine, source)));
        });
    }
}

#[test]
fn text_and_lists_that_double_are_refused() {
    assert_refused("memory", &low().with_steps(u64::MAX).with_memory(1 << 20), &hostile::doubling_values());
}

#[test]
fn tuples_lambdas_and_structs_that_double_are_refused() {
    assert_refused("tree_size", &low(), &hostile::doubling_trees());

    assert_refused("steps", &low(), &hostile::doubling_calls());
}

#[test]
fn vast_exact_numbers_are_refused() {
    assert_refused("number_size", &Limits::default(), &hostile::vast_numbers());
}

#[test]
fn endless_and_exponential_work_is_stopped() {
    assert_refused("steps", &low(), &hostile::endless_work());
}

#[test]
fn endless_recursion_is_stopped() {
    assert_refused("call_depth", &Limits::default(), &hostile::endless_recursion());
    on_a_small_stack(Standard, &Limits::default(), |engine| {
        assert!(error_of(engine, "(f => f(f))(f => f(f))").to_string().contains("`Limits::with_nesting`"));
    });
}

#[test]
fn giant_arrays_and_ranges_are_refused() {
    assert_refused("memory", &Limits::default().with_memory(4 << 20), &hostile::giants());
}

#[test]
fn a_struct_cannot_contain_itself() {
    on_a_small_stack(Food, &Limits::default(), |engine| {
        for types in [
            "struct S { S s; }",
            "union S { S[2] s; }",
            "struct S { T t; } struct T { S s; }",
            "class S = S;",
        ] {
            error_of(engine, &format!("{types} default(S)"));
        }
    });
}

#[test]
fn folding_obeys_the_limits() {
    let source = "len(replace('aaaaaaaaaa', 'a', 'bbbbbbbbbb'))";
    let folded = Engine::new().compile(source, &[]).unwrap().explain(Stage::Optimized);
    assert_eq!(folded.trim(), "100");
    assert_refused("memory", &Limits::default().with_memory(50), &[(Standard, source)]);
    assert_refused("steps", &Limits::default().with_steps(50), &[(Standard, source)]);
    assert_refused("number_size", &Limits::default().with_number_size(100), &[(Stone, "1.0e20 * 1.0e20")]);
}

#[test]
fn a_sum_of_fifty_thousand_terms_is_flat() {
    let sum = |term| [term; MANY].join(" + ");
    assert_gives(
        MANY,
        &[(Standard, format!("let x = float(n); {}", sum("x"))), (Solid, sum("n")), (Food, sum("n"))],
    );
    // Code that checks each addition takes a debug build too long to compile.
    assert_gives(MANY, &[(Generator, sum("1") + " * n"), (Stone, format!("({}) * n", sum("1")))]);
}

#[test]
fn five_thousand_distinct_calls_are_flat() {
    let calls = |call: fn(usize) -> String, between| (0..5000).map(call).collect::<Vec<_>>().join(between);
    let sum = calls(|index| format!("host({index})"), " + ");
    let statements = format!("Z a := 0; {}; a", calls(|index| format!("a := sub(a)(host({index}))"), ";"));
    assert_gives(5000 * 5001 / 2, &[(Standard, sum.clone()), (Stone, sum.clone()), (Food, sum)]);
    assert_gives(2500, &[(Zilly, statements)]);
}

#[test]
fn conditionals_can_be_chained_nearly_to_the_limit() {
    const LINKS: usize = NESTING - 6;
    let chain = |link: fn(usize) -> String| (1..=LINKS).rev().map(link).collect::<String>() + "0";
    let marks = chain(|index| format!("n == {index} ? {} : ", 7 * index));
    let calls = chain(|index| format!("if(sub({index})(n), ")) + &", 7)".repeat(LINKS);
    assert_gives(7, &[(Standard, marks.clone()), (Food, marks), (Zilly, calls)]);
}

#[test]
fn no_long_chain_overflows_the_stack() {
    for (dialect, source) in hostile::chains(2000) {
        println!("{source:.80}");
        on_a_small_stack(dialect, &Limits::default(), |engine| {
            if let Err(error) = run(engine, &source) {
                assert_short(&error);
            }
        });
    }
}

#[test]
#[cfg(all(feature = "patterns", feature = "time"))]
fn patterns_dates_and_money_end_in_a_value_or_a_short_error() {
    for (dialect, source) in [hostile::patterns(), hostile::dates(), hostile::money()].concat() {
        println!("{source:.80}");
        on_a_small_stack(dialect, &low(), |engine| run(engine, &source).err().iter().for_each(assert_short));
    }
}

#[test]
fn bytes_count_towards_the_size_of_the_tree() {
    let (text, doubled) = ("a".repeat(MANY), "let f = y => f(f(y));".repeat(6));
    let sources = [
        format!("let f = y => y + len('{text}'); {doubled} f(n)"),
        format!("let r = {{{text}: n}}; {}", ["len(keys(r))"; 64].join(" + ")),
    ];
    assert_refused("tree_size", &low(), &sources.clone().map(|source| (Standard, source)));
    assert_gives(64 * MANY + 1, &[(Standard, sources[0].clone())]);
    // One reading of the source is free.
    on_a_small_stack(Standard, &low().with_tree_size(20), |engine| {
        assert_eq!(run(engine, &format!("len('{text}')")).unwrap(), Value::I64(MANY as i64));
    });
}

#[test]
fn long_payloads_and_unlike_records_end_in_a_value_or_a_short_error() {
    for (dialect, source) in [hostile::long_payloads(20_000, 200), hostile::unlike_records(200)].concat() {
        println!("{source:.80}");
        on_one_back_end(Backend::Interpreter, dialect, &low(), |engine| {
            run(engine, &source).err().iter().for_each(assert_short)
        });
    }
}

#[test]
#[cfg(feature = "serde")]
fn documents_end_in_a_value_or_a_short_error() {
    for (rule, text) in hostile::documents(5000) {
        println!("{rule} over {text:.80}");
        on_a_small_stack(Standard, &low(), |engine| {
            let outcome = engine.rule(rule).unwrap().eval(&mut serde_json::Deserializer::from_str(&text));
            outcome.err().iter().for_each(assert_short);
        });
    }
}
