//! `&&`, `||` and `?:`. A condition may be null, which means that it is not known.

use crate::diagnostic::{Diagnostic, Span};
use crate::dialect::shared::{Checked, Id, Reported};
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::value::{Operand, Val};
use crate::dialect::standard::check::types::narrowing::Known;
use crate::dialect::standard::syntax::{Expr, Infix, Link};
use crate::layout::Shape;
use crate::tree::{Args, Binary, Build, Builder, Draft, Term, Unary};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Connective {
    And,
    Or,
}

impl<'a> Checker<'a> {
    /// `left` is the value of the first of `ids`.
    pub fn logic(&mut self, op: Connective, left: Checked<Operand<'a>>, ids: [Id; 2]) -> Checked<Val<'a>> {
        // What is wrong with the value in `nick || 'anon'` can be said only once the right side is known.
        let value = left
            .as_ref()
            .ok()
            .filter(|left| op == Connective::Or && (left.val.is_null() || !left.val.is_condition()))
            .cloned();
        let left = match &value {
            Some(value) if !value.val.is_null() => Err(Reported),
            _ => left.and_then(|left| self.verdict(&left)),
        };
        let known = if op == Connective::And { Known::NotFalse } else { Known::NotTrue };
        let (draft, right) = self.draft(|this| {
            let right = this.given(ids[0], known, |this| this.expr(ids[1]));
            if let Some(value) = &value {
                if let Some(problem) =
                    right.as_ref().ok().and_then(|right| this.meant_to_fall_back(value, right, ids))
                {
                    return Err(this.report(problem));
                }
                if !value.val.is_null() {
                    _ = this.verdict(value);
                }
            }
            let right = right?;
            if op == Connective::Or && this.parsed.is_literal(ids[1]) {
                let help = "each side needs a test of its own: write `x == 1 or x == 2`, or `x in [1, 2]`";
                let problem = this.mismatch(&right, "a condition");
                return Err(this.report(if this.ends_in_comparison(ids[0]) {
                    problem.with_help(help)
                } else {
                    problem
                }));
            }
            this.verdict(&right)
        });
        Ok(Val::Term(connect(&mut self.b, op, &left?, (draft, &right?), &mut Term::null())))
    }

    /// The complaint about `left || right`, if that is how JavaScript gives a default or SQL joins texts.
    fn meant_to_fall_back(
        &self,
        left: &Operand<'a>,
        right: &Operand<'a>,
        ids: [Id; 2],
    ) -> Option<Diagnostic> {
        let is_literal = self.parsed.is_literal(ids[1]);
        // Two numbers that are never null are likelier C's tests for zero.
        if right.val.is_condition() || (left.val.is_numeric() && !is_literal) {
            return None;
        }
        let problem = self.mismatch(if left.val.is_null() { right } else { left }, "a condition");
        let problem = problem.with_help(match right.val.shape() {
            Some(Shape::Text) => "write `a ?? b` for `b` where `a` is null, or `a ++ b` to join texts",
            _ => "write `a ?? b` for `b` where `a` is null",
        });
        // `??` binds more tightly than `||`, and cannot stand beside arithmetic.
        let is_lone = is_literal && !matches!(self.parsed.syntax[ids[0]], Expr::Link(_, Link::Infix(..)));
        let gap = left.span.gap(right.span);
        Some(match self.parsed.source.get(gap.range()) {
            Some(operator) if is_lone && left.val.is_nullable() && operator.trim() == "||" => {
                problem.with_fix(gap, operator.replace('|', "?"))
            }
            _ => problem,
        })
    }

    fn ends_in_comparison(&self, mut id: Id) -> bool {
        loop {
            match self.parsed.syntax[id] {
                Expr::Link(_, Link::Infix(Infix::And | Infix::Or, _, right)) => id = right,
                ref last => return matches!(last, Expr::Link(_, Link::Infix(Infix::Compare(_), ..))),
            }
        }
    }

    /// `condition` is the value of the first of `ids`.
    pub fn choice(&mut self, condition: Checked<Operand<'a>>, ids: [Id; 3], span: Span) -> Checked<Val<'a>> {
        let condition = condition.and_then(|condition| self.condition(&condition));
        let mut arm = |known, id| self.draft(|this| this.given(ids[0], known, |this| this.expr(id)));
        let ((mut first, then), (mut second, otherwise)) =
            (arm(Known::NotFalse, ids[1]), arm(Known::NotTrue, ids[2]));
        let [then, otherwise] = self.terms_of_one_type([then, otherwise]);
        let (condition, then, otherwise) = (condition?, then?, otherwise?);
        let other_branch = self.parsed.syntax.span(ids[2]);
        let mut shape =
            self.at(span).agree(&then.shape, &otherwise.shape, "the other branch", other_branch)?;
        if then.shape == Shape::Null || otherwise.shape == Shape::Null {
            shape = self.accommodating(&shape);
        }
        let then = self.extend(&mut first, |this| this.coerce(&then, &shape));
        let otherwise = self.extend(&mut second, |this| this.coerce(&otherwise, &shape));
        let parts = self.b.join(condition, (first, then.parts), (second, otherwise.parts));
        Ok(Val::Term(Term { shape, parts }))
    }
}

/// Joins two [verdicts](Checker::verdict) as SQL does. The draft of the `right` one runs only if `left` does
/// not decide. `carried` is of that draft too, and becomes a value that can be used after it.
pub(crate) fn connect(
    b: &mut Builder,
    op: Connective,
    left: &Term,
    (mut draft, right): (Draft, &Term),
    carried: &mut Term,
) -> Term {
    let decisive = b.constant(op == Connective::Or);
    let is_plain = left.shape == Shape::BOOL && right.shape == Shape::BOOL;
    // Whether a side is the decisive value, or else, for `&&`, whether it is anything else.
    let test = |b: &mut Builder, side: &Term| match side.parts[..] {
        [present, value] if op == Connective::And => {
            let absent = b.unary(Unary::Not, present);
            b.binary(Binary::Or, absent, value)
        }
        [present, value] => b.binary(Binary::And, present, value),
        _ => side.parts[0],
    };
    let first = test(b, left);
    let (shape, mut taken, mut skipped) = if is_plain {
        (Shape::BOOL, right.parts.clone(), Args::from_slice(&[decisive]))
    } else {
        let taken = b.extend(&mut draft, |b| {
            let (value, (own, _), (other, _)) = (test(b, right), b.open(left), b.open(right));
            let (decides, both) = (b.binary(Binary::Eq, value, decisive), b.binary(Binary::And, own, other));
            Args::from_slice(&[b.binary(Binary::Or, decides, both), value])
        });
        (Shape::optional(Shape::BOOL), taken, Args::from_slice(&[b.constant(true), decisive]))
    };
    taken.extend_from_slice(&carried.parts);
    skipped.extend(b.blank(&carried.shape).parts);
    let (taken, skipped) = ((draft, taken), (Draft::default(), skipped));
    let mut parts =
        if op == Connective::And { b.join(first, taken, skipped) } else { b.join(first, skipped, taken) };
    carried.parts = parts.drain(shape.width()..).collect();
    Term { shape, parts }
}
