//! The values of the locals in each expansion of a lambda or a `let`.

use std::sync::Arc;

use smallvec::SmallVec;

use super::saved::{Definitions, SavedLambda};
use crate::dialect::standard::resolve::LocalId;

/// Every frame that checking has opened. None is ever closed, so that a lambda can keep the one it was made in.
pub(crate) struct Frames<'a, V>(Vec<Frame<'a, V>>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct FrameId(u32);

enum Frame<'a, V> {
    /// The values so far of the locals from `first` on.
    Locals {
        first: LocalId,
        values: SmallVec<[V; 1]>,
        outer: FrameId,
    },
    Root(Root<'a>),
}

/// What lies outside all the locals of a text.
#[derive(Clone, Copy)]
pub(crate) struct Root<'a> {
    /// The definitions of earlier runs in an environment.
    pub saved: Option<&'a Definitions>,
    /// The lambda of an earlier run that they were saved with. No input can be seen from it.
    pub origin: Option<&'a Arc<SavedLambda>>,
}

impl<'a, V> Frames<'a, V> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    pub fn open(&mut self, outer: FrameId, first: LocalId) -> FrameId {
        self.push(Frame::Locals { first, values: SmallVec::new(), outer })
    }

    pub fn open_root(&mut self, root: Root<'a>) -> FrameId {
        self.push(Frame::Root(root))
    }

    fn push(&mut self, frame: Frame<'a, V>) -> FrameId {
        self.0.push(frame);
        FrameId(self.0.len() as u32 - 1)
    }

    /// Gives the next local of `frame` its value.
    pub fn define(&mut self, frame: FrameId, value: V) {
        if let Frame::Locals { values, .. } = &mut self.0[frame.0 as usize] {
            values.push(value);
        }
    }

    /// The frame, at or around `frame`, that has `local`, and else the root. With it is the value or that root.
    pub fn find(&self, mut frame: FrameId, local: Option<LocalId>) -> (FrameId, Result<&V, Root<'a>>) {
        loop {
            match &self.0[frame.0 as usize] {
                Frame::Locals { first, values, outer } => {
                    match local.and_then(|local| values.get(local.index().checked_sub(first.index())?)) {
                        Some(value) => return (frame, Ok(value)),
                        None => frame = *outer,
                    }
                }
                Frame::Root(root) => return (frame, Err(*root)),
            }
        }
    }

    pub fn root(&self, frame: FrameId) -> Root<'a> {
        self.find(frame, None).1.err().expect("the search for no local ends at the root")
    }
}
