//! Builds operations on masks, and the selects that they control.

use super::graph::Graph;
use super::known::Known;
use super::{Id, Work};
use crate::tree::{Binary, Unary};
use crate::value::Scalar;

impl Graph {
    pub fn truth(&mut self, holds: bool) -> Id {
        self.constant(Scalar::Bool, holds.into())
    }

    pub fn not(&mut self, condition: Id) -> Id {
        let (work, args) = (self[condition].work, self[condition].args.clone());
        let mut compare = |op, args: [Id; 2]| self.step(Work::Binary(op), Scalar::Bool, &args);
        match work {
            Work::Const(word) => self.truth(word == 0),
            Work::Unary(Unary::Not) => args[0],
            Work::Binary(Binary::Eq) => compare(Binary::Ne, [args[0], args[1]]),
            Work::Binary(Binary::Ne) => compare(Binary::Eq, [args[0], args[1]]),
            Work::Binary(op @ (Binary::Lt | Binary::Le)) if self[args[0]].ty.is_integer() => {
                let opposite = if op == Binary::Lt { Binary::Le } else { Binary::Lt };
                self.step(Work::Binary(opposite), Scalar::Bool, &[args[1], args[0]])
            }
            _ => self.step(Work::Unary(Unary::Not), Scalar::Bool, &[condition]),
        }
    }

    pub fn and(&mut self, a: Id, b: Id) -> Id {
        self.logic(Binary::And, a, b)
    }

    /// Whether `b` holds wherever `a` does.
    pub fn implies(&mut self, a: Id, b: Id) -> Id {
        let not_a = self.not(a);
        self.logic(Binary::Or, not_a, b)
    }

    /// `op` on two `Bool`s.
    pub fn logic(&mut self, op: Binary, a: Id, b: Id) -> Id {
        match (op, self[a].constant(), self[b].constant()) {
            (Binary::Le, ..) => self.implies(a, b),
            (Binary::Lt, ..) => {
                let not_a = self.not(a);
                self.and(not_a, b)
            }
            (Binary::Eq, ..) => {
                let differ = self.logic(Binary::Xor, a, b);
                self.not(differ)
            }
            (Binary::Ne, ..) => self.logic(Binary::Xor, a, b),
            (Binary::Min, ..) => self.logic(Binary::And, a, b),
            (Binary::Max, ..) => self.logic(Binary::Or, a, b),
            (_, Some(_), None) => self.logic(op, b, a),
            (Binary::And, _, Some(0)) | (Binary::Or, _, Some(1)) => b,
            (Binary::Xor, _, Some(1)) => self.not(a),
            (_, _, Some(_)) => a,
            _ => self.step(Work::Binary(op), Scalar::Bool, &[a, b]),
        }
    }

    pub fn select(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        let (first, second) = (&self[then], &self[otherwise]);
        match (self[condition].work, first.ty) {
            _ if then == otherwise => then,
            (Work::Const(word), _) => [otherwise, then][word as usize],
            (Work::Unary(Unary::Not), _) => self.select(self[condition].args[0], otherwise, then),
            (_, Scalar::Bool) => self.select_truth(condition, then, otherwise),
            (_, ty) if ty.is_float() => {
                let bounds = first.bounds().union(second.bounds());
                self.push(Work::Select, ty, &[condition, then, otherwise], Known::Float(bounds))
            }
            _ => {
                let range = first.range().union(second.range());
                let ty = self.lane_type(range, &[then, otherwise], 1);
                let args = [condition, self.convert(then, ty), self.convert(otherwise, ty)];
                self.push(Work::Select, ty, &args, Known::Integer(range))
            }
        }
    }

    fn select_truth(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        match (self[then].constant(), self[otherwise].constant()) {
            (Some(1), _) => self.logic(Binary::Or, condition, otherwise),
            (_, Some(1)) => self.implies(condition, then),
            _ => {
                let (first, second) =
                    (self.and(condition, then), self.logic(Binary::Lt, condition, otherwise));
                self.logic(Binary::Or, first, second)
            }
        }
    }
}
