//! The chumsky pieces that every dialect's grammar is made of.
//!
//! Grammars recover by having a rule for each mistake: where a value, an operator or a bracket is
//! missing, a parser reports that and succeeds. So a parse always gives a tree, finds every mistake
//! in one pass, and never backtracks over more than a few tokens.

use std::ops::Index;

use chumsky::extra::{Full, SimpleState};
use chumsky::input::{InputRef, MapExtra};
use chumsky::prelude::*;

use super::{Checked, Problems, Reported, Token, Tokens};
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::limits::Limit;
use crate::support::stack;
use crate::support::stack::descend;

/// A syntax tree in an arena, so that a long chain is no deep structure.
pub(crate) struct Syntax<N> {
    nodes: Vec<(N, Span)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Id(u32);

impl Id {
    /// The node's place in a table that has an entry for each node.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl<N> Syntax<N> {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn span(&self, id: Id) -> Span {
        self.nodes[id.0 as usize].1
    }

    pub fn nodes(&self) -> impl Iterator<Item = &N> {
        self.nodes.iter().map(|(node, _)| node)
    }

    #[cfg(feature = "arrow59")]
    pub fn ids(&self) -> impl Iterator<Item = Id> {
        (0..self.nodes.len() as u32).map(Id)
    }

    /// The spans of the nodes that pass `test`. Those of leaves come in the order of the text.
    pub fn spans(&self, test: impl Fn(&N) -> bool) -> impl Iterator<Item = Span> {
        self.nodes.iter().filter(move |(node, _)| test(node)).map(|&(_, span)| span)
    }

    /// Splits a chain that groups left into its first operand and its links, innermost first.
    /// `left` gives the left operand of a node that is a link.
    pub fn chain(&self, mut id: Id, left: impl Fn(&N) -> Option<Id>) -> (Id, impl Iterator<Item = Id>) {
        let mut links = smallvec::SmallVec::<[Id; 8]>::new();
        while let Some(inner) = left(&self[id]) {
            links.push(std::mem::replace(&mut id, inner));
        }
        (id, links.into_iter().rev())
    }
}

impl<N> Index<Id> for Syntax<N> {
    type Output = N;

    fn index(&self, id: Id) -> &N {
        &self.nodes[id.0 as usize].0
    }
}

pub(crate) type Extra<'t, N> = Full<EmptyErr, SimpleState<State<'t, N>>, ()>;
pub(crate) type Matched<'t, 'm, N> = MapExtra<'t, 'm, &'t [Token], Extra<'t, N>>;
pub(crate) type Cursor<'t, 'p, N> = InputRef<'t, 'p, &'t [Token], Extra<'t, N>>;

/// A parser of `O` in a grammar whose nodes are `N`.
pub(crate) trait Rule<'t, N: 't, O>: Parser<'t, &'t [Token], O, Extra<'t, N>> + Clone + 't {}

impl<'t, N: 't, O, P: Parser<'t, &'t [Token], O, Extra<'t, N>> + Clone + 't> Rule<'t, N, O> for P {}

pub(crate) struct State<'t, N> {
    pub source: &'t str,
    pub tokens: &'t Tokens,
    pub syntax: Syntax<N>,
    pub problems: Problems<'t>,
    depth: usize,
    /// The token at which the last complaint was made.
    complained: Option<usize>,
    stack: StackState,
}

/// Whose stack the parser is on. chumsky finds more stack through `stacker`, which can only measure a thread's stack or one of its own. Its
/// own are slow to make, so a text is first tried without one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum StackState {
    Callers,
    /// The text went too deep for the caller's stack, and must be read again.
    Exhausted,
    Own,
}

