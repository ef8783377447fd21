//! Register allocation for bytecode: each value of a function has a register while it is live.

use super::Register;
use crate::tree::{NodeId, Program};

pub(super) struct Registers {
    values: Vec<Value>,
    /// How many registers the function has so far.
    pub count: u32,
    free: Vec<Register>,
    /// For each loop that is open, the uses in it of values from outside. Those values stay live
    /// until the loop ends.
    loops: Vec<Vec<NodeId>>,
}

#[derive(Clone, Copy)]
struct Value {
    register: Register,
    uses_left: u32,
    /// How many loops enclose the value's definition.
    depth: u32,
}

impl Registers {
    pub fn new(program: &Program) -> Self {
        let value = |uses_left| Value { register: Register::default(), uses_left, depth: 0 };
        Self {
            values: program.uses().into_iter().map(value).collect(),
            count: 0,
            free: Vec::new(),
            loops: Vec::new(),
        }
    }

    pub fn start_function(&mut self, params: u32) {
        self.count = params;
        self.free.clear();
    }

    /// A register that nothing has used.
    pub fn fresh(&mut self) -> Register {
        self.count += 1;
        Register(self.count as i32 - 1)
    }

    /// Allocates a register to `node`. If nothing reads the node, its register is never freed.
    pub fn define(&mut self, node: NodeId) -> Register {
        let register = self.free.pop().unwrap_or_else(|| self.fresh());
        let value = &mut self.values[node.index()];
        (value.register, value.depth) = (register, self.loops.len() as u32);
        register
    }

    /// The register of `node`, which the next definition may take if this is its last use.
    pub fn read(&mut self, node: NodeId) -> Register {
        let value = &mut self.values[node.index()];
        match self.loops.get_mut(value.depth as usize) {
            Some(outermost) => outermost.push(node),
            None => {
                value.uses_left -= 1;
                self.free.extend((value.uses_left == 0).then_some(value.register));
            }
        }
        value.register
    }

    pub fn open_loop(&mut self) {
        self.loops.push(Vec::new());
    }

    pub fn close_loop(&mut self) {
        for node in self.loops.pop().into_iter().flatten() {
            self.read(node);
        }
    }
}
