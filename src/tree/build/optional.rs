//! Builds values that may be null.

use crate::tree::*;

impl Term {
    pub fn null() -> Self {
        Self::new(Shape::Null, [])
    }
}

impl Builder {
    /// `inner` where `present` is true, and otherwise null.
    pub fn optional(&mut self, present: NodeId, inner: Term) -> Term {
        let (present, inner) = match inner.shape {
            Shape::Null | Shape::Never => return Term::null(),
            Shape::Optional(_) => {
                let (own, inner) = self.open(&inner);
                (self.binary(Binary::And, present, own), inner)
            }
            _ => (present, inner),
        };
        Term::new(Shape::optional(inner.shape), [present].into_iter().chain(inner.parts))
    }

    /// Whether `term` is not null, and its [plain](Shape::plain) value, which means nothing if it
    /// is null.
    pub fn open(&mut self, term: &Term) -> (NodeId, Term) {
        match &term.shape {
            Shape::Null => (self.constant(false), Term::new(Shape::Never, [])),
            Shape::Optional(inner) => (term.parts[0], Term::new((**inner).clone(), term.parts[1..].to_vec())),
            _ => (self.constant(true), term.clone()),
        }
    }
}

/// Builds code that runs only under a condition, such as that a value is not null.
pub(crate) trait Guard: Build {
    /// What `build` makes, where `condition` holds. Elsewhere the result means nothing, and nothing
    /// fails.
    ///
    /// Code that is safe to speculate takes no branch, so arithmetic on optionals stays
    /// straight-line.
    fn guarded<E>(
        &mut self,
        condition: NodeId,
        build: impl FnOnce(&mut Self) -> Result<Term, E>,
    ) -> Result<Term, E> {
        let (draft, term) = self.draft(build);
        let (term, b) = (term?, self.builder());
        let is_total = |&node: &NodeId| b.program.purity(b.program[node].op) == Purity::Total;
        if b.program.constant(condition) == Some(1) || draft.0.iter().all(is_total) {
            b.splice(draft);
            return Ok(term);
        }
        let blank = b.blank(&term.shape).parts;
        Ok(Term { parts: b.join(condition, (draft, term.parts), (Draft::default(), blank)), ..term })
    }

    /// What `build` makes where `present` is true, and otherwise null.
    fn if_present<E>(
        &mut self,
        present: NodeId,
        build: impl FnOnce(&mut Self) -> Result<Term, E>,
    ) -> Result<Term, E> {
        self.guarded(present, build).map(|inner| self.builder().optional(present, inner))
    }
}

impl<B: Build> Guard for B {}
