//! Finds the `let` names and parameters to offer at a cursor, from tokens alone.
//!
//! The table of names cannot serve here. It is made from the syntax, and after one stray character the parser's
//! recovery often drops the very `let`s and lambdas that the cursor is in.

use crate::diagnostic::Span;
use crate::dialect::shared::{Token, Tokens};

/// How many names were in scope at some token, and how many brackets and definitions were open.
#[derive(Clone, Copy)]
struct Mark {
    names: usize,
    brackets: usize,
    definitions: usize,
}

#[derive(Default)]
struct Scopes {
    names: Vec<Span>,
    brackets: Vec<Mark>,
    /// Each `let` whose value has not ended, with its name.
    definitions: Vec<(Mark, Span)>,
}

impl Scopes {
    fn mark(&self) -> Mark {
        Mark { names: self.names.len(), brackets: self.brackets.len(), definitions: self.definitions.len() }
    }

    /// Ends all that has begun since `mark`, even what the text leaves open.
    fn rewind(&mut self, mark: Mark) {
        self.names.truncate(mark.names);
        self.brackets.truncate(mark.brackets);
        self.definitions.truncate(mark.definitions);
    }
}

/// The names that are in scope after `tokens`, innermost first.
pub(super) fn locals(tokens: &Tokens) -> impl Iterator<Item = Span> {
    let mut open = Scopes::default();
    for (index, &token) in tokens.kinds.iter().enumerate() {
        match token {
            Token::Symbol("(" | "[" | "{") => open.brackets.push(open.mark()),
            Token::Symbol(end @ ("," | ")" | "]" | "}")) if let Some(&bracket) = open.brackets.last() => {
                open.rewind(bracket);
                open.brackets.extend((end == ",").then_some(bracket));
            }
            Token::Symbol("let") if let Some((Token::Name, name)) = tokens.get(index + 1) => {
                open.definitions.push((open.mark(), name));
            }
            Token::Symbol(";") if let Some(&(start, name)) = open.definitions.last() => {
                open.rewind(start);
                open.names.push(name);
            }
            Token::Symbol("=>") => open.names.extend(params(tokens, index)),
            _ => {}
        }
    }
    open.names.into_iter().rev()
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
