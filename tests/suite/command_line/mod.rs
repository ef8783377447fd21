//! The `eval` example, as a shell runs it.

#[cfg(feature = "serde")]
mod json;

use std::io::Write;
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

/// Cargo tells a test where binaries are, but not examples, and may not have built them.
static EXAMPLE: LazyLock<String> = LazyLock::new(|| {
    if let Ok(built) = std::env::var("FORMULIFT_EVAL") {
        return built;
    }
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--example=eval", "--message-format=json"]).current_dir(env!("CARGO_MANIFEST_DIR"));
    cargo.args((!cfg!(debug_assertions)).then_some("--release"));
    // With other features it would build the crate again.
    cargo.args(cfg!(feature = "arrow59").then_some("--features=arrow59"));
    cargo.args(cfg!(feature = "rayon").then_some("--features=rayon"));
    let output = cargo.args(cfg!(feature = "serde").then_some("--features=serde")).output().unwrap();
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>();
    let path = messages.flatten().find_map(|message| message["executable"].as_str().map(str::to_owned));
    path.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr)))
});

/// The exit code, standard output and standard error.
fn run(args: &[&str], input: impl AsRef<[u8]>) -> (i32, String, String) {
    let mut child = start(args);
    let (mut pipe, input) = (child.stdin.take().unwrap(), input.as_ref());
    let output = std::thread::scope(|scope| {
        // It may end without reading all of this.
        scope.spawn(move || pipe.write_all(input));
        child.wait_with_output().unwrap()
    });
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, err)
}

fn start(args: &[&str]) -> Child {
    let mut command = crate::command(&*EXAMPLE);
    command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

#[test]
fn prints_the_value() {
    let calls: [(&[&str], &str); 8] = [
        (&["sqrt(x^2 + y^2)", "x=3", "y=4"], "5.0\n"),
        (&["b ? n : 0", "b=true", "n=-7"], "-7\n"),
        (&["-x", "x=1.5"], "-1.5\n"),
        (&["x ?? 7", "x=null"], "7\n"),
        (&["prg.temp * 2", "prg.temp=4"], "8\n"),
        (&["=1 == 1"], "true\n"),
        (&["--dialect", "Standard", "2^10"], "1024\n"),
        (&["--", "--width", "width=2"], "2\n"),
    ];
    for (args, value) in calls {
        assert_eq!(run(args, ""), (0, value.to_owned(), String::new()));
    }
}

#[test]
fn exits_with_1_for_a_bad_formula_and_2_for_a_bad_command() {
    let calls: [(&[&str], i32, &str); 7] = [
        (&["1 +"], 1, "missing-value"),
        (&["1 % n", "n=0"], 1, "division by zero"),
        (&["1", "+", "2"], 2, "NAME=VALUE"),
        (&["--colour"], 2, "unknown option"),
        (&["--dialect"], 2, "needs a value"),
        (&["--dialect=cobol", "1"], 2, "standard"),
        (&["--file", "no such file"], 2, "cannot read"),
    ];
    for (args, expected, says) in calls {
        let (code, out, err) = run(args, "");
        assert_eq!((code, out.as_str()), (expected, ""), "{args:?}");
        assert!(err.contains(says) && !err.contains('\x1b'), "{err}");
    }
}

#[test]
fn reads_a_file_and_names_it_in_reports() {
    let path = format!("{}/area-{}.txt", env!("CARGO_TARGET_TMPDIR"), std::process::id());
    std::fs::write(&path, "\u{feff}let side = 2;\r\nside * n\r\n").unwrap();
    let (with_input, without) = (run(&["--file", &path, "n=3"], ""), run(&["--file", &path], ""));
    std::fs::remove_file(&path).unwrap();
    assert_eq!(with_input.1, "6\n");
    assert!(without.2.contains(".txt:2:8"), "{}", without.2);
}

fn run_file(name: &str, bytes: &[u8]) -> (i32, String, String) {
    let path = format!("{}/{name}-{}.txt", env!("CARGO_TARGET_TMPDIR"), std::process::id());
    std::fs::write(&path, bytes).unwrap();
    let outcome = run(&["--file", &path], "");
    std::fs::remove_file(&path).unwrap();
    outcome
}

#[test]
fn reads_files_as_people_save_them() {
    for text in ["let é = 2;\r\n\"𝜋€\" ++ text(é)\r\n", "let é = 2;\r\"𝜋€\" ++ text(é)"] {
        for text in [text.to_owned(), format!("\u{feff}{text}")] {
            let units = || text.encode_utf16();
            let little: Vec<_> = units().flat_map(u16::to_le_bytes).collect();
            let big: Vec<_> = units().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(run_file("saved", bytes), (0, "𝜋€2\n".to_owned(), String::new()), "{bytes:?}");
            }
        }
    }
}

