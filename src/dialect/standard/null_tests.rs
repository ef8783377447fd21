//! Which inputs a formula tests for null, from its syntax alone.

use super::check::{Function, find};
use super::library::LIBRARY;
use super::parse::{
    Comparison, Expr, Infix, Link, Mention, Parsed, Role, dotted_names, mentions, spells_null,
};
use crate::diagnostic::Span;
use crate::dialect::Request;
use crate::dialect::shared::Id;
use crate::hash::HashSet;

/// The names that stand anywhere in the left of `??`, in `coalesce`, or in what is compared with `null`.
pub(super) fn tested(parsed: &Parsed, request: Request<'_>) -> HashSet<String> {
    let free = mentions(parsed, parsed.root, &|name| LIBRARY.calls_last(name));
    let is_declared = |name: &str| {
        request.vocabulary.constants.contains_key(name)
            || request.inputs.iter().any(|input| input.name == name)
    };
    let starts = |wanted: &dyn Fn(&str, Role) -> bool| -> HashSet<_> {
        let found = free.iter().filter(|mention| wanted(parsed.name(mention.span), mention.role));
        found.map(|mention| mention.span.start).collect()
    };
    let nulls = starts(&|name, _| spells_null(name) && !is_declared(name));
    let coalesces = starts(&|name, role| {
        role == Role::Function
            && matches!(find(LIBRARY, request.vocabulary, name), Some(("coalesce", Function::Builtin(_))))
    });
    let span = |id: Id| parsed.syntax.span(id);
    let is_among = |names: &HashSet<_>, mut id: Id| {
        while let Expr::Group(inner) = parsed.syntax[id] {
            id = inner;
        }
        parsed.bare_name(id).is_some() && names.contains(&span(id).start)
    };
    let operand = |id: Id| match parsed.syntax[id] {
        Expr::Link(left, Link::Infix(Infix::Coalesce, ..)) => Some(left),
        Expr::Link(left, Link::Infix(Infix::Compare(Comparison::Equal | Comparison::Unequal), _, right)) => {
            is_among(&nulls, right).then_some(left).or(is_among(&nulls, left).then_some(right))
        }
        Expr::Link(callee, Link::Call(_)) => is_among(&coalesces, callee).then_some(id),
        Expr::Link(_, Link::Method(name, _)) => coalesces.contains(&name.start).then_some(id),
        _ => None,
    };
    let operands = outermost(parsed.syntax.ids().filter_map(operand).map(span).collect());
    let is_within = |mention: &&Mention| {
        let before = operands.partition_point(|operand| operand.start <= mention.span.start);
        operands[..before].last().is_some_and(|operand| mention.span.end <= operand.end)
    };
    let names = |mention: &Mention| {
        let name = parsed.name(mention.span);
        let dotted = dotted_names(name, mention.fields.iter().map(|&field| parsed.name(field)));
        dotted.chain([name.to_owned()]).collect::<Vec<_>>()
    };
    free.iter().filter(is_within).flat_map(names).collect()
}

/// Those of `spans` that lie within no other, in order.
fn outermost(mut spans: Vec<Span>) -> Vec<Span> {
    spans.sort_by_key(|span| (span.start, std::cmp::Reverse(span.end)));
    spans.dedup_by(|span, earlier| span.end <= earlier.end);
    spans
}
