//! Patterns: where their mistakes are shown, what they may cost, and that they mean what the `regex` crate's do.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use formulift::{Backend, Code, Column, Engine, Error, Limits, Type, Value};

use crate::support::platform::on_a_stack_of;

fn mistake(source: &str) -> Error {
    Engine::new().check(source, &[("s", Type::Text)]).unwrap_err()
}

fn run(engine: &Engine, source: &str, s: &str, p: &str) -> Result<Value, Error> {
    engine.compile(source, &[("s", Type::Text), ("p", Type::Text)])?.eval(&[s.into(), p.into()])
}

#[test]
fn a_mistake_is_shown_inside_the_literal() {
    for (source, blamed) in [
        (r"matches(s, 'ab[z-a]')", "z-a"),
        (r"matches(s, r'\d\y')", r"\y"),
        (r"matches(s, 'é\\d\\y')", r"\\y"),
        (r"extract(s, “é\n{2,1}”)", "{2,1}"),
        (r"replace_regex(s, 'a\b', '')", r"\b"),
        (r"let p = 'a)'; matches(s, p)", "p"),
        (r"replace_regex(s, '(a)', 'é\n$1 ${2} $3')", "${2}"),
    ] {
        let error = mistake(source);
        assert_eq!(error.code(), Code::InvalidLiteral, "{source}");
        assert_eq!(&source[error.diagnostics()[0].span()], blamed, "{source}");
    }
}

#[test]
fn the_fix_for_a_backspace_makes_the_edge_of_a_word() {
    let mut source = r"matches(s, 'cat\b')".to_owned();
    let error = mistake(&source);
    let fix = error.diagnostics()[0].fix().unwrap();
    source.replace_range(fix.span(), fix.replacement());
    assert_eq!(run(&Engine::new(), &source, "a cat.", "").unwrap(), Value::Bool(true));
}

#[test]
fn the_fix_for_a_group_that_runs_into_text_adds_braces() {
    let mut source = "replace_regex(s, '(a)', '<$1_x>')".to_owned();
    let error = mistake(&source);
    let fix = error.diagnostics()[0].fix().unwrap();
    source.replace_range(fix.span(), fix.replacement());
    assert_eq!(run(&Engine::new(), &source, "ab", "").unwrap(), Value::from("<a_x>b"));
}

#[test]
fn steps_do_not_depend_on_what_the_engine_has_cached() {
    let three = "matches(s, p) && extract(s, p) != null && matches(s, p ++ '?')";
    let mut outcomes = Vec::new();
    for steps in (10_000..100_000).step_by(10_000) {
        let limits = Limits::default().with_steps(steps);
        let engine = Engine::builder().backend(Backend::Interpreter).limits(limits).build().unwrap();
        let calls = [(); 5].map(|()| run(&engine, three, "a", "a+").map_err(|error| error.code()));
        assert!(calls.iter().all(|outcome| *outcome == calls[0]), "{steps}: {calls:?}");
        outcomes.push(calls[0].clone());
    }
    outcomes.dedup();
    assert_eq!(outcomes, [Err(Code::Limit), Ok(Value::Bool(true))]);
}

#[test]
fn an_evaluation_pays_once_for_compiling_a_pattern() {
    let engine = Engine::builder().limits(Limits::default().with_steps(500_000)).build().unwrap();
    let source = "count(range(0, 1000), i => matches(s, p ++ text(i % 3)))";
    assert_eq!(run(&engine, source, "a1", "a").unwrap(), Value::I64(333));
}

#[test]
fn a_cancellation_keeps_its_code_wherever_it_arrives() {
    let polls_left = Arc::new(AtomicUsize::new(usize::MAX));
    let left = polls_left.clone();
    let engine =
        Engine::builder().cancel_when(move || left.fetch_sub(1, Ordering::Relaxed) == 0).build().unwrap();
    let text = "ab ".repeat(2_000);
    for source in ["len(replace_regex(s, p, '-'))", "extract(s, p)", "matches(s, p)"] {
        let formula = engine.compile(source, &[("s", Type::Text), ("p", Type::Text)]).unwrap();
        let cancelled_at = |poll: usize| {
            polls_left.store(poll, Ordering::Relaxed);
            // The pattern is new each time, so it is compiled while the host is polled.
            formula.eval(&[text.as_str().into(), format!(r"\w+|{poll}").into()]).err()
        };
        let codes: Vec<_> = (0..).map_while(cancelled_at).map(|error| error.code()).collect();
        assert!(codes.len() > 1 && codes.iter().all(|&code| code == Code::Cancelled), "{source}: {codes:?}");
        polls_left.store(usize::MAX, Ordering::Relaxed);
    }
}

