//! The trie of the paths that a rule reads in a document. All the elements of a list are at one path.

use crate::dialect::{Projection, Projections};

/// The index of a path. Those past the end of [`PathTrie`] are within one that is read whole, and belong to
/// one document. A path comes after the one that holds it.
pub(super) type PathId = u32;

pub(super) const ROOT: PathId = 0;

pub(super) struct PathTrie(Vec<PathNode>);

pub(super) struct PathNode {
    pub parent: PathId,
    pub step: Step,
    pub is_whole: bool,
    /// The fields that are read, in order of the length of their names and then of those names.
    fields: Vec<(Box<str>, PathId)>,
    /// A bit for the length of each field's name, which rules out most other keys.
    lengths: u64,
    pub elements: Option<PathId>,
    pub others: Others,
}

/// How a path is reached from the one that holds it.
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
    Values(PathId),
}

impl PathTrie {
    pub fn new(projections: &Projections) -> Self {
        let mut paths = Self(vec![PathNode::new(ROOT, Step::Element)]);
        for (name, projection) in projections {
            paths.add_field(ROOT, name, &[projection]);
        }
        paths.0.iter_mut().for_each(|path| path.fields.sort_unstable_by(|a, b| order(&a.0, &b.0)));
        paths
    }

    pub fn all(&self) -> &[PathNode] {
        &self.0
    }

    /// The path `id`, unless it is read whole or is within one that is.
    #[inline]
    pub fn partial(&self, id: PathId) -> Option<&PathNode> {
        self.0.get(id as usize).filter(|path| !path.is_whole)
    }

    fn add_field(&mut self, parent: PathId, name: &str, projections: &[&Projection]) {
        let field = self.add(parent, Step::Field(name.into()), projections);
        let parent = &mut self.0[parent as usize];
        parent.fields.push((name.into(), field));
        parent.lengths |= length_bit(name);
    }

    /// Adds a path that meets all of `projections`.
    fn add(&mut self, parent: PathId, step: Step, projections: &[&Projection]) -> PathId {
        /// A field also has the projection of any value, so paths can multiply.
        const MOST: usize = 100_000;
        let id = self.0.len() as PathId;
        let is_whole = self.0.len() > MOST
            || projections.len() > 16
            || projections.iter().any(|projection| projection.is_whole);
        self.0.push(PathNode { is_whole, ..PathNode::new(parent, step) });
        if is_whole {
            return id;
        }
        let inner = |of: fn(&Projection) -> Option<&Projection>| {
            projections.iter().filter_map(|projection| of(projection)).collect::<Vec<_>>()
        };
        let (elements, values) = (
            inner(|projection| projection.elements.as_deref()),
            inner(|projection| projection.values.as_deref()),
        );
        let names: std::collections::BTreeSet<_> =
            projections.iter().flat_map(|projection| projection.fields.keys()).collect();
        for name in names {
            let own = projections.iter().filter_map(|projection| projection.fields.get(name));
            self.add_field(id, name, &own.chain(values.iter().copied()).collect::<Vec<_>>());
        }
        self.0[id as usize].elements = (!elements.is_empty()).then(|| self.add(id, Step::Element, &elements));
        self.0[id as usize].others = match projections.iter().any(|projection| projection.has_keys) {
            true if values.is_empty() => Others::Keys,
            true => Others::Values(self.add(id, Step::Value, &values)),
            false => Others::Nothing,
        };
        id
    }
}

impl PathNode {
    fn new(parent: PathId, step: Step) -> Self {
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
    pub fn field(&self, key: &str) -> Option<PathId> {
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
