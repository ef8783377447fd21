//! The definitions of earlier runs in an environment.

use std::sync::{Arc, OnceLock};

use crate::dialect::shared::Id;
use crate::dialect::standard::resolve::Resolved;
use crate::runtime::Constant;
use crate::support::hash::HashMap;

pub(crate) type Definitions = HashMap<String, Saved>;

/// Filled in once the run that defines it has succeeded.
pub(crate) type Cell = Arc<OnceLock<Arc<Constant>>>;

#[derive(Clone)]
pub(crate) enum Saved {
    Value(Cell),
    Lambda(Arc<SavedLambda>),
    /// A built-in or host function.
    Named(String),
}

pub(crate) struct SavedLambda {
    pub parsed: Arc<Resolved>,
    pub id: Id,
    pub captured: Definitions,
    /// The longest chain of lambdas that it holds, itself included.
    pub depth: usize,
}
