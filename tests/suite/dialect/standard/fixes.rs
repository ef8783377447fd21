//! A fix, once applied, gives the formula that was meant.

use formulift::{Engine, Type};

const INPUTS: &[(&str, Type)] =
    &[("x", Type::F64), ("n", Type::I64), ("größe", Type::F64), ("net pay", Type::F64), ("a`bcd", Type::F64)];

/// Applies the first fix again and again, as an editor's user would, until none is offered.
fn mend(source: &str) -> String {
    let mut source = source.to_owned();
    for _ in 0..5 {
        let Err(error) = Engine::new().check(&source, INPUTS) else { break };
        let Some(fix) = error.diagnostics().iter().find_map(|problem| problem.fix()) else { break };
        source.replace_range(fix.span(), fix.replacement());
    }
    source
}

#[test]
fn give_what_was_meant() {
    let slips = [
        ("2 × grösse", "2 × größe"),
        ("net_pay", "`net pay`"),
        ("sqr(x) + ture", "sqrt(x) + true"),
        ("AVERAGE(x, n)", "mean(x, n)"),
        ("LOG(x)", "log10(x)"),
        ("PI() * x", "PI * x"),
        ("n!in [1]", "n not in [1]"),
        ("y = 5; z = y + 1; z * x", "let y = 5; let z = y + 1; z * x"),
        ("2x", "2 * x"),
        ("2 x", "2 * x"),
        ("2(x + 1)(x - 1)", "2 * (x + 1) * (x - 1)"),
        ("x(x + 1)", "x * (x + 1)"),
        ("2 * sin x^2 + 1", "2 * sin(x^2) + 1"),
        ("((x + 1", "((x + 1))"),
        ("(x + 1 # one more", "(x + 1) # one more"),
        ("x + 1)", "x + 1"),
        ("x = 1", "x == 1"),
        ("x === 1", "x == 1"),
        ("x !== 1", "x != 1"),
        ("x =< 1", "x <= 1"),
        ("x > 1 & n > 1 | false", "x > 1 && n > 1 || false"),
        ("1 + 2 * n // 3", "1 + div(2 * n, 3)"),
        ("n # halved\n// 2", "div(n, 2)"),
        ("n mod 2 == 0", "mod(n, 2) == 0"),
        ("x * 2 // twice as much, isn't it", "x * 2 # twice as much, isn't it"),
        ("// total\nx", "# total\nx"),
        ("n > 0 and x + 1 between n - 1 and abs(n) or false", "n > 0 and n - 1 <= x + 1 <= abs(n) or false"),
        ("if(x NOT BETWEEN -1 AND 1, 2, 3)", "if(not (-1 <= x <= 1), 2, 3)"),
        (
            "text(n) like '1%' or text(x) not like '%5'",
            "starts_with(text(n), '1') or not ends_with(text(x), '5')",
        ),
        ("'a' ++ 'b' like \"%b%\"", "contains('a' ++ 'b', \"b\")"),
        ("'a' not like 'b'", "'a' != 'b'"),
        ("2 * CASE WHEN n = 1 THEN x WHEN n > 1 THEN 2 ELSE 0 END", "2 * (n == 1 ? x : n > 1 ? 2 : 0)"),
        ("[1] ++ range(0, n)[1:n - 1]", "[1] ++ slice(range(0, n), 1, n - 1)"),
        ("([n], 1).0[:2] == [[n]][0][-1:]", "slice(([n], 1).0, 0, 2) == slice([[n]][0], -1)"),
        ("'a' + text(n) + 'b'", "'a' ++ text(n) ++ 'b'"),
        ("[n]+[1]", "[n]++[1]"),
        ("1 << n", "shl(1, n)"),
        ("|x - 1| + |n|", "abs(x - 1) + abs(n)"),
        ("2 * n!", "2 * factorial(n)"),
        ("x⁻¹²", "x^-12"),
        ("1,5 * x", "1.5 * x"),
        ("sqrt(2,25)", "sqrt(2.25)"),
        ("min(x, 1,000)", "min(x, 1000)"),
        ("1 000 000", "1000000"),
        ("x * 20% - 5", "x * (20 / 100) - 5"),
        ("x * 1,5%", "x * (1.5 / 100)"),
        ("IF(x > 1; 2; 3)", "IF(x > 1, 2, 3)"),
        ("let a = x\nlet b = a\na + b", "let a = x;\nlet b = a;\na + b"),
        ("!n", "!(n != 0)"),
        ("if(x > 0 ? 1 : 0, 2, 3)", "if(((x > 0 ? 1 : 0) != 0), 2, 3)"),
        ("bit_not(x / 2)", "bit_not(int(x / 2))"),
        ("'it''s ''so''.' ++ \"a\"\"b\"", r#"'it\'s \'so\'.' ++ "a\"b""#),
        ("'O'Brien' ++ 'a'", r"'O\'Brien' ++ 'a'"),
        ("{`$date`: 1}.$date + {`@type`: 2}.@type", "{`$date`: 1}.`$date` + {`@type`: 2}.`@type`"),
        ("{`a$b`: 1}.a$b + {`c$1`: 1}.c$1", "{`a$b`: 1}.`a$b` + {`c$1`: 1}.`c$1`"),
        ("$x * 2", "x * 2"),
        ("first([n]) || 0", "first([n]) ?? 0"),
        ("'a' & text(n) & 'b'", "'a' ++ text(n) ++ 'b'"),
        ("(n & 4) == (n | 1)", "(bit_and(n, 4)) == (bit_or(n, 1))"),
        ("n = 1 & x = 2", "n == 1 && x == 2"),
        ("net pay * 2", "`net pay` * 2"),
        ("x größe", "x * größe"),
        ("n ! = 2", "n != 2"),
        ("n in 1,2", "n in [1, 2]"),
        ("map([n], |i| i + 1)", "map([n], i => i + 1)"),
        ("reduce([n], 0, |a, i| a + i)", "reduce([n], 0, (a, i) => a + i)"),
        ("|x|>1", "abs(x)>1"),
    ];
    for (slip, meant) in slips {
        assert_eq!(mend(slip), meant);
        assert!(Engine::new().check(meant, INPUTS).is_ok(), "{meant}");
    }
}

#[test]
fn one_habit_makes_one_error() {
    #[rustfmt::skip]
    let habits = [
        "x between 1 and 2 ? n : 0", "x not between n and 2 * n and n > 0", "text(n) like 'a_c' or n > 0",
        "text(n) ilike 'a%'", "x is null", "x IS NOT NULL and n > 0", "case n when 1 then 2 end", "len([n][1:3]) + 1",
        "case when x > 0 then 1 else 2 end", "[n][::-1][0]", "x === 1", "'a' + 'b' + 'c'", "x // comment",
        "x // it's 20% off (mostly", "x\n// TODO: more", "n + 1 !in [1, 2] and x > 0",
        "2 if x > 1 else 3", "y = 5; y * 2", "n == 1 or 2",
    ];
    for habit in habits {
        let error = Engine::new().check(habit, INPUTS).unwrap_err();
        assert!(matches!(error.diagnostics(), [only] if only.help().is_some()), "{}", error.report());
    }
}

#[test]
fn are_not_offered_where_they_would_not_parse() {
    for source in [
        "x⁻",
        "x¹⁻²",
        "n //",
        "// n",
        "x // half",
        "text(n) like 'a%b'",
        "'a' + n",
        "n <<",
        "abcd",
        "x(1, 2)",
        "(9e20,6) / x",
        "(0x1,5) / x",
        "(1.5,2) / x",
    ] {
        assert_eq!(mend(source), source);
    }
}

#[test]
fn advice_needs_evidence() {
    let inputs = [("s", Type::Text), ("t", Type::Text), ("n", Type::I64), ("flag", Type::Bool)];
    #[rustfmt::skip]
    let slips = [
        // The formula, what it is told, and what would mislead.
        ("{k: 1}.get('k')", "`m['key']`", "float("), ("get([1], 'k')", "expected a number", "float("),
        ("n * 'two'", "expected a number", "float("), ("s + t", "`float(…)`", "text(x)"), ("'1' + '2'", "`++`", "text(x)"),
        ("s + 1", "`float(…)`", "text(x)"), ("s || 'anon'", "`a ?? b`", "test"), ("s || t", "`a ++ b`", "test"),
        ("n || 5", "`a ?? b`", "test"), ("flag || 'yes'", "expected a condition", "x == 1"), ("£s", "no meaning", "currency"),
        ("n + $", "no meaning", "currency"), ("s@t", "no meaning", "backquote"), ("5 €", "currency", "backquote"),
        ("20°C", "no unit", "radians"), ("s =~ 'a'", "matches(", "=="), ("s !~ 'a'", "not matches(", "factorial"),
        ("n |> abs", "x.f()", "||"), ("Sheet1!A1", "`!` means", "factorial"), ("'a' 'b'", "`++`", "multiply"),
        ("s 'b'", "is missing", "multiply"), ("flag true", "is missing", "multiply"), ("max(1 2)", "comma", "multiply"),
        ("3 days", "`days(3)`", "backquote"), ("gross income", "backquotes", "++"), ("n & 4 == 4", "bit_and", "did you"),
        ("a & b", "bit_and", "did you"), ("r'it''s'", "other kind of quote", "\\'"), ("'''a'''", "one quote", "\\'"),
        ("s ilike 'a%'", "lower(s)", "=="),
    ];
    let misled = slips.into_iter().filter_map(|(slip, told, misleading)| {
        let error = Engine::new().check(slip, &inputs).unwrap_err();
        let said: String = error.diagnostics().iter().map(|problem| format!("{problem}. ")).collect();
        let has_fix = error.diagnostics().iter().any(|problem| problem.fix().is_some());
        (has_fix || !said.contains(told) || said.contains(misleading)).then(|| format!("{slip}: {said}"))
    });
    assert_eq!(misled.collect::<Vec<_>>(), [""; 0]);
    let error = Engine::new().check("s ++ (5551-23-45)", &inputs).unwrap_err();
    assert!(!error.to_string().contains("quotes"), "{error}");
}

#[test]
fn only_what_can_stand_in_a_place_is_suggested_for_it() {
    use formulift::{Dialect, Engine, Type};
    let food = Engine::builder().dialect(Dialect::Food).build().unwrap();
    let suggestion = |source| {
        let error = food.check(source, &[("my total", Type::I32), ("counter", Type::I32)]).unwrap_err();
        error.diagnostics()[0].fix().map(|fix| fix.replacement().to_owned())
    };
    assert_eq!(suggestion("snt a = 1; a").as_deref(), Some("int"));
    assert_eq!(suggestion("struct Point { int a; } Poimt p; 1").as_deref(), Some("Point"));
    assert_eq!(suggestion("enum Colour { Red } Color.Red").as_deref(), Some("Colour"));
    let types_for_values = ["record R { int a; } r = new R(4)", "module M { struct R { int a; } } M::r = 1"];
    for source in ["snt", "1 + snt(2)", "snt::b a; 1", "mytotal", "countr c; 1", "int count; coumt c; 1"]
        .iter()
        .chain(&types_for_values)
    {
        assert_eq!(suggestion(source), None, "{source}");
    }
}

#[test]
fn no_fix_puts_a_keyword_after_a_number() {
    let engine = formulift::Engine::builder().implicit_multiplication(true).build().unwrap();
    let error = engine.eval("2true4").unwrap_err();
    assert_eq!(error.diagnostics()[0].help(), Some("did you mean `true`?"));
    assert_eq!(error.diagnostics()[0].fix(), None);
}
