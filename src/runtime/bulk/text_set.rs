//! A fixed set of texts.

use super::codes::Codes;
use super::cuckoo::Cuckoo;
use super::pattern::Rows;
use super::short::Short;
use crate::support::hash::HashSet;

pub(crate) struct TextSet {
    table: Table,
    /// The bytes of the longest member. No longer text is read.
    longest: usize,
}

enum Table {
    Codes(Codes),
    Any(AnyTexts),
}

struct AnyTexts {
    short: Option<Cuckoo<Short>>,
    long: HashSet<Box<str>>,
}

impl TextSet {
    /// The set of `members`, which are distinct.
    pub fn new(members: &[&str]) -> Self {
        Self {
            table: Codes::new(members).map_or_else(|| Table::Any(AnyTexts::new(members)), Table::Codes),
            longest: members.iter().map(|member| member.len()).max().unwrap_or(0),
        }
    }

    #[inline]
    pub fn contains(&self, text: &str) -> bool {
        match &self.table {
            Table::Codes(codes) => codes.contains(text),
            Table::Any(texts) => texts.contains(text, self.longest),
        }
    }

    /// Asks `rows` whether they are members, with a loop for each kind of table.
    pub(super) fn find(&self, rows: impl Rows) {
        match &self.table {
            Table::Codes(codes) => rows.ask(
                #[inline(always)]
                |text| codes.contains(text),
            ),
            Table::Any(texts) => rows.ask(
                #[inline(always)]
                |text| texts.contains(text, self.longest),
            ),
        }
    }

    /// The steps that looking for a text of `length` bytes takes.
    pub fn steps(&self, length: usize) -> usize {
        length.min(self.longest) / 16
    }

    pub(super) fn longest(&self) -> usize {
        self.longest
    }
}

impl AnyTexts {
    fn new(members: &[&str]) -> Self {
        let short: Vec<_> = members.iter().filter_map(|member| Short::new(member)).collect();
        let long = members.iter().filter(|member| member.len() > Short::LONGEST);
        Self { short: Cuckoo::new(&short), long: long.map(|&member| member.into()).collect() }
    }

    #[inline(always)]
    fn contains(&self, text: &str, longest: usize) -> bool {
        match Short::new(text) {
            Some(text) => self.short.as_ref().is_some_and(|short| short.contains(text)),
            None => text.len() <= longest && self.contains_long(text),
        }
    }

    /// Kept apart so that the loop over short texts stays small.
    #[inline(never)]
    fn contains_long(&self, text: &str) -> bool {
        self.long.contains(text)
    }
}