#[test]
fn costly_patterns_meet_a_limit() {
    let engine = Engine::builder()
        .limits(Limits::default().with_steps(5_000_000).with_memory(4 << 20))
        .build()
        .unwrap();
    let long = "A".repeat(20_000);
    for (source, pattern, limit) in [
        ("matches(s, p)", "[AB]*A[AB]{900}z", "with_steps"),
        ("matches(s, '[AB]*A[AB]{900}z')", "", "with_steps"),
        ("matches(s, p)", &r"(?i)[\x00-\x{10FFFF}]".repeat(50), "with_steps"),
        ("matches(s, p)", &r"\w".repeat(5_000), "with_memory"),
        ("matches(s, p)", "((A{1000}){1000}){1000}", "with_memory"),
        ("extract(s, p)", &"(A?)".repeat(2_000), "with_memory"),
        ("replace_regex(s, '.*z|A', '')", "", "with_steps"),
        ("replace_regex(s, '.+', p)", &"$0".repeat(10_000), "with_memory"),
        ("count(range(0, 1000), i => matches('', text(i) ++ p))", "[a-z]+", "with_steps"),
    ] {
        let error = run(&engine, source, &long, pattern).unwrap_err();
        assert!(error.code() == Code::Limit && error.to_string().contains(limit), "{source}: {error}");
    }
}

#[test]
fn literal_patterns_count_towards_the_size_of_the_tree() {
    let engine = Engine::builder().limits(Limits::default().with_tree_size(20_000)).build().unwrap();
    let tests = |pattern: fn(u32) -> String| {
        let source =
            (0..100).map(|n| format!("matches(s, '{}')", pattern(n))).collect::<Vec<_>>().join(" || ");
        engine.check(&source, &[("s", Type::Text)])
    };
    assert_eq!(tests(|_| "a+".to_owned()).unwrap(), Type::Bool);
    assert!(tests(|n| format!("a+{n}")).unwrap_err().to_string().contains("with_tree_size"));
}

#[test]
fn everyday_work_on_long_text_is_within_the_limits() {
    let (engine, page) = (Engine::new(), "<p>a  b</p>".repeat(10_000));
    let length = |source| run(&engine, source, &page, "").unwrap();
    assert_eq!(length("len(replace_regex(s, '<[^>]*>', ''))"), Value::I64(40_000));
    assert_eq!(length(r"len(replace_regex(s, r'\s+', ' '))"), Value::I64(100_000));
    assert_eq!(length(r"len(extract(s, r'(\w+)@(\w+)\.\w+', 1) ?? '')"), Value::I64(0));
}

#[test]
fn the_deepest_pattern_compiles_on_a_small_stack() {
    let nested = |depth| format!("{}a{}", "(?:b|".repeat(depth), ")+".repeat(depth));
    let work = move || [80, 5_000].map(|depth| run(&Engine::new(), "matches(s, p)", "a", &nested(depth)));
    let [deep, deeper] = on_a_stack_of(256 << 10, work);
    assert_eq!(deep.unwrap(), Value::Bool(true));
    assert!(deeper.unwrap_err().to_string().contains("nested"));
}

#[test]
fn results_are_those_of_the_regex_crate() {
    const PIECES: &[&str] =
        &["a", "b*", "é?", "(a|ab)", "(b)?", r"\b", "^", "$", ".", r"\s*", "[^a]+?", "|", "(é*)"];
    let mut random = fastrand::Rng::with_seed(16);
    let engine = Engine::builder().backend(Backend::Interpreter).build().unwrap();
    let source = "(matches(s, p), extract(s, p) ?? '!', replace_regex(s, p, w))";
    let formula = engine.compile(source, &["s", "p", "w"].map(|name| (name, Type::Text))).unwrap();
    for _ in 0..150 {
        let pattern: String = (0..random.usize(..5)).map(|_| PIECES[random.usize(..PIECES.len())]).collect();
        let regex = regex::Regex::new(&pattern).unwrap();
        for length in [0, 3, 9, 150] {
            let pieces = ["$0,", "$$", "$ ", "é", "${0}", "}", "$1,"];
            let known = if regex.captures_len() > 1 { &pieces[..] } else { &pieces[..6] };
            let with = (0..4).map(|_| known[random.usize(..known.len())]).collect::<String>() + "${$";
            let text: String = (0..length).map(|_| ['a', 'b', 'é', ' '][random.usize(..4)]).collect();
            let first = regex.find(&text).map_or("!", |found| found.as_str());
            let replaced = regex.replace_all(&text, &with);
            let wanted =
                Value::Tuple(vec![regex.is_match(&text).into(), first.into(), Value::from(&*replaced)]);
            assert_eq!(
                formula.eval(&[text.as_str().into(), pattern.as_str().into(), with.as_str().into()]).unwrap(),
                wanted,
                "{pattern} {with}"
            );
        }
    }
}

#[test]
fn a_batch_matches_a_block_at_a_time() {
    let names: Vec<_> = (0..1000).map(|n| format!("item-{n}")).collect();
    let numbers: Vec<i64> = (0..1000).collect();
    let inputs = [("s", Type::Text), ("n", Type::I64)];
    let formula = Engine::new().compile(r"n % 2 == 0 && matches(s, r'-\d*7\d$')", &inputs).unwrap();
    let mut found = vec![false; 1000];
    formula.eval_batch(&[Column::from(&names[..]), Column::from(&numbers[..])], &mut found[..]).unwrap();
    assert_eq!(found, numbers.iter().map(|n| n % 2 == 0 && n / 10 % 10 == 7).collect::<Vec<_>>());
}
