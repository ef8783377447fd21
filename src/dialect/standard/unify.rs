//! Brings values to the types that Standard computes in, and two values to one type.

use super::check::Checker;
use super::val::describe;
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::Checked;
use crate::runtime::Problem;
use crate::tree::Term;
use crate::value::{Scalar, Shape};

/// The type that Standard computes a host's `ty` in.
pub(super) fn widened(ty: Scalar) -> Scalar {
    match ty {
        Scalar::Bool => Scalar::Bool,
        _ if ty.is_float() => Scalar::F64,
        _ => Scalar::I64,
    }
}

impl Checker<'_> {
    /// Widens the numbers in what the host has handed over as `name`.
    pub(super) fn admit(&mut self, term: &Term, name: &str) -> Term {
        match term.shape {
            Shape::Scalar(ty) if ty.is_integer() => {
                let message =
                    || format!("integer overflow: {} does not fit in a signed 64-bit integer", quote(name));
                let node = self
                    .b
                    .fit(term.parts[0], Scalar::I64, || Problem::Worded(Code::Overflow, message().into()));
                self.b.term(node)
            }
            Shape::Scalar(ty) => {
                let node = self.b.cast(term.parts[0], widened(ty));
                self.b.term(node)
            }
            Shape::Tuple(_) => {
                Term::tuple(term.elements().iter().map(|element| self.admit(element, name)).collect())
            }
            _ => term.clone(),
        }
    }

    /// The shape that holds both that of an `other` value and the `found` one at `span`.
    pub(super) fn agree(
        &mut self,
        earlier: &Shape,
        found: &Shape,
        other: &str,
        span: Span,
    ) -> Checked<Shape> {
        common(earlier, found).ok_or_else(|| {
            let message = format!("this is {}, but {other} is {}", describe(found), describe(earlier));
            self.report(
                Diagnostic::new(Code::TypeMismatch, span, message).with_help("both must be of one type"),
            )
        })
    }

    /// Converts `term` to a shape that it [agrees](Self::agree) with.
    pub(super) fn coerce(&mut self, term: &Term, shape: &Shape) -> Term {
        match *shape {
            Shape::Scalar(ty) => Term::new(shape.clone(), [self.b.cast(term.parts[0], ty)]),
            _ => term.clone(),
        }
    }
}

fn common(first: &Shape, second: &Shape) -> Option<Shape> {
    match (first, second) {
        _ if first == second => Some(first.clone()),
        (&Shape::Scalar(a), &Shape::Scalar(b)) if a != Scalar::Bool && b != Scalar::Bool => {
            Some(if a.is_float() || b.is_float() { Shape::F64 } else { Shape::I64 })
        }
        _ => None,
    }
}
