//! The built-ins on maps and records.

use crate::dialect::shared::Checked;
use crate::dialect::shared::names::Given;
use crate::dialect::standard::check::{Builtin, Checker, Flow, Operand, Section, Val};
use crate::layout::Shape;
use crate::tree::{NodeId, Term};

#[rustfmt::skip]
pub(crate) static ROWS: Section = &[
    Builtin::new("keys", &["m"], "A list of the keys of a map or a record, in rising order",
        |c, x| c.map_or_record(&x[0]).map(|keyed| Val::Term(c.b.keys(&keyed)))).flow(Flow::Outside),
    Builtin::new("values", &["m"], "A list of its values, in the order of their keys",
        |c, x| c.values(&x[0])).flow(Flow::Values),
];

impl<'a> Checker<'a> {
    fn values(&mut self, operand: &Operand<'a>) -> Checked<Val<'a>> {
        let keyed = self.map_or_record(operand)?;
        let list = match self.value_shape(&keyed.shape, operand.span)? {
            Shape::Never => self.b.blank(&Shape::list(Shape::Null)),
            shape => {
                (self.b.map_entries(&keyed, &shape, |_, _, value| Some(value))).expect("the shape holds each")
            }
        };
        self.receive(&list, Given::Field("…"), operand.span)
    }

    /// How many keys a map or a record has.
    pub fn size(&mut self, operand: &Operand<'a>) -> Checked<NodeId> {
        let keyed = self.map_or_record(operand)?;
        let map: Option<Term> = match keyed.shape {
            Shape::Map(_) => Some(keyed.clone()),
            _ => self.b.rest(&keyed).filter(|_| keyed.shape.fields().next().is_none()),
        };
        Ok(map.unwrap_or_else(|| self.b.keys(&keyed)).length())
    }
}
