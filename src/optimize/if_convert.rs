//! If-conversion: turns conditionals into straight-line code that computes both arms and selects.

use super::rewrite::{Pass, Rewriter, builds_through_rewriter};
use crate::tree::{Args, Binary, Build, NodeId, Op, Program, Purity, Unary};
use crate::value::Scalar;

/// If-converts `main`. A node that is not safe to speculate stays in a conditional of its own.
pub(crate) fn if_convert(program: Program) -> Program {
    let mut pass = IfConvert { rewriter: Rewriter::new(program), guard: None };
    let result = pass.visit_program();
    pass.rewriter.builder.finish(result)
}

struct IfConvert {
    rewriter: Rewriter,
    /// The predicate under which the nodes being visited would have run. `None` if they always run.
    guard: Option<NodeId>,
}

builds_through_rewriter!(IfConvert);

impl Pass for IfConvert {
    fn rewriter(&mut self) -> &mut Rewriter {
        &mut self.rewriter
    }

    fn scoped<T>(&mut self, visit: impl FnOnce(&mut Self) -> T) -> T {
        let guard = self.guard.take();
        let outcome = visit(self);
        self.guard = guard;
        outcome
    }

    fn visit(&mut self, node: NodeId) {
        let builder = &mut self.rewriter.builder;
        let (op, args) = (builder.program[node].op, builder.program[node].args.clone());
        let values = match (op, self.guard) {
            (Op::If(then, otherwise), outer) => {
                let mut arm = |block, condition| {
                    self.guard = Some(
                        outer.map_or(condition, |outer| self.builder().binary(Binary::And, outer, condition)),
                    );
                    let results = self.inline(block);
                    (results, self.builder().unary(Unary::Not, condition))
                };
                let (then, not_condition) = arm(then, args[0]);
                let (otherwise, _) = arm(otherwise, not_condition);
                self.guard = outer;
                then.iter().zip(&otherwise).map(|(&a, &b)| self.builder().select(args[0], a, b)).collect()
            }
            (Op::Checked(op, fault), _) => {
                let overflows = builder.push(Op::Overflows(op), &args, Scalar::Bool);
                let fits = builder.unary(Unary::Not, overflows);
                let fits = self.predicated(fits);
                self.builder().push_many(Op::Require(fault), &[fits], &[]);
                Args::from_slice(&[self.builder().binary(op, args[0], args[1])])
            }
            (Op::Require(_), _) => {
                self.builder().program[node].args[0] = self.predicated(args[0]);
                return self.retain(node);
            }
            (_, Some(guard)) if builder.program.purity(op) != Purity::Total => {
                let values: Args = builder.program.values(node).collect();
                let blanks = values.iter().map(|&value| builder.word(builder.ty(value), 0)).collect();
                let (draft, ()) = self.draft(|pass| pass.retain(node));
                self.builder().join(guard, (draft, values), (Default::default(), blanks))
            }
            _ => return self.retain(node),
        };
        self.rewriter.replace(node, &values);
    }
}

impl IfConvert {
    /// Weakens `requirement` so that it also holds whenever the guard is false.
    fn predicated(&mut self, requirement: NodeId) -> NodeId {
        let Some(guard) = self.guard else { return requirement };
        let skipped = self.builder().unary(Unary::Not, guard);
        self.builder().binary(Binary::Or, skipped, requirement)
    }
}
