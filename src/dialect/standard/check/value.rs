//! What an expression stands for while it is checked.

use std::rc::Rc;

use num_bigint::BigInt;

use super::frames::Scope;
use super::signature::Signature;
use crate::diagnostic::{Diagnostic, Span, quote};
use crate::dialect::Overloads;
use crate::dialect::shared::{Id, host, wrong_count};
use crate::dialect::standard::parse::{Expr, Parsed};
use crate::tree::{NodeId, Term};
use crate::value::{Scalar, Shape};

#[derive(Clone)]
pub(crate) enum Val<'a> {
    /// An integer made of literals alone, which is exact until it meets anything else.
    Literal(BigInt),
    /// A value of the running program. Its scalars are `Bool`, `I64` or the formula's type of float.
    Term(Term),
    /// A function, and its name if it is no lambda.
    Function(Function<'a>, &'a str),
    Stream(Rc<Stream<'a>>),
}

/// A value, and where it was written.
#[derive(Clone)]
pub(crate) struct Operand<'a> {
    pub val: Val<'a>,
    pub span: Span,
}

impl Val<'_> {
    /// What a message calls this kind of value.
    pub fn describe(&self) -> String {
        match self {
            Self::Literal(_) => "a number".to_owned(),
            Self::Term(term) => describe(&term.shape),
            Self::Function(..) => "a function".to_owned(),
            Self::Stream(_) => "a list".to_owned(),
        }
    }

    pub fn shape(&self) -> Option<&Shape> {
        match self {
            Self::Term(term) => Some(&term.shape),
            _ => None,
        }
    }

    pub fn is_list(&self) -> bool {
        matches!(self, Self::Stream(_)) || matches!(self.shape(), Some(Shape::List(_)))
    }

    /// Whether arithmetic can use it.
    pub fn is_numeric(&self) -> bool {
        matches!(self, Self::Literal(_)) || matches!(self.shape(), Some(Shape::Scalar(_)))
    }
}

pub(crate) fn describe(shape: &Shape) -> String {
    match shape {
        Shape::Scalar(Scalar::Bool) => "true or false".to_owned(),
        Shape::Scalar(_) | Shape::Never => "a number".to_owned(),
        Shape::Text => "text".to_owned(),
        Shape::Exact
        | Shape::Null
        | Shape::Dynamic(_)
        | Shape::Named(_)
        | Shape::Map(_)
        | Shape::Optional(_)
        | Shape::Mixed(_) => format!("a value of type {}", shape.ty()),
        Shape::List(element) => match element.shape {
            Shape::Scalar(Scalar::Bool) => "a list of true or false",
            Shape::Scalar(_) => "a list of numbers",
            Shape::Text => "a list of texts",
            Shape::List(_) => "a list of lists",
            Shape::Tuple(_) => "a list of tuples",
            Shape::Record(_) => "a list of records",
            _ => "a list",
        }
        .to_owned(),
        Shape::Tuple(elements) => format!("a tuple of {}", elements.len()),
        Shape::Record(record) => format!("the record {}", quote(&record.name)),
    }
}

/// Something that can be called.
#[derive(Clone, Copy)]
pub(crate) enum Function<'a> {
    Builtin(&'static Signature),
    Host(&'a Overloads),
    Lambda(Lambda<'a>),
}

impl Function<'_> {
    /// The most arguments that it can be given.
    pub fn most(self) -> usize {
        match self {
            Self::Builtin(signature) => *signature.takes().end(),
            Self::Host(overloads) => overloads.iter().map(|import| *import.takes().end()).max().unwrap_or(0),
            Self::Lambda(lambda) => lambda.parts().0.len(),
        }
    }

    /// The complaint about a call of it by `name` at `span`, if it does not take `given` arguments.
    pub fn wrong_count(self, name: &str, given: usize, span: Span) -> Option<Diagnostic> {
        match self {
            Self::Builtin(signature) => wrong_count(name, signature.takes(), given, span),
            Self::Host(overloads) => host::choose(name, overloads, given, span).err(),
            Self::Lambda(_) => wrong_count(name, self.most()..=self.most(), given, span),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Lambda<'a> {
    /// The text that it was written in, which in an environment may be an earlier one.
    pub parsed: &'a Parsed,
    pub id: Id,
    pub scope: Scope,
}

impl<'a> Lambda<'a> {
    pub fn parts(self) -> (&'a [Span], Id) {
        match &self.parsed.syntax[self.id] {
            Expr::Lambda(params, body) => (params, *body),
            _ => (&[], self.id),
        }
    }
}

/// A list that is not built. It lives only from the call that makes it to the call that it is an argument of.
#[derive(Clone)]
pub(crate) struct Stream<'a> {
    pub source: Source,
    /// How many elements the source has.
    pub count: NodeId,
    pub stages: Vec<(Stage, Operand<'a>)>,
}

#[derive(Clone)]
pub(crate) enum Source {
    List(Term),
    /// The integers from the first up to the second, which is no less.
    Range(NodeId, NodeId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    Map,
    Filter,
}
