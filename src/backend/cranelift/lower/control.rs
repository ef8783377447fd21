//! Lowers blocks, branches, loops and failure.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, BlockArg, InstBuilder, Value};
use smallvec::SmallVec;

use super::{Lower, VALID, Values};
use crate::backend::cranelift::scalar::machine_type;
use crate::runtime::Status;
use crate::support::stack::descend;
use crate::tree::{BlockId, FaultId, NodeId, Op};
use crate::value::Word;

impl Lower<'_> {
    pub fn block(&mut self, block: BlockId) -> Values {
        let block = &self.unit.program[block];
        self.nodes(&block.nodes, None);
        self.values(&block.results)
    }

    /// Lowers `nodes`, after which `tested` will be branched on. A conditional that only gives the
    /// next branch its condition is left to [`test`](Self::test), as in `a && b || c`.
    fn nodes(&mut self, nodes: &[NodeId], tested: Option<NodeId>) {
        let program = self.unit.program;
        let condition =
            |&node: &NodeId| matches!(program[node].op, Op::If(..)).then(|| program[node].args[0]);
        for (index, &node) in nodes.iter().enumerate() {
            let is_next_test = nodes.get(index + 1).map_or(tested, condition) == Some(node);
            if is_next_test
                && condition(&node).is_some()
                && program[node].width == 1
                && self.unit.uses[node.index()] == 1
            {
                self.values[node.index()] = None;
            } else {
                self.node(node);
            }
        }
    }

    /// Goes to the first of `targets` if `condition` holds, and otherwise to the second.
    fn test(&mut self, condition: NodeId, targets: [ir::Block; 2]) {
        let program = self.unit.program;
        match program[condition].op {
            Op::Const(holds) => _ = self.b.ins().jump(targets[usize::from(holds == 0)], &[]),
            Op::If(then, otherwise) if self.values[condition.index()].is_none() => {
                // An arm that is only a constant is its target. A block for each such arm of a long `a && b && …`
                // would make a ladder, whose dominators Cranelift takes quadratic time to find.
                let arms = [then, otherwise];
                let starts = arms.map(|arm| match self.lone_constant(arm) {
                    Some(holds) => targets[usize::from(holds == 0)],
                    None => self.b.create_block(),
                });
                descend(|| self.test(program[condition].args[0], starts));
                for (start, arm) in starts.into_iter().zip(arms).filter(|(start, _)| !targets.contains(start))
                {
                    self.enter(start);
                    descend(|| self.test_block(arm, targets));
                }
            }
            _ => {
                let holds = self.value(condition);
                self.b.ins().brif(holds, targets[0], &[], targets[1], &[]);
            }
        }
    }

    /// The result of `block`, if that is a constant and the block does nothing else.
    fn lone_constant(&self, block: BlockId) -> Option<Word> {
        let (program, block) = (self.unit.program, &self.unit.program[block]);
        let is_idle = block.nodes.iter().all(|&node| program.constant(node).is_some());
        program.constant(block.results[0]).filter(|_| is_idle)
    }

    fn test_block(&mut self, block: BlockId, targets: [ir::Block; 2]) {
        let block = &self.unit.program[block];
        self.nodes(&block.nodes, Some(block.results[0]));
        self.test(block.results[0], targets);
    }

    pub(super) fn conditional(&mut self, condition: NodeId, arms: [BlockId; 2]) -> Values {
        let (starts, end) = ([self.b.create_block(), self.b.create_block()], self.b.create_block());
        for &result in &self.unit.program[arms[0]].results {
            self.b.append_block_param(end, machine_type(self.unit.program[result].ty));
        }
        self.test(condition, starts);
        for (start, arm) in starts.into_iter().zip(arms) {
            self.enter(start);
            let results: SmallVec<[BlockArg; 4]> = self.block(arm).into_iter().map(BlockArg::Value).collect();
            self.b.ins().jump(end, &results);
        }
        self.enter(end);
        self.b.block_params(end).into()
    }

    /// Lowers a `While`. The loop is rotated: its test is lowered twice, so that each iteration
    /// takes one branch and not two.
    pub(super) fn repeat(&mut self, test: BlockId, body: BlockId) {
        let (top, end) = (self.b.create_block(), self.b.create_block());
        self.test_block(test, [top, end]);
        self.loaded.clear();
        self.b.switch_to_block(top);
        self.block(body);
        self.test_block(test, [top, end]);
        self.b.seal_block(top);
        self.enter(end);
    }

    /// The block that leaves the function once the status is set.
    pub fn exit(&mut self) -> ir::Block {
        *self.exit.get_or_insert_with(|| {
            let exit = self.b.create_block();
            self.b.set_cold_block(exit);
            exit
        })
    }

    pub fn fail_if(&mut self, condition: Value, fault: FaultId) {
        let (good, bad) = (self.b.create_block(), self.b.create_block());
        self.b.ins().brif(condition, bad, &[], good, &[]);
        self.fail(bad, fault, &[]);
        self.enter(good);
    }

    /// Fills `block` with the failure of `fault`.
    pub(super) fn fail(&mut self, block: ir::Block, fault: FaultId, details: &[Value]) {
        self.b.set_cold_block(block);
        self.enter(block);
        for (&detail, offset) in details.iter().zip((Status::DETAILS..).step_by(size_of::<Word>())) {
            self.b.ins().store(VALID, detail, self.context, offset);
        }
        let blame = *self.blame.get_or_insert_with(|| {
            let blame = self.b.create_block();
            self.b.append_block_param(blame, I64);
            self.b.set_cold_block(blame);
            blame
        });
        let fault =
            self.address(std::ptr::from_ref(&self.unit.program.assets.faults[fault.index()]) as usize);
        self.b.ins().jump(blame, &[fault.into()]);
    }
}
