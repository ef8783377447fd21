//! A compiled pattern, and the memory that searching with it takes.

use std::ops::Range;

use regex_automata::Input;
use regex_automata::meta::{Cache, Config, Regex};
use regex_automata::nfa::thompson::WhichCaptures;
use regex_automata::util::captures::Captures;
use regex_automata::util::pool::{Pool, PoolGuard};
use regex_syntax::ast::Span;
use regex_syntax::hir::Hir;

use super::cost::{self, Size};
use super::groups::Groups;
use super::lookahead::{Lookahead, LookaheadCache};
use crate::diagnostic::Code;
use crate::limits::Limit;
use crate::support::stack;

pub(crate) struct Pattern {
    regex: Regex,
    groups: Groups,
    lookahead: Lookahead,
    /// A scratch for each thread that is searching.
    scratch: Pool<Box<Scratch>, MakeScratch>,
    steps_a_byte: usize,
    /// About the most bytes that it takes, with one thread's scratch.
    pub footprint: usize,
}

/// What a pattern is compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Purpose {
    Test,
    Extract,
    Replace,
}

/// Why a pattern was not compiled.
pub(crate) enum Flaw {
    /// A mistake of the pattern's own, with the bytes that are to blame.
    Own(Code, String, Range<usize>),
    Limit(Limit),
}

struct Scratch {
    cache: Cache,
    groups: Captures,
    lookahead: LookaheadCache,
}

type MakeScratch = Box<dyn Fn() -> Box<Scratch> + Send + Sync>;

/// The largest pattern, in bytes of automaton, as in the `regex` crate.
const LARGEST: usize = 10 << 20;

/// The stack for compiling, which recurses through the 250 levels that the parser allows.
const STACK: usize = 4 << 20;

impl Pattern {
    /// Compiles `source` within `memory` bytes. It calls `spend` with the steps of each stage, before that starts.
    pub fn new(
        source: &str,
        purpose: Purpose,
        memory: usize,
        spend: &mut dyn FnMut(usize) -> Result<(), Limit>,
    ) -> Result<Self, Flaw> {
        stack::reserve(STACK, || Self::compile(source, purpose, memory, spend))
            .unwrap_or(Err(Flaw::Limit(Limit::Memory)))
    }

    fn compile(
        source: &str,
        purpose: Purpose,
        memory: usize,
        spend: &mut dyn FnMut(usize) -> Result<(), Limit>,
    ) -> Result<Self, Flaw> {
        let (hir, groups) = parse(source, memory, spend)?;
        let size = Size::of(&hir);
        let slots = if purpose == Purpose::Test { 0 } else { 2 * groups.count };
        // Each state of the slowest search keeps the bounds of every group, twice over.
        let bytes = size.bytes.saturating_add(size.states.saturating_mul(16 * slots));
        let too_large = || match memory < LARGEST {
            true => Flaw::Limit(Limit::Memory),
            false => {
                let message =
                    "this pattern is too large: with its repeats written out, it would take more than 10 MiB";
                Flaw::Own(Code::Limit, message.to_owned(), 0..source.len())
            }
        };
        if bytes > memory.min(LARGEST) {
            return Err(too_large());
        }
        spend(cost::of_building(bytes)).map_err(Flaw::Limit)?;

        let cache = (bytes * 4 + (128 << 10)).min(2 << 20).min(memory / 4);
        let config = Config::new()
            .nfa_size_limit(Some(memory.min(LARGEST)))
            .hybrid_cache_capacity(cache)
            .which_captures(if slots == 0 { WhichCaptures::Implicit } else { WhichCaptures::All });
        let regex = Regex::builder().configure(config).build_from_hir(&hir).map_err(|_| too_large())?;
        let lookahead =
            if purpose == Purpose::Replace { Lookahead::new(&hir, cache) } else { Lookahead::Unknown };
        let own = regex.clone();
        let make = move || {
            Box::new(Scratch { cache: own.create_cache(), groups: own.create_captures(), lookahead: None })
        };
        Ok(Self {
            footprint: regex.memory_usage() + bytes + cache * if purpose == Purpose::Test { 2 } else { 4 },
            steps_a_byte: size.width.saturating_mul(1 + slots / 16),
            scratch: Pool::new(Box::new(make)),
            regex,
            groups,
            lookahead,
        })
    }

    /// What one search of so many bytes takes at worst.
    #[inline]
    pub fn steps(&self, bytes: usize) -> usize {
        self.steps_a_byte.saturating_mul(bytes + 1)
    }

    /// How many groups it has, beside the whole match.
    pub fn groups(&self) -> usize {
        self.groups.count
    }

    /// The number of the group that a replacement calls `name`, which may spell that number.
    pub fn group(&self, name: &str) -> Option<usize> {
        match name.parse() {
            Ok(number) => (number <= self.groups.count).then_some(number),
            Err(_) => self.groups.numbers.get(name).copied(),
        }
    }

    #[inline]
    pub fn searcher(&self) -> Searcher<'_> {
        Searcher { pattern: self, scratch: self.scratch.get() }
    }
}

fn parse(
    source: &str,
    memory: usize,
    spend: &mut dyn FnMut(usize) -> Result<(), Limit>,
) -> Result<(Hir, Groups), Flaw> {
    let mistake = |cause: &dyn std::fmt::Display, span: &Span| {
        let message = format!("this pattern has a mistake: {cause}");
        Flaw::Own(Code::InvalidLiteral, message, span.start.offset..span.end.offset)
    };
    let mut afford =
        |(steps, bytes)| if bytes > memory { Err(Limit::Memory) } else { spend(steps) }.map_err(Flaw::Limit);
    afford(cost::of_parsing(source))?;
    let mut parser = regex_syntax::ast::parse::Parser::new();
    let syntax = parser.parse(source).map_err(|error| mistake(error.kind(), error.span()))?;
    afford(cost::of_translating(&syntax))?;
    let mut translator = regex_syntax::hir::translate::Translator::new();
    let hir = translator.translate(source, &syntax).map_err(|error| mistake(error.kind(), error.span()))?;
    Ok((hir, Groups::of(&syntax)))
}

/// A pattern with scratch of its own, for any number of searches.
pub(crate) struct Searcher<'p> {
    pattern: &'p Pattern,
    scratch: PoolGuard<'p, Box<Scratch>, MakeScratch>,
}

impl Searcher<'_> {
    #[inline]
    pub fn is_in(&mut self, text: &str) -> bool {
        self.pattern.regex.is_match_with(&mut self.scratch.cache, &Input::new(text))
    }

    pub fn find(&mut self, text: &str, from: usize) -> Option<Range<usize>> {
        let input = Input::new(text).range(from..);
        self.pattern.regex.search_with(&mut self.scratch.cache, &input).map(|found| found.range())
    }

    /// The groups of the first match that starts at the byte `from` or later.
    pub fn capture(&mut self, text: &str, from: usize) -> &Captures {
        let Scratch { cache, groups, .. } = &mut **self.scratch;
        self.pattern.regex.search_captures_with(cache, &Input::new(text).range(from..), groups);
        groups
    }

    /// How many bytes a search from `from` may have read past `end`, where its match ends.
    pub fn overshoot(&mut self, text: &str, from: usize, end: usize) -> usize {
        self.pattern.lookahead.reach(&mut self.scratch.lookahead, text, from, end).saturating_sub(end)
    }
}
