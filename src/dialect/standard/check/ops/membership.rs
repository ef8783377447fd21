//! Constant lists and records, and `in` a list.

use crate::dialect::shared::Checked;
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::known::Home;
use crate::dialect::standard::check::state::value::{Operand, Val};
use crate::dialect::standard::syntax::Comparison;
use crate::layout::{Field, Shape};
use crate::runtime::{Missing, Search, marshal};
use crate::tree::{Build, Draft, NodeId, Term};
use crate::value::Scalar;

impl<'a> Checker<'a> {
    /// The list of `elements`, which have `shape` and come of `work`. If they are constant numbers,
    /// times or texts they are replaced by their values, and nothing is left to do when the formula runs.
    pub fn written_list(&mut self, work: Draft, shape: Shape, elements: &mut [Term]) -> Term {
        let (constants, program) = (&mut self.constants, &self.b.program);
        let parts = elements.iter().flat_map(|element| &element.parts);
        let words: Option<Vec<_>> = match shape {
            Shape::Scalar(_) | Shape::Text | Shape::Time(_) => {
                parts.map(|&part| constants.word(program, part)).collect()
            }
            _ => None,
        };
        if words.is_none() || !work.0.iter().all(|&node| constants.is_settled(program, node)) {
            self.b.splice(work);
        }
        let Some(words) = words else { return self.b.list(shape, elements) };
        for (part, &word) in elements.iter_mut().flat_map(|element| &mut element.parts).zip(&words) {
            *part = self.b.word(self.b.ty(*part), word);
        }
        if shape == Shape::Text {
            // A search of the list hashes each of its texts.
            words.chunks(2).for_each(|text| self.b.count_bytes(text[1] as usize));
        }
        let list = self.b.constant_list(shape, &words);
        self.constants.homes.insert(list.parts.clone(), Home::Written);
        list
    }

    /// A field of `record`, which is read now if the record is a constant that has it.
    pub fn load_field(&mut self, record: &Term, field: &Field) -> Term {
        let (Some(Home::Host(constant)), Some(address)) =
            (self.constants.homes.get(&record.parts), self.b.program.constant(record.parts[0]))
        else {
            return self.b.load_field(record.parts[0], field);
        };
        let address = address as *const u8;
        // SAFETY: the record lies in the constant, which never changes, and has this field.
        let (missing, words) = unsafe {
            (Missing::at(address, field), marshal::parts_at(address.add(field.offset), &field.slot))
        };
        if missing.is_some() {
            return self.b.load_field(record.parts[0], field);
        }
        let parts = field.slot.shape.parts().into_iter().zip(words).map(|(ty, word)| self.b.word(ty, word));
        let content = Term::new(field.slot.shape.clone(), parts);
        self.constants.adopt(&content, &constant.clone());
        content
    }

    /// `wanted in list`, if that is a constant list of numbers, times or texts which `wanted` compares with.
    fn constant_member(&mut self, wanted: &Operand<'a>, list: &Operand<'a>) -> Checked<Option<NodeId>> {
        let Val::Term(Term { shape: Shape::List(slot), parts }) = &list.val else { return Ok(None) };
        if !self.constants.homes.contains_key(parts) {
            return Ok(None);
        }
        let (wanted, search) = match slot.shape {
            Shape::Text if wanted.val.shape() == Some(&Shape::Text) => (self.term(wanted)?, Search::Text),
            Shape::Scalar(element) if wanted.val.is_numeric() && !wanted.val.is_exact() => {
                let number = self.number(wanted)?;
                let read_as = if element.is_float() { self.float_type() } else { Scalar::I64 };
                (self.b.term(number), Search::Number { element, read_as, wanted: self.b.ty(number) })
            }
            Shape::Time(time) if let Some((_, count)) = wanted.val.time().filter(|&(own, _)| own == time) => {
                (
                    self.b.term(count),
                    Search::Number { element: Scalar::I64, read_as: Scalar::I64, wanted: Scalar::I64 },
                )
            }
            _ => return Ok(None),
        };
        let indexes = match &self.constants.homes[parts] {
            Home::Host(constant) => &constant.indexes,
            Home::Written => &self.constants.indexes,
        };
        let words = [0, 1].map(|part| self.b.program.constant(parts[part]).expect("the list is a constant"));
        // SAFETY: the list lies in the constant or the program that these indexes are of, as `slot` says.
        let members = unsafe { indexes.members(words, search) };
        Ok(members.map(|members| self.b.is_among(&wanted, &members)))
    }

    pub fn member(&mut self, wanted: &Operand<'a>, list: &Operand<'a>) -> Checked<NodeId> {
        let has_no_null = matches!(list.val.shape(), Some(Shape::List(slot)) if !slot.shape.is_nullable());
        if has_no_null && matches!(wanted.val.shape(), Some(Shape::Optional(_))) {
            let (present, wanted) = self.open(wanted);
            return self.and_then(present, |this| this.member(&wanted, list));
        }
        if let Some(found) = self.constant_member(wanted, list)? {
            return Ok(found);
        }
        let no = self.b.constant(false);
        let equals =
            |this: &mut Self, element: Operand<'a>| this.compare(Comparison::Equal, wanted, &element);
        match self.written(list) {
            Some(elements) => elements
                .into_iter()
                .try_fold(no, |found, next| self.or_else(found, |this| equals(this, next))),
            None if list.val.shape() == Some(&Shape::list(Shape::Never)) => Ok(no),
            None => self.find(list, equals),
        }
    }
}
