//! The questions about texts that can be asked of a block of rows.

use std::sync::Arc;

use super::pattern::{self, Anchor, Rows};
use super::short::Short;
use super::{TextSet, map};

/// `Length`, `Member` and `Matches` take one text, and the others two. `Order` and `Length` give numbers.
#[derive(Clone)]
pub(crate) enum TextProbe {
    Equal,
    Order,
    StartsWith,
    EndsWith,
    Contains,
    Length,
    Member(Arc<TextSet>),
    #[cfg(feature = "patterns")]
    Matches(Arc<crate::runtime::text::regex::Pattern>),
}

/// One operand of every row of a block.
#[derive(Clone, Copy)]
pub(crate) enum Texts<'a> {
    One(&'a str),
    Many(&'a [&'a str]),
}

/// Room for an answer to each row.
pub(crate) enum Answers<'a> {
    Flags(&'a mut [bool]),
    Numbers(&'a mut [i64]),
}

impl TextProbe {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Equal => "equal",
            Self::Order => "order",
            Self::StartsWith => "starts_with",
            Self::EndsWith => "ends_with",
            Self::Contains => "contains",
            Self::Length => "len",
            Self::Member(_) => "member",
            #[cfg(feature = "patterns")]
            Self::Matches(_) => "matches",
        }
    }

    /// Whether it is worth skipping the rows whose answer nobody wants.
    pub fn is_costly(&self) -> bool {
        match self {
            Self::Order | Self::Contains => true,
            #[cfg(feature = "patterns")]
            Self::Matches(_) => true,
            Self::Member(set) => set.longest() > Short::LONGEST,
            Self::Equal | Self::StartsWith | Self::EndsWith | Self::Length => false,
        }
    }

    /// No fewer steps than the routine spends on any one of these rows.
    pub fn steps(&self, texts: [Texts<'_>; 2]) -> usize {
        match (self, texts) {
            (Self::Equal | Self::Order, [Texts::One(bound), _] | [_, Texts::One(bound)]) => bound.len() / 16,
            (Self::Equal | Self::Order | Self::Length, [text, _]) => text.longest() / 16,
            (Self::StartsWith | Self::EndsWith, [_, part]) => part.longest() / 16,
            (Self::Contains, [text, part]) => text.longest() + part.longest(),
            (Self::Member(set), _) => set.steps(usize::MAX),
            #[cfg(feature = "patterns")]
            (Self::Matches(pattern), [text, _]) => pattern.steps(text.longest()),
        }
    }

    /// Answers for each row. A probe of one text ignores the second. Rows that `wanted` marks false
    /// get an answer too, but an arbitrary one.
    pub fn run(&self, texts: [Texts<'_>; 2], wanted: Option<&[bool]>, out: Answers<'_>) {
        let wanted = wanted.filter(|_| self.is_costly());
        match out {
            Answers::Flags(out) => self.test(texts, Block { wanted, out }),
            Answers::Numbers(out) => self.measure(texts, Block { wanted, out }),
        }
    }

    fn test(&self, texts: [Texts<'_>; 2], block: Block<'_, bool>) {
        use Texts::{Many, One};
        match (self, texts) {
            (Self::Equal, [Many(texts), One(part)] | [One(part), Many(texts)]) => {
                pattern::find(part, Anchor::Whole, (texts, block))
            }
            (Self::StartsWith, [Many(texts), One(part)]) => {
                pattern::find(part, Anchor::Start, (texts, block))
            }
            (Self::EndsWith, [Many(texts), One(part)]) => pattern::find(part, Anchor::End, (texts, block)),
            (Self::Contains, [Many(texts), One(part)]) => {
                pattern::find(part, Anchor::Anywhere, (texts, block))
            }
            (Self::Equal, _) => block.of_pairs(texts, |a, b| a == b),
            (Self::StartsWith, _) => block.of_pairs(texts, |text, part| text.starts_with(part)),
            (Self::EndsWith, _) => block.of_pairs(texts, |text, part| text.ends_with(part)),
            (Self::Contains, _) => block.of_pairs(texts, |text, part| text.contains(part)),
            (Self::Member(set), [Many(texts), _]) => set.find((texts, block)),
            (Self::Member(set), [One(text), _]) => block.out.fill(set.contains(text)),
            #[cfg(feature = "patterns")]
            (Self::Matches(pattern), [texts, _]) => {
                let searcher = std::cell::RefCell::new(pattern.searcher());
                block.of_each(texts, |text| searcher.borrow_mut().is_in(text))
            }
            (Self::Order | Self::Length, _) => unreachable!("the answers are numbers"),
        }
    }

    fn measure(&self, texts: [Texts<'_>; 2], block: Block<'_, i64>) {
        match self {
            Self::Order => block.of_pairs(texts, |a, b| a.cmp(b) as i64),
            Self::Length => block.of_each(
                texts[0],
                #[inline(always)]
                |text| characters(text) as i64,
            ),
            _ => unreachable!("the answers are flags"),
        }
    }
}

#[inline(always)]
fn characters(text: &str) -> usize {
    let is_ascii = Short::new(text).map_or_else(|| text.is_ascii(), Short::is_ascii);
    if is_ascii { text.len() } else { text.chars().count() }
}

impl Texts<'_> {
    /// A bound on the texts' lengths: no fewer bytes than any text has, and less than twice those
    /// of the longest.
    fn longest(self) -> usize {
        match self {
            Self::One(text) => text.len(),
            // Unlike a maximum of words, a bitwise or has a SIMD instruction on every processor.
            Self::Many(texts) => texts.iter().fold(0, |bits, text| bits | text.len()),
        }
    }
}

/// The rows to answer for, and where the answers go.
struct Block<'a, T> {
    wanted: Option<&'a [bool]>,
    out: &'a mut [T],
}

impl<T: Copy + Default> Block<'_, T> {
    #[inline(always)]
    fn of_each(self, texts: Texts<'_>, answer: impl Fn(&str) -> T) {
        match texts {
            Texts::One(text) => self.out.fill(answer(text)),
            Texts::Many(texts) if self.wanted.is_some() => self.fill(|row| answer(texts[row])),
            Texts::Many(texts) => map(texts, self.out, answer),
        }
    }

    #[inline(always)]
    fn of_pairs(self, texts: [Texts<'_>; 2], answer: impl Fn(&str, &str) -> T) {
        match texts {
            [first, Texts::One(second)] => self.of_each(first, |first| answer(first, second)),
            [Texts::One(first), second] => self.of_each(second, |second| answer(first, second)),
            [Texts::Many(first), Texts::Many(second)] => self.fill(|row| answer(first[row], second[row])),
        }
    }

    #[inline(always)]
    fn fill(self, answer: impl Fn(usize) -> T) {
        let Some(wanted) = self.wanted else {
            return self.out.iter_mut().enumerate().for_each(|(row, out)| *out = answer(row));
        };
        self.out.fill(T::default());
        // Walking the bits of a mask saves a branch on each row that could not be predicted.
        for (first, wanted) in (0..).step_by(64).zip(wanted[..self.out.len()].chunks(64)) {
            let mut mask = wanted.iter().rfold(0_u64, |mask, &is_wanted| mask << 1 | u64::from(is_wanted));
            while mask != 0 {
                let row = first + mask.trailing_zeros() as usize;
                self.out[row] = answer(row);
                mask &= mask - 1;
            }
        }
    }
}

impl Rows for (&[&str], Block<'_, bool>) {
    #[inline(always)]
    fn ask(self, question: impl Fn(&str) -> bool) {
        self.1.of_each(Texts::Many(self.0), question)
    }
}
