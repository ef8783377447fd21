//! The syntax tree of Standard. Literals and names are read from their spans.

use std::sync::Arc;

use smallvec::SmallVec;

use super::lex::{QUOTES, unquote};
use crate::diagnostic::{Diagnostic, Span};
use crate::dialect::shared::{Id, Syntax, name_length, unescape};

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
    /// Each key, which is a name or a text, and its value.
    Record(Vec<(Span, Id)>),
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
    /// The name of a function, and the arguments after its first.
    Method(Span, Vec<Id>),
    Superscript(u8),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Infix {
    Arithmetic(Arithmetic),
    /// Multiplication with no operator, as in `2x`.
    Beside,
    Join,
    Coalesce,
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

/// A name with more dots than this needs backquotes.
pub(crate) const MOST_DOTS: usize = 16;

/// The names with dots that `name` makes with the first of `fields`, shortest first.
pub(crate) fn dotted_names<'f>(
    name: &str,
    fields: impl Iterator<Item = &'f str>,
) -> impl Iterator<Item = String> {
    fields.take(MOST_DOTS).scan(name.to_owned(), |so_far, field| {
        *so_far = format!("{so_far}.{field}");
        Some(so_far.clone())
    })
}

/// A link, with the expression that it ends and the one that it follows.
#[derive(Clone, Copy)]
pub(crate) struct Linked<'a> {
    pub id: Id,
    pub left: Id,
    pub link: &'a Link,
}

impl Linked<'_> {
    pub fn field(&self) -> Option<Span> {
        if let Link::Field(name) = self.link { Some(*name) } else { None }
    }
}

impl Parsed {
    /// The name at `span`, without any backquotes.
    pub fn name(&self, span: Span) -> &str {
        unquote(span.text(&self.source))
    }

    /// The key of a record's field that is written at `span`, as a name or as a text.
    pub fn key(&self, span: Span) -> Result<String, Diagnostic> {
        match span.text(&self.source).ends_with(QUOTES) {
            true => unescape(span, &self.source),
            false => Ok(self.name(span).to_owned()),
        }
    }

    /// The text that `id` is, if it is a literal with no mistake.
    pub fn text(&self, id: Id) -> Option<String> {
        matches!(self.syntax[id], Expr::Text).then(|| unescape(self.syntax.span(id), &self.source).ok())?
    }

    /// The name that `id` is, if it is one.
    pub fn bare_name(&self, id: Id) -> Option<&str> {
        matches!(self.syntax[id], Expr::Name).then(|| self.name(self.syntax.span(id)))
    }

    /// The ever longer stretches from the name at `span` that could be one name with hyphens, as `x-forwarded`,
    /// `x-forwarded-for` and `x-forwarded-for.ip` could.
    pub fn hyphenated(&self, span: Span) -> SmallVec<[Span; 2]> {
        const MOST_HYPHENS: usize = 8;
        let longer = |so_far: &Span| {
            let joins = |next| next == '-' || next == '.' && *so_far != span;
            let after = self.source[so_far.range().end..].strip_prefix(joins)?;
            let length = name_length(after);
            (length > 0 && !after[length..].starts_with('(') && !so_far.text(&self.source).ends_with('`'))
                .then(|| Span::new(so_far.range().start, so_far.range().end + 1 + length))
        };
        std::iter::successors(longer(&span), longer).take(MOST_HYPHENS).collect()
    }

    /// The first operand of the chain that `id` ends, and each link, innermost first.
    #[inline]
    pub fn links(&self, mut id: Id) -> (Id, SmallVec<[Linked<'_>; 4]>) {
        let mut links = SmallVec::new();
        while let Expr::Link(left, link) = &self.syntax[id] {
            links.push(Linked { id, left: *left, link });
            id = *left;
        }
        links.reverse();
        (id, links)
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
