//! The places in a document that a rule reads. All the elements of a list are at one place.

use crate::dialect::{Projection, Projections};

/// The index of a place. Those past the end of [`Places`] are within one that is read whole, and belong to
/// one document. A place comes after the one that holds it.
pub(super) type PlaceId = u32;

pub(super) const ROOT: PlaceId = 0;

pub(super) struct Places(Vec<Place>);

pub(super) struct Place {
    pub parent: PlaceId,
    pub step: Step,
    pub is_whole: bool,
    /// In order of length, and then of name.
    fields: Vec<(Box<str>, PlaceId)>,
    /// A bit for the length of each field's name, which rules out most other keys.
    lengths: u64,
    pub elements: Option<PlaceId>,
    pub others: Others,
}

/// How a place is reached from the one that holds it.
#[derive(Clone)]
pub(super) enum Step {
    Field(Box<str>),
    Element,
    /// By any key that is not a field.
    Value,
}

/// What is read of the keys of an object that are not its fields.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Others {
    Nothing,
    Keys,
    Values(PlaceId),
}

impl Places {
    pub fn new(needs: &Projections) -> Self {
        let mut places = Self(vec![Place::new(ROOT, Step::Element)]);
        for (name, need) in needs {
            places.add_field(ROOT, name, &[need]);
        }
        places.0.iter_mut().for_each(|place| place.fields.sort_unstable_by(|a, b| order(&a.0, &b.0)));
        places
    }

    pub fn all(&self) -> &[Place] {
        &self.0
    }

    /// The place `id`, unless it is read whole or is within one that is.
    #[inline]
    pub fn partial(&self, id: PlaceId) -> Option<&Place> {
        self.0.get(id as usize).filter(|place| !place.is_whole)
    }

    fn add_field(&mut self, parent: PlaceId, name: &str, needs: &[&Projection]) {
        let field = self.add(parent, Step::Field(name.into()), needs);
        let parent = &mut self.0[parent as usize];
        parent.fields.push((name.into(), field));
        parent.lengths |= length_bit(name);
    }

    /// Adds a place that meets all of `needs`.
    fn add(&mut self, parent: PlaceId, step: Step, needs: &[&Projection]) -> PlaceId {
        /// A field also has the need of any value, so places can multiply.
        const MOST: usize = 100_000;
        let id = self.0.len() as PlaceId;
        let is_whole = self.0.len() > MOST || needs.len() > 16 || needs.iter().any(|need| need.is_whole);
        self.0.push(Place { is_whole, ..Place::new(parent, step) });
        if is_whole {
            return id;
        }
        let inner = |of: fn(&Projection) -> Option<&Projection>| {
            needs.iter().filter_map(|need| of(need)).collect::<Vec<_>>()
        };
        let (elements, values) =
            (inner(|need| need.elements.as_deref()), inner(|need| need.values.as_deref()));
        let names: std::collections::BTreeSet<_> = needs.iter().flat_map(|need| need.fields.keys()).collect();
        for name in names {
            let own = needs.iter().filter_map(|need| need.fields.get(name));
            self.add_field(id, name, &own.chain(values.iter().copied()).collect::<Vec<_>>());
        }
        self.0[id as usize].elements = (!elements.is_empty()).then(|| self.add(id, Step::Element, &elements));
        self.0[id as usize].others = match needs.iter().any(|need| need.has_keys) {
            true if values.is_empty() => Others::Keys,
            true => Others::Values(self.add(id, Step::Value, &values)),
            false => Others::Nothing,
        };
        id
    }
}

impl Place {
    fn new(parent: PlaceId, step: Step) -> Self {
        Self {
            parent,
            step,
            is_whole: false,
            fields: Vec::new(),
            lengths: 0,
            elements: None,
            others: Others::Nothing,
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|(name, _)| &**name)
    }

    #[inline]
    pub fn field(&self, key: &str) -> Option<PlaceId> {
        const FEW: usize = 8;
        match self.fields.len() {
            _ if self.lengths & length_bit(key) == 0 => None,
            ..=FEW => self.fields.iter().find(|(name, _)| is_same(name, key)).map(|&(_, id)| id),
            _ => self
                .fields
                .binary_search_by(|(name, _)| order(name, key))
                .ok()
                .map(|index| self.fields[index].1),
        }
    }
}

/// Keys are short, and most that differ do so at once, so this is quicker than a call of `memcmp`.
#[inline]
fn is_same(a: &str, b: &str) -> bool {
    a.len() == b.len() && a.bytes().zip(b.bytes()).all(|(a, b)| a == b)
}

#[inline]
fn length_bit(name: &str) -> u64 {
    1 << (name.len() % 64)
}

fn order(a: &str, b: &str) -> std::cmp::Ordering {
    (a.len(), a).cmp(&(b.len(), b))
}
