//! Evaluates a formula from the command line, from a file, or line by line.
//!
//! ```text
//! cargo run --example eval -- 'sqrt(x^2 + y^2)' x=3 y=4
//! ```

mod command;
mod names;
mod prompt;
mod text_file;

use std::io::{self, BufRead, IsTerminal, Write};
use std::process::ExitCode;

use formulift::{Dialect, Engine, Error, Stage, Type, Value};

use crate::names::Names;

const USAGE: &str = "\
Usage: eval [OPTIONS] [FORMULA] [NAME=VALUE]...

Evaluates FORMULA. With no formula, evaluates each line of standard input.
A VALUE is a whole number, a number with a point, true, false, or else text.

At a terminal, Tab completes names, the arrow keys recall lines, `:help NAME`
describes a function, Ctrl-C drops the line and Ctrl-D leaves.

Options:
  --dialect NAME  The language of the formula [default: standard]
  --file PATH     Read the formula from a file in UTF-8 or UTF-16
  --explain       Show the tree, the stack code, Cranelift's IR and the assembly
  --help          Show this text
";

fn main() -> ExitCode {
    let outcome = Options::parse().and_then(|options| options.run().map_err(|error| error.to_string()));
    outcome.unwrap_or_else(|message| {
        eprintln!("error: {message}");
        ExitCode::from(2)
    })
}

#[derive(Default)]
struct Options {
    dialect: Dialect,
    explain: bool,
    help: bool,
    file: Option<String>,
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

    fn run(&self) -> Result<ExitCode, Box<dyn std::error::Error>> {
        let engine = Engine::builder().dialect(self.dialect).build()?;
        let succeeded = match (&self.file, &self.formula) {
            _ if self.help => write!(io::stdout(), "{USAGE}").map(|()| true)?,
            (Some(path), _) => {
                let source = text_file::read(path).map_err(|error| format!("cannot read {path}: {error}"))?;
                self.evaluate(&engine, &source)?
            }
            (None, Some(formula)) => self.evaluate(&engine, formula)?,
            (None, None) => self.repl(&engine)?,
        };
        Ok(if succeeded { ExitCode::SUCCESS } else { ExitCode::FAILURE })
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
            Err(error) => {
                let color = io::stderr().is_terminal()
                    && std::env::var_os("NO_COLOR").is_none_or(|set| set.is_empty());
                let name = self.file.as_deref().unwrap_or("formula");
                write!(io::stderr(), "{}", error.report().with_color(color).with_name(name))?;
            }
        }
        Ok(outcome.is_ok())
    }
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
        let is_name =
            !name.is_empty() && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
        is_name && !value.starts_with(['=', '>']) && !value.contains([';', ',', '\n'])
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
        _ => None,
    };
    own.or_else(|| Some((Type::I64, Value::I64(trimmed.parse().ok()?))))
        .or_else(|| Some((Type::F64, Value::F64(trimmed.parse().ok()?))))
        .or_else(|| Some((Type::Bool, Value::Bool(trimmed.parse().ok()?))))
        .unwrap_or_else(|| (Type::Text, text.into()))
}
