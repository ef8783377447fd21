//! Programs in Standard.

mod forms;

use formulift::Type;

use self::forms::*;
use super::super::oracle::Program;
use super::{Choices, SCALARS};

pub fn program(choices: &mut Choices<'_>) -> Program {
    // Formulas of floats alone are those that run in vector loops.
    let floats_only = choices.one_in(3);
    let kinds = if !floats_only && choices.one_in(2) { ALL_KINDS } else { KINDS };
    let input =
        |choices: &mut Choices<'_>| if floats_only { Type::F64 } else { choices.pick(kinds).input(choices) };
    let inputs: Vec<_> =
        (0..1 + choices.below(6)).map(|index| (format!("x{index}"), input(choices))).collect();
    let names = inputs.iter().map(|(name, ty)| (name.clone(), Kind::of(ty))).collect();
    let (kind, depth) = (choices.pick(kinds), 1 + choices.below(5));
    let mut writer = Writer { choices, floats_only, kinds, names, written: Vec::new() };
    let source = writer.expression(kind, depth);
    Program { source, rows: choices.rows(&inputs), inputs }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Float,
    Integer,
    Bool,
    Text,
    Floats,
    Integers,
    Texts,
    /// An integer, a text and a list of floats.
    Tuple,
}

const KINDS: &[Kind] = &[Kind::Float, Kind::Integer, Kind::Bool, Kind::Float];

#[rustfmt::skip]
const ALL_KINDS: &[Kind] =
    &[Kind::Float, Kind::Integer, Kind::Bool, Kind::Text, Kind::Floats, Kind::Integers, Kind::Texts, Kind::Tuple];

impl Kind {
    /// The type of an input. Any number will do for any other.
    fn input(self, choices: &mut Choices<'_>) -> Type {
        match self {
            Self::Float | Self::Integer | Self::Bool => choices.pick(SCALARS),
            Self::Text => Type::Text,
            Self::Floats => Type::list(choices.pick(&[Type::F64, Type::F32])),
            Self::Integers => Type::list(choices.pick(&[Type::I64, Type::I8, Type::U32, Type::U64])),
            Self::Texts => Type::list(Type::Text),
            Self::Tuple => Type::tuple([Type::I16, Type::Text, Self::Floats.input(choices)]),
        }
    }

    fn of_letter(letter: char) -> Option<Self> {
        "FIBTLMWP".find(letter).map(|index| ALL_KINDS[index])
    }

    fn compound_forms(self) -> &'static [&'static str] {
        match self {
            Self::Float => FLOATS_OF_COMPOUNDS,
            Self::Integer => INTEGERS_OF_COMPOUNDS,
            Self::Bool => BOOLS_OF_COMPOUNDS,
            Self::Text => TEXT_FORMS,
            Self::Floats => FLOAT_LISTS,
            Self::Integers => INTEGER_LISTS,
            Self::Texts => TEXT_LISTS,
            Self::Tuple => TUPLE_FORMS,
        }
    }

    fn of(ty: &Type) -> Self {
        match ty {
            Type::F32 | Type::F64 => Self::Float,
            Type::Bool => Self::Bool,
            Type::Text => Self::Text,
            Type::List(element) => match Self::of(element) {
                Self::Float => Self::Floats,
                Self::Text => Self::Texts,
                _ => Self::Integers,
            },
            Type::Tuple(_) => Self::Tuple,
            _ => Self::Integer,
        }
    }
}

struct Writer<'a, 'c> {
    choices: &'a mut Choices<'c>,
    floats_only: bool,
    /// The kinds that definitions may have.
    kinds: &'static [Kind],
    names: Vec<(String, Kind)>,
    /// Expressions that are in scope and may be repeated, to give the optimiser something to share.
    written: Vec<(String, Kind)>,
}

impl Writer<'_, '_> {
    fn expression(&mut self, kind: Kind, depth: usize) -> String {
        let form = match (self.choices.below(12), kind) {
            (0, _) => return self.leaf(kind),
            _ if depth == 0 => return self.leaf(kind),
            (1, _) => return self.definition(kind, depth - 1),
            (2, _) => return pick(self.choices, &self.written, kind).unwrap_or_else(|| self.leaf(kind)),
            (8.., _) if self.kinds == ALL_KINDS => self.choices.pick(kind.compound_forms()),
            (3..=5, Kind::Float) => self.choices.pick(FLOAT_FUNCTIONS),
            (_, Kind::Float) => self.choices.pick(FLOAT_ARITHMETIC),
            (_, Kind::Integer) => self.choices.pick(INTEGER_FORMS),
            (_, Kind::Bool) => self.choices.pick(BOOL_FORMS),
            _ => self.choices.pick(kind.compound_forms()),
        };
        let text = format!("({})", self.form(form, depth - 1));
        if text.len() < 200 {
            self.written.push((text.clone(), kind));
        }
        text
    }

