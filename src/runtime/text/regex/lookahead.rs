//! How far a search reads past its match.
//!
//! One search takes linear time, but a run of them may not: to be sure of each `A`, `.*z|A` reads all that follows.

use regex_automata::Input;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{Compiler, Config, WhichCaptures};
use regex_syntax::hir::Hir;

pub(super) enum Lookahead {
    /// No match has more bytes than this.
    Bounded(usize),
    /// A search stops where this automaton dies.
    Measured(Box<DFA>),
    Unknown,
}

/// The cache of a [`Lookahead`]'s automaton, which is empty until it is needed.
pub(super) type LookaheadCache = Option<Cache>;

/// A search of so few bytes is not worth measuring.
const SHORT: usize = 64;

impl Lookahead {
    /// The automaton's cache will take no more than `capacity` bytes.
    pub fn new(hir: &Hir, capacity: usize) -> Self {
        if let Some(longest @ ..=SHORT) = hir.properties().maximum_len() {
            return Self::Bounded(longest);
        }
        let nfa =
            Compiler::new().configure(Config::new().which_captures(WhichCaptures::None)).build_from_hir(hir);
        let config = DFA::config().cache_capacity(capacity).unicode_word_boundary(true);
        let dfa = nfa.ok().and_then(|nfa| DFA::builder().configure(config).build_from_nfa(nfa).ok());
        dfa.map_or(Self::Unknown, |dfa| Self::Measured(Box::new(dfa)))
    }

    /// No less than the byte at which a search from `from`, whose match ends at `end`, stops reading.
    pub fn reach(&self, cache: &mut LookaheadCache, text: &str, from: usize, end: usize) -> usize {
        let reach = match self {
            Self::Bounded(longest) => Some(end + longest),
            Self::Measured(dfa) if text.len() - end > SHORT => {
                death(dfa, cache.get_or_insert_with(|| dfa.create_cache()), text, from)
            }
            _ => None,
        };
        reach.map_or(text.len(), |reach| reach.min(text.len()))
    }
}

/// The byte at which `dfa` dies. `None` if it lives to the end, or gives up, as it does at `\b`
/// beside a letter that is not ASCII.
fn death(dfa: &DFA, cache: &mut Cache, text: &str, from: usize) -> Option<usize> {
    let mut state = dfa.start_state_forward(cache, &Input::new(text).range(from..)).ok()?;
    for (at, &byte) in (from..).zip(&text.as_bytes()[from..]) {
        state = dfa.next_state(cache, state, byte).ok().filter(|state| !state.is_quit())?;
        if state.is_dead() {
            return Some(at);
        }
    }
    None
}
