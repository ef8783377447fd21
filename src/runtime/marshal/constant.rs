//! Values that are fixed before a formula is compiled.

use super::{Parts, encode};
use crate::layout::Shape;
use crate::runtime::{Config, Context, Heap, Indexes, Stop};
use crate::value::{Exact, Value};

/// A value together with the parts by which running code sees it.
pub(crate) struct Constant {
    pub shape: Shape,
    pub parts: Parts,
    /// The indexes of the lists in the value that formulas have searched.
    pub indexes: Indexes,
    /// The exact value of a number that a formula has defined from literals alone.
    pub literal_value: Option<Exact>,
    /// The parts point into the allocations of `value` and `_heap`.
    value: Value,
    _heap: Option<Box<Heap>>,
}

impl Constant {
    pub fn new(value: Value, shape: Shape) -> Result<Self, Stop> {
        let config = Config::for_copying();
        let (mut context, mut parts) = (Context::new(&config), Parts::new());
        encode(&mut context, &value, &shape, &mut |word| parts.push(word))?;
        Ok(Self {
            shape,
            parts,
            indexes: Indexes::default(),
            literal_value: None,
            value,
            _heap: context.into_heap(),
        })
    }

    pub fn value(&self) -> &Value {
        &self.value
    }
}

impl std::fmt::Debug for Constant {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.value.fmt(f)
    }
}
