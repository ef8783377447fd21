//! Brings values to the types that Standard computes in, and two values to one type.

use std::sync::Arc;

use super::checker::Checker;
use super::value::{Val, describe};
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::Checked;
use crate::dialect::shared::names::Given;
use crate::limits::Limit;
use crate::runtime::{Constant, Problem};
use crate::stack::descend;
use crate::tree::Term;
use crate::value::{Access, Scalar, Shape};

impl<'a> Checker<'a> {
    /// The type of the formula's floats.
    pub fn float_type(&self) -> Scalar {
        self.b.program.float
    }

    /// Takes `term` from the host, if Standard has its type.
    pub fn receive(&mut self, term: &Term, given: Given<'_>, span: Span) -> Checked<Val<'a>> {
        if !term.shape.is_common() {
            return Err(self.report(given.refusal("Standard", &term.shape, span)));
        }
        Ok(Val::Term(self.admit(term, given.name())))
    }

    /// Converts the numbers in what the host has handed over as `name`. Those in a list or a record
    /// are converted as they are read.
    pub fn admit(&mut self, term: &Term, name: &str) -> Term {
        match term.shape {
            Shape::Scalar(ty) if ty.is_integer() => {
                let message =
                    || format!("integer overflow: {} does not fit in a signed 64-bit integer", quote(name));
                let node = self
                    .b
                    .fit(term.parts[0], Scalar::I64, || Problem::Worded(Code::Overflow, message().into()));
                self.b.term(node)
            }
            Shape::Scalar(ty) if ty.is_float() => {
                let node = self.b.cast(term.parts[0], self.float_type());
                self.b.term(node)
            }
            Shape::Tuple(_) => {
                Term::tuple(term.elements().iter().map(|element| self.admit(element, name)).collect())
            }
            _ => term.clone(),
        }
    }

    /// Readies `term` to be seen whole, by the host or as text. If the formula's floats are `F32`s, a
    /// list of the host's in it may still hold `F64`s.
    pub fn release(&mut self, term: Term, span: Span) -> Checked<Term> {
        if self.float_type() == Scalar::F64 {
            return Ok(term);
        }
        self.weigh(&term.shape, span)?;
        Ok(narrowed(&term.shape).map(|shape| self.coerce(&term, &shape)).unwrap_or(term))
    }

    pub fn constant(&mut self, constant: &Arc<Constant>, name: &str) -> Checked<Val<'a>> {
        let term = self.b.embed(constant);
        self.constants.adopt(&term, constant);
        self.receive(&term, Given::Constant(name), self.b.span)
    }

    /// The shape that holds both an `earlier` value, which a message calls `other`, and the `found`
    /// one at `span`.
    pub fn agree(&mut self, earlier: &Shape, found: &Shape, other: &str, span: Span) -> Checked<Shape> {
        self.weigh(found, span)?;
        crate::value::Merger::new(self.float_type(), usize::MAX).merge(earlier, found).ok_or_else(|| {
            let message = format!("this is {}, but {other} is {}", describe(found), describe(earlier));
            self.report(
                Diagnostic::new(Code::TypeMismatch, span, message).with_help("both must be of one type"),
            )
        })
    }

    /// Converts `term` to a shape that it [agrees](Self::agree) with.
    pub fn coerce(&mut self, term: &Term, shape: &Shape) -> Term {
        self.b.deliver(term, shape).expect("a value converts to a shape that it agrees with")
    }

    /// Counts work on a value of `shape` towards the limits.
    pub fn weigh(&mut self, shape: &Shape, span: Span) -> Checked<()> {
        let (depth, size) = shape.measure(self.limits().tree_size);
        if depth > self.limits().type_depth() {
            return Err(self.problems.refuse(Limit::Nesting, self.expansions.site.unwrap_or(span)));
        }
        self.charge(size - 1, span)
    }

    /// A new list or tuple, unless its type passes a limit.
    pub fn bounded(&mut self, term: Term, span: Span) -> Checked<Val<'a>> {
        self.weigh(&term.shape, span).map(|()| Val::Term(term))
    }
}

/// The shape of a list of the formula's own with the same elements.
pub(crate) fn own(shape: &Shape) -> Shape {
    match shape {
        Shape::List(slot) if slot.access != Access::Direct => Shape::list(slot.shape.clone()),
        other => other.clone(),
    }
}

/// `shape` with an `F32` for each `F64` that is not in a record, if there is any.
fn narrowed(shape: &Shape) -> Option<Shape> {
    descend(|| match shape {
        &Shape::F64 => Some(Shape::Scalar(Scalar::F32)),
        Shape::List(slot) => narrowed(&slot.shape).map(Shape::list),
        Shape::Tuple(shapes) => {
            let each = shapes.iter().map(|shape| narrowed(shape).unwrap_or_else(|| shape.clone()));
            Some(Shape::Tuple(each.collect())).filter(|narrow| narrow != shape)
        }
        _ => None,
    })
}
