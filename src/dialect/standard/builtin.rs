//! The table of Standard's own built-ins. Those of floats alone are in the tree's table.

use std::ops::RangeInclusive;

use super::aggregate::Aggregate;
use super::check::Checker;
use super::number::Floored;
use super::rounding::Rounding;
use super::stream::Stage;
use super::syntax::Arithmetic;
use super::val::{Operand, Val};
use crate::dialect::shared::Checked;
use crate::runtime::text::*;
use crate::tree::Binary;
use crate::value::Shape;

pub(super) struct Builtin {
    pub name: &'static str,
    pub takes: RangeInclusive<usize>,
    pub style: Style,
    pub check: Check,
}

/// Checks and builds a call that has the right number of arguments.
type Check = for<'a> fn(&mut Checker<'a>, &[Operand<'a>]) -> Checked<Val<'a>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    Plain,
    /// A lone argument may be a stream.
    Reducing,
    /// The first argument may be a stream, and the last is a function.
    Calling,
}

const fn plain(name: &'static str, takes: RangeInclusive<usize>, check: Check) -> Builtin {
    Builtin { name, takes, style: Style::Plain, check }
}

const fn reducing(name: &'static str, takes: RangeInclusive<usize>, check: Check) -> Builtin {
    Builtin { name, takes, style: Style::Reducing, check }
}

const fn calling(name: &'static str, takes: RangeInclusive<usize>, check: Check) -> Builtin {
    Builtin { name, takes, style: Style::Calling, check }
}

const ANY: usize = usize::MAX;

pub(super) static ALL: &[Builtin] = &[
    plain("abs", 1..=1, |c, x| c.abs(&x[0])),
    plain("sign", 1..=1, |c, x| c.sign(&x[0])),
    plain("signum", 1..=1, |c, x| c.sign(&x[0])),
    plain("clamp", 3..=3, |c, x| c.clamp(&x[0], &x[1], &x[2])),
    plain("floor", 1..=2, |c, x| c.round(Rounding::Down, x)),
    plain("ceil", 1..=2, |c, x| c.round(Rounding::Up, x)),
    plain("trunc", 1..=2, |c, x| c.round(Rounding::Inward, x)),
    plain("round", 1..=2, |c, x| c.round(Rounding::Nearest, x)),
    plain("div", 2..=2, |c, x| c.floored(Floored::Quotient, &x[0], &x[1])),
    plain("mod", 2..=2, |c, x| c.floored(Floored::Remainder, &x[0], &x[1])),
    plain("pow", 2..=2, |c, x| c.arithmetic(Arithmetic::Power, &x[0], &x[1])),
    plain("log", 1..=2, |c, x| c.log(&x[0], x.get(1))),
    plain("int", 1..=1, |c, x| c.int(&x[0])),
    plain("random", 0..=0, |c, _| c.random()),
    plain("bit_and", 2..=2, |c, x| c.bits(Binary::And, &x[0], &x[1])),
    plain("bit_or", 2..=2, |c, x| c.bits(Binary::Or, &x[0], &x[1])),
    plain("bit_xor", 2..=2, |c, x| c.bits(Binary::Xor, &x[0], &x[1])),
    plain("bit_not", 1..=1, |c, x| {
        c.bits(Binary::Xor, &x[0], &Operand { val: Val::Literal((-1).into()), span: x[0].span })
    }),
    plain("shl", 2..=2, |c, x| c.bits(Binary::Shl, &x[0], &x[1])),
    plain("shr", 2..=2, |c, x| c.bits(Binary::Shr, &x[0], &x[1])),
    // Lists
    reducing("min", 1..=ANY, |c, x| c.aggregate(Aggregate::Min, x)),
    reducing("max", 1..=ANY, |c, x| c.aggregate(Aggregate::Max, x)),
    reducing("sum", 0..=ANY, |c, x| c.aggregate(Aggregate::Sum, x)),
    reducing("product", 0..=ANY, |c, x| c.aggregate(Aggregate::Product, x)),
    reducing("mean", 1..=ANY, |c, x| c.aggregate(Aggregate::Mean, x)),
    reducing("avg", 1..=ANY, |c, x| c.aggregate(Aggregate::Mean, x)),
    reducing("len", 1..=1, |c, x| c.len(&x[0])),
    plain("median", 1..=ANY, |c, x| c.median(x)),
    plain("dot", 2..=2, |c, x| c.dot(&x[0], &x[1])),
    plain("range", 2..=2, |c, x| c.range(&x[0], &x[1])),
    plain("sort", 1..=1, |c, x| c.sort(&x[0])),
    calling("map", 2..=2, |c, x| c.stage(Stage::Map, &x[0], &x[1])),
    calling("filter", 2..=2, |c, x| c.stage(Stage::Filter, &x[0], &x[1])),
    calling("reduce", 3..=3, |c, x| c.reduce(&x[0], &x[1], &x[2])),
    calling("any", 1..=2, |c, x| c.any(&x[0], x.get(1))),
    calling("all", 1..=2, |c, x| c.every(&x[0], x.get(1))),
    calling("count", 2..=2, |c, x| c.count(&x[0], &x[1])),
    // Text
    plain("text", 1..=1, |c, x| c.show(&x[0])),
    plain("contains", 2..=2, |c, x| c.contains(&x[0], &x[1])),
    plain("upper", 1..=1, |c, x| c.on_text(&UPPER, x, &[], Shape::Text)),
    plain("lower", 1..=1, |c, x| c.on_text(&LOWER, x, &[], Shape::Text)),
    plain("trim", 1..=1, |c, x| c.on_text(&TRIM, x, &[], Shape::Text)),
    plain("starts_with", 2..=2, |c, x| c.on_text(&STARTS_WITH, x, &[], Shape::BOOL)),
    plain("ends_with", 2..=2, |c, x| c.on_text(&ENDS_WITH, x, &[], Shape::BOOL)),
    plain("replace", 3..=3, |c, x| c.on_text(&REPLACE, x, &[], Shape::Text)),
    plain("substring", 3..=3, |c, x| c.on_text(&SUBSTRING, &x[..1], &x[1..], Shape::Text)),
    plain("split", 2..=2, |c, x| c.on_text(&SPLIT, x, &[], Shape::list(Shape::Text))),
];
