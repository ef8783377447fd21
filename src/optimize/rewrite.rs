//! The walk that the rewriting passes have in common: it rebuilds each block in place, node by
//! node.

use crate::tree::{Args, BlockId, Build, Builder, Draft, NodeId, Program, Term};

/// A program that is being rewritten, and what has become of its nodes.
pub(super) struct Rewriter {
    pub builder: Builder,
    replacements: Vec<NodeId>,
}

impl Rewriter {
    pub fn new(program: Program) -> Self {
        let replacements = (0..).map(NodeId).take(program.nodes.len()).collect();
        Self { builder: Builder::reopen(program), replacements }
    }

    /// Makes later nodes use `values` in place of those of `node`.
    pub fn replace(&mut self, node: NodeId, values: &[NodeId]) {
        self.replacements[node.index()..][..values.len()].copy_from_slice(values);
    }

    fn resolve(&self, node: NodeId) -> NodeId {
        self.replacements.get(node.index()).copied().unwrap_or(node)
    }

    /// The results of `block`, once its nodes have been visited.
    pub fn results(&self, block: BlockId) -> Args {
        self.builder.program[block].results.iter().map(|&result| self.resolve(result)).collect()
    }
}

pub(super) trait Pass: Build {
    fn rewriter(&mut self) -> &mut Rewriter;

    /// Keeps `node`, or builds others and replaces it. Its operands are up to date, but any blocks
    /// in it are the pass's to visit.
    fn visit(&mut self, node: NodeId);

    /// Called around each block whose nodes are not seen by what follows it.
    fn scoped<T>(&mut self, visit: impl FnOnce(&mut Self) -> T) -> T {
        visit(self)
    }

    fn visit_all(&mut self, nodes: Vec<NodeId>) {
        for node in nodes {
            let rewriter = self.rewriter();
            for index in 0..rewriter.builder.program[node].args.len() {
                rewriter.builder.program[node].args[index] =
                    rewriter.resolve(rewriter.builder.program[node].args[index]);
            }
            rewriter.builder.span = rewriter.builder.program[node].span;
            self.visit(node);
        }
    }

    /// Visits the nodes of `block` as if they stood in the current one, and returns its results.
    fn inline(&mut self, block: BlockId) -> Args {
        let nodes = std::mem::take(&mut self.builder().program[block].nodes);
        crate::support::stack::descend(|| self.visit_all(nodes));
        self.rewriter().results(block)
    }

    /// Visits the nodes of `block`, and takes them and its results out of it.
    fn extract(&mut self, block: BlockId) -> (Draft, Args) {
        self.scoped(|pass| pass.draft(|pass| pass.inline(block)))
    }

    /// Visits `block` where it stands.
    fn rebuild(&mut self, block: BlockId) {
        let (draft, results) = self.extract(block);
        self.builder().program[block] = crate::tree::Block { nodes: draft.0, results };
    }

    /// Keeps `node` as it is, after visiting any blocks in it.
    fn retain(&mut self, node: NodeId) {
        self.builder().program[node].op.blocks().for_each(|block| self.rebuild(block));
        self.builder().keep(node);
    }

    /// Visits every function and then `main`, and returns the result of `main`.
    fn visit_program(&mut self) -> Term {
        let main = self.builder().withdraw();
        for index in 0..self.builder().program.functions.len() {
            let body = self.builder().program.functions[index].body;
            self.rebuild(body);
        }
        self.visit_all(main.0);
        let rewriter = self.rewriter();
        Term { parts: rewriter.results(rewriter.builder.program.main), ..rewriter.builder.result() }
    }
}

/// Implements [`Build`] for a pass with a field `rewriter`.
macro_rules! builds_through_rewriter {
    ($pass:ty) => {
        impl $crate::tree::Build for $pass {
            fn builder(&mut self) -> &mut $crate::tree::Builder {
                &mut self.rewriter.builder
            }
        }
    };
}

pub(super) use builds_through_rewriter;
