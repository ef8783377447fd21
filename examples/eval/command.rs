//! The prompt's own commands, which start with a colon.

use formulift::FunctionHelp;

pub const HELP: &str = ":help";

const GUIDE: &str = "\
Type a formula or a definition, and press Enter.

  Tab         Complete a name, or list those that fit
  Up, Down    Recall earlier lines
  Ctrl-C      Drop the line
  Ctrl-D      Leave
  :help NAME  Describe a function
";

/// The most characters in a line of names.
const WIDTH: usize = 78;

/// The lines that answer `line`, if it is a command.
pub fn answer(line: &str, functions: &[FunctionHelp]) -> Option<String> {
    let line = line.trim();
    Some(match line.split_once(char::is_whitespace).unwrap_or((line, "")) {
        (HELP, "") => format!("{GUIDE}\n{}", list(functions)),
        (HELP, name) => describe(name.trim_start(), functions),
        (other, _) if other.starts_with(':') => format!("There is no command `{other}`. Try {HELP}.\n"),
        _ => return None,
    })
}

fn describe(name: &str, functions: &[FunctionHelp]) -> String {
    let entries: String = functions
        .iter()
        .filter(|function| function.name().to_lowercase() == name.to_lowercase())
        .map(|function| format!("{}\n  {}\n", function.signature(), function.summary()))
        .collect();
    if entries.is_empty() { format!("There is no function `{name}`. {HELP} lists them.\n") } else { entries }
}

fn list(functions: &[FunctionHelp]) -> String {
    let mut names: Vec<_> = functions.iter().map(FunctionHelp::name).collect();
    names.dedup();
    if names.is_empty() {
        return "This dialect has no built-in functions.\n".to_owned();
    }
    let mut lines: Vec<String> = Vec::new();
    for name in names {
        match lines.last_mut() {
            Some(line) if line.len() + 1 + name.len() <= WIDTH => line.extend([" ", name]),
            _ => lines.push(format!("  {name}")),
        }
    }
    format!("Functions:\n{}\n", lines.join("\n"))
}

#[cfg(test)]
mod tests {
    use formulift::Engine;

    use super::*;

    #[test]
    fn answers_commands_and_leaves_formulas() {
        let functions = Engine::new().functions();
        for (line, says) in [
            (":help", " round "),
            (" :help  ROUND ", "round(x[, digits])\n  The nearest"),
            (":help nope", "no function `nope`"),
            (":helpround", "no command `:helpround`"),
        ] {
            let answer = answer(line, &functions).unwrap();
            assert!(answer.contains(says), "{answer}");
        }
        assert_eq!(answer("a ? b :help", &functions), None);
    }
}
