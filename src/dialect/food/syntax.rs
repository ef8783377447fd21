//! The syntax tree of Food. Literals and names are read from their spans.

use crate::diagnostic::Span;
use crate::dialect::shared::{Id, Syntax};
use crate::tree::Binary;

pub(super) struct Parsed {
    pub syntax: Syntax<Node>,
    pub items: Vec<Item>,
}

/// A name, after those of any modules that it is in.
pub(super) type Path = Vec<Span>;

/// An expression, or a type.
#[derive(Default)]
pub(super) enum Node {
    #[default]
    Invalid,
    Number,
    Character,
    Text,
    Bool(bool),
    Null,
    Path(Path),
    Group(Id),
    Comma(Vec<Id>),
    Prefix(Prefix, Id),
    /// A type, and what is cast to it.
    Cast(Id, Id),
    /// A left operand, and what is done to it.
    Link(Id, Link),
    Choice([Id; 3]),
    /// A target, the operator of a compound assignment, the span of the sign, and a value.
    Assign(Id, Option<Operator>, Span, Id),
    Query(Query, Id),
    /// `nameof` a type, a name or a member.
    NameOf(Id),
    New(Id, Vec<Id>),
    Array(Id, Vec<Id>),
    Type(Type),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Prefix {
    /// `++` adds and `--` subtracts.
    Step(Operator),
    Plus,
    Minus,
    Not,
    Complement,
    Dereference,
    Address,
    Opaque,
}

pub(super) enum Link {
    /// There is no operator where one was missing.
    Infix(Option<Operator>, Id),
    Step(Operator),
    Call(Vec<Id>),
    Index(Id),
    Member(Span),
    Arrow(Span),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    /// `Add`, `Sub`, `Mul` or `Div`.
    Arithmetic(Binary),
    /// `Rem`, `And`, `Xor` or `Or`.
    Integer(Binary),
    Shift(Binary),
    Less(Binary),
    /// `Lt` or `Le`, of the right operand and the left.
    Greater(Binary),
    Equality(Binary),
    And,
    Or,
}

/// A question about a type.
#[derive(Clone, Copy)]
pub(super) enum Query {
    Size,
    Alignment,
    Default,
}

pub(super) struct Type {
    pub is_const: bool,
    pub base: Base,
    pub suffixes: Vec<Suffix>,
}

pub(super) enum Base {
    Named(Path),
    /// A result, and parameters.
    Function(Id, Vec<Id>),
}

#[derive(Clone, Copy)]
pub(super) enum Suffix {
    Const,
    Pointer,
    Reference,
    Array(Option<Id>),
}

pub(super) enum Item {
    Expression(Id),
    Variable(Declarator),
    Function(Function),
    Aggregate(Flavour, Span, Vec<Declarator>),
    Enum(Span, Vec<(Span, Option<Id>)>),
    Alias(Span, Id),
    /// A name, the span of the braces, and what is between them.
    Module(Span, Span, Vec<Item>),
    Label(Span),
}

/// A variable, parameter or member, with any initial or default value.
#[derive(Clone, Copy)]
pub(super) struct Declarator {
    pub ty: Id,
    pub name: Span,
    pub value: Option<Id>,
}

pub(super) struct Function {
    pub result: Id,
    pub name: Span,
    pub params: Vec<Declarator>,
    pub body: Id,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flavour {
    Struct,
    Record,
    Union,
}

impl Node {
    pub fn left(&self) -> Option<Id> {
        match self {
            Self::Link(left, _) => Some(*left),
            _ => None,
        }
    }
}

impl Item {
    /// The name that it declares, if that can be used before it.
    pub fn early_name(&self) -> Option<Span> {
        match *self {
            Self::Aggregate(_, name, _)
            | Self::Enum(name, _)
            | Self::Alias(name, _)
            | Self::Module(name, ..)
            | Self::Label(name) => Some(name),
            Self::Expression(_) | Self::Variable(_) | Self::Function(_) => None,
        }
    }
}

impl Parsed {
    /// `id` without any brackets around it.
    pub fn bare(&self, mut id: Id) -> &Node {
        while let Node::Group(inner) = self.syntax[id] {
            id = inner;
        }
        &self.syntax[id]
    }

    /// Whether `id` gives what a `&` does, whichever way its conditions go.
    pub fn is_address(&self, id: Id) -> bool {
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            match self.bare(id) {
                Node::Prefix(Prefix::Address, _) => {}
                Node::Comma(operands) => pending.extend(operands.last()),
                Node::Choice([_, branches @ ..]) => pending.extend(branches),
                _ => return false,
            }
        }
        true
    }

    /// Every item in the order of the text, with the span of the module that it is in, if any.
    pub fn all_items(&self) -> impl Iterator<Item = (&Item, Option<Span>)> {
        let mut pending: Vec<_> = self.items.iter().rev().map(|item| (item, None)).collect();
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            if let Item::Module(_, braces, items) = next.0 {
                pending.extend(items.iter().rev().map(|item| (item, Some(*braces))));
            }
            Some(next)
        })
    }
}
