//! Programs in Stone.

use formulift::Type;

use super::super::oracle::Program;
use super::Choices;

pub fn program(choices: &mut Choices<'_>) -> Program {
    use Type::*;
    let types = [I64, Exact, Bool, Text, I64, Exact, U64, I8, F64, F32, Null];
    let inputs: Vec<_> =
        (0..1 + choices.below(5)).map(|index| (format!("x{index}"), choices.pick(&types))).collect();
    let names = inputs.iter().map(|(name, ty)| (name.clone(), Kind::of(ty))).collect();
    let mut writer = Writer { choices, names };
    let definitions: String = (0..writer.choices.below(3)).map(|index| writer.definition(index)).collect();
    let (kind, depth) = (writer.choices.pick(KINDS), 1 + writer.choices.below(3));
    let source = definitions + &writer.operand(kind, depth);
    Program { source, rows: choices.rows(&inputs), inputs }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Number,
    Boolean,
    Text,
    Null,
}

const ORDERED: &[Kind] = &[Kind::Number, Kind::Number, Kind::Boolean, Kind::Text];

const KINDS: &[Kind] =
    &[Kind::Number, Kind::Number, Kind::Number, Kind::Boolean, Kind::Boolean, Kind::Text, Kind::Null];

impl Kind {
    fn of(ty: &Type) -> Self {
        match ty {
            Type::Bool => Self::Boolean,
            Type::Text => Self::Text,
            Type::Null => Self::Null,
            _ => Self::Number,
        }
    }

    /// The sets of operators that may be mixed, and that give this kind from this kind.
    fn families(self) -> &'static [&'static [&'static str]] {
        match self {
            Self::Number => &[&["+", "-"], &["*", "×", "·", "/", "÷"], &["+", "-"], &["*"], &["<!"], &[">!"]],
            Self::Boolean => &[&["∧"], &["∨"], &["+"], &["*", "×"], &["<!"], &[">!"]],
            Self::Text => &[&["++"], &["<!"], &[">!"]],
            Self::Null => &[],
        }
    }
}

struct Writer<'w, 'c> {
    choices: &'w mut Choices<'c>,
    names: Vec<(String, Kind)>,
}

impl Writer<'_, '_> {
    fn definition(&mut self, index: usize) -> String {
        let kind = self.choices.pick(KINDS);
        let line = format!("d{index} := {}\n", self.operand(kind, 2));
        self.names.push((format!("d{index}"), kind));
        line
    }

    fn operand(&mut self, kind: Kind, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(kind) };
        match (self.choices.below(8), kind) {
            (0, _) => self.leaf(kind),
            (1, _) | (_, Kind::Null) => format!("identity({})", self.operand(kind, depth)),
            (2, _) => format!("{}({})", self.choices.pick(&["min", "max"]), self.run(&[kind], &[","], depth)),
            (3, Kind::Boolean) => format!("{}{}", self.choices.pick(&["!", "¬"]), self.operand(kind, depth)),
            (4, Kind::Boolean) => format!("({})", self.run(KINDS, &["==", "!=", "≠"], depth)),
            (5 | 6, Kind::Boolean) => {
                let compared = self.choices.pick(ORDERED);
                format!("({})", self.run(&[compared], &["<", "<=", ">", "≥", "==", "!="], depth))
            }
            _ => {
                let family = self.choices.pick(kind.families());
                format!("({})", self.run(&[kind], family, depth))
            }
        }
    }

    /// Two or three operands of any of `kinds`, with any of `operators` between them.
    fn run(&mut self, kinds: &[Kind], operators: &[&str], depth: usize) -> String {
        let mut words = Vec::new();
        for _ in 0..2 + self.choices.below(2) {
            let kind = self.choices.pick(kinds);
            words.extend([self.choices.pick(operators).to_owned(), self.operand(kind, depth)]);
        }
        words[1..].join(" ")
    }

    fn leaf(&mut self, kind: Kind) -> String {
        let names: Vec<_> = self.names.iter().filter(|name| name.1 == kind).map(|name| &name.0).collect();
        match kind {
            _ if !names.is_empty() && !self.choices.one_in(3) => self.choices.pick(&names).clone(),
            Kind::Number if self.choices.one_in(3) => self.choices.exact().to_string(),
            Kind::Number => self.choices.integer().to_string(),
            Kind::Boolean => self.choices.pick(&["FALSE", "TRUE"]).to_owned(),
            Kind::Text => format!("\"{}\"", self.choices.text()),
            Kind::Null => "NULL".to_owned(),
        }
    }
}
