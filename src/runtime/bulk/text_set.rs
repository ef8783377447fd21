//! A fixed set of texts.

use super::cuckoo::Cuckoo;
use super::short::Short;
use crate::hash::HashSet;

pub(crate) struct TextSet {
    short: Option<Cuckoo<Short>>,
    long: HashSet<Box<str>>,
    /// The bytes of the longest member. No longer text is read.
    longest: usize,
}

impl TextSet {
    pub fn new(members: &[&str]) -> Self {
        let short: Vec<_> = members.iter().filter_map(|member| Short::new(member)).collect();
        let long = members.iter().filter(|member| member.len() > Short::LONGEST);
        Self {
            short: Cuckoo::new(&short),
            long: long.map(|&member| member.into()).collect(),
            longest: members.iter().map(|member| member.len()).max().unwrap_or(0),
        }
    }

    #[inline(always)]
    pub fn contains(&self, text: &str) -> bool {
        match Short::new(text) {
            Some(text) => self.short.as_ref().is_some_and(|short| short.contains(text)),
            None => text.len() <= self.longest && self.contains_long(text),
        }
    }

    /// Kept apart so that the loop over short texts stays small.
    #[inline(never)]
    fn contains_long(&self, text: &str) -> bool {
        self.long.contains(text)
    }

    /// The steps that looking for a text of `length` bytes takes.
    pub fn steps(&self, length: usize) -> usize {
        length.min(self.longest) / 16
    }

    pub(super) fn longest(&self) -> usize {
        self.longest
    }
}
