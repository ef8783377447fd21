//! Programs and documents that are written to exhaust the host. A program's input `n` is an `i32`, and is 1.

use formulift::Dialect::{self, Food, Generator, Solid, Standard, Stone, Zilly};

pub type Programs = Vec<(Dialect, String)>;

pub const MANY: usize = 50_000;

fn programs(cases: impl IntoIterator<Item = (Dialect, impl Into<String>)>) -> Programs {
    cases.into_iter().map(|(dialect, source)| (dialect, source.into())).collect()
}

fn standard(sources: impl IntoIterator<Item = impl Into<String>>) -> Programs {
    programs(sources.into_iter().map(|source| (Standard, source)))
}

/// So many items, each made from its number, with `between` them.
pub fn joined(count: usize, between: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(between)
}

/// Sixty lines, each made from its own number and the next.
fn sixty(line: impl Fn(usize, usize) -> String) -> String {
    (0..60).map(|index| line(index, index + 1)).collect()
}

/// Ways to nest: what opens a level, what is innermost, and what closes a level.
const NESTS: &[(Dialect, &str, &str, &str)] = &[
    (Standard, "(", "n", ")"),
    (Standard, "[", "n", "]"),
    (Standard, "(1, ", "n", ")"),
    (Standard, "- ", "n", ""),
    (Standard, "abs(", "n", ")"),
    (Standard, "n ^ ", "n", ""),
    (Solid, "(", "n", ")"),
    (Solid, "-", "n", ""),
    (Solid, "n ^ ", "n", ""),
    (Generator, "(", "n", ")"),
    (Generator, "n ^ ", "n", ""),
    (Stone, "(", "n", ")"),
    (Stone, "¬", "TRUE", ""),
    (Stone, "identity(", "n", ")"),
    (Zilly, "(", "n", ")"),
    (Zilly, "(1, ", "n", ")"),
    (Zilly, "sub(1)(", "n", ")"),
    (Zilly, "fn (Z a) -> ", "n", ""),
    (Food, "(", "n", ")"),
    (Food, "- ", "n", ""),
    (Food, "(int)", "n", ""),
    (Food, "*&", "n", ""),
];

pub fn nests(depth: usize) -> Programs {
    let nest =
        |open: &str, core: &str, close: &str| [&open.repeat(depth), core, &close.repeat(depth)].concat();
    let mut cases: Vec<_> =
        NESTS.iter().map(|&(dialect, open, core, close)| (dialect, nest(open, core, close))).collect();
    cases.extend([
        (Zilly, format!("fn ({} a) -> 1", nest("lazy<", "Z", ">"))),
        (Zilly, format!("fn ({} a) -> 1", nest("Z => ", "Z", ""))),
        (Zilly, format!("fn ({} a) -> 1", nest("(Z, ", "Z", ")"))),
        (Food, format!("{} a; a", nest("", "int", "*"))),
        (Food, format!("{} a; a", nest("", "int", "[1]"))),
        (Food, format!("{} a; 1", nest("function ", "int", "()"))),
    ]);
    cases
}

/// Flat text that makes something deep. In a link, `#` is its number and `@` that of the one before.
/// After the links, `$` is the number of the last.
const CHAINS: &[(Dialect, &str, &str, &str)] = &[
    (Standard, "n > 0", " && n > -#", ""),
    (Standard, "0", " < n + #", ""),
    (Standard, "text(n)", " ++ 'a'", ""),
    (Standard, "[n]", "[0]", ""),
    (Standard, "(n, n)", ".a", ""),
    (Standard, "abs", "(n)", ""),
    (Standard, "let a0 = n;", "let a# = [a@];", "a0"),
    (Standard, "let a0 = [n];", "let a# = map(a@, i => i);", "a$"),
    (Standard, "let a0 = i => n;", "let a# = i => a@(i);", "a$(1)"),
    (Standard, "let hold = f => () => f; let a0 = abs;", "let a# = hold(a@);", "n"),
    (Stone, "0", " < n + #", ""),
    (Stone, "a0 := n\n", "a# := a@ + 1\n", ""),
    (Zilly, "sub", "(n)", ""),
    (Zilly, "lazy<Z> a0 := 'n';", "lazy<Z> a# := 'a@';", "a$"),
    (Zilly, "Z => Z a0 := sub(1);", "Z => Z a# := fn (Z i) -> a@(i);", "a$(n)"),
    (Food, "n", " && n", ""),
    (Food, "struct S { S* s; } S a; a.s = &a; a.s", "->s", ""),
    (Food, "struct A0 { int a; }", "struct A# { A@ a; }", "default(A$)"),
    (Food, "struct A0 { int a; }", "struct A# { A@* a; }", "default(A$)"),
    (Food, "class A0 = int;", "class A# = A@[1];", "default(A$)"),
    (Food, "class A0 = int;", "class A# = function A@();", "A$ a; a + 1"),
    (Food, "const int a0 = 1;", "const int a# = a@ + 1;", "int[a$] b; 1"),
    (Food, "int a0(): n;", "int a#(): a@() + 1;", "a$()"),
    (Food, "int a0(int i = 1): i;", "int a#(int i = a@()): i;", "a$()"),
];

