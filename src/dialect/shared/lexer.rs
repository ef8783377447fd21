//! Cuts text into tokens. Each dialect says what a token is; blanks and spans are handled here.

use super::Problems;
use crate::diagnostic::{Code, Diagnostic, Span, quote};

/// A token's kind. Its text is found by its span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    Number,
    Name,
    Text,
    /// An operator, bracket or keyword, in the spelling that the grammar knows it by.
    Symbol(&'static str),
    /// Something that has been complained of already.
    Invalid,
}

#[derive(Default)]
pub(crate) struct Tokens {
    pub kinds: Vec<Token>,
    pub spans: Vec<Span>,
}

impl Tokens {
    pub fn with_capacity(tokens: usize) -> Self {
        Self { kinds: Vec::with_capacity(tokens), spans: Vec::with_capacity(tokens) }
    }

    #[inline]
    pub fn push(&mut self, kind: Token, span: Span) {
        self.kinds.push(kind);
        self.spans.push(span);
    }

    pub fn get(&self, index: usize) -> Option<(Token, Span)> {
        Some((*self.kinds.get(index)?, self.spans[index]))
    }

    pub fn last(&self) -> Option<(Token, Span)> {
        self.get(self.kinds.len().checked_sub(1)?)
    }
}

pub(crate) struct Lexer<'a, 'p> {
    pub source: &'a str,
    pub tokens: Tokens,
    pub problems: &'p mut Problems<'a>,
    /// Where the token that is being read starts.
    start: usize,
    position: usize,
    starts_line: bool,
}

impl<'a, 'p> Lexer<'a, 'p> {
    /// Calls `scan` at each character that is not blank. It reads one token, or else a comment.
    pub fn run(
        problems: &'p mut Problems<'a>,
        mut scan: impl FnMut(&mut Self, char) -> Option<Token>,
    ) -> Tokens {
        let source = &**problems.request.source;
        let tokens = Tokens::with_capacity(source.len().min(1 << 10));
        let mut lexer = Self { source, tokens, problems, start: 0, position: 0, starts_line: false };
        loop {
            while let Some(blank) = lexer.peek().filter(|&next| is_blank(next)) {
                lexer.position += blank.len_utf8();
                lexer.starts_line |= matches!(blank, '\n' | '\r');
            }
            lexer.start = lexer.position;
            let Some(first) = lexer.peek().filter(|_| !lexer.problems.is_halted()) else {
                return lexer.tokens;
            };
            if let Some(token) = scan(&mut lexer, first) {
                lexer.tokens.push(token, lexer.span());
                lexer.starts_line = false;
            }
        }
    }

