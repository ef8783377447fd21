//! The rule that operators may not be mixed without brackets.

use super::parse::{Expr, Link, Operator};
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::{Id, Syntax};

impl Operator {
    pub(super) fn is_comparison(self) -> bool {
        use Operator::*;
        matches!(self, Equal | Unequal | Less | AtMost | Greater | AtLeast)
    }

    /// Operators of one family may be mixed. The number is the precedence that most people expect.
    fn family(self) -> u8 {
        match self {
            Self::Multiply | Self::Divide => 6,
            Self::Add | Self::Subtract => 5,
            Self::Min => 4,
            Self::Max => 3,
            Self::And => 2,
            Self::Or => 1,
            _ => 0,
        }
    }
}

/// An operand, and the family of the operator before it.
type Item = (u8, Span);

/// The complaint about a run of operands that has no comparison in it, if it breaks the rule.
/// Its fix adds every bracket that the run needs.
pub(super) fn mixture(first: Id, links: &[Link], syntax: &Syntax<Expr>, source: &str) -> Option<Diagnostic> {
    let family = |link: &Link| link.op.map_or(0, Operator::family);
    let [before, after] = links.array_windows().find(|[before, after]| family(before) != family(after))?;
    let rest = links.iter().map(|link| (family(link), syntax.span(link.operand)));
    let items: Vec<_> = [(0, syntax.span(first))].into_iter().chain(rest).collect();

    let usual = bracket(&items, source, u8::min);
    let mut readings = [quote(&usual), quote(&bracket(&items, source, u8::max))];
    let is_cut_short = readings[0].ends_with("…`");
    if is_cut_short {
        let [one, other] = [before, after].map(|link| link.span.text(source));
        readings = [format!("`(a {one} b) {other} c`"), format!("`a {one} (b {other} c)`")];
    }
    let message = "MixedOperatorsError: Add parentheses where appropriate";
    Some(
        Diagnostic::new(Code::MixedOperators, before.span.to(after.span), message)
            .with_help(format!("write {}", readings.join(" or ")))
            .with_fix(extent(&items), usual),
    )
}

/// The text of `items`, with brackets that make the `looser` of any two families apply last.
fn bracket(items: &[Item], source: &str, looser: fn(u8, u8) -> u8) -> String {
    let loosest = items[1..].iter().map(|&(family, _)| family).reduce(looser);
    let (mut text, mut written) = (String::new(), items[0].1.before());
    for group in items.chunk_by(|_, &(family, _)| Some(family) != loosest) {
        text += written.gap(extent(group)).text(source);
        match group {
            [(_, operand)] => text += operand.text(source),
            _ => text += &format!("({})", bracket(group, source, looser)),
        }
        written = extent(group);
    }
    text
}

fn extent(items: &[Item]) -> Span {
    items[0].1.to(items[items.len() - 1].1)
}