#[test]
fn names_an_encoding_that_it_cannot_read() {
    let files: [(&[u8], &str); 4] = [
        (b"1 +\nlen(\"caf\xe9\")", "line 2 has the byte 0xE9"),
        (b"\xff\xfe\0\x001\0\0\0", "UTF-32"),
        (b"\xff\xfe1\0+", "UTF-16"),
        (b"\xff\xfe\0\xd81\0", "UTF-16"),
    ];
    for (bytes, cause) in files {
        let (code, _, err) = run_file("foreign", bytes);
        assert!(code == 2 && err.contains(cause) && err.contains("save it as UTF-8"), "{err}");
    }
}

#[test]
fn takes_inputs_for_the_lines_of_its_input() {
    assert_eq!(run(&["n=3", "m=4"], "n * m\n"), (0, "12\n".to_owned(), String::new()));
    assert_eq!(run(&["a.b=3", "c=null"], "c ?? a.b\n"), (0, "3\n".to_owned(), String::new()));
    assert_eq!(run(&["n==3", "n=3"], "").1, "true\n");
}

#[test]
fn evaluates_each_line_of_its_input() {
    assert_eq!(run(&[], "1 + 1\n\n2 * 3\n"), (0, "2\n6\n".to_owned(), String::new()));
    let (code, out, _) = run(&[], "1 +\n2\n");
    assert_eq!((code, out.as_str()), (1, "2\n"));
}

#[test]
fn has_no_prompt_or_commands_without_a_terminal() {
    let (code, out, err) = run(&[], ":help\n:help round\n2\n");
    assert_eq!((code, out.as_str()), (1, "2\n"));
    assert!(err.contains(":help round") && !err.contains("digits"), "{err}");
}

#[test]
fn keeps_definitions_from_line_to_line() {
    let (code, out, err) = run(&[], "let a = 3 + 1;\nlet f = x => a * x;\nlet a = 1 % 0;\nf(a)\n");
    assert_eq!((code, out.as_str()), (1, "16\n"));
    assert!(err.contains("division by zero"), "{err}");
}

#[test]
fn explains_itself_and_its_formula() {
    assert!(run(&["--help"], "").1.starts_with("Usage"));
    let (code, out, _) = run(&["--explain", "x + 1", "x=2.5"], "");
    assert!(code == 0 && out.contains("== Assembly") && out.ends_with("3.5\n"), "{out}");
}

#[test]
fn keeps_food_s_declarations_from_line_to_line() {
    let lines = "struct P { int x; }\nP p = new P(n);\nint next(): ++p.x;\nnext()\nint p = next() * 10;\np\n";
    assert_eq!(run(&["--dialect", "food", "n=2"], lines), (0, "3\n40\n".to_owned(), String::new()));
}

#[test]
fn ends_quietly_when_its_output_is_closed() {
    let with_json = cfg!(feature = "serde").then_some(&["--json", "-", "1"][..]);
    for args in with_json.into_iter().chain([&[][..]]) {
        let mut child = start(args);
        drop(child.stdout.take());
        child.stdin.take().unwrap().write_all(b"{}\n").unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &[][..]), "{args:?}");
    }
}

#[test]
#[cfg(not(feature = "serde"))]
fn names_the_feature_that_json_needs() {
    let (code, _, err) = run(&["--json", "-", "a"], "{}");
    assert!(code == 2 && err.contains("--features serde"), "{err}");
}
