//! The names that Tab offers.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use formulift::{CompletionKind, Dialect, Engine, FunctionHelp, Type};

use crate::command::HELP;

/// What an engine knows, and what the command line and earlier lines have added.
pub struct Names {
    engine: Engine,
    defined: BTreeMap<String, Type>,
}

/// The texts that could replace the bytes `span` of a line, best first.
#[derive(Default)]
pub struct Offers {
    pub span: Range<usize>,
    pub texts: Vec<String>,
}

impl Names {
    pub fn new(engine: &Engine, inputs: impl IntoIterator<Item = (String, Type)>) -> Self {
        Self { engine: engine.clone(), defined: inputs.into_iter().collect() }
    }

    /// Notes what `line` has defined. An environment tells neither its names nor their types, so the names are
    /// read from the text. Only a field needs a type to be offered, so any type does for them.
    pub fn learn(&mut self, line: &str) {
        let names = match self.engine.dialect() {
            Dialect::Standard => self.let_names(line),
            Dialect::Stone | Dialect::Zilly => assigned_names(line),
            Dialect::Food => declared_names(line),
            _ => Vec::new(),
        };
        self.defined.extend(names.into_iter().map(|name| (name, Type::I64)));
    }

    /// What can stand at the byte offset `cursor` of a command or a formula.
    pub fn offers(&self, line: &str, cursor: usize) -> Offers {
        let Some(before) = line.get(..cursor) else { return Offers::default() };
        let mut offers = if before.trim_start().starts_with(':') {
            self.in_command(line, cursor)
        } else {
            self.in_formula(line, cursor)
        };
        // Tab adds what all offers start with, so a match within a name counts only if there is no better.
        let typed = line.get(offers.span.start..cursor).unwrap_or_default();
        if offers.texts.iter().any(|text| continues(text, typed)) {
            offers.texts.retain(|text| continues(text, typed));
        }
        let mut seen = HashSet::new();
        offers.texts.retain(|text| !text.contains(char::is_control) && seen.insert(text.clone()));
        offers
    }

    fn in_formula(&self, line: &str, cursor: usize) -> Offers {
        let inputs: Vec<_> = self.defined.iter().map(|(name, ty)| (name.as_str(), ty.clone())).collect();
        let completions = self.engine.complete(line, cursor, &inputs);
        Offers {
            span: completions.first().map_or(cursor..cursor, |best| best.span()),
            texts: completions.iter().map(|completion| completion.text().to_owned()).collect(),
        }
    }

    fn in_command(&self, line: &str, cursor: usize) -> Offers {
        let is_in_word = |letter: char| !letter.is_whitespace();
        let start = line[..cursor].trim_end_matches(is_in_word).len();
        let end = line.len() - line[cursor..].trim_start_matches(is_in_word).len();
        let functions = self.engine.functions();
        let words = match line[..start].trim() {
            "" => vec![HELP],
            HELP => functions.iter().map(FunctionHelp::name).collect(),
            _ => Vec::new(),
        };
        let fitting = words.into_iter().filter(|word| continues(word, &line[start..cursor]));
        Offers { span: start..end, texts: fitting.map(str::to_owned).collect() }
    }

    /// The `let` names that are in scope after a statement of `line`.
    fn let_names(&self, line: &str) -> Vec<String> {
        // The line break ends any comment.
        let source = format!("{line}\n;");
        let after_semicolons = source.match_indices(';').map(|(at, _)| at + 1);
        after_semicolons
            .flat_map(|cursor| self.engine.complete(&source, cursor, &[]))
            .filter(|completion| completion.kind() == CompletionKind::Local)
            .map(|completion| completion.text().trim_matches('`').to_owned())
            .collect()
    }
}

/// The word before each `:=`.
fn assigned_names(line: &str) -> Vec<String> {
    let words = line.match_indices(":=").filter_map(|(at, _)| line[..at].trim_end().rsplit(is_gap).next());
    words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// The last word before the value, parameters or members of each statement that is outside braces. In an
/// expression that word is not new, so it does no harm.
fn declared_names(line: &str) -> Vec<String> {
    let mut depth = 0;
    let statements = line.split(|letter| {
        depth += i32::from(letter == '{') - i32::from(letter == '}');
        depth == 0 && matches!(letter, ';' | '}')
    });
    let heads = statements.filter_map(|statement| statement.split(['=', '(', '{', '"', '\'', '/']).next());
    let names = heads.filter_map(|head| head.trim().rsplit_once([' ', '*'])).map(|(_, name)| name);
    names.filter(|name| !name.is_empty() && !name.contains(is_gap)).map(str::to_owned).collect()
}

fn is_gap(letter: char) -> bool {
    !letter.is_alphanumeric() && letter != '_'
}

/// Whether `name` starts with `typed`, apart from case and backquotes.
fn continues(name: &str, typed: &str) -> bool {
    let plain = |text: &str| text.trim_start_matches('`').to_lowercase();
    plain(name).starts_with(&plain(typed))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(dialect: Dialect) -> Names {
        Names::new(&Engine::builder().dialect(dialect).build().unwrap(), [("width".to_owned(), Type::I64)])
    }

    /// The offers where `marked` has a `|`.
    fn offers(names: &Names, marked: &str) -> Vec<String> {
        names.offers(&marked.replace('|', ""), marked.find('|').unwrap()).texts
    }

    #[test]
    fn offers_functions_and_commands() {
        let names = names(Dialect::Standard);
        assert_eq!(offers(&names, "len(\"é\") + sq|(4)"), ["sqrt"]);
        assert_eq!(offers(&names, "ro|"), ["round", "round_even", "root"]);
        assert_eq!(offers(&names, ":|"), [":help"]);
        assert_eq!(offers(&names, ":help ROU|"), ["round", "round_even"]);
        assert!(offers(&names, ":help round r|").is_empty());
    }

    #[test]
    fn offers_inputs_in_every_dialect() {
        for &dialect in Dialect::ALL {
            assert_eq!(offers(&names(dialect), "1 + wid|"), ["width"], "{dialect:?}");
        }
    }

    #[test]
    fn offers_what_earlier_lines_defined() {
        for (dialect, line, name) in [
            (Dialect::Standard, "let zone = 1; zone + 1", "zone"),
            (Dialect::Standard, "let zoom = zone => zone * 2", "zoom"),
            (Dialect::Standard, "let `zone two` = 2;", "`zone two`"),
            (Dialect::Stone, "zone := 1", "zone"),
            (Dialect::Zilly, "Z zone := 1;", "zone"),
            (Dialect::Food, "int a = 1; int *zone = &a;", "zone"),
            (Dialect::Food, "struct P { int a; int zone; } int zoom(int zoo): zoo;", "zoom"),
        ] {
            let mut names = names(dialect);
            names.learn(line);
            assert_eq!(offers(&names, "zo|"), [name], "{line}");
        }
    }
}
