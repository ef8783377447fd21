//! Projections: what a formula reads of a value, so that the rest of a document can be skipped.

use std::collections::BTreeMap;

/// The parts of a value that are read. They always include its kind, and all of a number, a boolean or a text. The kind is not
/// known beforehand, so a projection may speak of a list and of an object at once.
#[derive(Debug, Default)]
pub(crate) struct Projection {
    /// Whether the whole value is read, in which case the other fields are empty.
    pub is_whole: bool,
    pub fields: BTreeMap<String, Projection>,
    /// What is read of each element of a list. Without this they are only counted.
    pub elements: Option<Box<Projection>>,
    /// Whether the keys of an object matter, beyond those in `fields`.
    pub has_keys: bool,
    /// What is read of the value of each key.
    pub values: Option<Box<Projection>>,
    depth: usize,
}

impl Projection {
    pub const KIND: Self = Self {
        is_whole: false,
        fields: BTreeMap::new(),
        elements: None,
        has_keys: false,
        values: None,
        depth: 0,
    };

    pub fn whole() -> Self {
        Self { is_whole: true, ..Self::KIND }
    }

    /// The length of a list, or the keys of an object.
    pub fn keys() -> Self {
        Self { has_keys: true, ..Self::KIND }
    }

    pub fn of_field(name: String, field: Self) -> Self {
        Self::around(field, |field| Self { fields: [(name, field)].into(), ..Self::KIND })
    }

    /// Adds a field that the projection does not have yet.
    pub fn insert(&mut self, name: String, field: Self) {
        let mut own = Self::of_field(name, field);
        if own.is_whole || self.is_whole {
            *self = Self::whole();
        } else {
            self.depth = self.depth.max(own.depth);
            self.fields.append(&mut own.fields);
        }
    }

    pub fn of_elements(element: Option<Self>) -> Self {
        let list = |element| Self { elements: Some(Box::new(element)), ..Self::KIND };
        element.map_or(Self::KIND, |element| Self::around(element, list))
    }

    pub fn of_values(value: Option<Self>) -> Self {
        let object = |value| Self { values: Some(Box::new(value)), ..Self::keys() };
        value.map_or(Self::keys(), |value| Self::around(value, object))
    }

    /// Reading more than is needed is never wrong, so no projection has to be deep.
    fn around(inner: Self, wrap: impl FnOnce(Self) -> Self) -> Self {
        const DEEPEST: usize = 48;
        match inner.depth {
            DEEPEST.. => Self::whole(),
            depth => Self { depth: depth + 1, ..wrap(inner) },
        }
    }

    /// Adds what `other` reads. That takes from `allowance`, and with none left everything is read.
    pub fn absorb(&mut self, other: &Self, allowance: &mut usize) {
        if self.is_whole || other.is_whole || *allowance == 0 {
            *self = Self::whole();
            return;
        }
        *allowance -= 1;
        for (name, field) in &other.fields {
            if *allowance == 0 {
                *self = Self::whole();
                return;
            }
            *allowance = allowance.saturating_sub(name.len() / 32);
            self.fields.entry(name.clone()).or_default().absorb(field, allowance);
        }
        for (own, other) in [(&mut self.elements, &other.elements), (&mut self.values, &other.values)] {
            other.iter().for_each(|other| own.get_or_insert_default().absorb(other, allowance));
        }
        self.has_keys |= other.has_keys;
        self.depth = self.depth.max(other.depth);
    }
}

/// What a rule reads of each key of its document.
pub(crate) type Projections = BTreeMap<String, Projection>;

/// How a dialect binds a document to a formula's inputs.
#[derive(Clone, Copy)]
pub(crate) enum Binding {
    /// As its one input, with these fractions.
    Whole(super::Fractions),
    /// As an input for each key, with this type for the integers that fit it.
    Keys(crate::value::Scalar),
}

impl Binding {
    /// Whether a document's fractions are exact numbers.
    pub fn is_exact(self) -> bool {
        matches!(self, Self::Whole(super::Fractions::Exact))
    }
}
