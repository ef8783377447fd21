//! `--json`.

use std::io::{BufRead, BufReader, Write};

use super::{run, start};

fn eval(source: &str, input: impl AsRef<[u8]>) -> (i32, String, String) {
    run(&["--json", "-", source], input)
}

fn success(out: &str) -> (i32, String, String) {
    (0, out.to_owned(), String::new())
}

#[test]
fn takes_objects_however_they_are_arranged() {
    for input in [
        "{\"a\": 1}\n{\"a\": 2}\n",
        "\n{\"a\": 1}\r\n \r\n{\"a\": 2}",
        "{\"a\": 1}{\"a\": 2}",
        "{\n  \"a\": 1\n}\n{\n  \"b\": \"}]\",\n  \"a\": 2\n}\n",
        "[{\"a\":1},{\"a\":2}]",
        "[\n  {\n    \"a\": 1\n  },\n  {\n    \"a\": 2\n  }\n]\n",
        "[{\"a\": 1}]\n[]\n[{\"a\": 2}]",
        "\u{feff}{\"a\": 1}\n\u{feff}{\"a\": 2}\n",
    ] {
        assert_eq!(eval("a * 10", input), success("10\n20\n"), "{input}");
    }
    assert_eq!(eval("a", ""), success(""));
}

#[test]
fn reads_each_encoding_across_its_pieces() {
    let lines = "{\"é\": \"𝜋€\"}\r\n".repeat(5000);
    for text in [format!("\u{feff}{lines}"), lines] {
        let little: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<_> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [text.as_bytes(), &little, &big] {
            assert_eq!(eval("é", bytes), success(&"\"𝜋€\"\n".repeat(5000)));
        }
    }
}

#[test]
fn prints_plain_json() {
    let (source, json) =
        ("{t: (a, 2.0), `$n`: [b, 1 / 0], s: ''}", r#"{"t":[1,2.0],"$n":[null,"inf"],"s":""}"#);
    assert_eq!(eval(source, r#"{"a": 1}"#), success(&format!("{json}\n")));
}

#[test]
fn shows_a_terminal_no_control_characters() {
    let text = r#""\u001b[2J\u009b\u007f\n""#;
    assert_eq!(eval("s", format!(r#"{{"s": {text}}}"#)), success(&format!("{text}\n")));
    for (source, input) in [
        ("int(s)", format!(r#"{{"s": {text}}}"#)),
        ("o", format!(r#"{{"o": {{{text}: [1, "a"]}}}}"#)),
        ("o", format!(r#"{{"o": {{{text}: 1, {text}: 2}}}}"#)),
        ("1", "\u{9b}".to_owned()),
    ] {
        let (code, _, err) = eval(source, input);
        assert!(code != 0 && !err.contains(|next: char| next.is_control() && next != '\n'), "{err:?}");
    }
}

#[test]
fn goes_on_after_an_object_that_fails_and_gives_its_line() {
    let (code, out, err) = eval("6 % a", "{\"a\": 4}\r\n\r\n{\"a\": 0}\r\n{\n\"a\": \"x\"}\r{\"a\": 5}");
    assert_eq!((code, out.as_str()), (1, "2\n1\n"));
    for says in ["line 3 of standard input", "division by zero", "line 4 of", "`a` is text"] {
        assert!(err.contains(says), "{err}");
    }
    let (code, out, _) = eval("o", "{\"o\": {\"k\": 1, \"k\": 2}}\n{\"o\": 1}");
    assert_eq!((code, out.as_str()), (1, "1\n"));
}

#[test]
fn stops_where_the_text_is_not_json() {
    let deep = format!("{{\"a\": {}", "[".repeat(1000));
    let rests: [(&[u8], &str); 10] = [
        ("{\"é\": NaN}".as_bytes(), "line 2, column 7: expected a value"),
        (b"{'a': 1}", "line 2, column 2: expected a key in double quotes"),
        (
            b"{\"a\": 1\n{\"a\": 2}",
            "line 3, column 1: expected `,` or `}`, in the object that starts on line 2",
        ),
        (b"{\"a\": \"x", "line 2, column 8: the file ends inside a string"),
        (b"{\"b\": \"caf\xe9\"}\n", "line 2 has the byte 0xE9"),
        (b"\xe9", "line 2 has the byte 0xE9"),
        (b"7", "line 2, column 1: expected a JSON object"),
        (b"[[]]", "line 2, column 2: expected a JSON object"),
        (b"[\n", "line 2, column 2: the file ends, but its array has no `]`"),
        (deep.as_bytes(), "line 2, column"),
    ];
    for (rest, says) in rests {
        let (code, out, err) = eval("a", [b"{\"a\": 1}\n", rest].concat());
        assert!(code == 2 && out == "1\n" && err.contains(says), "{code} {out} {err}");
    }
    assert!(eval("a", b"\x1f\x8b\x08\0").2.contains("compressed"));
}

#[test]
fn answers_each_line_as_it_comes() {
    let mut child = start(&["--json", "-", "a + 1"]);
    let (mut input, mut lines) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for n in 0..3 {
        writeln!(input, "{{\"a\": {n}}}").unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), (n + 1).to_string());
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn works_with_the_other_arguments() {
    let path = format!("{}/objects-{}.json", env!("CARGO_TARGET_TMPDIR"), std::process::id());
    std::fs::write(&path, r#"{"a": 7, "n": 100}"#).unwrap();
    let standard = run(&["--json", &path, "a * n + (gap ?? x.y)", "n=2", "gap=null", "x.y=1"], "");
    let stone = run(&["--json", &path, "--dialect=stone", "a / 2"], "");
    std::fs::remove_file(&path).unwrap();
    assert_eq!((standard, stone), (success("15\n"), success("\"3.5\"\n")));
    let calls: [(&[&str], i32, &str); 4] = [
        (&["--json", "-", "a +"], 1, "missing-value"),
        (&["--json", "-"], 2, "needs a formula"),
        (&["--json", "-", "--explain", "a"], 2, "--explain"),
        (&["--json", "no such file", "a"], 2, "cannot read no such file"),
    ];
    for (args, expected, says) in calls {
        let (code, _, err) = run(args, "{}");
        assert!(code == expected && err.contains(says), "{err}");
    }
}
