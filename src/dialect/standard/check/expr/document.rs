//! What is different when the inputs are the keys of a document.

use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::Checked;
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::value::{Operand, Val, describe};
use crate::layout::{Origin, RecordShape, Shape};
use crate::runtime::Problem;
use crate::tree::{Binary, Term};

impl<'a> Checker<'a> {
    pub fn has_key(&self, name: &str) -> bool {
        self.document
            .as_ref()
            .is_some_and(|document| document.root.shape.fields().any(|(key, _)| key == name))
    }

    pub fn has_dotted_keys(&self) -> bool {
        self.document.as_ref().is_some_and(|document| document.has_dotted_keys)
    }

    /// The value of the document's key `name`, if it has that key.
    pub fn key(&mut self, name: &str, span: Span) -> Option<Checked<Val<'a>>> {
        let root = self.document.as_ref()?.root.clone();
        let outer = self.b.span;
        let val = self.at(span).own_field(&root, name, span);
        self.b.span = outer;
        val
    }

    /// Notes that what is being checked has read `val` from the document.
    pub fn note_read(&mut self, val: &Val<'a>) {
        if let (Some(document), Some(shape)) = (&mut self.document, val.shape()) {
            // Only the end of a path is of interest.
            document.reads.pop_if(|(before, _)| before.start == self.b.span.start);
            document.reads.push((self.b.span, shape.clone()));
        }
    }

    /// Adds to a mistake about types what the document holds there, or else in the list that is being visited.
    pub fn with_document(&self, problem: Diagnostic) -> Diagnostic {
        const MOST: usize = 3;
        let Some(document) = self.document.as_ref().filter(|_| problem.code() == Code::TypeMismatch) else {
            return problem;
        };
        let is_within =
            |span: Span| problem.span().start <= span.range().start && span.range().end <= problem.span().end;
        let latest = || document.reads.iter().rev().take(100);
        let mut reads: Vec<_> = latest().filter(|read| is_within(read.0)).take(MOST).collect();
        if reads.is_empty() && self.expansions.depth > 0 {
            reads.extend(latest().find(|(_, shape)| matches!(shape.plain(), Shape::List(_))));
        }
        // The description of a mixed value says where it is already.
        let is_mixed = |shape: &Shape| matches!(shape.plain(), Shape::Mixed(_));
        reads.retain(|(_, shape)| match shape.plain() {
            Shape::List(slot) => !is_mixed(&slot.shape),
            other => !is_mixed(other),
        });
        reads.dedup_by_key(|(span, _)| span.text(&self.own.source));
        let word = |(span, shape): &(Span, Shape)| {
            format!("{} is {}", quote(span.text(&self.own.source)), describe(shape))
        };
        match reads.into_iter().rev().map(word).collect::<Vec<_>>().join(", and ") {
            held if held.is_empty() => problem,
            held => problem.with_detail(&format!("in the document, {held}")),
        }
    }

    /// The shape that a default is given when the value that it stands in for is missing, and so has
    /// none. It fits any use that the value would: `(items ?? [])[0].price`.
    pub fn accommodating(&self, default: &Shape) -> Shape {
        match default {
            Shape::Optional(inner) => Shape::optional(self.accommodating(inner)),
            Shape::List(slot) if slot.shape == Shape::Never => Shape::list(Shape::Null),
            Shape::Named(_) if self.document.is_some() => {
                let fields = default.fields().map(|(name, shape)| (name, shape.clone()));
                let record = RecordShape::new(RecordShape::ANONYMOUS, fields);
                Shape::Record(RecordShape { origin: Origin::Document, ..record }.into())
            }
            _ => default.clone(),
        }
    }

    /// A list for something that takes no nulls. A document says nothing of what an empty list would hold,
    /// so there a null is an error only if one is met.
    pub fn without_nulls(&mut self, list: &Operand<'a>) -> Checked<Operand<'a>> {
        const HOLDS_NULL: Problem = Problem::Fixed(
            Code::TypeMismatch,
            "this list has a null in it",
            Some("`map(xs, x => x ?? 0)` puts a number in its place"),
        );
        let term = self.term(list)?;
        let Some(slot) = term.slot().filter(|slot| slot.shape.is_nullable() && self.document.is_some())
        else {
            return Ok(Operand { val: Val::Term(term), span: list.span });
        };
        let outer = self.b.span;
        let b = &mut self.at(list.span).b;
        let plain = if slot.shape == Shape::Null {
            let is_empty = b.with(Binary::Eq, term.length(), 0);
            b.require(is_empty, HOLDS_NULL, &[]);
            None
        } else {
            b.map_list(&term, slot, |b, element| {
                let (present, plain) = b.open(&element);
                b.require(present, HOLDS_NULL, &[]);
                Some(plain)
            })
        };
        let plain: Term = plain.unwrap_or_else(|| b.at(outer).blank(&Shape::list(Shape::Never)));
        self.b.span = outer;
        Ok(Operand { val: Val::Term(plain), span: list.span })
    }
}
