//! Checks each kind of expression but the operators.

pub(super) mod access;
pub(super) mod call;
pub(super) mod document;
pub(super) mod expression;
pub(super) mod function;
pub(super) mod keyed;
pub(super) mod lambda;
pub(super) mod literal;
pub(super) mod paths;
pub(super) mod probe;
pub(super) mod stream;
pub(super) mod variable;
