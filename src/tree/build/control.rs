//! Builds the nodes that hold blocks: conditionals, loops and functions.

use crate::limits::Limit;
use crate::runtime::Problem;
use crate::support::stack::descend;
use crate::tree::*;

/// Nodes that have been built, but not yet given a place. Dropping a draft discards them.
#[derive(Default)]
pub(crate) struct Draft(pub Vec<NodeId>);

/// Anything that builds a tree, so that the closures which fill blocks can use all of it.
pub(crate) trait Build: Sized {
    fn builder(&mut self) -> &mut Builder;

    /// Builds nodes into a draft, and not into the current block.
    fn draft<T>(&mut self, fill: impl FnOnce(&mut Self) -> T) -> (Draft, T) {
        let mut draft = Draft::default();
        let outcome = self.extend(&mut draft, fill);
        (draft, outcome)
    }

    /// Builds more nodes at the end of `draft`.
    fn extend<T>(&mut self, draft: &mut Draft, fill: impl FnOnce(&mut Self) -> T) -> T {
        std::mem::swap(&mut self.builder().open, &mut draft.0);
        let span = self.builder().span;
        let outcome = descend(|| fill(self));
        std::mem::swap(&mut self.builder().at(span).open, &mut draft.0);
        outcome
    }

    /// Runs one of two blocks, whose results have the same types.
    fn branch(
        &mut self,
        condition: NodeId,
        then: impl FnOnce(&mut Self) -> Args,
        otherwise: impl FnOnce(&mut Self) -> Args,
    ) -> Args {
        let (then, otherwise) = (self.draft(then), self.draft(otherwise));
        self.builder().join(condition, then, otherwise)
    }

    /// Runs a block only if `condition` holds.
    fn when<T>(&mut self, condition: NodeId, fill: impl FnOnce(&mut Self) -> T) -> T {
        let (then, outcome) = self.draft(fill);
        self.builder().join(condition, (then, Args::new()), Default::default());
        outcome
    }

    /// `first && second`, where `second` runs only if it matters.
    fn and_then<E>(
        &mut self,
        first: NodeId,
        second: impl FnOnce(&mut Self) -> Result<NodeId, E>,
    ) -> Result<NodeId, E> {
        let (draft, second) = self.draft(second);
        let no = Args::from_slice(&[self.builder().constant(false)]);
        Ok(self.builder().join(first, (draft, Args::from_slice(&[second?])), (Draft::default(), no))[0])
    }

    /// `first || second`, where `second` runs only if it matters.
    fn or_else<E>(
        &mut self,
        first: NodeId,
        second: impl FnOnce(&mut Self) -> Result<NodeId, E>,
    ) -> Result<NodeId, E> {
        let (draft, second) = self.draft(second);
        let yes = Args::from_slice(&[self.builder().constant(true)]);
        Ok(self.builder().join(first, (Draft::default(), yes), (draft, Args::from_slice(&[second?])))[0])
    }

    /// Gives a declared function its body, which may use no node from outside but constants.
    fn define<E>(
        &mut self,
        function: FunctionId,
        body: impl FnOnce(&mut Self, &[NodeId]) -> Result<Args, E>,
    ) -> Result<(), E> {
        let builder = self.builder();
        let params = builder.params(&builder.program.functions[function.index()].params.clone());
        let (body, results) = self.draft(|this| body(this, &params));
        let builder = self.builder();
        let cost = builder.constant(builder.program.cost(&body.0) + CALL_COST);
        let (mut whole, ()) = builder.draft(|builder| builder.spend(cost));
        whole.0.extend(body.0);
        let block = builder.program.functions[function.index()].body;
        builder.program[block] = Block { nodes: whole.0, results: results? };
        builder.mark_tail_calls(block);
        Ok(())
    }
}

/// The steps that a call costs, beside those of its body.
const CALL_COST: i64 = 4;

impl Build for Builder {
    fn builder(&mut self) -> &mut Builder {
        self
    }
}

impl Builder {
    /// Runs the nodes of `draft` next.
    pub fn splice(&mut self, draft: Draft) {
        self.open.extend(draft.0);
    }

    /// Builds nodes at the start of a finished `block`.
    pub fn prepend(&mut self, block: BlockId, fill: impl FnOnce(&mut Self)) {
        let (draft, ()) = self.draft(fill);
        self.program[block].nodes.splice(..0, draft.0);
    }

    /// Takes back every node of the block that is being built.
    pub fn withdraw(&mut self) -> Draft {
        Draft(std::mem::take(&mut self.open))
    }

    fn place(&mut self, (draft, results): (Draft, Args)) -> BlockId {
        BlockId::push(&mut self.program.blocks, Block { nodes: draft.0, results })
    }

    /// Runs one of two drafts, each given with its results.
    pub fn join(&mut self, condition: NodeId, then: (Draft, Args), otherwise: (Draft, Args)) -> Args {
        let types = self.program.types(&then.1);
        debug_assert_eq!(types, self.program.types(&otherwise.1));
        let op = Op::If(self.place(then), self.place(otherwise));
        self.push_many(op, &[condition], &types)
    }

    /// Runs `body` for as long as the test gives true. The caller must make the loop spend steps,
    /// or nothing bounds it.
    pub fn repeat(&mut self, (test, go_on): (Draft, NodeId), body: Draft) {
        let op = Op::While(self.place((test, Args::from_slice(&[go_on]))), self.place((body, Args::new())));
        self.push_many(op, &[], &[]);
    }

    pub fn spend(&mut self, steps: NodeId) {
        let fault = self.fault(Problem::Limit(Limit::Steps));
        self.push_many(Op::Spend(fault), &[steps], &[]);
    }

    /// Declares a function, so that it can be called before and while it is
    /// [defined](Build::define).
    pub fn declare(&mut self, params: Vec<Scalar>) -> FunctionId {
        let (body, too_deep) = (self.place(Default::default()), self.fault(Problem::Limit(Limit::CallDepth)));
        FunctionId::push(&mut self.program.functions, Function { params, body, too_deep })
    }

    fn mark_tail_calls(&mut self, body: BlockId) {
        let mut tails = vec![body];
        while let Some(block) = tails.pop() {
            let Block { nodes, results } = &self.program[block];
            let Some(&last) =
                nodes.last().filter(|&&last| self.program.values(last).eq(results.iter().copied()))
            else {
                continue;
            };
            match self.program[last].op {
                Op::Call(callee) => self.program[last].op = Op::TailCall(callee),
                Op::If(then, otherwise) => tails.extend([then, otherwise]),
                _ => {}
            }
        }
    }
}

impl Program {
    /// The most steps that one run of `nodes` takes, leaving out what their loops and calls spend.
    pub fn cost(&self, nodes: &[NodeId]) -> i64 {
        let block = |block: BlockId| descend(|| self.cost(&self[block].nodes));
        let cost = |&node: &NodeId| match self[node].op {
            Op::If(then, otherwise) => 1 + block(then).max(block(otherwise)) + i64::from(self[node].width),
            Op::Math(function) => function.cost(),
            Op::Binary(Binary::Pow) | Op::Checked(Binary::Pow, _) => 10,
            Op::Routine(..) => 4 + self[node].args.len() as i64,
            Op::Call(_) | Op::TailCall(_) => self[node].args.len() as i64,
            _ => 1,
        };
        nodes.iter().map(cost).sum()
    }
}
