//! Finds the name that is being typed.

use std::ops::Range;

use crate::dialect::shared::{Token, Tokens, is_name_part, name_length};

pub(super) struct Word<'a> {
    /// What stands before the cursor, without any backquotes.
    pub typed: &'a str,
    pub span: Range<usize>,
    /// Whether it follows a dot.
    pub is_field: bool,
}

impl<'a> Word<'a> {
    /// The word at `cursor`, given the `tokens` of the text before that. There is none within a comment, a
    /// text or a number, nor where a name is being defined.
    pub fn at(source: &'a str, cursor: usize, tokens: &Tokens) -> Option<Self> {
        let after = &source[cursor..];
        let (last, range) = tokens.last().map_or((None, 0..0), |(token, span)| (Some(token), span.range()));
        let (text, gap) = (&source[range.clone()], &source[range.end..cursor]);
        if gap.rsplit(['\n', '\r']).next().is_some_and(|line| line.contains('#')) {
            return None;
        }
        let (typed, span) = match last.filter(|_| gap.is_empty()) {
            Some(Token::Name) if text.starts_with('`') => (text.trim_matches('`'), range),
            Some(Token::Invalid) if text.starts_with('`') => {
                (&text[1..], range.start..cursor + rest_of_quoted(after))
            }
            Some(Token::Number | Token::Text | Token::Invalid) => return None,
            Some(_) if text.starts_with(is_name_part) => (text, range.start..cursor + name_length(after)),
            _ => ("", cursor..cursor + name_length(after)),
        };
        let before = tokens.kinds.iter().rev().nth(usize::from(span.start < cursor));
        match before {
            Some(Token::Symbol("let")) => None,
            // Only an operator can follow a value.
            Some(Token::Name | Token::Number | Token::Text | Token::Symbol(")" | "]"))
                if span.is_empty() && !gap.contains('\n') =>
            {
                None
            }
            _ => Some(Self { typed, span, is_field: before == Some(&Token::Symbol(".")) }),
        }
    }
}

/// How many bytes of `text` end a name whose backquote is open. None do if its own backquotes pair up.
fn rest_of_quoted(text: &str) -> usize {
    match text.find('`') {
        Some(end) if text.matches('`').count() % 2 == 1 => end + 1,
        _ => name_length(text),
    }
}
