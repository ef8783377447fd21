//! What an expression stands for while it is checked.

use std::rc::Rc;

use num_bigint::BigInt;

use super::frames::FrameId;
use super::signature::Signature;
use crate::diagnostic::{Diagnostic, Span, quote};
use crate::dialect::Overloads;
use crate::dialect::shared::{Id, host, wrong_count};
use crate::dialect::standard::resolve::{LocalId, Mention, Resolved};
use crate::dialect::standard::syntax::Expr;
use crate::layout::{RecordShape, Shape};
use crate::tree::{NodeId, Term};
use crate::value::{Exact, Scalar, Time};

#[derive(Clone)]
pub(crate) enum Val<'a> {
    /// An integer made of literals alone, which is exact until it meets anything else.
    Literal(BigInt),
    /// A value of the running program. Its scalars are `Bool`, `I64` or the formula's type of float.
    Term(Term),
    /// An `I64` or a float that is made of literals alone, and its exact value in case it meets an exact number.
    FromLiterals(Term, LiteralValue<'a>),
    /// A function, and its name if it is no lambda.
    Function(Function<'a>, &'a str),
    Stream(Rc<Stream<'a>>),
}

#[derive(Clone)]
pub(crate) enum LiteralValue<'a> {
    /// A literal that has not been read exactly, and whether it is negated.
    Digits(&'a str, bool),
    Value(Exact),
}

/// A value, and where it was written.
#[derive(Clone)]
pub(crate) struct Operand<'a> {
    pub val: Val<'a>,
    pub span: Span,
}

impl Val<'_> {
    pub fn null() -> Self {
        Self::Term(Term::null())
    }

    /// Whether the value is sure to be null.
    pub fn is_null(&self) -> bool {
        matches!(self.shape(), Some(Shape::Null))
    }

    /// Whether the value is an element of `[]`, so that no code which uses it is reached.
    pub fn is_never(&self) -> bool {
        matches!(self.shape(), Some(Shape::Never))
    }

    pub fn is_nullable(&self) -> bool {
        match self {
            Self::Term(term) => term.shape.is_nullable(),
            Self::Stream(stream) => stream.present.is_some(),
            _ => false,
        }
    }

    /// Whether the value is true, false or null.
    pub fn is_condition(&self) -> bool {
        matches!(self.shape().map(Shape::plain), Some(Shape::Never | &Shape::BOOL))
    }

    /// What a message calls this kind of value.
    pub fn describe(&self) -> String {
        match self {
            Self::Literal(_) => "a number".to_owned(),
            Self::Term(term) | Self::FromLiterals(term, _) => describe(&term.shape),
            Self::Function(..) => "a function".to_owned(),
            Self::Stream(_) => "a list".to_owned(),
        }
    }

    pub fn shape(&self) -> Option<&Shape> {
        match self {
            Self::Term(term) | Self::FromLiterals(term, _) => Some(&term.shape),
            _ => None,
        }
    }

    pub fn is_list(&self) -> bool {
        matches!(self, Self::Stream(_)) || matches!(self.shape(), Some(Shape::List(_)))
    }

    /// Whether arithmetic can use the value.
    pub fn is_numeric(&self) -> bool {
        matches!(self, Self::Literal(_)) || matches!(self.shape(), Some(Shape::Scalar(_) | Shape::Exact))
    }

    pub fn is_exact(&self) -> bool {
        matches!(self.shape(), Some(Shape::Exact))
    }

    /// Whether the value is an integer, or counts as one.
    pub fn is_whole(&self) -> bool {
        matches!(self, Self::Literal(_)) || matches!(self.shape(), Some(Shape::Scalar(ty)) if !ty.is_float())
    }
}

