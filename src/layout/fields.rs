//! How the fields of a record lie in memory.
#![allow(missing_docs)]

use super::slot::WORD;
use super::{Shape, Slot};

#[derive(Clone, Debug, PartialEq)]
pub struct RecordShape {
    pub name: String,
    pub fields: Vec<Field>,
    /// A map of the other keys of a document's object, if they are looked up.
    pub rest: Option<Field>,
    pub origin: Origin,
}

/// Who has laid a record out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    /// The host, in a struct. If the struct's type is given, the record can be passed to a host function that takes
    /// that type.
    Struct(Option<std::any::TypeId>),
    Own,
    /// As `Own`, for an object of a document. Any field that it does not have is null.
    Document,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub name: String,
    pub offset: usize,
    pub slot: Slot,
    /// The offset of the word that says whether and why the field is [missing](crate::runtime::Missing).
    /// `None` if the field is always there.
    pub missing_offset: Option<usize>,
}

impl RecordShape {
    /// What messages call a record that has no declared type.
    pub(crate) const ANONYMOUS: &str = "record";

    /// Lays out fields, any of which may be missing.
    pub(crate) fn new<'a>(name: &str, fields: impl Iterator<Item = (&'a str, Shape)>) -> Self {
        let mut record = Self::empty(name, Origin::Own);
        fields.for_each(|(name, shape)| _ = record.push(name, shape, true));
        record
    }

    pub(crate) fn empty(name: &str, origin: Origin) -> Self {
        Self { name: name.to_owned(), fields: Vec::new(), rest: None, origin }
    }

    /// Appends a field: a word for `Missing` if it can be missing, then a word for each part.
    pub(crate) fn push(&mut self, name: &str, shape: Shape, can_be_missing: bool) -> &Field {
        let field = self.next(name, shape, can_be_missing);
        self.fields.push_mut(field)
    }

    /// Ends the record with the map of its other keys.
    pub(crate) fn push_rest(&mut self, map: Shape) -> &Field {
        self.rest.insert(self.next("", map, false))
    }

    fn next(&self, name: &str, shape: Shape, can_be_missing: bool) -> Field {
        let start = self.fields.last().map_or(0, |last| last.offset + last.slot.shape.width() * WORD);
        let offset = if can_be_missing { start + WORD } else { start };
        Field {
            name: name.to_owned(),
            offset,
            slot: Slot::direct(shape),
            missing_offset: can_be_missing.then_some(start),
        }
    }

    /// The bytes up to the end of the last field.
    pub(crate) fn size(&self) -> usize {
        let fields = self.fields.iter().chain(&self.rest);
        fields.map(|field| field.offset + field.slot.size).max().unwrap_or(0)
    }
}
