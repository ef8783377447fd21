//! The definitions that can be seen from each place.

use std::sync::Arc;

use smallvec::SmallVec;

use super::saved::{Definitions, SavedLambda};
use crate::hash::HashMap;

/// Every frame of definitions that checking has opened. None is ever closed, so that a lambda can
/// keep its place, and a lookup takes one step for each frame however long the frames are.
pub(crate) struct Frames<'a, V>(Vec<Frame<'a, V>>);

struct Frame<'a, V> {
    names: HashMap<&'a str, Meanings<V>>,
    outer: Option<Scope>,
    /// In an outermost frame, the definitions of earlier runs that can be seen.
    saved: Option<&'a Definitions>,
    /// The lambda of an earlier run that they were saved with.
    origin: Option<&'a Arc<SavedLambda>>,
}

/// The definitions of one name, with how many others in the frame come before each.
type Meanings<V> = SmallVec<[(u32, V); 1]>;

/// A place from which names are looked up: a frame, and how many of its definitions have been made.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Scope {
    frame: u32,
    defined: u32,
}

impl<'a, V> Frames<'a, V> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    pub fn open(&mut self, outer: Scope) -> Scope {
        self.push(Frame { names: HashMap::default(), outer: Some(outer), saved: None, origin: None })
    }

    pub fn open_root(
        &mut self,
        saved: Option<&'a Definitions>,
        origin: Option<&'a Arc<SavedLambda>>,
    ) -> Scope {
        self.push(Frame { names: HashMap::default(), outer: None, saved, origin })
    }

    fn push(&mut self, frame: Frame<'a, V>) -> Scope {
        self.0.push(frame);
        Scope { frame: self.0.len() as u32 - 1, defined: 0 }
    }

    /// Adds to the end of a frame, where `scope` must be.
    pub fn define(&mut self, scope: &mut Scope, name: &'a str, val: V) {
        self.0[scope.frame as usize].names.entry(name).or_default().push((scope.defined, val));
        scope.defined += 1;
    }

    fn enclosing(&self, scope: Scope) -> impl Iterator<Item = (&Frame<'a, V>, u32)> {
        std::iter::successors(Some(scope), |scope| self.0[scope.frame as usize].outer)
            .map(|scope| (&self.0[scope.frame as usize], scope.defined))
    }

    pub fn get(&self, scope: Scope, name: &str) -> Option<&V> {
        self.enclosing(scope).find_map(|(frame, defined)| {
            let definitions = frame.names.get(name)?;
            definitions[..definitions.partition_point(|&(order, _)| order < defined)]
                .last()
                .map(|(_, val)| val)
        })
    }

    /// What tells the definition of `name` from any other of that name, even one that no frame has.
    pub fn definition(&self, mut scope: Scope, name: &str) -> Scope {
        loop {
            let frame = &self.0[scope.frame as usize];
            let orders = frame.names.get(name).into_iter().flatten().map(|&(order, _)| order);
            match (orders.rev().find(|&order| order < scope.defined), frame.outer) {
                (None, Some(outer)) => scope = outer,
                (order, _) => return Scope { defined: order.unwrap_or(u32::MAX), ..scope },
            }
        }
    }

    pub fn saved(&self, scope: Scope) -> Option<&'a Definitions> {
        self.enclosing(scope).find_map(|(frame, _)| frame.saved)
    }

    pub fn origin(&self, scope: Scope) -> Option<&'a Arc<SavedLambda>> {
        self.enclosing(scope).find_map(|(frame, _)| frame.origin)
    }

    pub fn names(&self, scope: Scope) -> impl Iterator<Item = &'a str> {
        self.enclosing(scope).flat_map(|(frame, defined)| {
            frame
                .names
                .iter()
                .filter(move |(_, definitions)| definitions[0].0 < defined)
                .map(|(&name, _)| name)
                .chain(frame.saved.into_iter().flat_map(|saved| saved.keys().map(String::as_str)))
        })
    }
}