/// Parses `tokens`, and adds any mistakes to `problems`. There is no tree if it had to give up.
pub(crate) fn parse<'a: 't, 't, N: 't, O>(
    grammar: impl Rule<'t, N, O>,
    tokens: &'t Tokens,
    problems: &mut Problems<'a>,
) -> Checked<(Syntax<N>, O)> {
    let source = problems.request.source;
    let attempt = |stack| {
        let (syntax, problems) = (Syntax { nodes: Vec::with_capacity(tokens.kinds.len()) }, problems.fresh());
        let mut state =
            SimpleState(State { source, tokens, syntax, problems, depth: 0, complained: None, stack });
        (grammar.parse_with_state(&tokens.kinds, &mut state).into_output(), state)
    };
    let (output, state) = match descend(|| attempt(StackState::Callers)) {
        (_, state) if state.stack == StackState::Exhausted => {
            stacker::grow(2 << 20, || attempt(StackState::Own))
        }
        done => done,
    };
    problems.absorb(state.0.problems);
    match output {
        _ if problems.is_halted() => Err(Reported),
        Some(output) => Ok((state.0.syntax, output)),
        None => Err(problems.error(Code::Syntax, Span::new(0, source.len()), "this cannot be read")),
    }
}

impl<N> State<'_, N> {
    /// The bytes of a range of tokens. An empty range lies just after the token before it.
    pub fn bytes(&self, tokens: std::ops::Range<usize>) -> Span {
        let end = tokens.end.checked_sub(1).map_or(Span::default(), |last| self.tokens.spans[last]);
        if tokens.is_empty() { end.after() } else { self.tokens.spans[tokens.start].to(end) }
    }

    /// The token at `position`, as a message names it.
    pub fn describe(&self, position: usize) -> String {
        match self.tokens.get(position) {
            Some((Token::Symbol(NEWLINE), _)) => "the end of the line".to_owned(),
            Some((_, span)) => quote(span.text(self.source)),
            None => "the end".to_owned(),
        }
    }

    /// The token at `position`, or the place after the last if there is none.
    pub fn place(&self, position: usize) -> Span {
        match self.tokens.get(position) {
            Some((Token::Symbol(NEWLINE), _)) | None => self.bytes(position..position),
            Some((_, span)) => span,
        }
    }

    /// Reports a mistake at the token `position`, unless it just follows from an earlier one.
    pub fn complain(&mut self, position: usize, problem: Diagnostic) {
        let is_invalid = |position| self.tokens.kinds.get(position) == Some(&Token::Invalid);
        let follows =
            self.complained == Some(position) || is_invalid(position) || is_invalid(position.wrapping_sub(1));
        if !follows {
            self.problems.report(problem);
        }
        self.complained = Some(position);
    }

    /// Reports that the token at `position` stands where `wanted` should.
    pub fn expected(&mut self, position: usize, code: Code, wanted: &str) {
        let message = format!("expected {wanted}, but found {}", self.describe(position));
        self.complain(position, Diagnostic::new(code, self.place(position), message));
    }

    /// Adds a node for a range of tokens.
    #[inline]
    pub fn add(&mut self, node: N, tokens: std::ops::Range<usize>) -> Id {
        let span = self.bytes(tokens);
        self.syntax.nodes.push((node, span));
        Id(self.syntax.nodes.len() as u32 - 1)
    }

    /// Leaves a level that [`deeper`] entered.
    pub fn leave(&mut self) {
        self.depth -= 1;
    }
}

/// The symbol for a line break, in dialects where one ends a statement.
pub(crate) const NEWLINE: &str = "\n";

/// Adds a node for what has just been matched.
pub(crate) fn node<N>(node: N, matched: &mut Matched<'_, '_, N>) -> Id {
    let tokens = matched.span().into_range();
    matched.state().add(node, tokens)
}

/// As [`node`], for an operator that went [`deeper`].
pub(crate) fn nested_node<N>(nested: N, matched: &mut Matched<'_, '_, N>) -> Id {
    matched.state().leave();
    node(nested, matched)
}

pub(crate) fn span<N>(matched: &mut Matched<'_, '_, N>) -> Span {
    let tokens = matched.span().into_range();
    matched.state().bytes(tokens)
}

/// The index of the next token.
pub(crate) fn position<N>(cursor: &mut Cursor<'_, '_, N>) -> usize {
    let here = cursor.cursor();
    cursor.span_since(&here).end
}

/// A token that `choose` gives a meaning, with its span.
pub(crate) fn choose<'t, N: 't, O: 't>(
    choose: impl Fn(Token) -> Option<O> + Clone + 't,
) -> impl Rule<'t, N, (O, Span)> {
    chumsky::primitive::select(move |token, matched: &mut Matched<'t, '_, N>| {
        Some((choose(token)?, span(matched)))
    })
}

