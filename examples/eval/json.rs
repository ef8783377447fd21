//! `--json`: runs a rule on each object of a file, and prints the results as JSON.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};

use formulift::{Dialect, Error, Rule, Value};
use serde_json::Value as Json;

use crate::objects::Objects;
use crate::{Failure, cannot_read};

/// Says whether every object had a result. The others are left to `report`.
pub fn run(rule: &Rule, path: &str, report: impl Fn(&Error) -> io::Result<()>) -> Result<bool, Failure> {
    let name = if path == "-" { "standard input" } else { path };
    let unreadable = |error| cannot_read(name, &error);
    let mut objects = open(path).and_then(Objects::new).map_err(unreadable)?;
    // A pipe may be slow to bring the next object, and a result should not wait for that.
    let is_live = path == "-" || !std::path::Path::new(path).is_file();
    let (mut out, mut all_succeeded) = (BufWriter::new(io::stdout().lock()), true);
    while let Some((line, outcome)) = objects.eval_next(rule).map_err(unreadable)? {
        match outcome {
            Ok(value) => write_line(&mut out, &value)?,
            Err(error) => {
                all_succeeded = false;
                out.flush()?;
                writeln!(io::stderr(), "In the object on line {line} of {name}:")?;
                report(&error)?;
            }
        }
        if is_live {
            out.flush()?;
        }
    }
    out.flush()?;
    Ok(all_succeeded)
}

fn open(path: &str) -> io::Result<Box<dyn Read>> {
    Ok(if path == "-" { Box::new(io::stdin().lock()) } else { Box::new(File::open(path)?) })
}

/// JSON lets some control characters stand in a text, and a terminal would obey them, so they are escaped too.
fn write_line(out: &mut impl Write, value: &Value) -> io::Result<()> {
    for piece in plain(value).to_string().split_inclusive(char::is_control) {
        let text = piece.trim_end_matches(char::is_control);
        out.write_all(text.as_bytes())?;
        piece[text.len()..].chars().try_for_each(|control| write!(out, "\\u{:04x}", u32::from(control)))?;
    }
    writeln!(out)
}

/// Without the tags of the stored format. What JSON has no form for, such as `inf` or an exact number, becomes text.
fn plain(value: &Value) -> Json {
    match value {
        Value::Null => Json::Null,
        Value::Bool(truth) => Json::Bool(*truth),
        Value::Text(text) => Json::String(text.to_string()),
        Value::List(elements) | Value::Tuple(elements) => elements.iter().map(plain).collect(),
        Value::Record(record) => record.fields().map(|(name, field)| (name, plain(field))).collect(),
        Value::F64(number) if number.is_finite() => Json::from(*number),
        Value::F32(number) if number.is_finite() => Json::from(*number),
        Value::U64(number) => Json::from(*number),
        _ => value.as_i64().map_or_else(|| value.display(Dialect::Standard).to_string().into(), Json::from),
    }
}
