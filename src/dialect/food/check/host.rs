//! What crosses between Food and the host.

use super::place::Place;
use super::{Checker, Value};
use crate::diagnostic::{Code, Span};
use crate::dialect::Overloads;
use crate::dialect::food::ladder::Number;
use crate::dialect::food::scopes::{Scopes, Symbol};
use crate::dialect::food::types::Kind;
use crate::dialect::shared::names::Given;
use crate::dialect::shared::{Checked, Id, host};
use crate::layout::{RecordShape, Shape};
use crate::runtime::Problem;
use crate::runtime::collections::list::{ALLOCATE, CANONICAL_F32S, CANONICAL_F64S};
use crate::runtime::pointers::routines::{BYTES_AS_TEXT, STRING_BYTES};
use crate::support::stack::descend;
use crate::tree::{Binary, Builder, Iterate, Term};
use crate::value::Scalar;

const HOLDS_NULL: Problem =
    Problem::Fixed(Code::TypeMismatch, "a list has null in it, which Food cannot hold", None);

/// Food holds numbers, text, and lists of numbers. Those of a document lie a word apart, and are packed here.
pub(super) fn admit(b: &mut Builder, term: &Term) -> Option<Term> {
    match &term.shape {
        Shape::Text | Shape::Scalar(_) => Some(term.clone()),
        // A document's list that shows no type of element.
        Shape::List(slot) if slot.shape == Shape::Null => {
            let is_empty = b.with(Binary::Eq, term.length(), 0);
            b.require(is_empty, HOLDS_NULL, &[]);
            Some(b.list(Shape::Scalar(Scalar::I32), &[]))
        }
        Shape::List(slot) if slot.size == slot.shape.as_scalar()?.size() => Some(term.clone()),
        Shape::List(slot) => b.map_list(term, slot, |_, element| Some(element)),
        _ => None,
    }
}

impl Checker<'_> {
    pub(super) fn declare_inputs(&mut self) {
        for input in self.problems.request.inputs.iter() {
            let value = self.names.input(&input.name).and_then(|term| self.receive(term));
            let variable = value.and_then(|value| {
                self.variable(value.ty.mutable(), self.survey.usage(None, &input.name), Some(value))
            });
            self.scopes.insert(Scopes::HOST, &input.name, variable.map(Symbol::Variable));
        }
    }

    /// As `import`, for what is not a constant. A list is copied byte by byte, so its NaNs are made alike here.
    fn receive(&mut self, mut term: Term) -> Checked<Value> {
        match term.slot().and_then(|slot| slot.shape.as_scalar()) {
            Some(Scalar::F32) => term.parts = self.b.routine(&CANONICAL_F32S, &term.parts),
            Some(Scalar::F64) => term.parts = self.b.routine(&CANONICAL_F64S, &term.parts),
            _ => {}
        }
        self.import(&term)
    }

    /// The value of what [`admit`] gave. As an rvalue, nothing can write to the host's memory through it.
    pub(super) fn import(&mut self, term: &Term) -> Checked<Value> {
        let element = term.slot().map_or(&term.shape, |slot| &slot.shape).as_scalar();
        Ok(match element.map(|scalar| self.types.of(Number::of(scalar))) {
            None => self.string(&term.parts),
            Some(ty) if term.slot().is_none() => Value::new(ty, term.parts[0]),
            Some(ty) => Value {
                ty: self.types.intern(Kind::Open(ty)),
                node: term.parts[0],
                length: Some(term.length()),
            },
        })
    }

    /// An array becomes a list, a struct or union a record, a reference what it refers to, and a pointer the
    /// number that it is.
    pub(super) fn export(&mut self, value: Value) -> Checked<Term> {
        let place = self.rvalue(value);
        self.export_place(&place)
    }

    fn export_place(&mut self, place: &Place) -> Checked<Term> {
        self.charge(1)?;
        match self.types[place.ty] {
            Kind::Void => Ok(Term::new(Shape::Null, [])),
            Kind::Reference(_) => {
                let referent =
                    self.read(place).and_then(|reference| self.dereference(reference, self.b.span))?;
                self.read(&referent).and_then(|value| descend(|| self.export(value)))
            }
            Kind::String => {
                let bytes = self.read(place).map(|string| self.b.routine(&STRING_BYTES, &[string.node]))?;
                Ok(Term { shape: Shape::Text, parts: self.b.routine(&BYTES_AS_TEXT, &bytes) })
            }
            Kind::Array(element, _) | Kind::Open(element) => {
                let length = self.length(place);
                let (each, collector) = self.count_up(length, None, |this, index| {
                    let element = this.part(place, element, index, this.types.size(element));
                    this.export_place(&element).map(|term| this.b.collect(&term))
                });
                let collector = collector?;
                self.b.open_collector(&collector, Some(length));
                self.b.splice(each);
                Ok(self.b.close_collector(collector))
            }
            Kind::Aggregate(index) => {
                let mut fields = Vec::new();
                for member in 0..self.types.aggregates[index].members.len() {
                    let place = self.nth_member(place, index, member);
                    self.b.count_bytes(self.types.aggregates[index].members[member].name.len());
                    fields.push(descend(|| self.export_place(&place))?);
                }
                let aggregate = &self.types.aggregates[index];
                let shape = RecordShape::new(
                    &aggregate.name,
                    aggregate
                        .members
                        .iter()
                        .zip(&fields)
                        .map(|(member, field)| (&*member.name, field.shape.clone())),
                );
                let size = [shape.size() as u64, 1].map(|word| self.b.constant(word));
                let address = self.b.routine(&ALLOCATE, &size)[0];
                fields
                    .iter()
                    .zip(&shape.fields)
                    .for_each(|(term, field)| self.b.store_term(term, address, field.offset));
                self.b.count_bytes(shape.name.len());
                self.charge(0).map(|()| Term::new(Shape::Record(shape.into()), [address]))
            }
            _ => self.read(place).map(|value| self.b.term(value.node)),
        }
    }

    pub(super) fn call_host(
        &mut self,
        name: &str,
        overloads: &Overloads,
        args: &[Id],
        whole: Span,
    ) -> Checked<Value> {
        let import = host::choose(name, overloads, args.len(), whole)
            .map_err(|problem| self.problems.report(problem))?;
        let mut terms = Vec::new();
        for (index, &arg) in args.iter().enumerate() {
            let mut value = self.unit(0, |this| this.value(arg))?;
            let wanted = import.variadic().unwrap_or_else(|| &import.params[index]).as_scalar();
            if let Some(wanted) = wanted
                .filter(|_| self.types.element(value.ty).is_none())
                .map(|scalar| self.types.of(Number::of(scalar)))
            {
                value = self.convert(value, wanted, self.span(arg))?;
            }
            terms.push((self.export(value)?, self.span(arg)));
        }
        let result =
            host::call(self.b.at(whole), &mut self.problems, import, &terms, |problem, _, _| problem)?;
        self.names
            .admit(&result, Given::ResultOf(name), &mut self.b, &mut self.problems)
            .and_then(|result| self.receive(result))
    }
}
