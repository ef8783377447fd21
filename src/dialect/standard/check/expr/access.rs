//! Tuples, and reaching into them, lists and records.

use super::keyed::no_field;
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::{Checked, Reported};
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::value::{Operand, Val};
use crate::layout::Shape;
use crate::runtime::Problem;
use crate::tree::Term;
use crate::value::saturate;

impl<'a> Checker<'a> {
    pub fn tuple(&mut self, elements: &[Operand<'a>], span: Span) -> Checked<Val<'a>> {
        let terms = elements.iter().map(|element| self.term(element)).collect::<Checked<Vec<_>>>()?;
        self.bounded(Term::tuple(terms), span)
    }

    /// `owner[index]`. `literal` is the index, if that is written as a text.
    pub fn index(
        &mut self,
        owner: Operand<'a>,
        index: Checked<Operand<'a>>,
        literal: Option<String>,
    ) -> Checked<Val<'a>> {
        let Ok(index) = index else {
            let is_list = matches!(owner.val.shape().map(Shape::plain), Some(Shape::List(_)));
            return is_list
                .then(|| self.lift(&[owner], |this, x| this.position(&x[0], Err(Reported))))
                .ok_or(Reported)?;
        };
        self.lift(&[owner, index], |this, x| match &x[0].val {
            Val::Term(keyed) if keyed.shape.has_keys() => this.keyed(keyed, &x[1], literal.as_deref()),
            _ => this.position(&x[0], Ok(x[1].clone())),
        })
    }

    fn position(&mut self, list: &Operand<'a>, index: Checked<Operand<'a>>) -> Checked<Val<'a>> {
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
        let known = self
            .b
            .program
            .constant(position)
            .and_then(|at| self.written(list)?.into_iter().nth(saturate(at)));
        if let Some(element) = known {
            return Ok(element.val);
        }
        let is_within = self.b.is_below(position, term.length());
        let help = match self.b.program.constant(position) {
            Some(at) if (at as i64) < 0 => "to count from the end, write `get(xs, -1)` or `last(xs)`",
            _ => "the first element has index 0, and `get(xs, i)` gives null where there is none",
        };
        let problem = Problem::Fixed(
            Code::OutOfRange,
            "index {0} is outside the list, whose length is {1}",
            Some(help),
        );
        self.b.require(is_within, problem, &[position, term.length()]);
        Ok(Val::Term(self.element(&term, position)))
    }

    /// Tells an editor that has asked about the `name` after a dot what stands before it.
    pub fn answer_probe(&mut self, owner: &Val<'a>, name: Span) {
        if let Some(probe) = self.probe.as_mut().filter(|probe| probe.position == name.range().start) {
            let shape = owner.shape().map_or(Shape::Never, |shape| shape.plain().clone());
            probe.owner.get_or_insert(shape);
        }
    }

    pub fn field(&mut self, owner: &Operand<'a>, span: Span) -> Checked<Val<'a>> {
        let name = self.parsed.name(span);
        match &owner.val {
            _ if span.range().is_empty() => Err(Reported),
            Val::Term(tuple @ Term { shape: Shape::Tuple(shapes), .. }) => {
                self.charge(shapes.len(), span)?;
                let element = name.parse().ok().and_then(|index| tuple.elements().into_iter().nth(index));
                let help = || format!("its fields are numbered from 0 to {}", shapes.len().saturating_sub(1));
                element
                    .map(Val::Term)
                    .ok_or_else(|| self.report(no_field(&tuple.shape, name, span).with_help(help())))
            }
            Val::Term(record) if record.shape.has_fields() => self.named_field(record, name, span),
            Val::Term(map @ Term { shape: Shape::Map(_), .. }) => {
                let key = self.b.text(name);
                self.look_up(map, &key, span)
            }
            _ => {
                let problem = self.mismatch(owner, "a record or a tuple");
                let as_call = self.function(name).map(|_| {
                    format!("to call {0}, write `{name}(…)` around it, or `.{name}()` after it", quote(name))
                });
                let has_length = owner.val.is_list() || owner.val.shape() == Some(&Shape::Text);
                let as_length = (has_length
                    && matches!(name, "length" | "size" | "count" | "Length" | "Count"))
                .then(|| "for its length, write `len(…)` around it, or `.len()` after it".to_owned());
                let is_in_each = matches!(owner.val.shape(), Some(Shape::List(element))
                    if element.shape.plain().fields().any(|(own, _)| own == name));
                let of_each = is_in_each.then(|| {
                    let map = format!("map(…, x => x.{})", span.text(&self.parsed.source));
                    format!("to take it from each element, write {}", quote(&map))
                });
                let help = of_each.or(as_length).or(as_call);
                Err(self.report(help.into_iter().fold(problem, Diagnostic::with_help)))
            }
        }
    }
}
