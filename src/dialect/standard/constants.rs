//! Lists and records whose contents are known before the formula runs, and `in` such a list.

use std::sync::Arc;

use super::check::Checker;
use super::val::{Operand, Val};
use crate::dialect::shared::Checked;
use crate::hash::{HashMap, IdMap};
use crate::runtime::{Constant, Gap, Indexes, Search, marshal};
use crate::tree::{Args, Draft, NodeId, Op, Program, Term};
use crate::value::{Field, Scalar, Shape, Word};

#[derive(Default)]
pub(super) struct Constants {
    /// Where each constant list and record lies, by its parts.
    homes: HashMap<Args, Home>,
    /// Of the lists that were written out.
    indexes: Indexes,
    /// The value of each node that has been asked for, if constants decide it.
    words: IdMap<NodeId, Option<Word>>,
}

enum Home {
    Host(Arc<Constant>),
    /// In the program, with the bytes of its texts until the work of indexing them has been counted.
    Written {
        unpaid: usize,
    },
}

impl Constants {
    /// Notes that `term` is all or part of the host's `constant`.
    pub fn adopt(&mut self, term: &Term, constant: &Arc<Constant>) {
        match &term.shape {
            Shape::Tuple(_) => term.elements().iter().for_each(|element| self.adopt(element, constant)),
            // What takes no room may share its address with something else.
            Shape::List(slot) if slot.size == 0 => {}
            Shape::Record(record) if record.size() == 0 => {}
            Shape::List(_) | Shape::Record(_) => {
                self.homes.insert(term.parts.clone(), Home::Host(constant.clone()));
            }
            _ => {}
        }
    }

    /// The value of `node`, if it is arithmetic on constants that does not fail.
    fn word(&mut self, program: &Program, node: NodeId) -> Option<Word> {
        if let Some(word) = program.constant(node) {
            return Some(word);
        }
        let mut pending = vec![node];
        while let Some(&next) = pending.last() {
            let (args, waiting) = (&program[next].args, pending.len());
            if !self.words.contains_key(&next) {
                pending.extend(args.iter().filter(|arg| !self.words.contains_key(arg)));
                if pending.len() > waiting {
                    continue;
                }
                let operands: Option<Vec<_>> = args.iter().map(|arg| self.words[arg]).collect();
                self.words.insert(next, program.constant(next).or_else(|| program.compute(next, &operands?)));
            }
            pending.pop();
        }
        self.words[&node]
    }

    /// Whether running `node` would neither fail nor tell anything new.
    fn is_settled(&mut self, program: &Program, node: NodeId) -> bool {
        match program[node].op {
            Op::Require(_) => self.word(program, program[node].args[0]) == Some(1),
            _ => self.word(program, node).is_some(),
        }
    }
}

impl<'a> Checker<'a> {
    /// The list of `elements`, which have `shape` and come of `work`. If they are constant numbers or
    /// texts they are replaced by their values, and nothing is left to do when the formula runs.
    pub(super) fn written_list(&mut self, work: Draft, shape: Shape, elements: &mut [Term]) -> Term {
        let (constants, program) = (&mut self.constants, &self.b.program);
        let parts = elements.iter().flat_map(|element| &element.parts);
        let words: Option<Vec<_>> = match shape {
            Shape::Scalar(_) | Shape::Text => parts.map(|&part| constants.word(program, part)).collect(),
            _ => None,
        };
        if words.is_none() || !work.0.iter().all(|&node| constants.is_settled(program, node)) {
            self.b.splice(work);
        }
        let Some(words) = words else { return self.b.list(shape, elements) };
        for (part, &word) in elements.iter_mut().flat_map(|element| &mut element.parts).zip(&words) {
            *part = self.b.word(self.b.ty(*part), word);
        }
        let unpaid =
            if shape == Shape::Text { words.chunks(2).map(|text| text[1] as usize).sum() } else { 0 };
        let list = self.b.constant_list(shape, &words);
        self.constants.homes.insert(list.parts.clone(), Home::Written { unpaid });
        list
    }

    /// A field of `record`, which is read now if the record is a constant that has it.
    pub(super) fn load_field(&mut self, record: &Term, field: &Field) -> Term {
        let (Some(Home::Host(constant)), Some(address)) =
            (self.constants.homes.get(&record.parts), self.b.program.constant(record.parts[0]))
        else {
            return self.b.load_field(record.parts[0], field);
        };
        let address = address as *const u8;
        // SAFETY: the record lies in the constant, which never changes, and has this field.
        let (gap, words) =
            unsafe { (Gap::at(address, field), marshal::parts_at(address.add(field.offset), &field.slot)) };
        if gap.is_some() {
            return self.b.load_field(record.parts[0], field);
        }
        let parts = field.slot.shape.parts().into_iter().zip(words).map(|(ty, word)| self.b.word(ty, word));
        let content = Term::new(field.slot.shape.clone(), parts);
        self.constants.adopt(&content, &constant.clone());
        content
    }

    /// `wanted in list`, if that is a constant list of numbers or texts which `wanted` compares with.
    pub(super) fn constant_member(
        &mut self,
        wanted: &Operand<'a>,
        list: &Operand<'a>,
    ) -> Checked<Option<NodeId>> {
        /// Hashing and copying this much text is about as much work as a node.
        const BYTES_A_NODE: usize = 32;
        let Val::Term(Term { shape: Shape::List(slot), parts }) = &list.val else { return Ok(None) };
        let unpaid = match self.constants.homes.get_mut(parts) {
            Some(Home::Written { unpaid }) => std::mem::take(unpaid),
            Some(Home::Host(_)) => 0,
            None => return Ok(None),
        };
        self.charge(unpaid / BYTES_A_NODE, list.span)?;
        let (wanted, search) = match slot.shape {
            Shape::Text if wanted.val.shape() == Some(&Shape::Text) => (self.term(wanted)?, Search::Text),
            Shape::Scalar(element) if wanted.val.is_numeric() => {
                let number = self.number(wanted)?;
                let read_as = if element.is_float() { self.float_type() } else { Scalar::I64 };
                (self.b.term(number), Search::Number { element, read_as, wanted: self.b.ty(number) })
            }
            _ => return Ok(None),
        };
        let indexes = match &self.constants.homes[parts] {
            Home::Host(constant) => &constant.indexes,
            Home::Written { .. } => &self.constants.indexes,
        };
        let words = [0, 1].map(|part| self.b.program.constant(parts[part]).expect("the list is a constant"));
        // SAFETY: the list lies in the constant or the program that these indexes are of, as `slot` says.
        let members = unsafe { indexes.members(words, search) };
        Ok(members.map(|members| self.b.is_among(&wanted, &members)))
    }
}
