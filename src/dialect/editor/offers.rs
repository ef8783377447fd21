//! Ranks names by how well they match what has been typed.

use std::ops::Range;

use super::completion::{Completion, CompletionKind};
use super::help::FunctionHelp;
use crate::dialect::Request;
use crate::dialect::shared::{is_name_part, name_length};
use crate::support::hash::HashSet;

/// The best comes first. Case is ignored.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Match {
    Whole,
    Start,
    /// At the start of a later word, as `pr` is in `unit_price` and `unitPrice`.
    Word,
    Inside,
}

/// The names for one cursor. Those that match equally well stay in the order in which they are added.
pub(crate) struct Offers {
    /// The part of the word before the cursor, in lower case.
    typed: String,
    span: Range<usize>,
    found: Vec<(Match, Completion)>,
    /// A value hides any later one of its name, but not a function.
    seen: HashSet<(String, bool)>,
}

/// How a formula must write a name, if it can.
pub(crate) type Spell = fn(&str) -> Option<String>;

impl Offers {
    pub fn new(typed: &str, span: Range<usize>) -> Self {
        Self { typed: typed.to_lowercase(), span, found: Vec::new(), seen: HashSet::default() }
    }

    /// The host's names and `functions`, in a dialect whose names are plain words.
    pub fn of_words(request: Request<'_>, cursor: usize, functions: &[FunctionHelp]) -> Vec<Completion> {
        let (before, after) = request.source.split_at(cursor);
        let start = before.trim_end_matches(is_name_part).len();
        if before[start..].starts_with(|first: char| first.is_ascii_digit()) {
            return Vec::new();
        }
        let spell: Spell = |name| {
            let starts = name.starts_with(|first: char| !first.is_ascii_digit());
            (starts && name.chars().all(is_name_part)).then(|| name.to_owned())
        };
        let mut offers = Self::new(&before[start..], start..cursor + name_length(after));
        offers.add_hosts(request, spell);
        offers.add(CompletionKind::Function, functions.iter().map(FunctionHelp::name), spell);
        offers.ranked()
    }

    pub fn add<'n>(&mut self, kind: CompletionKind, names: impl IntoIterator<Item = &'n str>, spell: Spell) {
        for name in names {
            if let Some(quality) = self.quality(name)
                && let Some(text) = spell(name)
                && self.seen.insert((name.to_owned(), kind == CompletionKind::Function))
            {
                self.found.push((quality, Completion { text, span: self.span.clone(), kind }));
            }
        }
    }

    /// Adds the host's inputs and constants.
    pub fn add_hosts(&mut self, request: Request<'_>, spell: Spell) {
        self.add(CompletionKind::Input, request.inputs.iter().map(|input| &*input.name), spell);
        let mut constants: Vec<_> = request.vocabulary.constants.keys().map(String::as_str).collect();
        constants.sort_unstable();
        self.add(CompletionKind::Constant, constants, spell);
    }

    pub fn ranked(mut self) -> Vec<Completion> {
        self.found.sort_by(|(a, _), (b, _)| a.cmp(b));
        self.found.into_iter().map(|(_, completion)| completion).collect()
    }

    fn quality(&self, name: &str) -> Option<Match> {
        let lower = name.to_lowercase();
        // Starting a search takes as long as what has been typed.
        let at = (lower.len() >= self.typed.len()).then(|| lower.find(&self.typed))??;
        /// The search for a word takes quadratic time, so it ends after this many characters of a name.
        const MOST_SEARCHED: usize = 256;
        let starts_word = |((_, before), (index, first)): ((usize, char), (usize, char))| {
            let mut rest = name[index..].chars().flat_map(char::to_lowercase);
            (!before.is_alphanumeric() || before.is_lowercase() && first.is_uppercase())
                && self.typed.chars().all(|typed| rest.next() == Some(typed))
        };
        let pairs = name.char_indices().zip(name.char_indices().skip(1));
        Some(match at {
            0 if lower == self.typed => Match::Whole,
            0 => Match::Start,
            _ if pairs.take(MOST_SEARCHED).any(starts_word) => Match::Word,
            _ => Match::Inside,
        })
    }
}
