//! Brings values to the types that Standard computes in, and two values to one type.

use std::convert::Infallible;
use std::sync::Arc;

use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::Checked;
use crate::dialect::shared::names::Given;
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::value::{LiteralValue, Val, describe};
use crate::dialect::standard::habits::dates::{Meant, with_quotes};
use crate::layout::{Merger, RecordShape, Shape};
use crate::limits::Limit;
use crate::runtime::{Constant, Problem};
use crate::support::stack::descend;
use crate::tree::{Guard, Term};
use crate::value::Scalar;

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
            Shape::Exact | Shape::Encoded(_) => {
                if *term.shape.decoded() == Shape::Exact {
                    self.note_exact_numbers();
                }
                self.coerce(term, term.shape.decoded())
            }
            Shape::Optional(_) => {
                let (present, plain) = self.b.open(term);
                let Ok(admitted) =
                    self.if_present(present, |this| Ok::<_, Infallible>(this.admit(&plain, name)));
                admitted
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
        if term.shape == Shape::Never {
            return Ok(self.b.blank(&Shape::I64));
        }
        if self.document.is_some() {
            self.weigh(&term.shape, span)?;
            self.refuse_mixture(&term.shape, span)?;
        }
        if self.float_type() == Scalar::F64 {
            return Ok(term);
        }
        self.weigh(&term.shape, span)?;
        Ok(narrowed(&term.shape).map(|shape| self.coerce(&term, &shape)).unwrap_or(term))
    }

    /// Fails if any part of `shape`, which has been weighed, has no one type.
    pub fn refuse_mixture(&mut self, shape: &Shape, span: Span) -> Checked<()> {
        let Some(what) = mixture(shape) else { return Ok(()) };
        let message = format!("this has no one type, as it holds {what}");
        Err(self.problems.error(Code::TypeMismatch, self.expansions.site.unwrap_or(span), message))
    }

    pub fn constant(&mut self, constant: &Arc<Constant>, name: &str) -> Checked<Val<'a>> {
        let term = self.b.embed(constant);
        self.constants.adopt(&term, constant);
        Ok(match (self.receive(&term, Given::Constant(name), self.b.span)?, &constant.literal_value) {
            (Val::Term(term), Some(value)) => Val::FromLiterals(term, LiteralValue::Value(value.clone())),
            (val, _) => val,
        })
    }

    /// The shape that holds both an `earlier` value, which a message calls `other`, and the `found`
    /// one at `span`.
    pub fn agree(&mut self, earlier: &Shape, found: &Shape, other: &str, span: Span) -> Checked<Shape> {
        self.weigh(found, span)?;
        let merged = self.merged(|merger| merger.merge(earlier, found), span)?;
        merged.filter(|_| are_of_one_kind(earlier, found)).ok_or_else(|| {
            let (field, [earlier, found]) = difference(earlier, found);
            let message = match field.map(quote) {
                None => format!("this is {}, but {other} is {}", describe(found), describe(earlier)),
                Some(field) => format!(
                    "the field {field} is {} here, but {} in {other}",
                    describe(found),
                    describe(earlier)
                ),
            };
            let problem =
                Diagnostic::new(Code::TypeMismatch, span, message).with_help("both must be of one type");
            self.report(match (earlier.plain(), found) {
                (Shape::Time(_), Shape::Scalar(_)) => {
                    with_quotes(problem, span, &self.parsed.source, Meant::Date)
                }
                (Shape::Text, Shape::Scalar(_)) => {
                    with_quotes(problem, span, &self.parsed.source, Meant::Text)
                }
                (Shape::Time(time), Shape::Text) => {
                    problem.with_help(format!("`{}(…)` reads a text as one", time.ty()))
                }
                _ => problem,
            })
        })
    }

    /// What `merge` makes, once its work has been counted.
    pub fn merged<T>(
        &mut self,
        merge: impl FnOnce(&mut Merger) -> Option<T>,
        span: Span,
    ) -> Checked<Option<T>> {
        let allowance = self.limits().tree_size + 1;
        let mut merger = Merger::new(self.float_type(), allowance);
        let merged = merge(&mut merger);
        self.charge(allowance - merger.allowance, span).map(|()| merged)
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

/// Records that the host has given different names are not to be merged, however alike they are.
pub(crate) fn are_of_one_kind(a: &Shape, b: &Shape) -> bool {
    match (a.plain(), b.plain()) {
        (Shape::List(a), Shape::List(b)) => descend(|| are_of_one_kind(&a.shape, &b.shape)),
        (a, b) => {
            a.record_name() == b.record_name()
                || [a, b].map(Shape::record_name).contains(&RecordShape::ANONYMOUS)
        }
    }
}

/// What to tell of two shapes that do not merge: the innermost field in which they differ, if they are records.
pub(crate) fn difference<'s>(a: &'s Shape, b: &'s Shape) -> (Option<&'s str>, [&'s Shape; 2]) {
    const MOST_TRIED: usize = 1000;
    let (mut field, mut told, mut pair) = (None, [a, b], [a.plain(), b.plain()]);
    loop {
        if let [Shape::List(a), Shape::List(b)] = pair {
            pair = [a.shape.plain(), b.shape.plain()];
            continue;
        }
        let differs = |(name, own): (&'s str, &'s Shape)| {
            let (_, other) = pair[1].fields().take(MOST_TRIED).find(|&(other, _)| other == name)?;
            Merger::new(Scalar::F64, MOST_TRIED).merge(own, other).is_none().then_some((name, [own, other]))
        };
        let Some((name, inner)) = pair[0].fields().take(MOST_TRIED).find_map(differs) else {
            return (field, told);
        };
        (field, told, pair) = (Some(name), inner, inner.map(Shape::plain));
    }
}

/// What to call the first part of `shape` that has no one type, if there is one.
fn mixture(shape: &Shape) -> Option<&str> {
    let mut found = if let Shape::Mixed(what) = shape { Some(&**what) } else { None };
    shape.each_inner(|inner| found = found.or_else(|| descend(|| mixture(inner))));
    found
}

/// The shape of a list of the formula's own with the same elements.
pub(crate) fn own(shape: &Shape) -> Shape {
    match shape {
        Shape::List(slot) => Shape::list(slot.shape.clone()),
        other => other.clone(),
    }
}

/// `shape` with an `F32` for each `F64` that is not in a map or a stored record, if there is any.
fn narrowed(shape: &Shape) -> Option<Shape> {
    descend(|| match shape {
        &Shape::F64 => Some(Shape::Scalar(Scalar::F32)),
        Shape::List(slot) => narrowed(&slot.shape).map(Shape::list),
        Shape::Optional(inner) => narrowed(inner).map(Shape::optional),
        Shape::Named(fields) => {
            let field = |(name, shape): &(String, Shape)| {
                (name.clone(), narrowed(shape).unwrap_or_else(|| shape.clone()))
            };
            Some(Shape::Named(fields.iter().map(field).collect())).filter(|narrow| narrow != shape)
        }
        Shape::Tuple(shapes) => {
            let each = shapes.iter().map(|shape| narrowed(shape).unwrap_or_else(|| shape.clone()));
            Some(Shape::Tuple(each.collect())).filter(|narrow| narrow != shape)
        }
        _ => None,
    })
}
