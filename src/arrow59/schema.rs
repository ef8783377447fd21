//! Takes a formula's inputs from the columns of a schema.

use arrow_schema::{Field, Schema};

use super::input::unsupported;
use super::types::input_type;
use crate::api::{Engine, Formula};
use crate::diagnostic::Error;
use crate::dialect::Outline;
use crate::support::hash::HashSet;
use crate::value::Type;

/// A formula, and the columns that it may read.
pub(super) struct Inputs<'a> {
    engine: &'a Engine,
    source: &'a str,
    schema: &'a Schema,
    outline: Outline,
    names: Vec<String>,
}

/// Gives the type of a column's input, from the type of its values.
type Declare<'a> = &'a dyn Fn(&Field, Type) -> Type;

impl<'a> Inputs<'a> {
    /// Fails if the formula names a column whose type formulas do not have.
    pub fn new(engine: &'a Engine, source: &'a str, schema: &'a Schema) -> Result<Self, Error> {
        let outline = engine.outline(source)?;
        let names = outline.variables();
        let is_unsupported =
            |field: &Field| names.contains(field.name()) && input_type(field.data_type()).is_none();
        match schema.fields().iter().find(|field| is_unsupported(field)) {
            Some(field) => Err(unsupported(field.name(), field.data_type())),
            None => Ok(Self { engine, source, schema, outline, names }),
        }
    }

    /// The columns that the formula reads.
    pub fn read(&self, declare: Declare<'_>) -> Vec<(&'a str, Type)> {
        self.named_or(&|name| self.outline.would_read(name), declare)
    }

    pub fn compile(&self, declare: Declare<'_>) -> Result<Formula, Error> {
        self.engine.compile(self.source, &self.read(declare)).map_err(|error| {
            // With every column in sight, a misspelt name gets a suggestion.
            let has_unknown_name = self.names.iter().any(|name| self.schema.column_with_name(name).is_none());
            has_unknown_name
                .then(|| self.engine.check(self.source, &self.named_or(&|_| true, declare)).err())
                .flatten()
                .unwrap_or(error)
        })
    }

    /// The columns that must be inputs, and the first of each other name that is `wanted`.
    fn named_or(&self, wanted: &dyn Fn(&str) -> bool, declare: Declare<'_>) -> Vec<(&'a str, Type)> {
        let mut offered = HashSet::default();
        (self.schema.fields().iter())
            .filter(|field| {
                self.names.contains(field.name()) || wanted(field.name()) && offered.insert(field.name())
            })
            .filter_map(|field| Some((field.name().as_str(), declare(field, input_type(field.data_type())?))))
            .collect()
    }
}
