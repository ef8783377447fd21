//! Text: its literals and its built-ins.

use std::sync::Arc;

use super::check::Checker;
use super::syntax::Comparison;
use super::val::{Operand, Val};
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::{Checked, unescape};
use crate::runtime::{Routine, text};
use crate::tree::{NodeId, Term};
use crate::value::Shape;

impl<'a> Checker<'a> {
    pub(super) fn text_literal(&mut self, span: Span) -> Checked<Val<'a>> {
        match unescape(span, &self.parsed.source) {
            Ok(text) => Ok(Val::Term(self.b.text(&text))),
            Err(problem) => Err(self.report(problem)),
        }
    }

    pub(super) fn text(&mut self, operand: &Operand<'a>) -> Checked<Term> {
        match operand.val.shape() {
            Some(Shape::Text) => self.term(operand),
            _ if operand.val.is_numeric() => {
                let problem = self.mismatch(operand, "text").with_help("`text(…)` makes text of a number");
                Err(self.report(
                    problem
                        .with_fix(operand.span, format!("text({})", operand.span.text(&self.parsed.source))),
                ))
            }
            _ => Err(self.refuse(operand, "text")),
        }
    }

    /// Calls a routine of texts and then integers, which gives a `result`.
    pub(super) fn on_text(
        &mut self,
        routine: &Arc<Routine>,
        texts: &[Operand<'a>],
        integers: &[Operand<'a>],
        result: Shape,
    ) -> Checked<Val<'a>> {
        let mut args: Vec<Checked<Vec<NodeId>>> =
            texts.iter().map(|text| Ok(self.text(text)?.parts.to_vec())).collect();
        args.extend(integers.iter().map(|integer| Ok(vec![self.integer(integer)?])));
        let args = args.into_iter().collect::<Checked<Vec<_>>>()?.concat();
        Ok(Val::Term(Term { shape: result, parts: self.b.routine(routine, &args) }))
    }

    /// `contains(whole, part)`, which is `part in whole`.
    pub(super) fn contains(&mut self, whole: &Operand<'a>, part: &Operand<'a>) -> Checked<Val<'a>> {
        self.compare(Comparison::In, part, whole).map(|node| self.scalar(node))
    }

    pub(super) fn show(&mut self, operand: &Operand<'a>) -> Checked<Val<'a>> {
        let term = self.term(operand)?;
        if term.shape == Shape::Text {
            return Ok(Val::Term(term));
        }
        let term = self.release(term, operand.span)?;
        Ok(Val::Term(Term {
            shape: Shape::Text,
            parts: self.b.routine(&text::show(term.shape), &term.parts),
        }))
    }

    /// The complaint about `left + right`, if `++` may have been meant.
    pub(super) fn meant_to_join(&self, left: &Operand<'a>, right: &Operand<'a>) -> Option<Diagnostic> {
        let text = [left, right].into_iter().find(|side| side.val.shape() == Some(&Shape::Text));
        let (side, help) = match text {
            Some(text) => (text, "`++` joins texts, and `text(x)` makes text of a number"),
            None if left.val.is_list() && right.val.is_list() => (left, "`++` joins lists"),
            None => return None,
        };
        Some(self.mismatch(side, "a number").with_help(help))
    }

    /// `left ++ right`.
    pub(super) fn concatenate(&mut self, left: &Operand<'a>, right: &Operand<'a>) -> Checked<Val<'a>> {
        let (first, second) = if left.val.is_list() || right.val.is_list() {
            let (first, second) = (self.term(left)?, self.term(right)?);
            let shape = self.agree(&first.shape, &second.shape, "what it is joined to", right.span)?;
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
}
