//! Builds records, and reads their fields by names that are known.

use crate::layout::{Field, RecordShape};
use crate::runtime::{Missing, Problem};
use crate::tree::*;

impl Term {
    /// A record that is written out. No two of `fields` have one name.
    pub fn named(fields: Vec<(String, Self)>) -> Self {
        let shapes = fields.iter().map(|(name, term)| (name.clone(), term.shape.clone()));
        Self::new(Shape::Named(shapes.collect()), fields.into_iter().flat_map(|(_, term)| term.parts))
    }

    /// The fields of a record of either kind, none of which has been read yet.
    pub fn members(&self) -> Vec<(&str, Member<'_>)> {
        let members = match &self.shape {
            Shape::Record(record) => {
                record.fields.iter().map(|field| Member::Stored(self.parts[0], field)).collect()
            }
            Shape::Named(fields) => {
                self.split(fields.iter().map(|(_, shape)| shape)).into_iter().map(Member::Held).collect()
            }
            _ => Vec::new(),
        };
        self.shape.fields().map(|(name, _)| name).zip(members).collect()
    }
}

/// A field of a record.
#[derive(Clone)]
pub(crate) enum Member<'a> {
    /// A field of the record at this address.
    Stored(NodeId, &'a Field),
    Held(Term),
}

impl Builder {
    /// The value of `member`. It fails on a [`Missing`] value, unless that can stand for null.
    pub fn member(&mut self, member: &Member<'_>) -> Term {
        match *member {
            Member::Stored(address, field) => self.load_field(address, field),
            Member::Held(ref term) => term.clone(),
        }
    }

    /// Reads `field` of the record at `address`. It fails on a [`Missing`] value, unless that can
    /// stand for null.
    pub fn load_field(&mut self, address: NodeId, field: &Field) -> Term {
        if let Some(offset) = field.missing_offset {
            let missing = self.immutable_load(Scalar::I64, address, offset);
            let can_be_read = if field.slot.shape.is_nullable() {
                let end = self.constant(Missing::Null.to_word() as i64 + 1);
                self.is_below(missing, end)
            } else {
                self.with(Binary::Eq, missing, 0)
            };
            let problem = Problem::Missing((field.name.clone(), field.slot.shape.clone()).into());
            self.require(can_be_read, problem, &[missing]);
        }
        self.load_term(&field.slot, address, field.offset)
    }

    /// The word of the [`Missing`] in `member`, which is zero if there is none.
    fn missing_word(&mut self, member: Option<&Member<'_>>) -> NodeId {
        match member {
            Some(&Member::Stored(address, &Field { missing_offset: Some(offset), .. })) => {
                self.immutable_load(Scalar::I64, address, offset)
            }
            Some(_) => self.constant(0_i64),
            None => self.constant(Missing::Absent.to_word() as i64),
        }
    }

    /// Whether the record has `member` among its keys, null or not.
    pub fn has(&mut self, member: &Member<'_>) -> NodeId {
        let (missing, absent) = (self.missing_word(Some(member)), self.missing_word(None));
        if self.program.constant(missing).is_some() {
            self.constant(true)
        } else {
            self.binary(Binary::Ne, missing, absent)
        }
    }

    /// A copy of a record in the `wanted` layout, which is this crate's own. A missing field stays
    /// missing.
    pub fn lay_out(&mut self, record: &Term, wanted: &Arc<RecordShape>) -> Option<Term> {
        let members: crate::support::hash::HashMap<_, _> = record.members().into_iter().collect();
        let mut words = Vec::new();
        for field in &wanted.fields {
            let member = members.get(field.name.as_str());
            let missing = self.missing_word(member);
            let content = match member {
                None => self.blank(&field.slot.shape),
                Some(Member::Held(term)) => self.deliver(term, &field.slot.shape)?,
                // The slots are equal, so whatever fills a missing field's slot can be copied
                // without a test.
                Some(&Member::Stored(address, own)) if own.slot == field.slot => {
                    self.load_term(&own.slot, address, own.offset)
                }
                Some(&Member::Stored(address, own)) => {
                    let is_there = self.with(Binary::Eq, missing, 0);
                    let (draft, content) = self.draft(|b| {
                        let content = b.load_term(&own.slot, address, own.offset);
                        b.deliver(&content, &field.slot.shape)
                    });
                    let blank = self.blank(&field.slot.shape);
                    Term {
                        parts: self.join(is_there, (draft, content?.parts), (Draft::default(), blank.parts)),
                        ..blank
                    }
                }
            };
            words.extend(field.missing_offset.map(|_| self.term(missing)).into_iter().chain([content]));
        }
        if let Some(rest) = &wanted.rest {
            words.push(match self.rest(record) {
                Some(own) => self.deliver(&own, &rest.slot.shape)?,
                None => self.blank(&rest.slot.shape),
            });
        }
        let mut words = Term::tuple(words);
        words.parts = words.parts.iter().map(|&part| self.canonical(part)).collect();
        let address = self.list(words.shape.clone(), &[words]).parts[0];
        Some(Term::new(Shape::Record(wanted.clone()), [address]))
    }

    /// The map of the keys that `record` has beside its fields, if it has one.
    pub fn rest(&mut self, record: &Term) -> Option<Term> {
        record.shape.rest().map(|rest| self.load_field(record.parts[0], rest))
    }
}
