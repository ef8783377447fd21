//! Evaluates a formula from the command line, from a file, or line by line.
//!
//! ```text
//! cargo run --example eval -- 'sqrt(x^2 + y^2)' x=3 y=4
//! cargo run --example eval --features serde -- --json orders.jsonl 'price * (qty ?? 1)'
//! ```

mod command;
#[cfg(feature = "serde")]
mod json;
mod names;
#[cfg(feature = "serde")]
mod objects;
mod prompt;
mod text_file;

use std::io::{self, BufRead, ErrorKind, IsTerminal, Write};
use std::process::ExitCode;

use formulift::{Dialect, Engine, EngineBuilder, Error, Stage, Type, Value};

use crate::names::Names;

const USAGE: &str = "\
Usage: eval [OPTIONS] [FORMULA] [NAME=VALUE]...

Evaluates FORMULA. With no formula, evaluates each line of standard input.
A VALUE is a whole number, a number with a point, inf, NaN, true, false, null,
or else text. A NAME may have dots in it.

With --json, evaluates FORMULA on each object of a file, whose keys are its
inputs, and prints one result a line, as JSON. An object on which it fails gets
an error and no result. Text that cannot be read as an object ends the run.

At a terminal, Tab completes names, the arrow keys recall lines, `:help NAME`
describes a function, Ctrl-C drops the line and Ctrl-D leaves.

Options:
  --dialect NAME  The language of the formula [default: standard]
  --file PATH     Read the formula from a file in UTF-8 or UTF-16
  --json PATH     Read objects from a JSON or JSON Lines file; - is standard input
  --explain       Show the tree, the stack code, Cranelift's IR and the assembly
  --help          Show this text
";

/// What ends a run early.
type Failure = Box<dyn std::error::Error>;

fn main() -> ExitCode {
    let outcome = Options::parse().map_err(Failure::from).and_then(|options| options.run());
    outcome.unwrap_or_else(|failure| {
        // Whatever reads the output, such as `head`, has had enough.
        if failure.downcast_ref().is_some_and(|error: &io::Error| error.kind() == ErrorKind::BrokenPipe) {
            return ExitCode::SUCCESS;
        }
        _ = writeln!(io::stderr(), "error: {failure}");
        ExitCode::from(2)
    })
}

#[derive(Default)]
struct Options {
    dialect: Dialect,
    explain: bool,
    help: bool,
    file: Option<String>,
    json: Option<String>,
    formula: Option<String>,
    inputs: Vec<(String, Type, Value)>,
}

impl Options {
    fn parse() -> Result<Self, String> {
        let args = std::env::args_os()
            .skip(1)
            .map(|arg| arg.into_string().map_err(|arg| format!("{arg:?} is not UTF-8")));
        let mut args = args.collect::<Result<Vec<_>, _>>()?.into_iter();
        let (mut options, mut words) = (Self::default(), Vec::new());
        while let Some(arg) = args.next() {
            let (flag, attached) =
                arg.split_once('=').map_or((arg.as_str(), None), |(flag, value)| (flag, Some(value)));
            let mut value =
                || attached.map(str::to_owned).or_else(|| args.next()).ok_or(format!("{flag} needs a value"));
            match flag {
                "--dialect" => {
                    options.dialect = value()?.parse().map_err(|error: Error| error.to_string())?
                }
                "--file" => options.file = Some(value()?),
                "--json" => options.json = Some(value()?),
                "--explain" => options.explain = true,
                "--help" | "-h" => options.help = true,
                "--" => words.extend(args.by_ref()),
                // `--x` and `--2` are formulas.
                _ if flag.len() > 3
                    && flag.strip_prefix("--").is_some_and(|name| name.chars().all(char::is_alphabetic)) =>
                {
                    return Err(format!("unknown option {flag}; see --help"));
                }
                _ => words.push(arg),
            }
        }
        let mut words = words.into_iter().peekable();
        options.formula = words.next_if(|word| options.file.is_none() && !is_input(word));
        for word in words {
            let unexpected =
                || format!("expected NAME=VALUE, but found `{word}`; a formula with blanks goes in quotes");
            let (name, text) = word.split_once('=').ok_or_else(unexpected)?;
            let (ty, value) = input(text, options.dialect);
            options.inputs.push((name.trim().to_owned(), ty, value));
        }
        Ok(options)
    }

