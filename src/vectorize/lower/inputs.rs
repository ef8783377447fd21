//! Fetches the parts of each input, as its column holds them.

use std::ops::Range;

use super::{Lower, Value};
use crate::layout::View;
use crate::tree::NodeId;
use crate::value::Scalar;
use crate::vectorize::{Fetch, Field, Location, Source, Work};

impl Lower<'_> {
    pub(super) fn input(&mut self, params: Range<u32>, field: Field, source: Source) {
        let param = NodeId(params.start);
        let value = match source {
            Source::Fixed => return,
            Source::Numbers(ty) => {
                Value::Lanes(self.graph.load(Fetch::Numbers(field, ty), Some(Location(param.0)), ty))
            }
            Source::Records => Value::Address(field),
            Source::Texts => return self.view(params, field, None),
            Source::Viewed(view) => return self.view(params, field, Some(view)),
        };
        self.values[param.index()] = Some(value);
    }

    /// Gives `nodes` the parts of the text, list, map, time, exact number or option at `field`.
    pub(super) fn view(&mut self, nodes: Range<u32>, field: Field, view: Option<View>) {
        let last = match view {
            Some(view) if view.0.splits.is_some() => return self.planes(nodes, field, view),
            Some(view) if view.0.presence.is_some() && nodes.len() == 2 => {
                self.optional_number(field, view, self.program[NodeId(nodes.end - 1)].ty).map(Some)
            }
            Some(view) if view.0.texts.is_none() => [None, Some(Value::Length(field, view))],
            _ => [Some(Value::Text(field, view)); 2],
        };
        self.values[nodes.end as usize - 2..][..2].copy_from_slice(&last);
        if let (Some(view), 3) = (view, nodes.len()) {
            let is_present = self.graph.load(Fetch::Presence(field, view), None, Scalar::Bool);
            self.values[nodes.start as usize] = Some(Value::Lanes(is_present));
        }
    }

    /// Whether it is present, and its value. One pass over the column fetches both.
    fn optional_number(&mut self, field: Field, view: View, ty: Scalar) -> [Value; 2] {
        let ([presence, _], graph) = (self.companions(field, view), &mut self.graph);
        let number = graph.load(Fetch::Options { field, view, ty, presence }, None, ty);
        [graph.step(Work::Load(presence), Scalar::Bool, &[]), number].map(Value::Lanes)
    }

    fn planes(&mut self, nodes: Range<u32>, field: Field, view: View) {
        let [presence, second] = self.companions(field, view);
        let first = self.graph.fetch(Fetch::Planes { field, view, second, presence }, None);
        let parts = [(presence, Scalar::Bool), (first, Scalar::I64), (second, Scalar::I64)];
        for (node, &(place, ty)) in nodes.zip(&parts[usize::from(view.0.presence.is_none())..]) {
            self.values[node as usize] = Some(Value::Lanes(self.graph.step(Work::Load(place), ty, &[])));
        }
    }

    fn companions(&mut self, field: Field, view: View) -> [Location; 2] {
        let graph = &mut self.graph;
        *self.companions.entry((field, view)).or_insert_with(|| [graph.place(), graph.place()])
    }
}