pub(crate) fn token<'t, N: 't>(kind: Token) -> impl Rule<'t, N, Span> {
    choose(move |token| (token == kind).then_some(())).map(|((), span)| span)
}

pub(crate) fn symbol<'t, N: 't>(symbol: &'static str) -> impl Rule<'t, N, Span> {
    token(Token::Symbol(symbol))
}

/// Any symbol of `table`, as its meaning there and its span.
pub(crate) fn symbols<'t, N: 't, O: Copy>(table: &'t [(&'static str, O)]) -> impl Rule<'t, N, (O, Span)> {
    choose(move |token| {
        table.iter().find(|(symbol, _)| token == Token::Symbol(symbol)).map(|&(_, meaning)| meaning)
    })
}

/// Matches nothing, and reports that `wanted` is missing. Gives the place where it should be.
pub(crate) fn missing<'t, N: 't>(code: Code, wanted: &'static str) -> impl Rule<'t, N, Span> {
    custom(move |cursor: &mut Cursor<'t, '_, N>| {
        let position = position(cursor);
        cursor.state().expected(position, code, wanted);
        Ok(cursor.state().bytes(position..position))
    })
}

/// The symbol, or else a complaint.
pub(crate) fn expect<'t, N: 't>(wanted: &'static str) -> impl Rule<'t, N, ()> {
    custom(move |cursor: &mut Cursor<'t, '_, N>| {
        if cursor.peek() == Some(Token::Symbol(wanted)) {
            cursor.skip();
        } else {
            let position = position(cursor);
            cursor.state().expected(position, Code::Syntax, &quote(wanted));
        }
        Ok(())
    })
}

/// The last choice for an operand: the default node, which stands for a mistake.
pub(crate) fn missing_value<'t, N: Default + 't>() -> impl Rule<'t, N, Id> {
    let complaint = custom(|cursor: &mut Cursor<'t, '_, N>| {
        let position = position(cursor);
        let state = cursor.state();
        let message = match (position.checked_sub(1), state.tokens.kinds.is_empty()) {
            (_, true) => "the formula is empty".to_owned(),
            (None, _) => format!("a value is missing before {}", state.describe(0)),
            (Some(previous), _) => format!("a value is missing after {}", state.describe(previous)),
        };
        let problem = Diagnostic::new(Code::MissingValue, state.place(position), message);
        state.complain(position, problem);
        Ok(Span::default())
    });
    token(Token::Invalid).or(complaint).map_with(|_, matched| node(N::default(), matched))
}

/// Matches nothing, where a token that `starts_value` follows a value with no operator between.
/// Gives that token's index. An invalid token there is taken as the operator.
pub(crate) fn missing_operator<'t, N: 't>(starts_value: fn(Token) -> bool) -> impl Rule<'t, N, usize> {
    custom(move |cursor: &mut Cursor<'t, '_, N>| {
        let position = position(cursor);
        match cursor.peek() {
            Some(Token::Invalid) => cursor.skip(),
            Some(token) if starts_value(token) => {}
            _ => return Err(EmptyErr::default()),
        }
        Ok(position)
    })
}

/// The complaint for what [`missing_operator`] found.
pub(crate) fn no_operator<N>(state: &State<'_, N>, position: usize) -> Diagnostic {
    let message = format!(
        "an operator is missing between {} and {}",
        state.describe(position - 1),
        state.describe(position)
    );
    Diagnostic::new(Code::MissingOperator, state.bytes(position - 1..position + 1), message)
}

/// Enters a level of nesting once `opener` has matched. Past the limit, or after too many
/// mistakes, it skips the rest of the text, so that every rule that is under way ends at once.
pub(crate) fn deeper<'t, N: 't, O: 't>(opener: impl Rule<'t, N, O>) -> impl Rule<'t, N, O> {
    opener.then_ignore(custom(|cursor: &mut Cursor<'t, '_, N>| {
        enter(cursor);
        Ok(())
    }))
}

