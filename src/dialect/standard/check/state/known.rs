//! What is known of lists, records and numbers before the formula runs.

use std::sync::Arc;

use crate::layout::Shape;
use crate::runtime::{Constant, Indexes};
use crate::support::hash::{HashMap, IdMap};
use crate::tree::{Args, NodeId, Op, Program, Term};
use crate::value::Word;

#[derive(Default)]
pub(crate) struct Constants {
    /// Where each constant list and record lies, by its parts.
    pub homes: HashMap<Args, Home>,
    /// The hash indexes of the lists that were written out.
    pub indexes: Indexes,
    /// The routine of each pattern that has been compiled.
    #[cfg(feature = "patterns")]
    pub patterns:
        HashMap<(crate::runtime::text::regex::Purpose, String), crate::runtime::text::regex::Compiled>,
    /// The value of each node that has been asked for, if constants decide it.
    words: IdMap<NodeId, Option<Word>>,
}

pub(crate) enum Home {
    Host(Arc<Constant>),
    /// Among the program's assets.
    Written,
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
    pub fn word(&mut self, program: &Program, node: NodeId) -> Option<Word> {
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
    pub fn is_settled(&mut self, program: &Program, node: NodeId) -> bool {
        match program[node].op {
            Op::Require(_) => self.word(program, program[node].args[0]) == Some(1),
            _ => self.word(program, node).is_some(),
        }
    }
}
