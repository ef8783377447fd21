//! The one driver for cases kept as data: each runs on both back ends, with `optimize` on and off,
//! alone and in batches.
//!
//! A file in `tests/cases` is named for its dialect, up to any `_`, and has a JSON object a line:
//!
//! | Field | Meaning |
//! |---|---|
//! | `src` | The program |
//! | `vars` | Its inputs. `2.0` is an `f64`; `2` is an `i64`, or an `i32` where that is the dialect's integer |
//! | `doc` | In place of `vars`: a document for `Engine::rule`. `want` is then plain JSON, whose numbers compare by value |
//! | `fractions` | `"exact"` asks for `Fractions::Exact` |
//! | `want` | A string is the value as the dialect prints it. An integer must match exactly, and a float within `abs_tol + rel_tol * abs(want)`, by default 0 and 1e-12 |
//! | `error` | It must fail, with `says` in the report if that is given |
//!
//! Other people's cases are not kept here. If `FORMULIFT_SHARED` names a folder that has them, in
//! `cases` and `corpus`, they run too; otherwise they are reported as ignored.

#![cfg_attr(
    all(target_family = "wasm", target_os = "unknown"),
    allow(unused, reason = "it reads no shared cases")
)]

mod support;

use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use formulift::{Code, Column, CpuLevel, Dialect, Engine, Fractions, Stage, Type, Value};
use libtest_mimic::{Arguments, Failed, Trial};
use serde_json::Value as Json;
use support::oracle::{self, Outcome, Program};
use support::platform;

const SHARED: &[&str] = &[
    "cases/standard",
    "cases/standard_values",
    "cases/standard_faults",
    "cases/standard_corrections",
    "cases/solid",
    "cases/generator",
    "cases/stone",
    "cases/zilly",
    "cases/food",
    "cases/food_faults",
    "corpus/peers",
    "corpus/exprtk",
    "corpus/feynman",
    "corpus/spectral",
    "corpus/rules_data",
    "corpus/rules_time",
];

/// With no system there are no files, no output and no clock for a harness.
#[cfg(all(target_family = "wasm", target_os = "unknown"))]
fn main() {
    std::panic::set_hook(Box::new(|panic| platform::say(&panic.to_string())));
    for file in OWN.files().filter(|file| !lacks_feature(stem(file.path()))) {
        cases(file.path()).unwrap();
        platform::say(&format!("test {} ... ok", stem(file.path())));
    }
}

#[cfg(all(target_family = "wasm", target_os = "unknown"))]
static OWN: include_dir::Dir<'_> = include_dir::include_dir!("$CARGO_MANIFEST_DIR/tests/cases");

#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
fn main() -> std::process::ExitCode {
    let own = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let mut own: Vec<_> =
        own.read_dir().expect("tests/cases exists").flatten().map(|entry| entry.path()).collect();
    own.sort();
    let trial = |path: PathBuf| {
        let is_left_out = lacks_feature(stem(&path));
        Trial::test(stem(&path).to_owned(), move || cases(&path)).with_ignored_flag(is_left_out)
    };
    let mut trials: Vec<_> = own.into_iter().map(trial).collect();

    let folder = std::env::var_os("FORMULIFT_SHARED").map(PathBuf::from);
    let shared = |name: &str, run: fn(&Path) -> Result<(), Failed>| {
        let path = folder.clone().unwrap_or_default().join(name).with_extension("jsonl");
        Trial::test(format!("shared/{name}"), move || run(&path)).with_ignored_flag(folder.is_none())
    };
    trials.extend(SHARED.iter().map(|name| shared(name, cases)));
    trials.push(shared("corpus/nist", certified_sums));
    let spectral = folder.clone().unwrap_or_default().join("corpus/spectral.jsonl");
    trials
        .push(Trial::test("shared/rasters", move || rasters(&spectral)).with_ignored_flag(folder.is_none()));
    let feynman = folder.clone().unwrap_or_default().join("corpus/feynman.jsonl");
    trials.push(
        Trial::test("shared/derivatives", move || slopes(&feynman)).with_ignored_flag(folder.is_none()),
    );
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn lacks_feature(file: &str) -> bool {
    file.contains("patterns") && !cfg!(feature = "patterns")
        || file.contains("time") && !cfg!(feature = "time")
}

fn stem(path: &Path) -> &str {
    path.file_stem().and_then(|stem| stem.to_str()).unwrap_or_default()
}

/// Checks every line of a file, and fails with all that are wrong.
fn each_line(path: &Path, check: impl Fn(&Json) -> Result<(), String>) -> Result<(), Failed> {
    let text = cfg_select! {
        all(target_family = "wasm", target_os = "unknown") => OWN.get_file(path).and_then(|file| file.contents_utf8()).ok_or("it is not a file of text")?,
        _ => std::fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))?,
    };
    let mut failures = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        let case: Json = serde_json::from_str(line).map_err(|error| format!("line {number}: {error}"))?;
        failures.extend(
            check(&case).err().map(|failure| format!("line {number}: {}\n    {failure}", case["src"])),
        );
    }
    match failures.len() {
        0 if text.is_empty() => Err("the file has no cases".into()),
        0 => Ok(()),
        count => Err(format!("{count} cases failed\n{}", failures[..count.min(40)].join("\n")).into()),
    }
}