pub fn chains(links: usize) -> Programs {
    programs(CHAINS.iter().map(|&(dialect, first, link, last)| {
        let link =
            |index: usize| link.replace('#', &(index + 1).to_string()).replace('@', &index.to_string());
        (dialect, [first, &joined(links, "", link), &last.replace('$', &links.to_string())].concat())
    }))
}

pub fn doubling_values() -> Programs {
    let cases = [
        (Standard, format!("let t = text(n); {} t", "let t = t ++ t;".repeat(60))),
        (Standard, format!("let t = 'ab'; {} len(t)", "let t = t ++ t;".repeat(60))),
        (Standard, format!("let t = [n]; {} t", "let t = t ++ t;".repeat(60))),
        (Standard, format!("let t = n; {} t", "let t = [t, t];".repeat(60))),
        (Standard, "reduce(range(0, 60), 'aa', (t, i) => replace(t, 'a', 'aa'))".to_owned()),
        (Stone, format!("t := \"ab\"\n{}t", "t := t ++ t\n".repeat(60))),
    ];
    programs(cases)
}

pub fn doubling_trees() -> Programs {
    let lambdas = sixty(|old, new| format!("let f{new} = a => f{old}(f{old}(a));"));
    let structs = sixty(|old, new| format!("struct S{new} {{ S{old} a; S{old} b; }}"));
    let cases = [
        (Standard, format!("let t = n; {} t", "let t = (t, t);".repeat(60))),
        (Standard, format!("let twice = a => (a, a); {}n{}", "twice(".repeat(60), ")".repeat(60))),
        (Standard, format!("let f0 = a => a + n; {lambdas} f60(1)")),
        (Standard, format!("let f0 = a => a; {lambdas} f60(1)")),
        (Food, format!("struct S0 {{ }} {structs} default(S60)")),
    ];
    programs(cases)
}

pub fn doubling_calls() -> Programs {
    let closures = sixty(|old, new| format!("Z => Z f{new} := fn (Z a) -> f{old}(f{old}(a));"));
    let defaults = sixty(|old, new| format!("int g{new}(int a = g{old}() + g{old}()): a;"));
    let functions = sixty(|old, new| format!("int g{new}(int a): g{old}(g{old}(a));"));
    let cases = [
        (Zilly, format!("Z => Z f0 := fn (Z a) -> a; {closures} f60(n)")),
        (Food, format!("int g0(int a): a; {functions} g60(n)")),
        (Food, format!("int g0(int a = 1): a; {defaults} g60()")),
    ];
    programs(cases)
}

pub fn vast_numbers() -> Programs {
    let squares = "a := a * a\n".repeat(60);
    let cases = [
        format!("a := n + 2/3\n{squares}a"),
        format!("a := 3\n{squares}a"),
        "1.0E+999999999".to_owned(),
        "1.0E-999999999".to_owned(),
        "1.0E+99999999999999999999999".to_owned(),
        "9".repeat(500_000),
    ];
    programs(cases.map(|source| (Stone, source)))
}