    fn form(&mut self, form: &str, depth: usize) -> String {
        let pieces = form.split(['{', '}']).map(|piece| match piece.split_once(':') {
            Some((params, result)) if !piece.contains(' ') => self.lambda(params, result, depth),
            _ => piece.chars().map(|symbol| self.fill(symbol, depth)).collect(),
        });
        pieces.collect()
    }

    fn fill(&mut self, symbol: char, depth: usize) -> String {
        let kind = match symbol {
            'K' => return self.choices.below(6).to_string(),
            'C' => return self.constant_numbers(),
            'D' => return self.constant_texts(),
            'S' => return self.literal_text(),
            'V' => return format!("int({})", self.expression(Kind::Integer, depth)),
            'N' if !self.floats_only => self.choices.pick(KINDS),
            'N' => Kind::Float,
            _ => match Kind::of_letter(symbol) {
                Some(kind) => kind,
                None => return symbol.to_string(),
            },
        };
        self.expression(kind, depth)
    }

    fn constant_list(&mut self, mut element: impl FnMut(&mut Self) -> String) -> String {
        let length = self.choices.pick(&[1, 3, 4, 8, 9, 20, 70]);
        format!("[{}]", (0..length).map(|_| element(self)).collect::<Vec<_>>().join(", "))
    }

    /// Integers that are close together, further apart or anywhere, or else floats.
    fn constant_numbers(&mut self) -> String {
        let spread = self.choices.below(4);
        self.constant_list(|Self { choices, .. }| match spread {
            0 => format!("{} - 20", choices.below(60)),
            1 => format!("{} * {}", choices.below(20), choices.pick(&[1, -1, 300])),
            2 => choices.integer().to_string(),
            _ => format!("{:?}", choices.float()).to_lowercase(),
        })
    }

    /// Texts of many lengths, or else short codes.
    fn constant_texts(&mut self) -> String {
        if self.choices.one_in(3) {
            return self.constant_list(|this| {
                format!(
                    "'{}{}'",
                    this.choices.pick(&["ab", "É", "a,", "😀"]),
                    this.choices.pick(&["", "a", "ab", "ß "])
                )
            });
        }
        self.constant_list(Self::literal_text)
    }

    fn literal_text(&mut self) -> String {
        format!("{:?}", self.choices.text() + &"eleven long".repeat(self.choices.pick(&[0, 0, 0, 1, 3])))
    }

    fn definition(&mut self, kind: Kind, depth: usize) -> String {
        let own_kind = self.choices.pick(self.kinds);
        let value = self.expression(own_kind, depth);
        let (name, body) = self.with_names([own_kind], |this| this.expression(kind, depth));
        format!("(let {name} = {value}; {body})")
    }

    fn lambda(&mut self, params: &str, result: &str, depth: usize) -> String {
        let kinds = params.chars().filter_map(Kind::of_letter);
        let (params, body) = self.with_names(kinds, |this| this.form(result, depth));
        format!("(({params}) => {body})")
    }

    /// A list of new names of these kinds, and what `write` makes with them in scope.
    fn with_names(
        &mut self,
        kinds: impl IntoIterator<Item = Kind>,
        write: impl FnOnce(&mut Self) -> String,
    ) -> (String, String) {
        let (outer, written) = (self.names.len(), self.written.len());
        self.names.extend(kinds.into_iter().zip(outer..).map(|(kind, index)| (format!("v{index}"), kind)));
        let body = write(self);
        self.written.truncate(written);
        let names: Vec<_> = self.names.drain(outer..).map(|(name, _)| name).collect();
        (names.join(", "), body)
    }

    fn leaf(&mut self, kind: Kind) -> String {
        let name = if self.choices.one_in(4) { None } else { pick(self.choices, &self.names, kind) };
        name.unwrap_or_else(|| match kind {
            Kind::Float => format!("({:?})", self.choices.float()).to_lowercase(),
            Kind::Integer => format!("({})", self.choices.integer()),
            Kind::Bool => self.choices.one_in(2).to_string(),
            Kind::Text => format!("{:?}", self.choices.text()),
            Kind::Floats => self.form("[F, F]", 0),
            Kind::Integers => self.form("[I, I, I]", 0),
            Kind::Texts => self.form("[T, T]", 0),
            Kind::Tuple => self.form("(I, T, L)", 0),
        })
    }
}

fn pick(choices: &mut Choices<'_>, texts: &[(String, Kind)], kind: Kind) -> Option<String> {
    let fitting: Vec<_> = texts.iter().filter(|(_, own)| *own == kind).take(256).collect();
    (!fitting.is_empty()).then(|| choices.pick(&fitting).0.clone())
}
