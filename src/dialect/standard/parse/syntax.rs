//! The syntax tree of Standard. Literals and names are read from their spans.

use std::sync::Arc;

use super::lex::unquote;
use crate::diagnostic::Span;
use crate::dialect::shared::{Id, Syntax};

/// A formula that has been read.
pub(crate) struct Parsed {
    pub source: Arc<str>,
    pub syntax: Syntax<Expr>,
    pub root: Id,
    /// Numbers such as `1,5`, which were read as two but may have been meant as one.
    pub doubtful: Vec<Span>,
}

#[derive(Default)]
pub(crate) enum Expr {
    #[default]
    Invalid,
    Number,
    Text,
    Bool(bool),
    Name,
    Group(Id),
    Tuple(Vec<Id>),
    List(Vec<Id>),
    Prefix(Prefix, Id),
    /// A left operand, and what is done to it.
    Link(Id, Link),
    Choice([Id; 3]),
    Lambda(Vec<Span>, Id),
    /// Definitions, and the expression that uses them unless the text ends there.
    Let(Vec<(Span, Id)>, Option<Id>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Prefix {
    Minus,
    Plus,
    Not,
    Root,
}

#[derive(Clone)]
pub(crate) enum Link {
    /// An operator, its span and its right operand.
    Infix(Infix, Span, Id),
    Call(Vec<Id>),
    Index(Id),
    Field(Span),
    Superscript(u8),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Infix {
    Arithmetic(Arithmetic),
    /// Multiplication with no operator, as in `2x`.
    Beside,
    Join,
    Compare(Comparison),
    And,
    Or,
    /// One that has been complained of. Its operands may still have mistakes of their own.
    Invalid,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Comparison {
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
    In,
    NotIn,
}

impl Expr {
    pub fn left(&self) -> Option<Id> {
        match self {
            Self::Link(left, _) => Some(*left),
            _ => None,
        }
    }
}

impl Parsed {
    /// The name at `span`, without any backquotes.
    pub fn name(&self, span: Span) -> &str {
        unquote(span.text(&self.source))
    }

    /// Whether `id` is one text or one number, which may have a sign.
    pub fn is_literal(&self, id: Id) -> bool {
        match self.syntax[id] {
            Expr::Prefix(Prefix::Minus | Prefix::Plus, operand) => {
                matches!(self.syntax[operand], Expr::Number)
            }
            ref other => matches!(other, Expr::Number | Expr::Text),
        }
    }
}
