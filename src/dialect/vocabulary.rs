//! What the host adds to a dialect.

use std::sync::Arc;

use super::Fractions;
use crate::layout::Shape;
use crate::runtime::{Constant, Routine};
use crate::support::hash::HashMap;

#[derive(Clone, Debug, Default)]
pub(crate) struct Vocabulary {
    pub constants: HashMap<String, Arc<Constant>>,
    pub functions: HashMap<String, Overloads>,
    pub implicit_multiplication: bool,
    pub fractions: Fractions,
}

/// The host's functions of one name, in order of their number of parameters.
#[derive(Clone, Debug, Default)]
pub(crate) struct Overloads(Vec<Arc<Import>>);

impl Overloads {
    /// Adds `import`, unless another has as many parameters.
    pub fn insert(&mut self, import: &Arc<Import>) -> bool {
        let place = self.0.binary_search_by_key(&import.params.len(), |other| other.params.len()).err();
        place.map(|place| self.0.insert(place, import.clone())).is_some()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Import> {
        self.0.iter().map(|import| &**import)
    }

    /// The one with `given` parameters, or else the one that takes any number of arguments.
    pub fn taking(&self, given: usize) -> Option<&Import> {
        let exact = self.iter().find(|import| import.params.len() == given);
        exact.or_else(|| self.iter().find(|import| import.variadic().is_some()))
    }
}

/// A function of the host's.
#[derive(Debug)]
pub(crate) struct Import {
    pub params: Vec<Shape>,
    pub result: Shape,
    pub routine: Arc<Routine>,
}

impl Import {
    /// The shape of each argument, if it takes one list and so also any number of its elements.
    pub fn variadic(&self) -> Option<&Shape> {
        match &self.params[..] {
            [Shape::List(slot)] => Some(&slot.shape),
            _ => None,
        }
    }

    /// How many arguments it can be given.
    pub fn takes(&self) -> std::ops::RangeInclusive<usize> {
        if self.variadic().is_some() { 0..=usize::MAX } else { self.params.len()..=self.params.len() }
    }
}
