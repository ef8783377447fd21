//! Integer operations that more than one dialect has.

use crate::diagnostic::Code;
use crate::runtime::Problem;
use crate::tree::{Binary, Builder, NodeId, Unary};

pub(crate) const OVERFLOW: Problem =
    Problem::Fixed(Code::Overflow, "integer overflow: the result does not fit in 64 bits", None);

pub(crate) const ZERO_DIVISOR: Problem = Problem::Fixed(Code::DivisionByZero, "division by zero", None);

pub(crate) fn require_nonzero(b: &mut Builder, divisor: NodeId, problem: Problem) {
    let is_usable = b.with(Binary::Ne, divisor, 0);
    b.require(is_usable, problem, &[]);
}

/// Fails on the one quotient that does not fit a signed type: its least value over -1.
pub(crate) fn require_quotient_fits(b: &mut Builder, dividend: NodeId, divisor: NodeId, problem: Problem) {
    let is_least = b.with(Binary::Eq, dividend, *b.ty(dividend).range().start() as i64);
    let negates = b.with(Binary::Eq, divisor, -1);
    let overflows = b.binary(Binary::And, is_least, negates);
    let fits = b.unary(Unary::Not, overflows);
    b.require(fits, problem, &[]);
}