fn cases(path: &Path) -> Result<(), Failed> {
    let dialect =
        stem(path).split('_').next().and_then(|name| name.parse().ok()).unwrap_or(Dialect::Standard);
    let builder =
        Engine::builder().dialect(dialect).clock(|| UNIX_EPOCH + Duration::from_secs(1_750_000_000));
    let engines = [Fractions::F64, Fractions::Exact]
        .map(|fractions| oracle::configurations(&builder.clone().fractions(fractions)));
    each_line(path, |case| {
        let engines = &engines[usize::from(case["fractions"] == "exact")];
        if case.get("doc").is_some() {
            return rule(engines, case);
        }
        let vars = case["vars"].as_object().into_iter().flatten();
        let (inputs, row) = vars
            .map(|(name, json)| (name, input(json, dialect)))
            .map(|(name, (ty, value))| ((name.clone(), ty), value))
            .unzip();
        let source = case["src"].as_str().ok_or("the case has no `src`")?.to_owned();
        let outcomes = oracle::run(engines, &Program { source, inputs, rows: vec![row] })?;
        transcribe(case, &outcomes[0]);
        judge(case, &outcomes[0], dialect)
    })
}

#[cfg(not(feature = "serde"))]
fn rule(_: &[(String, Engine)], _: &Json) -> Result<(), String> {
    Ok(())
}

#[cfg(feature = "serde")]
fn rule(engines: &[(String, Engine)], case: &Json) -> Result<(), String> {
    let source = case["src"].as_str().ok_or("the case has no `src`")?;
    let outcome = oracle::run_rule(engines, source, &case["doc"])?;
    transcribe(case, &outcome);
    match outcome {
        Ok(value) if case.get("want").is_some_and(|want| is_like(&value, want)) => Ok(()),
        Ok(value) if case["error"] != true => Err(format!("got {value}, but wanted {}", case["want"])),
        outcome => judge(case, &outcome, Dialect::Standard),
    }
}

#[cfg(feature = "serde")]
fn is_like(value: &Value, want: &Json) -> bool {
    match (value, want) {
        (_, Json::Null) => *value == Value::Null,
        (_, Json::Bool(want)) => value.as_bool() == Some(*want),
        (_, Json::String(want)) => value.as_str() == Some(want),
        (_, Json::Number(want)) if want.is_i64() => value.as_i64() == want.as_i64(),
        (_, Json::Number(want)) => value
            .as_f64()
            .zip(want.as_f64())
            .is_some_and(|(found, want)| (found - want).abs() <= 1e-12 * want.abs()),
        (Value::Record(record), Json::Object(want)) => {
            let matches = |(name, field)| want.get(name).is_some_and(|want| is_like(field, want));
            record.fields().len() == want.len() && record.fields().all(matches)
        }
        (Value::List(found) | Value::Tuple(found), Json::Array(want)) => {
            found.len() == want.len() && found.iter().zip(want).all(|(found, want)| is_like(found, want))
        }
        _ => false,
    }
}

fn input(json: &Json, dialect: Dialect) -> (Type, Value) {
    let has_i32 = ["solid", "generator", "food"].contains(&dialect.name());
    match json {
        Json::Bool(value) => (Type::Bool, Value::Bool(*value)),
        Json::String(text) => (Type::Text, text.as_str().into()),
        Json::Array(elements) => {
            let (types, values): (Vec<_>, _) = elements.iter().map(|element| input(element, dialect)).unzip();
            (Type::list(types.into_iter().next().unwrap_or(Type::F64)), Value::List(values))
        }
        _ => match json.as_i64().map(|integer| (integer, i32::try_from(integer))) {
            Some((_, Ok(small))) if has_i32 => (Type::I32, Value::I32(small)),
            Some((integer, _)) => (Type::I64, Value::I64(integer)),
            None => {
                (Type::F64, Value::F64(json.as_f64().expect("an input is a number, a bool, text or a list")))
            }
        },
    }
}

/// `Debug` tells every two floats apart. Where a limit is met depends on the size of a pointer, and WebAssembly has a
/// limit on nesting of its own.
fn transcribe(case: &Json, outcome: &Outcome) {
    let outcome =
        outcome.as_ref().map_err(|error| (error.code() != Code::Limit).then(|| error.diagnostics()));
    let outcome = format!("{outcome:?}").replace(&format!("limit of {}", platform::NESTING), "limit");
    platform::transcribe(format_args!("{case} {outcome}"));
}