pub fn endless_work() -> Programs {
    let cases = [
        (Standard, "any(range(0, 10^15), i => i < 0)"),
        (Standard, "sum(map(range(0, 10^4), i => sum(map(range(0, 10^4), j => sin(j)))))"),
        (Zilly, "Z => Z f := fn (Z a) -> f(a); f(n)"),
        (Zilly, "Z => Z f := fn (Z a) -> if(a, sub(f(sub(1)(a)))(f(sub(1)(a))), 0); f(90)"),
        (Food, "int f(int a): f(a); f(n)"),
        (Food, "int f(int a): a ? f(a - 1) + *&a + f(a - 1) : 0; f(90)"),
    ];
    programs(cases)
}

pub fn endless_recursion() -> Programs {
    let cases = [
        (Zilly, "Z => Z f := fn (Z a) -> sub(1)(f(a)); f(n)"),
        (Zilly, "Z => lazy<Z> f := fn (Z a) -> 'sub(1)((fn (lazy<Z> b) -> b)(f(a)))'; lazy<Z> c := f(n); c"),
        (Food, "int f(int a): f(a) + 1; f(n)"),
    ];
    programs(cases)
}

pub fn giants() -> Programs {
    let cases = [
        (Standard, "range(0, 10^15)"),
        (Standard, "sort(range(-9223372036854775807, 9223372036854775807))"),
        (Food, "byte[2000000000] a; a[n]"),
        (Food, "long[2000000000][2000000000][2000000000] a; 1"),
        (Food, "new string(2000000000 * n)"),
        (Food, "int f(int[100000] a): f(a) + 1; int[100000] b; f(b)"),
    ];
    programs(cases)
}

/// About the largest that the default limits let through, of the kinds that are costliest to compile.
pub fn largest() -> Programs {
    programs([
        (Standard, joined(70_000, " + ", |index| format!("sin(n+{index})"))),
        (Standard, format!("let xs = range(0, n); {}", ["sum(xs)"; 30_000].join(" + "))),
        (
            Standard,
            format!(
                "let t = from_unix(n); {}",
                joined(20_000, " + ", |index| format!("week(t + days({index}))"))
            ),
        ),
        (Standard, joined(40_000, " + ", |index| format!("exact(n) / {}", index + 1))),
        (Stone, joined(70_000, " + ", |index| format!("(n / {})", index + 1))),
        (Standard, joined(60_000, "&&", |index| format!("n*{index}>-1"))),
        // About the largest that still get native code.
        (Standard, joined(64_000, "+", |index| format!("n*{index}"))),
        (Stone, joined(19_500, " + ", |index| format!("(n / {})", index + 1))),
    ])
}

pub fn patterns() -> Programs {
    let long = "let s = pad_start('', 10^6 * n, 'ab');";
    standard([
        format!("{long} matches(s, '(a|b|ab)*c')"),
        format!("{long} matches(s, '[ab]*a[ab]{{200}}c')"),
        format!("{long} len(replace_regex(s, 'a.*c|b', 'x'))"),
        format!("{long} len(replace_regex(s, '', s))"),
        format!("{long} extract(s, '{}c')", "(.*)".repeat(200)),
        format!("{long} matches('a', s)"),
        "matches(text(n), '((a{1000}){1000}){1000}')".to_owned(),
        r"matches(text(n), r'(?i)\pL{1000}')".to_owned(),
        format!("matches(text(n), '{}a{}')", "(".repeat(MANY), ")".repeat(MANY)),
        r"count(range(0, 10^9), i => matches('a', r'\w{50}' ++ text(i)))".to_owned(),
        r"count(range(0, 10^9), i => matches('a', r'(?i)[\s\S&&\pL]' ++ text(i)))".to_owned(),
        "count(range(0, 10^9), i => matches('a', text(i)))".to_owned(),
        joined(10_000, " || ", |index| format!(r"matches(text(n), r'\w{{20}}{index}')")),
    ])
}

