//! Finds the type before a dot, for an editor that is completing a field.

use crate::dialect::shared::Reported;
use crate::dialect::standard::check::state::checker::{Checker, Probe};
use crate::dialect::standard::check::state::value::Lambda;
use crate::layout::Shape;

impl<'a> Checker<'a> {
    /// The shape of the owner of the field whose name starts at the byte `position`.
    pub fn owner_at(mut self, position: usize) -> Option<Shape> {
        self.probe = Some(Probe { position, owner: None });
        _ = self.value(self.own.root);
        loop {
            if let Some(owner) = self.probe.as_mut()?.owner.take() {
                return Some(owner);
            }
            // A lambda that is never called has no types for its parameters, but its other names have theirs.
            let lambda = self.uncalled_around(position).filter(|_| !self.problems.is_halted())?;
            let (params, body) = lambda.parts();
            self.expansions.uncalled.insert(lambda.id, None);
            self.frame = self.frames.open(lambda.frame, self.own.first_local(lambda.id));
            params.iter().for_each(|_| self.frames.define(self.frame, Err(Reported)));
            _ = self.expr(body);
        }
    }

    fn uncalled_around(&self, position: usize) -> Option<Lambda<'a>> {
        let mut lambdas = self.expansions.uncalled.values().flatten().copied();
        lambdas.find(|lambda| self.own.syntax.span(lambda.id).range().contains(&position))
    }
}
