//! The syntax tree of Zilly.

use crate::diagnostic::Span;
use crate::dialect::shared::Id;

#[derive(Clone, Copy)]
pub(super) enum Statement {
    /// A type, a name and a value.
    Define(Id, Span, Id),
    Assign(Span, Id),
    Evaluate(Id),
    Reset,
}

impl Statement {
    pub fn value(self) -> Option<Id> {
        match self {
            Self::Define(_, _, value) | Self::Assign(_, value) | Self::Evaluate(value) => Some(value),
            Self::Reset => None,
        }
    }
}

/// An expression or a type. `Name`, `Group` and `Pair` can be either.
#[derive(Default)]
pub(super) enum Expr {
    #[default]
    Invalid,
    Number,
    Name,
    Group(Id),
    Pair([Id; 2]),
    Quote(Id),
    Lambda(Lambda),
    If([Id; 3]),
    Formula(Span),
    /// `fst` or `snd`, as an index.
    Part(usize, Id),
    /// A function, and each argument with the span of its brackets.
    Apply(Id, Vec<(Id, Span)>),
    LazyType(Id),
    FunctionType([Id; 2]),
}

#[derive(Clone, Copy)]
pub(super) struct Lambda {
    pub param: Id,
    pub name: Span,
    pub result: Option<Id>,
    pub body: Id,
}