pub fn dates() -> Programs {
    let each = |test: &str| format!("any(range(0, 10^9), i => let t = from_unix(i); {test})");
    standard([
        each("hour(t, 'America/New_York') > 24"),
        each("hour(t, i % 2 == 0 ? 'Asia/Tokyo' : 'Europe/Paris') > 24"),
        each("try_date(t, 'No/Zone' ++ text(i)) != null"),
        each("try_timestamp(text(i)) == t + days(1)"),
        each("format(t, '%A %B %c %Z', 'Europe/Berlin') == ''"),
        each("months_between(t, add_months(t, 900, 'Australia/Lord_Howe'), 'Asia/Tehran') < 0"),
        each("parse_date(format(t, '%d %B %Y'), '%d %B %Y') > t"),
        "len(format(from_unix(n), pad_start('', 10^8 * n, '%A')))".to_owned(),
        "len(format(from_unix(n), pad_start('', 10^7 * n, '%255Y')))".to_owned(),
        "duration(pad_start('', 10^8 * n, '1s'))".to_owned(),
        "add_months(date(9999, 12, 31), 9223372036854775807 * n)".to_owned(),
        "year(from_unix(n), pad_start('etc/passwd', 10^6, '../'))".to_owned(),
    ])
}

pub fn money() -> Programs {
    standard([
        "exact(n + 1) ^ 9223372036854775807",
        "(exact(n) / 3) ^ -(10^9)",
        "exact('1e999999999') * n",
        "exact(pad_start('', 10^8 * n, '9'))",
        "round(exact(n) / 3, 10^9)",
        "sum(map(range(1, 10^9), i => exact(n) / i))",
        "product(map(range(1, 10^9), i => exact(i)))",
        "let x = (exact(n) * 7 / 3) ^ 20000; any(range(0, 10^9), i => x / (x + i + 1) > 1)",
        "let x = (exact(n) / 2) ^ 60000; any(range(0, 10^9), i => text(x + i) == '')",
        "let x = (exact(n) * 7 / 3) ^ 20000; len(sort(map(range(0, 10^4), i => x * ((i * 7919) % 10007))))",
        "any(range(0, 10^9), i => exact(i * 1e-300) < 0)",
    ])
}