    pub fn rest(&self) -> &'a str {
        &self.source[self.position..]
    }

    #[inline]
    pub fn peek(&self) -> Option<char> {
        match *self.source.as_bytes().get(self.position)? {
            ascii @ ..0x80 => Some(ascii.into()),
            _ => self.rest().chars().next(),
        }
    }

    /// Whether the character after the next `skipped` bytes is a decimal digit.
    pub fn digit_after(&self, skipped: usize) -> bool {
        self.rest().as_bytes().get(skipped).is_some_and(u8::is_ascii_digit)
    }

    #[inline]
    pub fn bump(&mut self) -> Option<char> {
        self.peek().inspect(|character| self.position += character.len_utf8())
    }

    #[inline]
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.source.as_bytes()[self.position..].starts_with(text.as_bytes());
        self.position += if found { text.len() } else { 0 };
        found
    }

    #[inline]
    pub fn eat_while(&mut self, test: impl Fn(char) -> bool) {
        while let Some(next) = self.peek().filter(|&next| test(next)) {
            self.position += next.len_utf8();
        }
    }

    pub fn eat_line(&mut self) {
        self.eat_while(|character| !matches!(character, '\n' | '\r'));
    }

    /// Reads up to and including `end`, or else reports that `what` is never closed.
    pub fn eat_through(&mut self, end: &str, what: &str) -> Result<(), Token> {
        let found = self.rest().find(end);
        let opening = self.span();
        self.position = found.map_or(self.source.len(), |at| self.position + at + end.len());
        found.map(drop).ok_or_else(|| self.unclosed(opening, what, end))
    }

    pub fn unclosed(&mut self, opening: Span, what: &str, end: &str) -> Token {
        let problem = Diagnostic::new(Code::Unbalanced, opening, format!("this {what} is never closed"));
        let end = if end == "`" { "another backquote".to_owned() } else { quote(end) };
        self.invalid(problem.with_help(format!("end it with {end}")))
    }

    /// Reads an exponent such as `e-3`, if one is next.
    pub fn eat_exponent(&mut self) {
        if !matches!(self.peek(), Some('e' | 'E')) {
            return;
        }
        let sign = usize::from(self.rest()[1..].starts_with(['+', '-']));
        if self.digit_after(1 + sign) {
            self.position += 1 + sign;
            self.eat_while(|character| character.is_ascii_digit());
        }
    }

    /// Reads a Unicode identifier, if one is next.
    #[inline]
    pub fn eat_name(&mut self) -> bool {
        let starts = self.peek().is_some_and(|first| first == '_' || unicode_ident::is_xid_start(first));
        if starts {
            self.eat_while(is_name_part);
        }
        starts
    }

    /// Reads decimal digits, in a dialect that has no fractions.
    pub fn whole_number(&mut self) -> Token {
        self.eat_while(|next| next.is_ascii_digit());
        if self.peek() != Some('.') || !self.digit_after(1) {
            return Token::Number;
        }
        self.eat_while(|next| next.is_ascii_digit() || next == '.');
        self.invalid(Diagnostic::new(Code::InvalidLiteral, self.span(), "numbers in this dialect are whole"))
    }

    /// The name that has been read, as a symbol if it is one of `keywords`.
    pub fn keyword(&self, keywords: &[&'static str]) -> Token {
        keywords
            .iter()
            .find(|&&keyword| keyword == self.text())
            .map_or(Token::Name, |keyword| Token::Symbol(keyword))
    }

    /// Whether a line break, outside any comment, stands between the last token and this one.
    pub fn starts_line(&self) -> bool {
        self.starts_line
    }

    /// What has been read of this token.
    pub fn span(&self) -> Span {
        Span::new(self.start, self.position)
    }

    pub fn text(&self) -> &'a str {
        self.span().text(self.source)
    }

    /// Reads the first of `symbols` that is next, or of `aliases`, each a spelling and the symbol
    /// it stands for. A symbol must come before any that it starts with, and aliases are tried first.
    pub fn symbol(&mut self, symbols: &[&'static str], aliases: &[(&str, &'static str)]) -> Token {
        let (rest, first) = (self.rest(), self.rest().as_bytes().first());
        let mut spellings = aliases.iter().copied().chain(symbols.iter().map(|&symbol| (symbol, symbol)));
        match spellings
            .find(|(spelling, _)| spelling.as_bytes().first() == first && rest.starts_with(spelling))
        {
            Some((spelling, symbol)) => {
                self.position += spelling.len();
                Token::Symbol(symbol)
            }
            None => self.unexpected(),
        }
    }

    fn unexpected(&mut self) -> Token {
        let character = self.bump().unwrap_or_default();
        self.eat_while(|next| next == character);
        let name = match character.is_ascii_graphic() {
            true => quote(&character.to_string()),
            false => format!("{} (U+{:04X})", quote(&character.to_string()), u32::from(character)),
        };
        self.invalid(Diagnostic::new(
            Code::Syntax,
            self.span(),
            format!("the character {name} has no meaning here"),
        ))
    }

    pub fn invalid(&mut self, problem: Diagnostic) -> Token {
        self.problems.report(problem);
        Token::Invalid
    }
}

/// White space, and the invisible marks that editors and web pages leave in text.
#[inline]
fn is_blank(character: char) -> bool {
    !character.is_ascii_graphic()
        && (character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{2060}'))
}

/// The middle dot is a sign for multiplication, and no part of a name.
#[inline]
pub(crate) fn is_name_part(character: char) -> bool {
    character != '·' && unicode_ident::is_xid_continue(character)
}

/// How many bytes at the start of `text` would go on a name.
pub(crate) fn name_length(text: &str) -> usize {
    text.len() - text.trim_start_matches(is_name_part).len()
}
