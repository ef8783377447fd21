//! `++`, which joins texts and lists.

use super::checker::Checker;
use super::value::{Operand, Val};
use crate::diagnostic::{Code, Diagnostic, quote};
use crate::dialect::shared::Checked;
use crate::value::Shape;

impl<'a> Checker<'a> {
    /// `left ++ right`.
    pub fn concatenate(&mut self, left: &Operand<'a>, right: &Operand<'a>) -> Checked<Val<'a>> {
        let (first, second) = if left.val.is_list() || right.val.is_list() {
            let (first, second) = (self.term(left)?, self.term(right)?);
            let shape = self.agree(&first.shape, &second.shape, "what it is joined to", right.span)?;
            if matches!(shape, Shape::Mixed(_)) {
                self.refuse_mixture(&shape, left.span.to(right.span))?;
            }
            // A host's strings and structs cannot be copied, only pointed at.
            let shape = super::unify::own(&shape);
            (self.coerce(&first, &shape), self.coerce(&second, &shape))
        } else if left.val.is_numeric() && right.val.is_numeric() {
            let message = format!("{} joins texts or lists, but these are numbers", quote("++"));
            return Err(self.report(
                Diagnostic::new(Code::TypeMismatch, left.span.to(right.span), message)
                    .with_help("to add, write `+`"),
            ));
        } else {
            let (first, second) = (self.text(left), self.text(right));
            (first?, second?)
        };
        Ok(Val::Term(self.b.concatenate(&first, &second)))
    }

    /// The complaint about `left + right`, if `++` may have been meant.
    pub fn meant_to_join(&self, left: &Operand<'a>, right: &Operand<'a>) -> Option<Diagnostic> {
        let text = [left, right].into_iter().find(|side| side.val.shape() == Some(&Shape::Text));
        let (side, help) = match text {
            Some(text) => (text, "`++` joins texts, and `text(x)` makes text of a number"),
            None if left.val.is_list() && right.val.is_list() => (left, "`++` joins lists"),
            None => return None,
        };
        let problem = self.mismatch(side, "a number").with_help(help);
        let are_alike = text.is_none() || left.val.shape() == right.val.shape();
        let gap = left.span.gap(right.span);
        Some(match self.parsed.source.get(gap.range()) {
            Some(operator) if are_alike && operator.trim() == "+" => {
                problem.with_fix(gap, operator.replace('+', "++"))
            }
            _ => problem,
        })
    }
}
