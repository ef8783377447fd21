//! Prints a program as a stack machine would run it, for `explain`.

use std::fmt::{self, Write};

use super::Names;
use crate::support::stack::descend;
use crate::tree::{Block, BlockId, NodeId, Op, Program};

impl Program {
    /// One instruction a line.
    pub fn stack_code(&self) -> String {
        let mut lister =
            Lister { program: self, names: self.names(), uses: self.uses(), labels: 0, text: String::new() };
        for (index, function) in self.functions.iter().enumerate() {
            lister.line(format_args!("f{index}:"));
            lister.block(function.body);
        }
        if !self.functions.is_empty() {
            lister.line(format_args!("main:"));
        }
        lister.block(self.main);
        lister.text
    }
}

struct Lister<'a> {
    program: &'a Program,
    names: Names<'a>,
    uses: Vec<u32>,
    labels: u32,
    text: String,
}

impl Lister<'_> {
    fn block(&mut self, block: BlockId) {
        for step in steps_in_reverse(self.program, &self.program[block], &self.uses).into_iter().rev() {
            match step {
                Step::Push(node) => self.line(format_args!("push {}", self.names.value(node))),
                Step::Run(node) => descend(|| self.run(node)),
                Step::Save(node) => {
                    for value in self.program.values(node).rev() {
                        self.line(format_args!("pop {}", self.names.value(value)));
                    }
                }
            }
        }
    }

    fn run(&mut self, node: NodeId) {
        let (first, end) = (self.labels + 1, self.labels + 2);
        match self.program[node].op {
            Op::If(then, otherwise) => {
                self.labels = end;
                self.line(format_args!("jump_unless l{first}"));
                self.block(then);
                self.line(format_args!("jump l{end}\nl{first}:"));
                self.block(otherwise);
                self.line(format_args!("l{end}:"));
            }
            Op::While(test, body) => {
                self.labels = end;
                self.line(format_args!("l{first}:"));
                self.block(test);
                self.line(format_args!("jump_unless l{end}"));
                self.block(body);
                self.line(format_args!("jump l{first}\nl{end}:"));
            }
            _ => self.line(format_args!("{}", self.names.op(node))),
        }
    }

    fn line(&mut self, line: fmt::Arguments<'_>) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "{line}");
    }
}

enum Step {
    /// Push a leaf, or a value that was saved.
    Push(NodeId),
    /// Replace the operands on top of the stack by the node's values.
    Run(NodeId),
    /// Pop the node's values into slots.
    Save(NodeId),
}

/// The steps that leave the results of `block` on the stack, last first.
///
/// A value stays on the stack when its only use comes just as it is on top. Working backwards,
/// that is whenever the operand wanted next is the node that is due next.
fn steps_in_reverse(program: &Program, block: &Block, uses: &[u32]) -> Vec<Step> {
    let mut steps = Vec::with_capacity(2 * block.nodes.len() + block.results.len());
    let mut due = block.nodes.iter().copied().rev().peekable();
    let mut wanted = block.results.to_vec();
    loop {
        let node = match wanted.pop() {
            Some(operand) => {
                let stays = uses[operand.index()] == 1 && program[operand].width == 1;
                if !stays || due.next_if_eq(&operand).is_none() {
                    steps.push(Step::Push(operand));
                    continue;
                }
                operand
            }
            None => {
                let Some(node) = due.next() else { return steps };
                steps.push(Step::Save(node));
                node
            }
        };
        steps.push(Step::Run(node));
        wanted.extend_from_slice(&program[node].args);
    }
}