pub(crate) fn describe(shape: &Shape) -> String {
    match shape {
        Shape::Scalar(Scalar::Bool) => "true or false".to_owned(),
        Shape::Scalar(_) | Shape::Exact | Shape::Never => "a number".to_owned(),
        Shape::Text => "text".to_owned(),
        Shape::Null => "null".to_owned(),
        Shape::Optional(inner) if matches!(**inner, Shape::Mixed(_)) => describe(inner),
        Shape::Optional(inner) => format!("{} or null", describe(inner)),
        Shape::Mixed(what) => what.to_string(),
        Shape::Time(time) => format!("a {}", time.ty()),
        Shape::Encoded(encoding) => describe(encoding.decoded()),
        Shape::Dynamic(_) => format!("a value of type {}", shape.ty()),
        Shape::Map(_) => "a map".to_owned(),
        Shape::List(element) => {
            let elements = match element.shape.plain().decoded() {
                Shape::Scalar(Scalar::Bool) => "true or false",
                Shape::Scalar(_) | Shape::Exact => "numbers",
                Shape::Time(Time::Date) => "dates",
                Shape::Time(Time::Timestamp) => "timestamps",
                Shape::Time(Time::Duration) => "durations",
                Shape::Text => "texts",
                Shape::List(_) => "lists",
                Shape::Tuple(_) => "tuples",
                Shape::Record(_) | Shape::Named(_) => "records",
                Shape::Map(_) => "maps",
                Shape::Mixed(what) => return format!("a list with {what}"),
                _ => return "a list".to_owned(),
            };
            format!("a list of {elements}{}", if element.shape.is_nullable() { " or nulls" } else { "" })
        }
        Shape::Tuple(elements) => format!("a tuple of {}", elements.len()),
        _ if shape.record_name() == RecordShape::ANONYMOUS => "a record".to_owned(),
        Shape::Record(_) | Shape::Named(_) => format!("the record {}", quote(shape.record_name())),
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
    /// The most arguments that the function can be given.
    pub fn most(self) -> usize {
        match self {
            Self::Builtin(signature) => *signature.takes().end(),
            Self::Host(overloads) => overloads.iter().map(|import| *import.takes().end()).max().unwrap_or(0),
            Self::Lambda(lambda) => lambda.parts().0.len(),
        }
    }

    /// The complaint about a call of the function by `name` at `span`, if it does not take `given` arguments.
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
    /// The text that the lambda was written in, which in an environment may be an earlier one.
    pub parsed: &'a Resolved,
    pub id: Id,
    pub frame: FrameId,
}

impl<'a> Lambda<'a> {
    pub fn parts(self) -> (&'a [Span], Id) {
        match &self.parsed.syntax[self.id] {
            Expr::Lambda(params, body) => (params, *body),
            _ => (&[], self.id),
        }
    }

    /// The mentions in the lambda of names that it does not define.
    pub fn captures(self) -> impl Iterator<Item = &'a Mention> {
        let (parsed, own) = (self.parsed, self.parsed.syntax.span(self.id).range());
        let is_own = move |local: LocalId| parsed.locals()[local.index()].span.range().start >= own.start;
        let mentions = parsed.mentions_within(parsed.syntax.span(self.id).range());
        mentions.iter().filter(move |mention| !mention.local.is_some_and(&is_own))
    }
}

/// A list that is not built. It lives only from the call that makes it to the call that it is an argument of.
#[derive(Clone)]
pub(crate) struct Stream<'a> {
    pub source: StreamSource,
    /// How many elements the source has.
    pub count: NodeId,
    pub stages: Vec<(Stage, Operand<'a>)>,
    /// Whether there is a list, if it may be null. If there is none, the count is zero.
    pub present: Option<NodeId>,
}

impl Stream<'_> {
    pub fn new(source: StreamSource, count: NodeId) -> Self {
        Self { source, count, stages: Vec::new(), present: None }
    }
}

#[derive(Clone)]
pub(crate) enum StreamSource {
    List(Term),
    /// The integers from the first up to the second, which is no less.
    Range(NodeId, NodeId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    Map,
    Filter,
}
