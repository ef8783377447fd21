//! Records and maps: writing one, and reading it by a name or by a key.

use crate::diagnostic::{Code, Diagnostic, Span, closest, quote};
use crate::dialect::shared::names::Given;
use crate::dialect::shared::{Checked, Id};
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::value::{Operand, Val, describe};
use crate::dialect::standard::syntax::spell_field;
use crate::layout::{Origin, Shape};
use crate::support::hash::HashSet;
use crate::tree::{Guard, Term};

impl<'a> Checker<'a> {
    pub fn record_literal(&mut self, fields: &[(Span, Id)], span: Span) -> Checked<Val<'a>> {
        let mut seen = HashSet::default();
        let field = |&(key, value): &(Span, Id)| {
            let name = self.parsed.key(key).and_then(|name| match seen.insert(name.clone()) {
                true => Ok(name),
                false => Err(Diagnostic::new(
                    Code::DuplicateName,
                    key,
                    format!("two fields are named {}", quote(&name)),
                )),
            });
            let (name, value) = (name.map_err(|problem| self.report(problem)), self.value(value));
            Ok((name?, value?))
        };
        let fields: Vec<_> = fields.iter().map(field).collect();
        self.bounded(Term::named(fields.into_iter().collect::<Checked<_>>()?), span)
    }

    /// `record.name`, where the name is at `span`.
    pub fn named_field(&mut self, record: &Term, name: &str, span: Span) -> Checked<Val<'a>> {
        self.own_field(record, name, span).unwrap_or_else(|| match record.shape.is_document() {
            true => Ok(Val::null()),
            false => Err(self.report(unknown_field(&record.shape, name, span, spell_field))),
        })
    }

    /// The field `name`, if `record` has one.
    pub fn own_field(&mut self, record: &Term, name: &str, span: Span) -> Option<Checked<Val<'a>>> {
        let content = match &record.shape {
            Shape::Record(layout) => {
                // Only a document's fields are both searched by strangers and chosen by them.
                let work = if layout.origin == Origin::Document { layout.fields.len() / 64 } else { 0 };
                if let Err(reported) = self.charge(work, span) {
                    return Some(Err(reported));
                }
                self.load_field(record, layout.fields.iter().find(|field| field.name == name)?)
            }
            _ => {
                let members = record.members();
                if let Err(reported) = self.charge(members.len() / 4, span) {
                    return Some(Err(reported));
                }
                self.b.member(&members.iter().find(|(own, _)| *own == name)?.1)
            }
        };
        let val = self.receive(&content, Given::Field(name), span);
        Some(val.inspect(|val| {
            if record.shape.is_document() {
                self.note_read(val)
            }
        }))
    }

    /// `keyed[key]`. A `literal` key may be that of a field whose type the others do not share.
    pub fn keyed(&mut self, keyed: &Term, key: &Operand<'a>, literal: Option<&str>) -> Checked<Val<'a>> {
        let text = self.text(key)?;
        let Some(name) = literal.filter(|_| keyed.shape.has_fields()) else {
            return self.look_up(keyed, &text, key.span);
        };
        match self.own_field(keyed, name, key.span) {
            Some(val) => val,
            None if keyed.shape.is_document() => Ok(Val::null()),
            None if self.merged(|merger| merger.values(&keyed.shape), key.span)?.is_some() => {
                self.look_up(keyed, &text, key.span)
            }
            None => {
                Err(self.report(unknown_field(&keyed.shape, name, key.span, |meant| format!("{meant:?}"))))
            }
        }
    }

    /// The value of `key`, or null.
    pub fn look_up(&mut self, keyed: &Term, key: &Term, span: Span) -> Checked<Val<'a>> {
        let shape = self.value_shape(&keyed.shape, span)?;
        let (has, value) =
            self.b.look_up(keyed, key, &shape).expect("each value converts to what holds them all");
        let val = self.if_present(has, |this| {
            let val = this.receive(&value, Given::Field("…"), span)?;
            this.term(&Operand { val, span })
        });
        val.map(Val::Term).inspect(|val| {
            if keyed.shape.is_document() {
                self.note_read(val)
            }
        })
    }

    /// The shape that holds every value of a map or a record.
    pub fn value_shape(&mut self, keyed: &Shape, span: Span) -> Checked<Shape> {
        self.charge(keyed.fields().count() / 8, span)?;
        self.merged(|merger| merger.values(keyed), span)?.ok_or_else(|| {
            let message =
                format!("the fields of {} are not of one type, so it cannot serve as a map", describe(keyed));
            let help = "name the field, as in `r.price` or `r['unit price']`";
            self.report(Diagnostic::new(Code::TypeMismatch, self.b.span, message).with_help(help))
        })
    }

    /// The operand as a map or a record.
    pub fn map_or_record(&mut self, operand: &Operand<'a>) -> Checked<Term> {
        match &operand.val {
            Val::Term(keyed) if keyed.shape.has_keys() => {
                self.charge(keyed.shape.fields().count() / 8, operand.span).map(|()| keyed.clone())
            }
            _ => Err(self.refuse(operand, "a map or a record")),
        }
    }
}

pub(crate) fn no_field(owner: &Shape, name: &str, span: Span) -> Diagnostic {
    Diagnostic::new(Code::UnknownField, span, format!("{} has no field {}", describe(owner), quote(name)))
}

fn unknown_field(record: &Shape, name: &str, span: Span, spell: fn(&str) -> String) -> Diagnostic {
    const MOST_LISTED: usize = 12;
    let (problem, names) = (no_field(record, name, span), || record.fields().map(|(name, _)| name));
    if let Some(meant) = closest(name, names()) {
        return problem.suggesting(Some(spell(meant)));
    }
    let more = names().nth(MOST_LISTED).map(|_| "…".to_owned());
    match names().take(MOST_LISTED).map(quote).chain(more).collect::<Vec<_>>().join(", ") {
        listed if listed.is_empty() => problem,
        listed => problem.with_help(format!("its fields are {listed}")),
    }
}
