//! Finds the name that is being typed.

use std::ops::Range;

use crate::dialect::shared::{Token, Tokens, is_name_part, name_length};
use crate::dialect::standard::syntax::unquote;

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
            Some(Token::Name) if text.starts_with('`') => (unquote(text), range),
            Some(Token::Invalid) if text.starts_with('`') => {
                (&text[1..], range.start..end_of_quoted(source, cursor))
            }
            Some(Token::Number | Token::Text | Token::Invalid) => return None,
            Some(_) if text.starts_with(is_name_part) => (text, range.start..cursor + name_length(after)),
            _ if after.starts_with('`') => ("", cursor..end_of_quoted(source, cursor + 1)),
            _ => ("", cursor..cursor + name_length(after)),
        };
        let before = tokens.kinds.iter().rev().nth(usize::from(span.start < cursor));
        match before {
            Some(Token::Symbol("let")) => None,
            // Only an operator can follow a value.
            Some(Token::Name | Token::Number | Token::Text | Token::Symbol(")" | "]" | "}"))
                if span.is_empty() && !gap.contains('\n') =>
            {
                None
            }
            _ => Some(Self { typed, span, is_field: before == Some(&Token::Symbol(".")) }),
        }
    }
}

/// Where the name ends whose backquote is open at `position`. The next backquote on the line ends it, unless
/// that looks like the start of another name or like part of a text.
fn end_of_quoted(source: &str, position: usize) -> usize {
    let rest = &source[position..];
    let next = rest.find(['`', '\n', '\r']).map(|offset| source.split_at(position + offset));
    match next {
        Some((name, after))
            if let Some(after) = after.strip_prefix('`')
                && !name.ends_with(char::is_whitespace)
                && !after.starts_with(|first| is_name_part(first) || matches!(first, '"' | '\'')) =>
        {
            name.len() + 1
        }
        _ => position + name_length(rest),
    }
}
