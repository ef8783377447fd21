//! Which inputs a formula tests for null, from its syntax alone.

use super::check::{Function, find};
use super::library::LIBRARY;
use super::resolve::{Mention, Resolved, Role};
use super::syntax::{Comparison, Expr, Infix, Link, dotted_names, spells_null};
use crate::diagnostic::Span;
use crate::dialect::Request;
use crate::dialect::shared::Id;
use crate::support::hash::HashSet;

/// The names that stand anywhere in the left of `??`, in `coalesce`, or in what is compared with `null`.
pub(super) fn tested(parsed: &Resolved, request: Request<'_>) -> HashSet<String> {
    let free_name = |mut id: Id| {
        while let Expr::Group(inner) = parsed.syntax[id] {
            id = inner;
        }
        parsed
            .mention(id)
            .filter(|mention| mention.local.is_none())
            .map(|mention| (parsed.name(mention.span), mention.role))
    };
    let is_declared = |name: &str| {
        request.vocabulary.constants.contains_key(name)
            || request.inputs.iter().any(|input| input.name == name)
    };
    let is_null = |id| {
        free_name(id)
            .is_some_and(|(name, role)| role == Role::Value && spells_null(name) && !is_declared(name))
    };
    let is_coalesce = |id| {
        let called = free_name(id).filter(|&(_, role)| role == Role::Function);
        called.is_some_and(|(name, _)| {
            matches!(find(LIBRARY, request.vocabulary, name), Some(("coalesce", Function::Builtin(_))))
        })
    };
    let operand = |id: Id| match parsed.syntax[id] {
        Expr::Link(left, Link::Infix(Infix::Coalesce, ..)) => Some(left),
        Expr::Link(left, Link::Infix(Infix::Compare(Comparison::Equal | Comparison::Unequal), _, right)) => {
            is_null(right).then_some(left).or(is_null(left).then_some(right))
        }
        Expr::Link(callee, Link::Call(_)) => {
            (parsed.bare_name(callee).is_some() && is_coalesce(callee)).then_some(id)
        }
        Expr::Link(_, Link::Method(..)) => is_coalesce(id).then_some(id),
        _ => None,
    };
    let operands =
        outermost(parsed.syntax.ids().filter_map(operand).map(|id| parsed.syntax.span(id)).collect());
    let names = |mention: &Mention| {
        let name = parsed.name(mention.span);
        let dotted = dotted_names(name, mention.fields.iter().map(|&field| parsed.name(field)));
        dotted.chain([name.to_owned()]).collect::<Vec<_>>()
    };
    let mentions = operands.into_iter().flat_map(|operand| parsed.mentions_within(operand.range()));
    mentions.filter(|mention| mention.local.is_none()).flat_map(names).collect()
}

/// Those of `spans` that lie within no other, in order.
fn outermost(mut spans: Vec<Span>) -> Vec<Span> {
    spans.sort_by_key(|span| (span.start, std::cmp::Reverse(span.end)));
    spans.dedup_by(|span, earlier| span.end <= earlier.end);
    spans
}