    fn run(&self) -> Result<ExitCode, Failure> {
        if self.help {
            write!(io::stdout(), "{USAGE}")?;
            return Ok(ExitCode::SUCCESS);
        }
        let builder = Engine::builder().dialect(self.dialect);
        let read = |path: &str| text_file::read(path).map_err(|error| cannot_read(path, &error));
        let source = self.file.as_deref().map(read).transpose()?.or(self.formula.clone());
        let succeeded = match (&self.json, source) {
            (None, Some(source)) => self.evaluate(&builder.build()?, &source)?,
            (None, None) => self.repl(&builder.build()?)?,
            (Some(_), _) if self.explain => return Err("--explain cannot be used with --json".into()),
            (Some(_), None) => return Err("--json needs a formula, as in `--json FILE 'price * qty'`".into()),
            (Some(path), Some(source)) => self.evaluate_objects(builder, &source, path)?,
        };
        Ok(if succeeded { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }

    /// Each `NAME=VALUE` is a constant, which no key hides.
    #[cfg(feature = "serde")]
    fn evaluate_objects(&self, builder: EngineBuilder, source: &str, path: &str) -> Result<bool, Failure> {
        let constants = self.inputs.iter();
        let builder =
            constants.fold(builder, |builder, (name, _, value)| builder.constant(name, value.clone()));
        match builder.build()?.rule(source) {
            Ok(rule) => json::run(&rule, path, |error| self.report(error)),
            Err(error) => Ok(self.show(Err(error))?),
        }
    }

    #[cfg(not(feature = "serde"))]
    fn evaluate_objects(&self, _: EngineBuilder, _: &str, _: &str) -> Result<bool, Failure> {
        Err("--json needs the feature `serde`: use `cargo run --example eval --features serde`".into())
    }

    /// Prints the value or the error, and says whether there was a value.
    fn evaluate(&self, engine: &Engine, source: &str) -> io::Result<bool> {
        let (inputs, args): (Vec<_>, Vec<_>) =
            self.inputs.iter().map(|(name, ty, value)| ((name.as_str(), ty.clone()), value.clone())).unzip();
        let formula = engine.compile(source, &inputs);
        if let (Ok(formula), true) = (&formula, self.explain) {
            for stage in
                [Stage::Tree, Stage::Optimized, Stage::StackCode, Stage::Ir, Stage::Assembly, Stage::Batch]
            {
                writeln!(io::stdout(), "== {stage:?}\n{}", formula.explain(stage))?;
            }
        }
        self.show(formula.and_then(|formula| formula.eval(&args)).map(Some))
    }

    /// Keeps definitions from line to line, unless each line is to be explained on its own.
    /// At a terminal a mistake is no reason to fail; in a script it is.
    fn repl(&self, engine: &Engine) -> io::Result<bool> {
        let mut environment = engine.environment();
        for (name, _, value) in &self.inputs {
            environment.set(name, value.clone()).map_err(io::Error::other)?;
        }
        let mut run = |line: &str| {
            if self.explain { self.evaluate(engine, line) } else { self.show(environment.run(line)) }
        };
        if io::stdin().is_terminal() {
            let names =
                Names::new(engine, self.inputs.iter().map(|(name, ty, _)| (name.clone(), ty.clone())));
            prompt::converse(names, &engine.functions(), |line| Ok(run(line)? && !self.explain))?;
            return Ok(true);
        }
        let mut all_succeeded = true;
        for line in io::stdin().lock().lines() {
            let line = line?;
            if !line.trim().is_empty() {
                all_succeeded &= run(&line)?;
            }
        }
        Ok(all_succeeded)
    }

    fn show(&self, outcome: Result<Option<Value>, Error>) -> io::Result<bool> {
        match &outcome {
            Ok(None) => {}
            Ok(Some(value)) => print(&value.display(self.dialect).to_string())?,
            Err(error) => self.report(error)?,
        }
        Ok(outcome.is_ok())
    }

    fn report(&self, error: &Error) -> io::Result<()> {
        let color =
            io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|set| set.is_empty());
        let name = self.file.as_deref().unwrap_or("formula");
        io::stderr().write_all(error.report().with_color(color).with_name(name).to_string().as_bytes())
    }
}

fn cannot_read(name: &str, cause: &io::Error) -> String {
    format!("cannot read {name}: {cause}")
}

/// A terminal would obey the control characters in a text, so it is shown a mark in place of each.
fn print(line: &str) -> io::Result<()> {
    let mut out = io::stdout();
    let is_terminal = out.is_terminal();
    let is_obeyed = |next: char| is_terminal && next.is_control() && !matches!(next, '\n' | '\t');
    writeln!(out, "{}", line.replace(is_obeyed, "\u{fffd}"))
}

/// Whether `word` is `NAME=VALUE` and no more. `x==1` and `x=1;x` are formulas.
fn is_input(word: &str) -> bool {
    word.split_once('=').is_some_and(|(name, value)| {
        let is_word = |part: &str| {
            !part.is_empty() && part.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
        };
        name.split('.').all(is_word) && !value.starts_with(['=', '>']) && !value.contains([';', ',', '\n'])
    })
}

/// Reads a value as the type that suits the dialect.
fn input(text: &str, dialect: Dialect) -> (Type, Value) {
    let trimmed = text.trim();
    let own = match dialect {
        Dialect::Solid | Dialect::Generator | Dialect::Food => {
            trimmed.parse().ok().map(|number| (Type::I32, Value::I32(number)))
        }
        Dialect::Stone => trimmed.parse().ok().map(|number| (Type::Exact, Value::Exact(number))),
        Dialect::Standard if trimmed == "null" => Some((Type::Null, Value::Null)),
        _ => None,
    };
    own.or_else(|| Some((Type::I64, Value::I64(trimmed.parse().ok()?))))
        .or_else(|| Some((Type::F64, Value::F64(trimmed.parse().ok()?))))
        .or_else(|| Some((Type::Bool, Value::Bool(trimmed.parse().ok()?))))
        .unwrap_or_else(|| (Type::Text, text.into()))
}
