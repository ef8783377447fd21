//! How a built-in is called.

use std::ops::RangeInclusive;

pub(crate) struct Signature {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    /// The parameters that every call gives.
    pub params: &'static [&'static str],
    pub tail: Tail,
    pub style: Style,
    /// What it gives, in one line of Markdown.
    pub summary: &'static str,
}

/// What may follow the parameters that every call gives.
#[derive(Clone, Copy)]
pub(crate) enum Tail {
    None,
    Optional(&'static str),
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
}

impl Signature {
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        std::iter::once(self.name).chain(self.aliases.iter().copied())
    }

    /// A call of it by `name`, such as `round(x[, digits])`.
    pub fn written(&self, name: &str) -> String {
        let comma = if self.params.is_empty() { "" } else { ", " };
        let tail = match self.tail {
            Tail::None => String::new(),
            Tail::Optional(param) => format!("[{comma}{param}]"),
            Tail::Any => format!("{comma}…"),
        };
        format!("{name}({}{tail})", self.params.join(", "))
    }

    /// How many arguments it can be given.
    pub fn takes(&self) -> RangeInclusive<usize> {
        let least = self.params.len();
        least..=match self.tail {
            Tail::None => least,
            Tail::Optional(_) => least + 1,
            Tail::Any => usize::MAX,
        }
    }
}
