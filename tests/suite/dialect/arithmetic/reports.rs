//! What the author of a formula is shown, and the fixes that are offered.

use expect_test::expect;
use formulift::{Dialect, Type};

use super::builder;
use crate::Outcome;

fn report(dialect: Dialect, source: &str) -> String {
    let outcome = builder(dialect).build().and_then(|engine| engine.eval(source));
    outcome.unwrap_err().report().to_string()
}

#[test]
fn mixed_operators() {
    expect![[r#"
        [mixed-operators] Error: MixedOperatorsError: Add parentheses where appropriate
           ╭─[ formula:1:8 ]
           │
         1 │ 7 == 4 + 5 × 6
           │        ──┬──
           │          ╰──── here
           │
           │ Help: write `4 + (5 × 6)` or `(4 + 5) × 6`
        ───╯
    "#]]
    .assert_eq(&report(Dialect::Stone, "7 == 4 + 5 × 6"));
}

#[test]
fn a_broken_assertion() {
    expect![[r#"
        [out-of-range] Error: the exponent is -2, which breaks the assertion `nonnegative-exp`
           ╭─[ formula:1:5 ]
           │
         1 │ 1 + 2 ^ (3 - 5)
           │     ─────┬─────
           │          ╰─────── here
        ───╯
    "#]]
    .assert_eq(&report(Dialect::Generator, "1 + 2 ^ (3 - 5)"));
}

#[test]
fn several_mistakes_in_one_pass() {
    expect![[r#"
        [invalid-literal] Error: this number does not fit in a 32-bit integer
           ╭─[ formula:1:1 ]
           │
         1 │ 3000000000 * (2 4
           │ ─────┬────
           │      ╰────── here
           │
           │ Help: numbers run from -2147483648 to 2147483647
        ───╯
        [unbalanced] Error: this `(` is never closed
           ╭─[ formula:1:14 ]
           │
         1 │ 3000000000 * (2 4
           │              ┬
           │              ╰── here
           │
           │ Help: add `)`
        ───╯
        [missing-operator] Error: an operator is missing between `2` and `4`
           ╭─[ formula:1:15 ]
           │
         1 │ 3000000000 * (2 4
           │               ─┬─
           │                ╰─── here
           │
           │ Help: to multiply, write `*` between them
        ───╯
    "#]]
    .assert_eq(&report(Dialect::Solid, "3000000000 * (2 4"));
}

#[test]
fn one_fix_gives_what_was_meant() -> Outcome {
    let slips = [
        (Dialect::Stone, "n + 2 * 3", "n + (2 * 3)"),
        (Dialect::Stone, "n * 2 / 3 - 4 × -5 + 6 < 7", "(n * 2 / 3) - (4 × -5) + 6 < 7"),
        (Dialect::Stone, "1 >! n <! 2 + 3 * 4", "1 >! (n <! (2 + (3 * 4)))"),
        (Dialect::Stone, "TRUE ∨ !TRUE ∧ (n > 1)", "TRUE ∨ (!TRUE ∧ (n > 1))"),
        (Dialect::Stone, "n * # twice\n2 + 1", "(n * # twice\n2) + 1"),
        (Dialect::Stone, "n+1", "n + 1"),
        (Dialect::Stone, "n -1", "n - 1"),
        (Dialect::Stone, "¬ TRUE", "¬TRUE"),
        (Dialect::Stone, "TRUE && FALSE", "TRUE ∧ FALSE"),
        (Dialect::Stone, "n => 1", "n >= 1"),
        (Dialect::Solid, "n ** 2", "n ^ 2"),
        (Dialect::Generator, "(n + 1", "(n + 1)"),
    ];
    for (dialect, slip, meant) in slips {
        let (engine, inputs) = (builder(dialect).build()?, [("n", Type::I32)]);
        let error = engine.check(slip, &inputs).unwrap_err();
        let [problem] = error.diagnostics() else { panic!("{}", error.report()) };
        let (fix, mut mended) = (problem.fix().ok_or(slip)?, slip.to_owned());
        mended.replace_range(fix.span(), fix.replacement());
        assert_eq!(mended, meant);
        engine.check(meant, &inputs)?;
    }
    Ok(())
}

#[test]
fn any_three_tokens_give_a_type_or_a_report() -> Outcome {
    let tokens = ["1", "n", "-", "*", "^", "!", "==", "(", ")", ",", ":=", "\n", " ", "\"", "'", "é"];
    for dialect in [Dialect::Solid, Dialect::Generator, Dialect::Stone] {
        let engine = builder(dialect).build()?;
        let pairs = tokens.iter().flat_map(|first| tokens.map(|second| format!("{first}{second}")));
        for source in pairs.flat_map(|pair| tokens.map(|third| format!("{pair}{third}"))) {
            let Err(error) = engine.check(&source, &[("n", Type::I32)]) else { continue };
            assert!(error.span().is_some_and(|span| source.get(span).is_some()), "{source:?}");
            assert!(!error.to_string().contains("cannot be read"), "{source:?}");
        }
    }
    Ok(())
}
