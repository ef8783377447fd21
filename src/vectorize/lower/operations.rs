//! Lowers the tree's arithmetic, and the routines that can take a whole block, to steps.

use smallvec::SmallVec;

use super::{Lower, Value};
use crate::runtime::Bulk;
use crate::tree::{Binary, Node, NodeId, Op, Unary};
use crate::value::Scalar;
use crate::vectorize::{Fetch, Id, Routine, Text, Work};

impl Lower<'_> {
    pub(super) fn call(&mut self, bulk: Bulk, ty: Scalar, args: &[NodeId]) -> Option<Id> {
        match bulk {
            Bulk::SlowPath => None,
            Bulk::Number(set) => self.lanes(args[0]).map(|x| self.graph.call(Routine::Member(set), ty, &[x])),
            Bulk::Text(probe) => {
                let texts = [self.text(&args[..2])?, self.text(&args[args.len() - 2..])?];
                let is_guarded = probe.is_costly() && self.graph[self.guard].constant().is_none();
                let wanted = is_guarded.then_some(self.guard);
                let is_varying = texts.iter().any(|text| matches!(text, Text::Fetched(_)));
                is_varying.then(|| self.graph.call(Routine::Probe(probe, texts), ty, wanted.as_slice()))
            }
        }
    }

    fn text(&mut self, parts: &[NodeId]) -> Option<Text> {
        match [self.values[parts[0].index()], self.values[parts[1].index()]] {
            [Some(Value::Text(field, view)), Some(Value::Text(other, _))] if field == other => {
                Some(Text::Fetched(self.graph.fetch(Fetch::Texts(field, view), None)))
            }
            _ if parts.iter().any(|part| self.varying[part.index()]) => None,
            _ => Some(Text::Fixed([self.location(parts[0]), self.location(parts[1])])),
        }
    }

    pub(super) fn primitive(&mut self, node: NodeId) -> Option<Id> {
        let Node { op, ty, ref args, .. } = self.program[node];
        let operand = self.program[*args.first()?].ty;
        let x = args.iter().map(|&arg| self.lanes(arg)).collect::<Option<SmallVec<[Id; 3]>>>()?;
        let graph = &mut self.graph;
        Some(match op {
            Op::Select => graph.select(x[0], x[1], x[2]),
            Op::Cast => graph.cast(x[0], ty),
            Op::Fma => graph.step(Work::Fma, ty, &x),
            Op::Math(function) => graph.call(Routine::Math(function), ty, &x),
            Op::Unary(op) if operand.is_float() => graph.on_float(op, x[0]),
            Op::Binary(op) if operand.is_float() => graph.on_floats(op, x[0], x[1]),
            Op::Unary(Unary::Not) if operand == Scalar::Bool => graph.not(x[0]),
            Op::Binary(op) if operand == Scalar::Bool => graph.logic(op, x[0], x[1]),
            Op::Unary(op) => {
                let (op, word) = if op == Unary::Neg { (Binary::Sub, 0) } else { (Binary::Xor, u64::MAX) };
                let first = graph.constant(ty, word);
                graph.wrapping(op, ty, first, x[0])
            }
            Op::Binary(op) if op.is_comparison() => graph.compare(op, x[0], x[1]),
            Op::Binary(Binary::Pow) => {
                return self.power(ty, &x, |this, a, b| this.graph.wrapping(Binary::Mul, ty, a, b));
            }
            Op::Binary(op) => graph.wrapping(op, ty, x[0], x[1]),
            Op::Checked(Binary::Pow, _) => {
                return self.power(ty, &x, |this, a, b| this.checked(Binary::Mul, ty, a, b));
            }
            Op::Checked(op, _) => self.checked(op, ty, x[0], x[1]),
            Op::Overflows(op) if op != Binary::Pow => {
                let (_, fits) = graph.checked(op, operand, x[0], x[1]);
                graph.not(fits)
            }
            _ => return None,
        })
    }

    fn checked(&mut self, op: Binary, ty: Scalar, a: Id, b: Id) -> Id {
        let (result, fits) = self.graph.checked(op, ty, a, b);
        self.require(fits);
        result
    }

    /// `args[0]` to the power `args[1]`, by squaring, if the exponent is a constant. No product is larger than the
    /// result, so none overflows unless the result does.
    fn power(&mut self, ty: Scalar, args: &[Id], multiply: impl Fn(&mut Self, Id, Id) -> Id) -> Option<Id> {
        let exponent = self.graph[args[1]].range().single()?;
        if exponent <= 0 {
            return Some(self.graph.constant(ty, (exponent == 0).into()));
        }
        Some((0..exponent.ilog2()).rfold(args[0], |so_far, bit| {
            let square = multiply(self, so_far, so_far);
            if exponent >> bit & 1 == 1 { multiply(self, square, args[0]) } else { square }
        }))
    }
}
