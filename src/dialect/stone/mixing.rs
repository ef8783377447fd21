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

/// The complaint about a run of operands that has no comparison in it, if it breaks the rule.
pub(super) fn mixture(first: Id, links: &[Link], syntax: &Syntax<Expr>, source: &str) -> Option<Diagnostic> {
    let family = |link: &Link| link.op.map(Operator::family);
    let change = links.iter().position(|link| family(link) != family(&links[0]))?;
    let end = links[change..].iter().take_while(|link| family(link) == family(&links[change])).last()?;
    let [start, middle, end] =
        [first, links[change - 1].operand, end.operand].map(|operand| syntax.span(operand));

    let whole = start.to(end);
    let bracket = |part: Span| {
        let [before, inside, after] =
            [whole.before().gap(part), part, part.gap(whole.after())].map(|span| span.text(source));
        format!("{before}({inside}){after}")
    };
    let mut readings = [bracket(start.to(middle)), bracket(middle.to(end))];
    if family(&links[change]) > family(&links[0]) {
        readings.reverse();
    }
    let problem = Diagnostic::new(
        Code::MixedOperators,
        links[change - 1].span.to(links[change].span),
        "MixedOperatorsError: Add parentheses where appropriate",
    );
    Some(
        problem
            .with_help(format!("write {} or {}", quote(&readings[0]), quote(&readings[1])))
            .with_fix(whole, &readings[0]),
    )
}