fn judge(case: &Json, outcome: &Outcome, dialect: Dialect) -> Result<(), String> {
    let is_right = match (outcome, &case["want"]) {
        (Err(error), _) => {
            case["error"] == true && error.report().to_string().contains(case["says"].as_str().unwrap_or(""))
        }
        (Ok(value), Json::String(text)) => value.display(dialect).to_string() == *text,
        (Ok(value), Json::Bool(want)) => value.as_bool() == Some(*want),
        (Ok(value), Json::Number(want)) if want.is_i64() => value.as_i64() == want.as_i64(),
        (Ok(value), Json::Number(want)) => value.as_f64().zip(want.as_f64()).is_some_and(|(found, want)| {
            let tolerance = case["abs_tol"].as_f64().unwrap_or(0.0)
                + case["rel_tol"].as_f64().unwrap_or(1e-12) * want.abs();
            (found - want).abs() <= tolerance
        }),
        _ => false,
    };
    let found = outcome
        .as_ref()
        .map_or_else(|error| format!("the error \"{error}\""), |value| value.display(dialect).to_string());
    let wanted = if case["error"] == true {
        format!("an error that says {}", case["says"])
    } else {
        case["want"].to_string()
    };
    if is_right { Ok(()) } else { Err(format!("got {found}, but wanted {wanted}")) }
}

/// NIST's regression sets: the residuals come from the batch path, with the parameters as
/// one-value columns, and their sum of squares must be the certified one.
fn certified_sums(path: &Path) -> Result<(), Failed> {
    let engines = oracle::configurations(&Engine::builder());
    each_line(path, |set| {
        let list = |key: &str| set[key].as_array().into_iter().flatten();
        let params = || set["params"].as_object().into_iter().flatten();
        let names = list("columns").filter_map(Json::as_str).chain(params().map(|(name, _)| name.as_str()));
        let inputs: Vec<_> = names.map(|name| (name, Type::F64)).collect();
        let data: Vec<Vec<f64>> = (0..list("columns").count())
            .map(|column| list("rows").filter_map(|row| row[column].as_f64()).collect())
            .collect();
        let values = params().filter_map(|(_, value)| value.as_f64());
        let columns: Vec<_> = data.iter().map(Column::from).chain(values.map(Column::from)).collect();
        let [response, model] = ["response", "src"].map(|key| set[key].as_str().unwrap_or_default());
        let certified = set["rss"].as_f64().ok_or("the set has no `rss`")?;

        engines.iter().try_for_each(|(name, engine)| {
            let mut squares = vec![0.0; data[0].len()];
            let formula = engine.compile(&format!("(({response}) - ({model}))^2"), &inputs);
            formula
                .and_then(|formula| formula.eval_batch(&columns, &mut squares))
                .map_err(|error| error.to_string())?;
            let sum: f64 = squares.iter().sum();
            let is_right = (sum - certified).abs() <= 1e-9 * certified + 1e-20;
            if is_right { Ok(()) } else { Err(format!("{name}: the sum is {sum:e}, not {certified:e}")) }
        })
    })
}

/// Each formula must run over `f32` columns in vector loops, with the interpreter's bits, in either precision.
fn rasters(path: &Path) -> Result<(), Failed> {
    let builders = [Fractions::F64, Fractions::F32].map(|fractions| Engine::builder().fractions(fractions));
    let engines = builders.map(|builder| oracle::widest_configurations(&builder));
    each_line(path, |case| {
        let vars = || case["vars"].as_object().into_iter().flatten();
        let row = |row: u8| {
            let near = |(column, (_, json)): (u8, (_, &Json))| {
                Value::F32(
                    json.as_f64().unwrap_or(0.0) as f32 * (f32::from(row * (column + 3) % 7) - 1.0) / 3.0,
                )
            };
            (0..).zip(vars()).map(near).collect()
        };
        let program = Program {
            source: case["src"].as_str().unwrap_or_default().to_owned(),
            inputs: vars().map(|(name, _)| (name.clone(), Type::F32)).collect(),
            rows: (0..7).map(row).collect(),
        };
        let inputs: Vec<_> = vars().map(|(name, _)| (name.as_str(), Type::F32)).collect();
        engines.iter().try_for_each(|engines| {
            let formula =
                engines[1].1.compile(&program.source, &inputs).map_err(|error| error.to_string())?;
            let (listing, is_wide) = (formula.explain(Stage::Batch), CpuLevel::detect() > CpuLevel::Baseline);
            if !listing.contains(if is_wide { "vzeroupper" } else { "loop" }) {
                return Err(format!("it has no wide loop:\n{listing}"));
            }
            oracle::run_well_typed(engines, &program).map(drop)
        })
    })
}

/// Each formula's derivatives and gradient must match finite differences.
fn slopes(path: &Path) -> Result<(), Failed> {
    let engine = Engine::new();
    each_line(path, |case| {
        let vars = case["vars"].as_object().into_iter().flatten();
        let (inputs, point): (Vec<_>, Vec<_>) =
            vars.filter_map(|(name, json)| Some(((name.as_str(), Type::F64), json.as_f64()?))).unzip();
        let formula = engine.compile(case["src"].as_str().unwrap_or_default(), &inputs);
        formula
            .map_err(Into::into)
            .and_then(|formula| support::slopes::check(&formula, &point))
            .map_err(|error| error.to_string())
    })
}
