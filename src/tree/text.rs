//! Builds operations on text.

use std::convert::Infallible;

use super::*;
use crate::runtime::list::JOIN;
use crate::runtime::text::TEXT_ORDER;

impl Builder {
    /// One text, or list of one shape, after another.
    pub fn concatenate(&mut self, first: &Term, second: &Term) -> Term {
        let size = self.constant(first.slot().map_or(1, |slot| slot.size) as u64);
        Term {
            shape: first.shape.clone(),
            parts: self.routine(&JOIN, &[&first.parts[..], &second.parts, &[size]].concat()),
        }
    }

    /// Applies the comparison `op` to two texts.
    pub fn compare_texts(&mut self, op: Binary, a: &Term, b: &Term) -> NodeId {
        let by_order = |this: &mut Self, op| {
            let order = this.routine(&TEXT_ORDER, &[&a.parts[..], &b.parts].concat())[0];
            this.with(op, order, 0)
        };
        if !matches!(op, Binary::Eq | Binary::Ne) {
            return by_order(self, op);
        }
        let same_length = self.binary(Binary::Eq, a.length(), b.length());
        let Ok(equal) = self.and_then(same_length, |this| {
            Ok::<_, Infallible>(match (this.short_literal(a), this.short_literal(b)) {
                (None, Some(literal)) => this.has_bytes(a.parts[0], &literal),
                (Some(literal), None) => this.has_bytes(b.parts[0], &literal),
                _ => by_order(this, Binary::Eq),
            })
        });
        if op == Binary::Eq { equal } else { self.unary(Unary::Not, equal) }
    }

    /// The text of a recent literal that a few loads can compare with.
    fn short_literal(&self, term: &Term) -> Option<Arc<str>> {
        let (address, length) =
            (self.program.constant(term.parts[0])?, self.program.constant(term.length())?);
        let mut recent = self.program.assets.texts.iter().rev().take(64);
        recent
            .find(|text| (text.as_ptr() as Word, text.len() as Word) == (address, length) && length <= 32)
            .cloned()
    }

    /// Whether the text at `address`, which is as long as `literal`, has its bytes.
    fn has_bytes(&mut self, address: NodeId, literal: &str) -> NodeId {
        let mut equal = self.constant(true);
        let sizes = [Scalar::U64, Scalar::U32, Scalar::U16, Scalar::U8];
        let Some(ty) = sizes.into_iter().find(|ty| ty.size() <= literal.len()) else { return equal };
        // The last load overlaps the one before it, rather than read past the end.
        for offset in
            (0..literal.len()).step_by(ty.size()).map(|offset| offset.min(literal.len() - ty.size()))
        {
            // SAFETY: the offset leaves room for a `ty` within the literal.
            let wanted = self.word(ty, unsafe { ty.load(literal.as_ptr().add(offset)) });
            let found = self.load(ty, address, offset);
            let same = self.binary(Binary::Eq, found, wanted);
            equal = self.binary(Binary::And, equal, same);
        }
        equal
    }
}
