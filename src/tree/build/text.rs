//! Builds operations on text.

use crate::runtime::collections::list::JOIN;
use crate::runtime::text::{TEXT_EQUAL, TEXT_ORDER};
use crate::tree::*;

impl Builder {
    /// Joins two texts, or two lists of one shape.
    pub fn concatenate(&mut self, first: &Term, second: &Term) -> Term {
        let size = self.constant(first.slot().map_or(1, |slot| slot.size) as u64);
        Term {
            shape: first.shape.clone(),
            parts: self.routine(&JOIN, &[&first.parts[..], &second.parts, &[size]].concat()),
        }
    }

    /// Applies the comparison `op` to two texts.
    pub fn compare_texts(&mut self, op: Binary, a: &Term, b: &Term) -> NodeId {
        let args = [&a.parts[..], &b.parts].concat();
        if !matches!(op, Binary::Eq | Binary::Ne) {
            let order = self.routine(&TEXT_ORDER, &args)[0];
            return self.with(op, order, 0);
        }
        let equal = self.routine(&TEXT_EQUAL, &args)[0];
        if op == Binary::Eq { equal } else { self.unary(Unary::Not, equal) }
    }
}
