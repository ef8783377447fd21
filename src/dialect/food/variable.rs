//! A variable, and where it lives.

use super::types::Qualified;
use crate::runtime::pointers::persistent::Site;
use crate::tree::{LocalId, NodeId};
use crate::value::Word;

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub ty: Qualified,
    pub storage: Storage,
    /// The variable's value, if that is a constant and nothing can change it.
    pub known: Option<Word>,
}

#[derive(Clone, Copy)]
pub(super) enum Storage {
    /// The variable is never assigned, so it is just its first value.
    Fixed(NodeId),
    Register(LocalId),
    Object(Memory),
    /// Three words that no pointer reaches: the address, pointer and length of a `T[]`.
    Open(Memory),
}

#[derive(Clone, Copy)]
pub(super) enum Memory {
    /// An offset in a frame, and the index of the object there if there is one.
    Frame(Owner, usize, usize),
    /// In an environment, this takes the place of `main`'s frame.
    Persistent(Site),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Main,
    Call,
}
