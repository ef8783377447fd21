//! `++`, which joins texts and lists.

use crate::diagnostic::{Code, Diagnostic, quote};
use crate::dialect::shared::Checked;
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::value::{Operand, Val};
use crate::layout::Shape;
use crate::tree::Term;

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
            let shape = crate::dialect::standard::check::types::unify::own(&shape);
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

    /// Whether `operand` is a text that the formula shows to be no number: one that it writes out so, or builds.
    fn is_wording(&self, operand: &Operand<'a>) -> bool {
        let Val::Term(term @ Term { shape: Shape::Text, .. }) = &operand.val else { return false };
        let written = self.parsed.source.get(operand.span.range()).unwrap_or_default();
        match self.constant_text(term) {
            Some(text) if self.is_quoted(operand) => text.trim().parse::<f64>().is_err(),
            _ => written.contains("++") || ["text(", "format("].iter().any(|call| written.starts_with(call)),
        }
    }

    /// The complaint about `left + right`, if `++` may have been meant.
    pub fn meant_to_join(&self, left: &Operand<'a>, right: &Operand<'a>) -> Option<Diagnostic> {
        const JOIN: &str = "`++` joins texts, and `text(x)` makes text of a number";
        const EITHER: &str =
            "to add, `float(…)` or `exact(…)` reads a text as a number; to join texts, write `++`";
        let text = [left, right].into_iter().find(|side| side.val.shape() == Some(&Shape::Text));
        let (side, help) = match text {
            Some(text) if [left, right].iter().any(|side| self.is_wording(side)) => (text, JOIN),
            Some(text) => return Some(self.mismatch(text, "a number").with_help(EITHER)),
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
