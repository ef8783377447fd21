//! Prints a program for `explain`: one expression where that reads well, named steps elsewhere.

pub(super) mod stack_code;

use std::fmt::{self, Write};

use super::*;
use crate::support::hash::IdMap;
use crate::support::stack::descend;
use crate::value::Value;

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut printer =
            Printer { names: self.names(), uses: self.uses(), pending: IdMap::default(), out: f };
        for (index, function) in self.functions.iter().enumerate() {
            let params: Vec<_> =
                function.params.iter().enumerate().map(|(n, ty)| format!("p{n}: {ty}")).collect();
            writeln!(printer.out, "function f{index}({})", params.join(", "))?;
            printer.block(function.body, 1)?;
        }
        printer.block(self.main, 0)
    }
}

/// What to call the leaves and operations of a program.
pub(crate) struct Names<'a> {
    program: &'a Program,
    /// The parameters of `main`, which are the first nodes.
    params: Vec<String>,
    texts: IdMap<Word, &'a str>,
}

impl Program {
    pub fn names(&self) -> Names<'_> {
        let parts = |input: &Input| match input.shape.width() {
            1 => vec![input.name.clone()],
            width => (0..width).map(|part| format!("{}#{part}", input.name)).collect(),
        };
        let texts = self.assets.texts.iter().map(|text| (text.as_ptr() as Word, &**text)).collect();
        Names { program: self, params: self.inputs.iter().flat_map(parts).collect(), texts }
    }
}

impl Names<'_> {
    pub fn value(&self, node: NodeId) -> String {
        let Node { op, ty, .. } = self.program[node];
        match op {
            Op::Const(word) => match self.texts.get(&word).filter(|_| ty == Scalar::U64) {
                Some(text) => format!("{:?}", &text[..text.floor_char_boundary(80)]),
                None => Value::from_word(ty, word).to_string(),
            },
            Op::Param(index) => self.params.get(node.index()).cloned().unwrap_or_else(|| format!("p{index}")),
            _ => format!("t{}", node.0),
        }
    }

    /// The operation of `node`, in lower case.
    pub fn op(&self, node: NodeId) -> String {
        let callee = |callee| match callee {
            Callee::Direct(function) => format!("f{}", function.0),
            Callee::Indirect => "indirect".to_owned(),
        };
        let name = match self.program[node].op {
            Op::Unary(op) => format!("{op:?}"),
            Op::Binary(op) => format!("{op:?}"),
            Op::Checked(op, _) => format!("checked_{op:?}"),
            Op::Overflows(op) => format!("{op:?}_overflows"),
            Op::Cast => format!("to_{}", self.program[node].ty),
            Op::Math(function) => format!("{function:?}"),
            Op::Get(local) => format!("get_v{}", local.0),
            Op::Set(local) => format!("set_v{}", local.0),
            Op::ImmutableLoad(offset) | Op::MutableLoad(offset) => {
                format!("load_{}+{offset}", self.program[node].ty)
            }
            Op::Store(offset) => format!("store+{offset}"),
            Op::Routine(routine, _) => self.program.assets.routines[routine.index()].name.clone(),
            Op::Call(target) => format!("call_{}", callee(target)),
            Op::TailCall(target) => format!("tail_call_{}", callee(target)),
            Op::Address(function) => format!("address_f{}", function.0),
            other => format!("{other:?}").split('(').take(1).collect(),
        };
        name.to_lowercase()
    }
}

struct Printer<'a> {
    names: Names<'a>,
    uses: Vec<u32>,
    /// Expressions that will be printed where they are used.
    pending: IdMap<NodeId, String>,
    out: &'a mut dyn Write,
}

impl Printer<'_> {
    const WIDTH: usize = 100;

    fn list(&mut self, nodes: impl IntoIterator<Item = NodeId>) -> String {
        let text = |node| self.pending.remove(&node).unwrap_or_else(|| self.names.value(node));
        nodes.into_iter().map(text).collect::<Vec<_>>().join(", ")
    }

    fn line(&mut self, depth: usize, text: &str) -> fmt::Result {
        writeln!(self.out, "{:indent$}{text}", "", indent = 2 * depth.min(Self::WIDTH))
    }

    fn block(&mut self, block: BlockId, depth: usize) -> fmt::Result {
        let program = self.names.program;
        for &node in &program[block].nodes {
            let Node { op, args, width, .. } = &program[node];
            let text = format!("{}({})", self.names.op(node).to_uppercase(), self.list(args.iter().copied()));
            let is_operand = *width == 1 && self.uses[node.index()] == 1 && op.blocks().next().is_none();
            if is_operand && text.len() < Self::WIDTH && program.purity(*op) != Purity::Varying {
                self.pending.insert(node, text);
                continue;
            }
            let values = self.list(program.values(node));
            self.line(depth, &if *width == 0 { text } else { format!("{values} = {text}") })?;
            if let Op::If(first, second) | Op::While(first, second) = *op {
                descend(|| self.block(first, depth + 1))?;
                self.line(depth, if matches!(op, Op::If(..)) { "ELSE" } else { "DO" })?;
                descend(|| self.block(second, depth + 1))?;
            }
        }
        let results = self.list(program[block].results.iter().copied());
        if results.is_empty() { Ok(()) } else { self.line(depth, &results) }
    }
}
