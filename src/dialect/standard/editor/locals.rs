//! Finds the `let` names and parameters that are in scope, from tokens alone, so that no mistake hides them.

use crate::diagnostic::Span;
use crate::dialect::shared::{Token, Tokens};

#[derive(Clone, Copy, PartialEq)]
enum Entry {
    Bracket,
    /// A `let` whose value has not ended, with its name.
    Pending(Span),
    Defined(Span),
}

/// The names that are in scope after `tokens`, innermost first.
pub(super) fn locals(tokens: &Tokens) -> impl Iterator<Item = Span> {
    let mut open = Vec::new();
    for (index, &token) in tokens.kinds.iter().enumerate() {
        match token {
            Token::Symbol("(" | "[") => open.push(Entry::Bracket),
            Token::Symbol(end @ ("," | ")" | "]")) => {
                // Outside any bracket it is a mistake, which ends nothing.
                if let Some(bracket) = open.iter().rposition(|&entry| entry == Entry::Bracket) {
                    open.truncate(bracket + usize::from(end == ","));
                }
            }
            Token::Symbol("let") => {
                if let Some((Token::Name, name)) = tokens.get(index + 1) {
                    open.push(Entry::Pending(name));
                }
            }
            // It also ends any bracket that the definition has left open.
            Token::Symbol(";") => {
                if let Some(at) = open.iter().rposition(|entry| matches!(entry, Entry::Pending(_)))
                    && let Entry::Pending(name) = open[at]
                {
                    open.truncate(at);
                    open.push(Entry::Defined(name));
                }
            }
            Token::Symbol("=>") => open.extend(params(tokens, index).into_iter().map(Entry::Defined)),
            _ => {}
        }
    }
    open.into_iter()
        .rev()
        .filter_map(|entry| if let Entry::Defined(name) = entry { Some(name) } else { None })
}

/// The parameters before the token `arrow`, last first.
fn params(tokens: &Tokens, arrow: usize) -> Vec<Span> {
    let mut before = (0..arrow).rev().filter_map(|index| tokens.get(index));
    match before.next() {
        Some((Token::Name, name)) => vec![name],
        Some((Token::Symbol(")"), _)) => before
            .take_while(|(token, _)| matches!(token, Token::Name | Token::Symbol(",")))
            .filter_map(|(token, span)| (token == Token::Name).then_some(span))
            .collect(),
        _ => Vec::new(),
    }
}
