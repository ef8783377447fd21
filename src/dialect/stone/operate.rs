//! What each of Stone's operators does to each type.

use super::check::{Checker, Operand, describe, type_error};
use super::parse::Operator::{self, *};
use crate::diagnostic::{Diagnostic, Span};
use crate::dialect::shared::Checked;
use crate::layout::Shape;
use crate::tree::{Binary, Builder, NodeId, Term};

impl Checker<'_> {
    pub(super) fn operate(&mut self, op: Operator, left: &Operand, right: &Operand) -> Checked<Term> {
        let ((a, _), (b, _), span) = (left, right, left.1.to(right.1));
        let builder = self.b.at(span);
        let logic =
            |builder: &mut Builder, op| Term::new(Shape::BOOL, [builder.binary(op, a.parts[0], b.parts[0])]);
        Ok(match (op, (a.shape == b.shape).then_some(&a.shape)) {
            (Add, Some(Shape::Exact)) => builder.exact_arithmetic(Binary::Add, a, b),
            (Subtract, Some(Shape::Exact)) => builder.exact_arithmetic(Binary::Sub, a, b),
            (Multiply, Some(Shape::Exact)) => builder.exact_arithmetic(Binary::Mul, a, b),
            (Divide, Some(Shape::Exact)) => builder.exact_arithmetic(Binary::Div, a, b),
            (And | Multiply, Some(&Shape::BOOL)) => logic(builder, Binary::And),
            (Or | Add, Some(&Shape::BOOL)) => logic(builder, Binary::Or),
            (Join, Some(Shape::Text)) => builder.concatenate(a, b),
            (Min | Max, _) => {
                let keeps_left = self.compare(if op == Min { AtMost } else { AtLeast }, left, right)?;
                Term::new(
                    a.shape.clone(),
                    a.parts.iter().zip(&b.parts).map(|(&a, &b)| self.b.select(keeps_left, a, b)),
                )
            }
            _ => return Err(self.problems.report(misapplied(op, a, b, span))),
        })
    }

    pub(super) fn compare(&mut self, op: Operator, left: &Operand, right: &Operand) -> Checked<NodeId> {
        let span = left.1.to(right.1);
        let (primitive, (a, _), (b, _)) = match op {
            Equal => (Binary::Eq, left, right),
            Unequal => (Binary::Ne, left, right),
            Less => (Binary::Lt, left, right),
            AtMost => (Binary::Le, left, right),
            Greater => (Binary::Lt, right, left),
            _ => (Binary::Le, right, left),
        };
        let builder = self.b.at(span);
        Ok(match (a.shape == b.shape).then_some(&a.shape) {
            Some(Shape::Exact) => builder.compare_exact(primitive, a, b),
            Some(Shape::Text) => builder.compare_texts(primitive, a, b),
            Some(&Shape::BOOL) => builder.binary(primitive, a.parts[0], b.parts[0]),
            same if matches!(op, Equal | Unequal) => builder.constant(same.is_some() == (op == Equal)),
            _ => {
                let message = format!("{} and {} have no order", describe(&left.0), describe(&right.0));
                return Err(self.problems.report(type_error(span, message)));
            }
        })
    }
}

fn misapplied(op: Operator, a: &Term, b: &Term, span: Span) -> Diagnostic {
    let takes = match op {
        Add | Multiply => "Numbers or Booleans",
        Subtract | Divide => "Numbers",
        Join => "Texts",
        _ => "Booleans",
    };
    let message = format!("this operator takes two {takes}, but has {} and {}", describe(a), describe(b));
    let problem = type_error(span, message);
    match (op, &a.shape, &b.shape) {
        (And | Or, ..) => problem.with_help("to combine comparisons, bracket each: `(a < b) ∧ (c < d)`"),
        (Add, Shape::Text, Shape::Text) => problem.with_help("to join texts, write `++`"),
        _ => problem,
    }
}
