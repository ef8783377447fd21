//! What the host adds to a dialect.

use std::sync::Arc;

use super::Fractions;
use crate::hash::HashMap;
use crate::runtime::{Constant, Routine};
use crate::value::Shape;

#[derive(Clone, Debug, Default)]
pub(crate) struct Vocabulary {
    pub constants: HashMap<String, Arc<Constant>>,
    pub functions: HashMap<String, Arc<Import>>,
    pub implicit_multiplication: bool,
    pub fractions: Fractions,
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
