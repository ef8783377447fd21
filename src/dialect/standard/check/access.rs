//! Tuples, and reaching into them, lists and records.

use super::checker::Checker;
use super::value::{Operand, Val, describe};
use crate::diagnostic::{Code, Diagnostic, Span, closest, quote};
use crate::dialect::shared::names::Given;
use crate::dialect::shared::{Checked, Reported};
use crate::dialect::standard::parse::spell_field;
use crate::runtime::Problem;
use crate::tree::Term;
use crate::value::Shape;

impl<'a> Checker<'a> {
    pub fn tuple(&mut self, elements: &[Operand<'a>], span: Span) -> Checked<Val<'a>> {
        let terms = elements.iter().map(|element| self.term(element)).collect::<Checked<Vec<_>>>()?;
        self.bounded(Term::tuple(terms), span)
    }

    pub fn index(&mut self, list: &Operand<'a>, index: Checked<Operand<'a>>) -> Checked<Val<'a>> {
        let help = match list.val.shape() {
            Some(Shape::List(_)) => None,
            Some(Shape::Text) => Some("`substring(s, i, i + 1)` gives one character"),
            Some(Shape::Tuple(_)) => Some("the parts of a tuple are `t.0`, `t.1` and so on"),
            _ => return Err(self.refuse(list, "a list")),
        };
        if let Some(help) = help {
            return Err(self.report(self.mismatch(list, "a list").with_help(help)));
        }
        let (term, position) = (self.term(list)?, index.and_then(|index| self.integer(&index)));
        // Whatever is wrong with the index, the element's type is known, so what uses it can be checked.
        let position = position.unwrap_or_else(|Reported| self.b.constant(0_i64));
        let known =
            self.b.program.constant(position).and_then(|at| self.written(list)?.into_iter().nth(at as usize));
        if let Some(element) = known {
            return Ok(element.val);
        }
        let is_within = self.b.is_below(position, term.length());
        let problem = Problem::Fixed(
            Code::OutOfRange,
            "index {0} is outside the list, whose length is {1}",
            Some("the first element has index 0"),
        );
        self.b.require(is_within, problem, &[position, term.length()]);
        Ok(Val::Term(self.element(&term, position)))
    }

    pub fn field(&mut self, owner: &Operand<'a>, span: Span) -> Checked<Val<'a>> {
        if let Some(probe) = self.probe.as_mut().filter(|probe| probe.position == span.range().start) {
            probe.owner = probe.owner.take().or_else(|| owner.val.shape().cloned());
        }
        let name = self.parsed.name(span);
        let unknown = |shape| {
            Diagnostic::new(
                Code::UnknownField,
                span,
                format!("{} has no field {}", describe(shape), quote(name)),
            )
        };
        match &owner.val {
            _ if span.range().is_empty() => Err(Reported),
            Val::Term(tuple @ Term { shape: Shape::Tuple(shapes), .. }) => {
                self.charge(shapes.len(), span)?;
                let element = name.parse().ok().and_then(|index| tuple.elements().into_iter().nth(index));
                let help = || format!("its fields are numbered from 0 to {}", shapes.len().saturating_sub(1));
                element.map(Val::Term).ok_or_else(|| self.report(unknown(&tuple.shape).with_help(help())))
            }
            Val::Term(term @ Term { shape: shape @ Shape::Record(record), .. }) => {
                let Some(field) = record.fields.iter().find(|field| field.name == name) else {
                    let names = || record.fields.iter().map(|field| field.name.as_str());
                    let all = || names().take(12).map(quote).collect::<Vec<_>>().join(", ");
                    return Err(self.report(match closest(name, names()) {
                        Some(meant) => unknown(shape).suggesting(Some(spell_field(meant))),
                        None => unknown(shape).with_help(format!(
                            "its fields are {}{}",
                            all(),
                            if record.fields.len() > 12 { ", …" } else { "" }
                        )),
                    }));
                };
                let content = self.load_field(term, field);
                self.receive(&content, Given::Field(name), span)
            }
            _ => {
                let problem = self.mismatch(owner, "a record or a tuple");
                let as_call = self
                    .function(name)
                    .map(|_| format!("to call {0}, write `{name}(…)` around it", quote(name)));
                Err(self.report(as_call.into_iter().fold(problem, Diagnostic::with_help)))
            }
        }
    }
}
