//! Constant evaluation: works out what constants decide, without running the program.

use super::{Block, NodeId, Op, Program, Purity, multiply_add};
use crate::support::hash::IdMap;
use crate::support::stack::descend;
use crate::value::Word;

impl Program {
    /// The value of `result` once `nodes` have run, if constants decide it and they neither fail nor have effects.
    pub fn evaluate(&self, nodes: &[NodeId], result: NodeId) -> Option<Word> {
        self.evaluate_block(nodes, &[result], &mut IdMap::default()).map(|words| words[0])
    }

    fn evaluate_block(
        &self,
        nodes: &[NodeId],
        results: &[NodeId],
        known: &mut IdMap<NodeId, Word>,
    ) -> Option<Vec<Word>> {
        let words = |nodes: &[NodeId], known: &IdMap<_, _>| -> Option<Vec<_>> {
            nodes.iter().map(|node| self.constant(*node).or(known.get(node).copied())).collect()
        };
        for &node in nodes {
            match (self[node].op, words(&self[node].args, known)) {
                (Op::Require(_), Some(words)) if words[0] == 1 => {}
                (Op::If(then, otherwise), Some(words)) => {
                    let Block { nodes, results } = &self[if words[0] == 1 { then } else { otherwise }];
                    let values = descend(|| self.evaluate_block(nodes, results, known))?;
                    known.extend(self.values(node).zip(values));
                }
                (_, Some(words)) if let Some(word) = self.compute(node, &words) => {
                    _ = known.insert(node, word)
                }
                // The node's value is unknown, which matters only if it is used.
                (op, _) if matches!(self.purity(op), Purity::Total | Purity::Varying) => {}
                _ => return None,
            }
        }
        words(results, known)
    }

    /// What `node` gives for these operands, if that depends on nothing else and it does not fail.
    pub fn compute(&self, node: NodeId, words: &[Word]) -> Option<Word> {
        let operand = self[*self[node].args.first()?].ty;
        let float = |index: usize| f64::from_bits(words[index.min(words.len() - 1)]);
        Some(match self[node].op {
            Op::Unary(op) => op.apply(operand, words[0]),
            Op::Binary(op) => op.apply(operand, words[0], words[1]),
            Op::Checked(op, _) => op.checked(operand, words[0], words[1])?,
            Op::Overflows(op) => op.checked(operand, words[0], words[1]).is_none().into(),
            Op::Cast => operand.cast(words[0], self[node].ty),
            Op::Select => words[if words[0] == 1 { 1 } else { 2 }],
            Op::Fma => multiply_add(operand, [words[0], words[1], words[2]]),
            Op::Math(function) => function.compute(float(0), float(1)).to_bits(),
            _ => return None,
        })
    }
}
