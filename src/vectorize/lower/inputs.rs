//! Fetches the parts of each input, as its column holds them.

use std::ops::Range;

use super::{Lower, Value};
use crate::layout::{Access, BlockReader, View};
use crate::tree::NodeId;
use crate::value::Scalar;
use crate::vectorize::{Fetch, Field, Location, ScanMode, Work};

impl Lower<'_> {
    /// Binds the `params` of one input to its column. `None` if that can only be read a row at a time.
    pub(super) fn input(&mut self, params: Range<u32>, field: Field, mode: &ScanMode) -> Option<()> {
        let param = params.start;
        match mode {
            ScanMode::Uniform => {}
            ScanMode::Bits => self.numbers(param, field, Scalar::Bool),
            ScanMode::Texts => self.view(params, field, None),
            ScanMode::InPlace(slot) => match slot.access {
                Access::Direct => self.numbers(param, field, slot.shape.storage()?),
                Access::Inline => self.values[param as usize] = Some(Value::Address(field)),
                Access::View(view) => self.view(params, field, Some(view)),
            },
            ScanMode::Converted(_) | ScanMode::Values | ScanMode::Nested => return None,
        }
        Some(())
    }

    /// The fetch takes the parameter's own location, so that a dense column's address can go straight into the table.
    fn numbers(&mut self, param: u32, field: Field, ty: Scalar) {
        let numbers = self.graph.load(Fetch::Numbers(field, ty), Some(Location(param)), ty);
        self.values[param as usize] = Some(Value::Lanes(numbers));
    }

    /// Gives `nodes` the parts of the text, list, map, time, exact number or `Option` at `field`.
    pub(super) fn view(&mut self, nodes: Range<u32>, field: Field, view: Option<View>) {
        let last = match view.map(|view| (view, view.0.block)) {
            Some((view, BlockReader::Encoded(_))) => return self.encoded(nodes, field, view),
            Some((view, BlockReader::Optional(_))) => {
                self.optional(field, view, self.program[NodeId(nodes.end - 1)].ty).map(Some)
            }
            Some((view, BlockReader::Lengths(_))) => [None, Some(Value::Length(field, view))],
            Some((_, BlockReader::Texts(_))) | None => [Some(Value::Text(field, view)); 2],
        };
        self.values[nodes.end as usize - 2..][..2].copy_from_slice(&last);
        if let (Some(view), 3) = (view, nodes.len()) {
            let is_present = self.graph.load(Fetch::Presence(field, view), None, Scalar::Bool);
            self.values[nodes.start as usize] = Some(Value::Lanes(is_present));
        }
    }

    /// The flag and the value of an optional scalar. One pass over the column fetches both.
    fn optional(&mut self, field: Field, view: View, ty: Scalar) -> [Value; 2] {
        let ([presence, _], graph) = (self.companions(field, view), &mut self.graph);
        let number = graph.load(Fetch::Planes { field, view, ty, second: None, presence }, None, ty);
        [graph.step(Work::Load(presence), Scalar::Bool, &[]), number].map(Value::Lanes)
    }

    fn encoded(&mut self, nodes: Range<u32>, field: Field, view: View) {
        let ([presence, second], ty) = (self.companions(field, view), Scalar::I64);
        let first = self.graph.fetch(Fetch::Planes { field, view, ty, second: Some(second), presence }, None);
        let parts = [(presence, Scalar::Bool), (first, ty), (second, ty)];
        for (node, &(location, ty)) in nodes.zip(&parts[usize::from(view.0.presence.is_none())..]) {
            self.values[node as usize] = Some(Value::Lanes(self.graph.step(Work::Load(location), ty, &[])));
        }
    }

    fn companions(&mut self, field: Field, view: View) -> [Location; 2] {
        let graph = &mut self.graph;
        *self.companions.entry((field, view)).or_insert_with(|| [graph.location(), graph.location()])
    }
}
