//! Whole values in the tree, and their way to and from memory.

use crate::layout::{Access, Slot};
use crate::runtime::{Constant, marshal};
use crate::tree::*;

/// A value that is being computed: its shape, and the node of each part.
#[derive(Debug, PartialEq)]
pub(crate) struct Term {
    pub shape: Shape,
    pub parts: Args,
}

/// Written by hand, as a `SmallVec`'s own `clone` goes element by element.
impl Clone for Term {
    #[inline]
    fn clone(&self) -> Self {
        Self { shape: self.shape.clone(), parts: Args::from_slice(&self.parts) }
    }
}

impl Term {
    pub fn new(shape: Shape, parts: impl IntoIterator<Item = NodeId>) -> Self {
        Self { shape, parts: parts.into_iter().collect() }
    }

    pub fn tuple(elements: Vec<Self>) -> Self {
        let shape = Shape::Tuple(elements.iter().map(|element| element.shape.clone()).collect());
        Self::new(shape, elements.into_iter().flat_map(|element| element.parts))
    }

    /// The elements of a tuple. Anything else is its own only element.
    pub fn elements(&self) -> Vec<Self> {
        let Shape::Tuple(shapes) = &self.shape else { return vec![self.clone()] };
        self.split(shapes.iter())
    }

    /// Deals the parts out to `shapes`.
    pub fn split<'a>(&self, shapes: impl Iterator<Item = &'a Shape>) -> Vec<Self> {
        let mut parts = self.parts.iter().copied();
        shapes.map(|shape| Self::new(shape.clone(), parts.by_ref().take(shape.width()))).collect()
    }
}

impl Builder {
    #[inline]
    pub fn term(&self, scalar: NodeId) -> Term {
        Term { shape: Shape::Scalar(self.ty(scalar)), parts: Args::from_buf_and_len([scalar; 4], 1) }
    }

    /// Zeros in place of a value of `shape`, for a path on which the value is never used.
    pub fn blank(&mut self, shape: &Shape) -> Term {
        Term::new(shape.clone(), shape.parts().into_iter().map(|ty| self.word(ty, 0)))
    }

    pub fn text(&mut self, text: &str) -> Term {
        let [start, length] = self.keep_text(text);
        Term::new(Shape::Text, [self.constant(start), self.constant(length as i64)])
    }

    /// The parts of a copy of `text`, which the program keeps alive.
    pub fn keep_text(&mut self, text: &str) -> [Word; 2] {
        self.count_bytes(text.len());
        marshal::text_parts(self.program.assets.texts.push_mut(text.into()))
    }

    pub fn embed(&mut self, constant: &Arc<Constant>) -> Term {
        if let Some(text) = constant.value().as_str().filter(|text| text.len() <= 32) {
            return self.text(text);
        }
        if constant.shape.as_scalar().is_none() {
            self.data(constant.clone(), 0);
        }
        let parts = constant.shape.parts().into_iter().zip(&constant.parts);
        Term::new(constant.shape.clone(), parts.map(|(ty, &word)| self.word(ty, word)))
    }

    /// Reads the value that lies `offset` bytes from `address`, and no longer changes.
    pub fn load_term(&mut self, slot: &Slot, address: NodeId, offset: usize) -> Term {
        let parts = match slot.access {
            Access::Direct => {
                let offsets = (offset..).step_by(size_of::<Word>());
                slot.shape
                    .parts()
                    .into_iter()
                    .zip(offsets)
                    .map(|(ty, at)| self.immutable_load(ty, address, at))
                    .collect()
            }
            Access::Inline => Args::from_slice(&[self.offset(address, offset)]),
            Access::View(view) => {
                let address = self.offset(address, offset);
                self.push_many(Op::View(view), &[address], &slot.shape.parts())
            }
        };
        Term { shape: slot.shape.clone(), parts }
    }

    /// Writes `term` to the [direct](Slot::direct) slot `offset` bytes from `address`.
    pub fn store_term(&mut self, term: &Term, address: NodeId, offset: usize) {
        for (&part, at) in term.parts.iter().zip((offset..).step_by(size_of::<Word>())) {
            let part = self.canonical(part);
            self.store(address, at, part);
        }
    }
}
