//! What the author of a formula is shown. `UPDATE_EXPECT=1 cargo test` rewrites the snapshots.

use expect_test::{Expect, expect};
use formulift::{Column, Engine, Error, Type, Value};

fn error(source: &str) -> Error {
    let inputs = [("x", Type::F64), ("n", Type::I64), ("height", Type::F64), ("größe", Type::F64)];
    let formula = Engine::new().compile(source, &inputs);
    formula.and_then(|formula| formula.eval(&vec![Value::I64(0); inputs.len()])).unwrap_err()
}

fn check(source: &str, report: Expect) {
    report.assert_eq(&error(source).report().to_string());
}

#[test]
fn a_misspelt_name() {
    check(
        "2 * heigth",
        expect![[r#"
        [unknown-name] Error: unknown name `heigth`
           ╭─[ formula:1:5 ]
           │
         1 │ 2 * heigth
           │     ───┬──
           │        ╰──── here
           │
           │ Help: did you mean `height`?
        ───╯
    "#]],
    );
}

#[test]
fn several_mistakes_in_one_pass() {
    check(
        "sqr(x) + 2n * (x + tua",
        expect![[r#"
        [unknown-function] Error: unknown function `sqr`
           ╭─[ formula:1:1 ]
           │
         1 │ sqr(x) + 2n * (x + tua
           │ ─┬─
           │  ╰─── here
           │
           │ Help: did you mean `sqrt`?
        ───╯
        [missing-operator] Error: an operator is missing between `2` and `n`
           ╭─[ formula:1:10 ]
           │
         1 │ sqr(x) + 2n * (x + tua
           │          ─┬
           │           ╰── here
           │
           │ Help: to multiply, write `*` between them
        ───╯
        [unbalanced] Error: this `(` is never closed
           ╭─[ formula:1:15 ]
           │
         1 │ sqr(x) + 2n * (x + tua
           │               ┬
           │               ╰── here
           │
           │ Help: add `)`
        ───╯
        [unknown-name] Error: unknown name `tua`
           ╭─[ formula:1:20 ]
           │
         1 │ sqr(x) + 2n * (x + tua
           │                    ─┬─
           │                     ╰─── here
           │
           │ Help: did you mean `tau`?
        ───╯
    "#]],
    );
}

#[test]
fn a_missing_value() {
    check(
        "x * (n + )",
        expect![[r#"
        [missing-value] Error: a value is missing after `+`
           ╭─[ formula:1:10 ]
           │
         1 │ x * (n + )
           │          ┬
           │          ╰── here
        ───╯
    "#]],
    );
}

#[test]
fn an_empty_formula() {
    check(
        "",
        expect![[r#"
        [missing-value] Error: the formula is empty
           ╭─[ formula:1:1 ]
           │
         1 │
           │ ┬
           │ ╰── here
        ───╯
    "#]],
    );
}

#[test]
fn a_bracket_that_closes_nothing() {
    check(
        "x + 1) * 2",
        expect![[r#"
        [unbalanced] Error: this `)` closes nothing
           ╭─[ formula:1:6 ]
           │
         1 │ x + 1) * 2
           │      ┬
           │      ╰── here
           │
           │ Help: remove it
        ───╯
    "#]],
    );
}

#[test]
fn multi_byte_text() {
    check(
        "größe × π ≤ grösse ÷ 2",
        expect![[r#"
        [unknown-name] Error: unknown name `grösse`
           ╭─[ formula:1:13 ]
           │
         1 │ größe × π ≤ grösse ÷ 2
           │             ───┬──
           │                ╰──── here
           │
           │ Help: did you mean `größe`?
        ───╯
    "#]],
    );
}

#[test]
fn wide_characters() {
    check(
        "let 速度 = 2; 速度 + 時間",
        expect![[r#"
        [unknown-name] Error: unknown name `時間`
           ╭─[ formula:1:18 ]
           │
         1 │ let 速度 = 2; 速度 + 時間
           │                      ──┬─
           │                        ╰─── here
        ───╯
    "#]],
    );
}

#[test]
fn a_later_line() {
    check(
        "\u{feff}let a = 1;\r\n\tlet b = a +;\r\nb",
        expect![[r#"
            [missing-value] Error: a value is missing after `+`
               ╭─[ formula:2:13 ]
               │
             2 │  let b = a +;
               │             ┬
               │             ╰── here
            ───╯
        "#]],
    );
}

#[test]
fn control_characters() {
    check(
        "x + \x1b 2 # \u{202e}\x07",
        expect![[r#"
        [syntax] Error: the character `␛` (U+001B) has no meaning here
           ╭─[ formula:1:5 ]
           │
         1 │ x + ␛ 2 # �␇
           │     ┬
           │     ╰── here
        ───╯
    "#]],
    );
}

#[test]
fn a_long_line() {
    check(
        &format!("{0}heigth + {0}1", "größe + ".repeat(500)),
        expect![[r#"
        [unknown-name] Error: unknown name `heigth`
           ╭─[ formula:1:4001 ]
           │
         1 │ …größe + größe + größe + größe + größe + heigth + größe + größe + größe + größe + größe…
           │                                          ───┬──
           │                                             ╰──── here
           │
           │ Help: did you mean `height`?
        ───╯
    "#]],
    );
}

#[test]
fn a_long_span() {
    check(
        &format!("not ({}1)", "x + ".repeat(500)),
        expect![[r#"
        [type-mismatch] Error: expected a condition, but this is a number
           ╭─[ formula:1:5 ]
           │
         1 │ not (x + x + x + x + x + x + x + x + x + x +…
           │     ────────────────────┬────────────────────
           │                         ╰────────────────────── here
           │
           │ Help: to test whether it is not zero, write `… != 0`
        ───╯
    "#]],
    );
}

#[test]
fn a_run_time_error() {
    check(
        "x + 10 % n",
        expect![[r#"
        [division-by-zero] Error: division by zero
           ╭─[ formula:1:5 ]
           │
         1 │ x + 10 % n
           │     ───┬──
           │        ╰──── here
        ───╯
    "#]],
    );
}

#[test]
fn a_run_time_error_with_a_value() {
    check(
        "shl(1, n - 1)",
        expect![[r#"
        [out-of-range] Error: the shift count is -1, but must be from 0 to 63
           ╭─[ formula:1:1 ]
           │
         1 │ shl(1, n - 1)
           │ ──────┬──────
           │       ╰──────── here
        ───╯
    "#]],
    );
}

#[test]
fn a_failing_row() {
    let cube = Engine::new().compile("1 + n^3", &[("n", Type::I64)]).unwrap();
    let error = cube.eval_batch(&[Column::from(&[1, i64::MAX])], &mut [0_i64; 2]).unwrap_err();
    expect![[r#"
        row 1: integer overflow: the result does not fit in 64 bits; for an approximate result, put `float(…)` around one of the numbers
        [overflow] Error: integer overflow: the result does not fit in 64 bits
           ╭─[ volume:1:5 ]
           │
         1 │ 1 + n^3
           │     ─┬─
           │      ╰─── in row 1
           │
           │ Help: for an approximate result, put `float(…)` around one of the numbers
        ───╯
    "#]].assert_eq(&format!("{error}\n{}", error.report().with_name("volume")));
}

#[test]
fn a_mistake_of_the_application() {
    let error = Engine::new().compile("x", &[("x", Type::F64)]).unwrap().eval(&[]).unwrap_err();
    expect![[r#"
        [usage] Error: the formula has 1 input, but was given 0 arguments
    "#]]
    .assert_eq(&error.report().to_string());
}

#[test]
fn one_line_messages() {
    #[rustfmt::skip]
    let sources = [
        "x = 1", "1,5", "min(x, 1,000)", "min(x, 1,500)", "1 000", "20% - 5", "2x", "x(2)", "PI()", "sin x", "sqrt",
        "E", "LOG(x)", "POWER(x, 2)", "AND(x > 0, x < 1)", "max(1; 2)", "if x > 0 then 1 else 2", "x // 2",
        "n mod 2", "n << 2", "true & false", "|x|", "n!", "x⁴", "$5", "sin(90°)", "x @ 2", "x /* half */",
        "1 < x > 2", "n ? 1 : 2", "true ? 1 : false", "true ? 1", "round()", "bit_not(x)", "0b12", "1.2.3", "`x",
        "let a = 1\na", "let a =", "let a = 1;", "int(1 / x)",
    ];
    let lines = sources.map(|source| format!("{:24}{}\n", source.replace('\n', "⏎"), error(source)));
    expect![[r#"
        x = 1                   `=` does not compare; to test for equality, write `==`
        1,5                     a number takes a decimal point, not a decimal comma; did you mean `1.5`?
        min(x, 1,000)           a number cannot have a thousands separator; did you mean `1000`?
        min(x, 1,500)           a number cannot have a thousands separator or a decimal comma; write `1500` or `1.500`, or put a blank after the comma for two numbers
        1 000                   a number cannot have a blank in it; did you mean `1000`?
        20% - 5                 `%` gives a remainder, not a percentage; for a percent, write `(20 / 100)`
        2x                      an operator is missing between `2` and `x`; to multiply, write `*` between them
        x(2)                    an operator is missing between `x` and `(`; to multiply, write `*` between them
        PI()                    `PI` is not a function; leave out the brackets
        sin x                   `sin` needs brackets around what it is given; did you mean `sin(x)`?
        sqrt                    unknown name `sqrt`; `sqrt` is a function: write `sqrt(…)`
        E                       unknown name `E`; Euler's number is `e`, in lower case
        LOG(x)                  `LOG` means base 10 in a spreadsheet, but base e in mathematics; write `log10` or `ln` to say which
        POWER(x, 2)             unknown function `POWER`; did you mean `pow`?
        AND(x > 0, x < 1)       `AND` is not a function; write it between the conditions: `a AND b`
        max(1; 2)               `;` does not separate arguments; put commas between them
        if x > 0 then 1 else 2  a choice is not written with `then` and `else`; write `if(condition, a, b)` or `condition ? a : b`
        x // 2                  `//` is not an operator; write `div(a, b)` to divide and round down, or `#` to start a comment
        n mod 2                 `mod` is not an operator; write `mod(a, b)` for a remainder
        n << 2                  `<<` is not an operator; write `<` to compare, or `shl(a, b)` to shift bits
        true & false            `&` is not an operator; write `&&` for "and", `++` to join texts, or `bit_and(a, b)` for bits
        |x|                     bars do not give an absolute value; did you mean `abs(x)`?
        n!                      `!` means "not", and goes before a condition; for a factorial, write `factorial(n)`
        x⁴                      only ² and ³ can be written raised; did you mean `^4`?
        $5                      a number has no currency sign; leave it out
        sin(90°)                angles are in radians; for an angle in degrees, write `radians(90)`
        x @ 2                   the character `@` has no meaning here
        x /* half */            `/*` does not start a comment; a comment runs from `#` to the end of the line
        1 < x > 2               `>` cannot follow `<` without brackets; put brackets around each comparison, or join them with `and`
        n ? 1 : 2               expected a condition, but this is a number; to test whether it is not zero, write `n != 0`
        true ? 1 : false        this is true or false, but the other branch is a number; both must be of one type
        true ? 1                expected `:`, but found the end
        round()                 `round` takes 1 or 2 arguments, but is given 0
        bit_not(x)              expected a whole number, but this may have a fraction; `int(…)` drops the fraction
        0b12                    `0b12` is not a binary number
        1.2.3                   this number has a point too many; a number has one decimal point at most, and `_` may group its digits
        `x                      this name is never closed; end it with another backquote
        let a = 1⏎a             this definition is not ended; add `;`
        let a =                 a value is missing after `=`
        let a = 1;              the formula ends without a value; after the last `let …;`, write what the formula gives
        int(1 / x)              this is NaN, or out of range for a 64-bit integer
    "#]].assert_eq(&lines.concat());
}

#[test]
fn colour_is_only_on_request() {
    let error = error("1 +");
    assert!(!error.report().to_string().contains('\x1b'));
    // On Windows it depends on the console too.
    assert!(cfg!(windows) || error.report().with_color(true).to_string().contains('\x1b'));
}

#[test]
fn a_flood_of_mistakes_is_cut_short() {
    for mistake in ["unknown + ", "@ ", "2x + ", "1,5 + ", "|x| + ", ") ", "sin x + "] {
        let error = error(&mistake.repeat(5000));
        assert!(error.diagnostics().len() <= 20 && error.report().to_string().len() < 30_000, "{mistake}");
    }
}
