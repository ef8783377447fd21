//! The kinds of value that a generated expression can have, and the forms that give each.

use formulift::{RecordType, Type};

use super::super::{Choices, SCALARS};
use super::forms::*;
use super::null_forms::*;
use super::time_forms::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Float,
    Integer,
    Bool,
    Text,
    Floats,
    Integers,
    Texts,
    /// An integer, a text and a list of floats.
    Tuple,
    OptionalFloat,
    OptionalInteger,
    OptionalBool,
    OptionalText,
    OptionalIntegers,
    /// A list of integers, or null.
    OptionalList,
    /// An integer `n`, a text `s` and an optional integer `o`.
    Record,
    OptionalRecord,
    Records,
    /// Of integers.
    Map,
    Date,
    Timestamp,
    Duration,
    Exact,
}

use Kind::*;

pub const KINDS: &[Kind] = &[Float, Integer, Bool, Float];

pub const COMPOUND_KINDS: &[Kind] = ALL_KINDS.split_at(8).0;

/// These too run in vector loops.
pub const OPTIONAL_KINDS: &[Kind] = &[Float, Integer, Bool, OptionalFloat, OptionalInteger, OptionalBool];

#[rustfmt::skip]
pub const ALL_KINDS: &[Kind] = &[
    Float, Integer, Bool, Text, Floats, Integers, Texts, Tuple, OptionalFloat, OptionalInteger, OptionalBool,
    OptionalText, OptionalIntegers, OptionalList, Record, OptionalRecord, Records, Map,
];

/// Most of their forms run in vector loops.
pub const TIME_KINDS: &[Kind] = &[Float, Integer, Bool, Date, Timestamp, Duration, Exact];

type Forms = &'static [&'static str];

impl Kind {
    /// The type of an input. Any number will do for any other.
    pub fn input(self, choices: &mut Choices<'_>) -> Type {
        let integer = |choices: &mut Choices<'_>| choices.pick(&[Type::I64, Type::I8, Type::U32, Type::U64]);
        match self {
            Float | Integer | Bool => choices.pick(SCALARS),
            Text => Type::Text,
            Floats => Type::list(choices.pick(&[Type::F64, Type::F32])),
            Integers => Type::list(integer(choices)),
            Texts => Type::list(Type::Text),
            Tuple => Type::tuple([Type::I16, Type::Text, Floats.input(choices)]),
            OptionalFloat => Type::optional(choices.pick(&[Type::F64, Type::F32])),
            OptionalInteger => Type::optional(integer(choices)),
            OptionalBool => Type::optional(Type::Bool),
            OptionalText => Type::optional(Type::Text),
            OptionalIntegers => Type::list(OptionalInteger.input(choices)),
            OptionalList => Type::optional(Integers.input(choices)),
            Record => RecordType::new("Item")
                .with_field("n", integer(choices))
                .with_field("s", Type::Text)
                .with_field("o", OptionalInteger.input(choices))
                .into(),
            OptionalRecord => Type::optional(Record.input(choices)),
            Records => Type::list(Record.input(choices)),
            Map => Type::map(integer(choices)),
            Date => Type::Date,
            Timestamp => Type::Timestamp,
            Duration => Type::Duration,
            Exact => Type::Exact,
        }
    }

    pub fn of(ty: &Type) -> Self {
        match ty {
            Type::F32 | Type::F64 => Float,
            Type::Bool => Bool,
            Type::Text => Text,
            Type::List(element) => match Self::of(element) {
                Float => Floats,
                Text => Texts,
                OptionalInteger => OptionalIntegers,
                Record => Records,
                _ => Integers,
            },
            Type::Optional(inner) => match Self::of(inner) {
                Float => OptionalFloat,
                Bool => OptionalBool,
                Text => OptionalText,
                Integers => OptionalList,
                Record => OptionalRecord,
                _ => OptionalInteger,
            },
            Type::Tuple(_) => Tuple,
            Type::Record(_) => Record,
            Type::Map(_) => Map,
            Type::Date => Date,
            Type::Timestamp => Timestamp,
            Type::Duration => Duration,
            Type::Exact => Exact,
            _ => Integer,
        }
    }

    pub fn of_letter(letter: char) -> Option<Self> {
        let mut kinds = "FIBTLMWPXYZUGJROQHÐÞΔE".chars().zip(ALL_KINDS.iter().chain(&TIME_KINDS[3..]));
        kinds.find(|&(own, _)| own == letter).map(|(_, &kind)| kind)
    }

    /// Those over [`KINDS`].
    pub fn number_forms(self) -> Forms {
        match self {
            Float => FLOAT_ARITHMETIC,
            Integer => INTEGER_FORMS,
            Bool => BOOL_FORMS,
            _ => &[],
        }
    }

    /// Those over [`COMPOUND_KINDS`].
    pub fn compound_forms(self) -> Forms {
        match self {
            Float => FLOATS_OF_COMPOUNDS,
            Integer => INTEGERS_OF_COMPOUNDS,
            Bool => BOOLS_OF_COMPOUNDS,
            Text => TEXT_FORMS,
            Floats => FLOAT_LISTS,
            Integers => INTEGER_LISTS,
            Texts => TEXT_LISTS,
            Tuple => TUPLE_FORMS,
            _ => &[],
        }
    }

    /// Those over [`OPTIONAL_KINDS`].
    pub fn optional_forms(self) -> Forms {
        match self {
            Float => FLOATS_OF_OPTIONALS,
            Integer => INTEGERS_OF_OPTIONALS,
            Bool => BOOLS_OF_OPTIONALS,
            OptionalFloat => OPTIONAL_FLOATS,
            OptionalInteger => OPTIONAL_INTEGERS,
            OptionalBool => OPTIONAL_BOOLS,
            _ => &[],
        }
    }

    /// Those over [`TIME_KINDS`].
    pub fn time_forms(self) -> Forms {
        match self {
            Float => FLOATS_OF_TIMES,
            Integer => INTEGERS_OF_TIMES,
            Bool => BOOLS_OF_TIMES,
            Date => DATES,
            Timestamp => TIMESTAMPS,
            Duration => DURATIONS,
            Exact => EXACTS,
            _ => &[],
        }
    }

    /// Those over [`ALL_KINDS`].
    pub fn key_forms(self) -> Forms {
        match self {
            Float => FLOATS_OF_KEYS,
            Integer => INTEGERS_OF_KEYS,
            Bool => BOOLS_OF_KEYS,
            Text => TEXTS_OF_KEYS,
            Integers => INTEGER_LISTS_OF_KEYS,
            Texts => TEXT_LISTS_OF_KEYS,
            Floats | Tuple | Date | Timestamp | Duration | Exact => &[],
            OptionalFloat => OPTIONAL_FLOATS_OF_KEYS,
            OptionalInteger => OPTIONAL_INTEGERS_OF_KEYS,
            OptionalBool => OPTIONAL_BOOLS_OF_KEYS,
            OptionalText => OPTIONAL_TEXTS,
            OptionalIntegers => LISTS_OF_OPTIONALS,
            OptionalList => OPTIONAL_LISTS,
            Record => RECORDS,
            OptionalRecord => OPTIONAL_RECORDS,
            Records => RECORD_LISTS,
            Map => MAPS,
        }
    }
}
