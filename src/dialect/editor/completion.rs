//! A name that an editor can offer.

use std::ops::Range;

/// A name that can stand at the cursor, from [`Engine::complete`](crate::Engine::complete).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Completion {
    pub(super) text: String,
    pub(super) span: Range<usize>,
    pub(super) kind: CompletionKind,
}

/// What a [`Completion`] names. Those that match equally well come in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CompletionKind {
    /// A field of a record, or a part of a tuple.
    Field,
    /// A `let` name or a lambda's parameter.
    Local,
    /// An input.
    Input,
    /// A built-in or host constant.
    Constant,
    /// A built-in or host function.
    Function,
}

impl Completion {
    /// What to put in place of the [`span`](Self::span), in backquotes if the name needs them.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The bytes of the word that the cursor is in or touches. It is empty if there is none yet.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// What it names.
    pub fn kind(&self) -> CompletionKind {
        self.kind
    }
}
