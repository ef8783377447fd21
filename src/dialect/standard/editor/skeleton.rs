//! Cuts a text down to what the type of its last operand can depend on, and so drops most of its mistakes.

use std::ops::Range;

use crate::diagnostic::Span;
use crate::dialect::shared::{Token, Tokens};

pub(super) struct Skeleton {
    /// The definitions, calls, earlier arguments and parameters around the last operand, and that operand.
    pub text: String,
    /// The first token of the last operand, as `a` is in `1 + a[i].b`.
    pub root: Option<Span>,
}

/// The inside of a pair of brackets, or the whole text.
struct Level {
    /// The tokens of the latest expression that come before its latest operand.
    unneeded: Range<usize>,
    /// How many `let`s are waiting for their `;`.
    definitions: usize,
}

impl Level {
    fn starting_at(index: usize) -> Self {
        Self { unneeded: index..index, definitions: 0 }
    }
}

impl Skeleton {
    pub fn of(source: &str, tokens: &Tokens) -> Self {
        let (mut level, mut outer, mut dropped) = (Level::starting_at(0), Vec::new(), Vec::new());
        for (index, &token) in tokens.kinds.iter().enumerate() {
            let back = |steps| index.checked_sub(steps).map(|earlier| tokens.kinds[earlier]);
            let next = index + 1;
            match token {
                Token::Symbol("(" | "[" | "{") => {
                    outer.push(std::mem::replace(&mut level, Level::starting_at(next)))
                }
                Token::Symbol(")" | "]" | "}") if let Some(around) = outer.pop() => level = around,
                Token::Symbol("let") => {
                    dropped.push(level.unneeded.start..index);
                    level = Level { unneeded: next..next, definitions: level.definitions + 1 };
                }
                Token::Symbol(";") if level.definitions > 0 => {
                    level = Level { unneeded: next..next, definitions: level.definitions - 1 };
                }
                Token::Symbol("=") if back(2) == Some(Token::Symbol("let")) => level.unneeded = next..next,
                Token::Symbol(",") if !outer.is_empty() => level.unneeded = next..next,
                Token::Symbol("=>") => level.unneeded = next..next,
                Token::Symbol(".") => {}
                Token::Name if back(1) == Some(Token::Symbol(".")) => {}
                Token::Name => level.unneeded.end = index,
                _ => level.unneeded.end = next,
            }
        }
        let root = tokens.spans.get(level.unneeded.end).copied();
        dropped.extend(outer.into_iter().chain([level]).map(|level| level.unneeded));
        Self { text: without(dropped, source, tokens), root }
    }
}

/// The text of `tokens`, but for the ranges of them that are `dropped`, which may overlap.
fn without(mut dropped: Vec<Range<usize>>, source: &str, tokens: &Tokens) -> String {
    let end = tokens.spans.len();
    dropped.sort_by_key(|range| range.start);
    let (mut kept, mut next) = (Vec::new(), 0);
    for range in dropped.into_iter().filter(|range| !range.is_empty()).chain(std::iter::once(end..end)) {
        if next < range.start {
            kept.push(tokens.spans[next].to(tokens.spans[range.start - 1]).text(source));
        }
        next = next.max(range.end);
    }
    kept.join(" ")
}
