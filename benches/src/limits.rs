//! Hostile programs under the default limits, and how costs grow. Each trial has a process of its own, which Linux caps.

#[path = "../../tests/support/hostile.rs"]
mod hostile;

use std::process::Command;
use std::{env, fs, thread};

use formulift::{Backend, Dialect, Engine, Error, Type, Value};

use self::hostile::{MANY, joined};
use crate::numeric::engine;
use crate::race::{progress, verdict};

const BACKENDS: [Backend; 2] = [Backend::Interpreter, Backend::Cranelift];

/// 2 GiB of address space, and 10 seconds of processor time.
const CAP: &str = "ulimit -v 2097152 && ulimit -t 10";

enum Trial {
    Program(Dialect, String),
    Rule(&'static str, String),
}

type Group = (&'static str, fn() -> Vec<Trial>);

fn programs(programs: hostile::Programs) -> Vec<Trial> {
    programs.into_iter().map(|(dialect, source)| Trial::Program(dialect, source)).collect()
}

fn rules(rules: Vec<(&'static str, String)>) -> Vec<Trial> {
    rules.into_iter().map(|(rule, text)| Trial::Rule(rule, text)).collect()
}

const HOSTILE: &[Group] = &[
    ("nests", || programs(hostile::nests(MANY))),
    ("chains", || programs(hostile::chains(20_000))),
    ("doubling values", || programs(hostile::doubling_values())),
    ("doubling trees", || programs(hostile::doubling_trees())),
    ("doubling calls", || programs(hostile::doubling_calls())),
    ("vast numbers", || programs(hostile::vast_numbers())),
    ("endless work", || programs(hostile::endless_work())),
    ("endless recursion", || programs(hostile::endless_recursion())),
    ("giants", || programs(hostile::giants())),
    ("largest programs", || programs(hostile::largest())),
    ("long payloads", || {
        programs([(100_000, 5000), (400_000, 15_000)].map(|(a, b)| hostile::long_payloads(a, b)).concat())
    }),
    ("unlike records", || programs([100, 300, 1000, 5000].map(hostile::unlike_records).concat())),
    ("patterns", || programs(hostile::patterns())),
    ("dates", || programs(hostile::dates())),
    ("money", || programs(hostile::money())),
    ("documents", || rules([20_000, 1_000_000].map(hostile::documents).concat())),
];

/// Each has a trial of nothing, one of a size that can be timed, and one of ten times that.
const GROWING: &[Group] = &[
    ("a formula", || {
        let term = |index| format!("if(n > {index}, sqrt(n * {index}), 1)");
        [1, 2000, 20_000].map(|terms| Trial::Program(Dialect::Standard, joined(terms, " + ", term))).into()
    }),
    ("a list", || {
        let source = |size| format!("len(unique(sort(map(range(0, {size} * n), i => i * 7919 % 1000003))))");
        [1, 200_000, 2_000_000].map(|size| Trial::Program(Dialect::Standard, source(size))).into()
    }),
    ("a document", || {
        let item = |index| format!(r#"{{"price": {index}.5, "qty": 2, "note": "unread"}}"#);
        let text = |items| format!(r#"{{"items": [{}]}}"#, joined(items, ",", item));
        [1, 50_000, 500_000]
            .map(|items| Trial::Rule("sum(items.map(i => i.price * i.qty))", text(items)))
            .into()
    }),
];

impl Trial {
    fn run(&self, backend: Backend) -> Result<Value, Error> {
        let builder = Engine::builder().backend(backend);
        match self {
            Self::Program(dialect, source) => {
                engine(builder.dialect(*dialect)).compile(source, &[("n", Type::I32)])?.eval(&[Value::I32(1)])
            }
            Self::Rule(rule, text) => {
                engine(builder).rule(rule)?.eval(&mut serde_json::Deserializer::from_str(text))
            }
        }
    }

    fn title(&self) -> String {
        match self {
            Self::Program(_, source) => format!("{:.90}", source.replace('\n', " ")),
            Self::Rule(rule, text) => format!("{rule} over {} bytes of {text:.40}", text.len()),
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Cost {
    seconds: f64,
    megabytes: f64,
}

/// The work of a child process: runs one trial on a small stack, and prints its cost.
pub fn try_one(group: &str, index: &str, backend: &str) {
    let (_, trials) = HOSTILE.iter().chain(GROWING).find(|(name, _)| *name == group).expect("it is a group");
    let trial = trials().swap_remove(index.parse().expect("it is a number"));
    let backend = BACKENDS.into_iter().find(|own| format!("{own:?}") == backend).expect("it is a back end");
    let figure = |file: &str, key: &str| {
        let text = fs::read_to_string(file).expect("Linux has it");
        text.split_once(key)
            .and_then(|(_, rest)| rest.split_whitespace().next()?.parse().ok())
            .unwrap_or(f64::NAN)
    };
    // This forgets the peak of making the trials.
    fs::write("/proc/self/clear_refs", "5").ok();
    let before = figure("/proc/self/status", "VmRSS:");
    let run = move || {
        trial.run(backend).err().inspect(|error| drop(error.report().to_string()));
        // Yielding brings the thread's time up to date.
        thread::yield_now();
        let nanoseconds = figure("/proc/thread-self/schedstat", "");
        println!("{} {}", nanoseconds / 1e9, (figure("/proc/self/status", "VmHWM:") - before) / 1e3);
    };
    thread::Builder::new()
        .stack_size(256 << 10)
        .spawn(run)
        .expect("it starts")
        .join()
        .expect("it does not panic");
}

/// The cost of a trial, or how its process ended.
fn cost(group: &str, index: usize, backend: Backend) -> Result<Cost, String> {
    progress(&format!("{group} {index}"));
    let mut shell = Command::new("sh");
    shell
        .args(["-c", &format!(r#"{CAP} && exec "$0" "$@""#)])
        .arg(env::current_exe().expect("it has a path"));
    let output = shell.args(["--trial", group, &index.to_string(), &format!("{backend:?}")]).output();
    let output = output.expect("the benchmark can run itself");
    let said = String::from_utf8_lossy(&output.stdout);
    match said.split_whitespace().map(str::parse).collect::<Vec<_>>()[..] {
        [Ok(seconds), Ok(megabytes)] if output.status.success() => Ok(Cost { seconds, megabytes }),
        _ => Err(format!("{}: {:.200}", output.status, String::from_utf8_lossy(&output.stderr).trim())),
    }
}

/// Prints the worst of each group, and returns whether every trial stayed under the cap.
pub fn hostile() -> bool {
    println!(
        "\nHostile programs, at their worst\n{:28}{:>16}{:>16}{:>11}",
        "", "interpreter, s", "native code, s", "MB"
    );
    let mut failures = Vec::new();
    for (group, trials) in HOSTILE {
        let titles: Vec<_> = trials().iter().map(Trial::title).collect();
        let [interpreted, native] = BACKENDS.map(|backend| {
            let costs = titles.iter().enumerate().filter_map(|(index, title)| {
                let note = |ending| failures.push(format!("{title} on {backend:?} ends with {ending}"));
                cost(group, index, backend).map_err(note).ok()
            });
            costs.fold(Cost::default(), |a, b| Cost {
                seconds: a.seconds.max(b.seconds),
                megabytes: a.megabytes.max(b.megabytes),
            })
        });
        progress("");
        let megabytes = interpreted.megabytes.max(native.megabytes);
        println!("{group:28}{:>16.2}{:>16.2}{megabytes:>11.0}", interpreted.seconds, native.seconds);
    }
    failures.iter().for_each(|failure| verdict(false, failure));
    failures.is_empty()
}

/// Returns whether ten times the size costs at most twenty times as much.
pub fn growth() -> bool {
    println!("\nAt ten times the size");
    let mut is_linear = true;
    for ((group, _), backend) in GROWING.iter().flat_map(|group| BACKENDS.map(|backend| (group, backend))) {
        let [base, usual, tenfold] = [0, 1, 2].map(|index| {
            let costs = (0..3).map(|_| cost(group, index, backend).expect("it is within the limits"));
            costs.min_by(|a, b| a.seconds.total_cmp(&b.seconds)).unwrap_or_default()
        });
        let times = |part: fn(Cost) -> f64| (part(tenfold) - part(base)) / (part(usual) - part(base));
        let (time, memory) = (times(|cost| cost.seconds), times(|cost| cost.megabytes));
        progress("");
        let is_met = time.max(memory) <= 20.0;
        verdict(
            is_met,
            &format!("{group} on {backend:?} takes {time:.1}x the time and {memory:.1}x the memory"),
        );
        is_linear &= is_met;
    }
    is_linear
}