/// Runs `read` a level [`deeper`], for a rule that calls itself and has just matched an opener.
pub(crate) fn nested<'t, 'p, N, O>(
    cursor: &mut Cursor<'t, 'p, N>,
    read: impl FnOnce(&mut Cursor<'t, 'p, N>) -> O,
) -> O {
    enter(cursor);
    let output = match cursor.state().stack {
        StackState::Own => stacker::maybe_grow(64 << 10, 1 << 20, || read(cursor)),
        StackState::Callers | StackState::Exhausted => read(cursor),
    };
    cursor.state().leave();
    output
}

fn enter<N>(cursor: &mut Cursor<'_, '_, N>) {
    let position = position(cursor);
    let state = cursor.state();
    state.depth += 1;
    if state.stack == StackState::Callers && !stack::has_room() {
        state.stack = StackState::Exhausted;
    }
    if state.stack == StackState::Exhausted || state.depth > state.problems.request.limits.nesting {
        let span = state.bytes(position - 1..position);
        state.problems.refuse(Limit::Nesting, span);
    }
    while cursor.state().problems.is_halted() && cursor.next().is_some() {}
}

/// `inner` between brackets. `inner` must not fail.
pub(crate) fn bracketed<'t, N: 't, O: 't>(
    open: &'static str,
    inner: impl Rule<'t, N, O>,
    close: &'static str,
) -> impl Rule<'t, N, O> {
    let opener = deeper(symbol(open));
    custom(move |cursor: &mut Cursor<'t, '_, N>| {
        let opening = cursor.parse(&opener)?;
        let output = cursor.parse(&inner);
        cursor.state().leave();
        close_bracket(cursor, opening, close);
        output
    })
}

fn close_bracket<N>(cursor: &mut Cursor<'_, '_, N>, opening: Span, close: &'static str) {
    let (position, spelling) = (position(cursor), close.trim());
    match cursor.peek() {
        Some(Token::Symbol(next)) if next == close => return cursor.skip(),
        None | Some(Token::Symbol(NEWLINE)) => {
            let state = cursor.state();
            let message = format!("this {} is never closed", quote(opening.text(state.source)));
            let problem = Diagnostic::new(Code::Unbalanced, opening, message)
                .with_help(format!("add {}", quote(spelling)));
            let end = state.bytes(position..position);
            return state.complain(position, problem.with_fix(end, spelling));
        }
        Some(_) => cursor.state().expected(position, Code::Syntax, &quote(spelling)),
    }
    let mut open = 1;
    while let Some(token) = cursor.peek().filter(|&token| open > 0 && token != Token::Symbol(NEWLINE)) {
        cursor.skip();
        open += i32::from(matches!(token, Token::Symbol("(" | "[" | "{")));
        open -= i32::from(matches!(token, Token::Symbol(")" | "]" | "}")));
    }
    cursor.state().complained = Some(self::position(cursor));
}

/// Any number of `item`s with commas between, in brackets. `item` must not fail.
pub(crate) fn bracketed_list<'t, N: 't, O: 't>(
    open: &'static str,
    item: impl Rule<'t, N, O>,
    close: &'static str,
) -> impl Rule<'t, N, Vec<O>> {
    let items = symbol(close).rewind().map(|_| Vec::new()).or(item.separated_by(symbol(",")).collect());
    bracketed(open, items, close)
}

/// Complains of a token that no rule wants, and skips it. Fails at the end of the text.
pub(crate) fn stray<'t, N: 't>() -> impl Rule<'t, N, ()> {
    custom(|cursor: &mut Cursor<'t, '_, N>| {
        let position = position(cursor);
        let token = cursor.next().ok_or_else(EmptyErr::default)?;
        let state = cursor.state();
        let (span, name) = (state.place(position), state.describe(position));
        let problem = match token {
            Token::Symbol(")" | "]" | "}") => {
                Diagnostic::new(Code::Unbalanced, span, format!("this {name} closes nothing"))
                    .with_help("remove it")
                    .with_fix(span, "")
            }
            _ => Diagnostic::new(Code::Syntax, span, format!("{name} is not expected here")),
        };
        state.complain(position, problem);
        state.complained = Some(position + 1);
        Ok(())
    })
}

/// A text that is one `expression`. What follows a stray token is read too, for its mistakes.
pub(crate) fn whole<'t, N: 't>(expression: impl Rule<'t, N, Id>) -> impl Rule<'t, N, Id> {
    expression.clone().then_ignore(stray().then(expression).repeated())
}