/// Rules, each with a JSON text of about `many` parts.
pub fn documents(many: usize) -> Vec<(&'static str, String)> {
    let object = |fields: String| format!("{{{fields}}}");
    let xs = |element: &dyn Fn(usize) -> String| object(format!(r#""xs": [{}]"#, joined(many, ",", element)));
    let keys = object(joined(many, ",", |index| format!(r#""k{index}": {index}"#)));
    let deep =
        |open: &str, close: &str| object(format!(r#""xs": {}1{}"#, open.repeat(many), close.repeat(many)));
    vec![
        ("xs", deep("[", "]")),
        ("xs", deep(r#"{"a":"#, "}")),
        ("other ?? 1", deep("[", "]")),
        ("sum(xs)", xs(&|_| "1".to_owned())),
        ("len(unique(sort(xs)))", xs(&|index| format!(r#""{}""#, index * 7919 % many))),
        ("xs", xs(&|_| "[]".to_owned())),
        ("xs", xs(&|index| format!(r#"{{"k{index}": 1}}"#))),
        ("xs == reverse(xs)", xs(&|index| format!(r#"{{"k{}": {{"k{}": 1}}}}"#, index % 300, index % 301))),
        ("count(xs, x => x in xs)", xs(&|index| format!("{index}.5"))),
        ("m", object(format!(r#""m": {keys}"#))),
        ("sum(map(keys(m), k => m[k] ?? 0))", object(format!(r#""m": {keys}"#))),
        ("k7", keys),
        ("a", object(joined(many, ",", |_| r#""a": 1"#.to_owned()))),
        ("a", object(format!(r#""a": {}"#, "9".repeat(many)))),
        ("len(replace(s, 'a', s))", object(format!(r#""s": "{}""#, "a".repeat(many)))),
    ]
}

/// Programs in which a few nodes carry `length` bytes, and are repeated by expansion or `times` over.
pub fn long_payloads(length: usize, times: usize) -> Programs {
    let (text, digits) = ("a".repeat(length), "1".repeat(length));
    let doubled = "let f = y => f(f(y));".repeat(15);
    let expanded = [
        format!("y + len('{text}\\n')"),
        format!("y + {{{text}: 1}}.{text}"),
        format!("y + {{'{text}': 1}}['{text}']"),
        format!("y + 0.{digits}"),
        format!("y + {}1", "0".repeat(length)),
        format!("y + len(format(y, '{}d'))", "0".repeat(length)),
        format!("y + len(format(from_unix(y), '%Y{text}'))"),
        format!("let {text} = y; {text}"),
        format!("({text} => 1)(y)"),
    ];
    let record = format!("let r = {{{text}: n}};");
    let repeated = [
        (record.clone(), "len(keys(r))"),
        (record.clone(), "len(values(r))"),
        (record.clone(), "(r[text(n)] ?? 0)"),
        (record.clone(), "len(text(r))"),
        (record.clone(), "(r == r ? 1 : 0)"),
        (record.clone(), "len([r, {b: 1}])"),
        (record.clone(), "len([r] ++ [{b: 1}])"),
        (format!("let r = [{{{text}: n}}, {{b: 1}}];"), "(r[0] == r[1] ? 1 : 0)"),
        (
            format!("let r = {{{text}: n, {}}};", joined(9, ",", |index| format!("k{index}: n"))),
            "(r[text(n)] ?? 0)",
        ),
        (format!("let t = '%Y{text}';"), "len(format(from_unix(n), t))"),
        (format!("let t = '{text}';"), "(text(n) in [t, 'b'] ? 1 : 0)"),
        (format!("let t = '{text}';"), "(try_date(t) == null ? 1 : 0)"),
        (format!("let d = 0.{digits};"), "(d + 1)"),
        (format!("let d = 0.{}1;", "0".repeat(length)), "exact(d)"),
        (format!("let d = 0.{};", &digits[..length.min(19_000)]), "(days(d) / days(1))"),
        ("let d = 1.7e-21000;".to_owned(), "exact(d)"),
    ];
    let expanded = expanded.map(|body| format!("let f = y => {body}; {doubled} f(n)"));
    let repeated = repeated.map(|(start, term)| start + &joined(times, " + ", |_| term.to_owned()));
    let mut cases = standard(expanded.into_iter().chain(repeated));
    let each = |item: &str| joined(times, "", |index| item.replace('#', &index.to_string()));
    cases.extend([
        (Stone, format!("t := \"{text}\"\n{}n", each("a# := t == t\n"))),
        (Stone, format!("t := {}\n{}n", &digits[..length.min(19_000)], each("a# := t + n\n"))),
        (Zilly, format!("Z {text} := n; lazy<Z> t := '{text}'; {} n", each("lazy<Z> a# := 't';"))),
        (Zilly, format!("{}fn (Z {text}) -> 1", "fn (Z a) -> ".repeat(200))),
        (Food, format!("int f(string s = \"{text}\"): 1; {} n", each("f() + "))),
        (Food, format!("int {text}; int f(int i = {text}): i; {} n", each("f() + "))),
        (Food, format!("int f(double d = 0.{digits}): 1; {} n", each("f() + "))),
        (Food, format!("const string t = \"{text}\"; {} n", each("(t == t) + "))),
        (Food, format!("struct {text} {{ int a; }} {text} s; {} n", each("(nameof(typeof(s)) == \"\") + "))),
        (Food, format!("struct S {{ int {text}; }} struct T {{ {} }} default(T)", each("S s#;"))),
    ]);
    cases
}

/// So many lists of records, no two of which have the same keys, brought to one type.
pub fn unlike_records(count: usize) -> Programs {
    let record = |index: usize| format!("{{k{index}: n}}");
    let list = |index: usize| format!("[{}]", record(index));
    standard([
        format!("len({})", joined(count, " ++ ", list)),
        format!("len({})", joined(count, " ++ ", |index| format!("[{{a: {}}}]", list(index)))),
        format!("len([{}])", joined(count, ", ", list)),
        format!("len([{}])", joined(count, ", ", record)),
        format!(
            "len({})",
            joined(count, " ?? ", |index| format!("(n > {index} ? {} : null)", record(index)))
        ),
        format!(
            "let a = [{}]; {}",
            joined(count, ", ", record),
            joined(count, " + ", |_| "len(a ++ [{z: 1}])".to_owned())
        ),
    ])
}
