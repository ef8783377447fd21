//! How a built-in is called.

use std::ops::RangeInclusive;

use crate::layout::Shape;

pub(crate) struct Signature {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    /// The parameters that every call gives.
    pub params: &'static [&'static str],
    pub tail: Tail,
    pub style: Style,
    pub nulls: Nulls,
    /// The type of its result, where that must outlive a bare null: `exact(fee) ?? 0` is exact with no `fee` too.
    pub gives: Option<&'static Shape>,
    pub flow: Flow,
    /// What the built-in gives, in one line of Markdown.
    pub summary: &'static str,
}

/// What may follow the parameters that every call gives.
#[derive(Clone, Copy)]
pub(crate) enum Tail {
    None,
    Optional(&'static str),
    /// An optional parameter, or else up to so many arguments in all, in a form that the summary gives.
    OptionalOrUpTo(&'static str, usize),
    Any,
}

/// How the arguments are checked before the built-in sees them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Plain,
    /// A lone argument may be a stream.
    Reducing,
    /// The first argument may be a stream, and the last is a function.
    Calling,
    /// The first argument decides which of the other two is evaluated.
    Choosing,
    /// Each argument is evaluated only if those before it are null.
    Coalescing,
}

/// What becomes of an argument that may be null.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Nulls {
    /// A null argument makes the result null, and the built-in sees only what is not.
    Spread,
    /// The built-in sees the argument as it is.
    Taken,
}

/// What a built-in reads of its arguments, so that a rule can skip the rest of a document. Any argument
/// that is not mentioned is read whole, and a function is called with the elements of the first.
#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(not(feature = "serde"), allow(dead_code, reason = "only rules ask"))]
pub(crate) enum Flow {
    Whole,
    /// Just the length or the keys of the first argument.
    Outside,
    /// Of the first argument, just what the function reads.
    Visits,
    /// The built-in gives an element of the first.
    Picks,
    /// The built-in gives a list of elements of the first.
    Rearranges,
    /// The built-in gives a list of what the function gives.
    Maps,
    /// The built-in gives a list of the elements of the elements of the first.
    Flattens,
    /// The built-in gives a list of tuples, with an element of each argument.
    Zips,
    /// The built-in gives a list of the values of the first's keys.
    Values,
    /// The built-in looks for the second argument in the first, as `in` does.
    Searches,
}

impl Signature {
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        std::iter::once(self.name).chain(self.aliases.iter().copied())
    }

    /// A call of the built-in by `name`, such as `round(x[, digits])`.
    pub fn written(&self, name: &str) -> String {
        let comma = if self.params.is_empty() { "" } else { ", " };
        let tail = match self.tail {
            Tail::None => String::new(),
            Tail::Optional(param) | Tail::OptionalOrUpTo(param, _) => format!("[{comma}{param}]"),
            Tail::Any => format!("{comma}…"),
        };
        format!("{name}({}{tail})", self.params.join(", "))
    }

    /// How many arguments the built-in can be given.
    pub fn takes(&self) -> RangeInclusive<usize> {
        let least = self.params.len();
        least..=match self.tail {
            Tail::None => least,
            Tail::Optional(_) => least + 1,
            Tail::OptionalOrUpTo(_, most) => most,
            Tail::Any => usize::MAX,
        }
    }
}
