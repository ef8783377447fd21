//! Looks for one text in many, with a loop for each class of its length.

use std::hint::select_unpredictable;
use std::ops::{BitOr, BitXor};

/// Where in a text a pattern has to be.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Whole,
    Start,
    End,
    Anywhere,
}

/// Something that asks one question of each row of a block.
pub(super) trait Rows {
    fn ask(self, question: impl Fn(&str) -> bool);
}

/// Asks `rows` whether they have `pattern` at `place`.
pub(super) fn find(pattern: &str, place: Anchor, rows: impl Rows) {
    match (pattern.len(), place) {
        (1, _) => Pattern::<u8>::new(pattern).find(place, rows),
        (2..4, _) => Pattern::<u16>::new(pattern).find(place, rows),
        (4..8, _) => Pattern::<u32>::new(pattern).find(place, rows),
        (8..=16, _) => Pattern::<u64>::new(pattern).find(place, rows),
        (17..=32, _) => Pattern::<u128>::new(pattern).find(place, rows),
        (_, Anchor::Whole) => rows.ask(|text| text == pattern),
        (_, Anchor::Start) => rows.ask(|text| text.starts_with(pattern)),
        (_, Anchor::End) => rows.ask(|text| text.ends_with(pattern)),
        (_, Anchor::Anywhere) => rows.ask(|text| text.contains(pattern)),
    }
}

/// A text that two `C`s cover: one at each end, which may overlap.
#[derive(Clone, Copy)]
struct Pattern<'a, C> {
    text: &'a str,
    ends: [C; 2],
}

/// An unsigned integer, and so valid whatever its bytes.
trait Chunk: Copy + Default + Eq + BitOr<Output = Self> + BitXor<Output = Self> {}

impl Chunk for u8 {}
impl Chunk for u16 {}
impl Chunk for u32 {}
impl Chunk for u64 {}
impl Chunk for u128 {}

impl<'a, C: Chunk> Pattern<'a, C> {
    /// From this many places up, the standard library's SIMD search is the quicker.
    const MANY_PLACES: usize = 16;

    #[inline(always)]
    fn new(text: &'a str) -> Self {
        assert!((size_of::<C>()..=2 * size_of::<C>()).contains(&text.len()));
        // SAFETY: the text has room for a `C`.
        Self { text, ends: unsafe { Self::ends(text.as_ptr(), text.len()) } }
    }

    /// # Safety
    /// `start` must be valid for reading `length` bytes, which are no fewer than those of a `C`.
    #[inline(always)]
    unsafe fn ends(start: *const u8, length: usize) -> [C; 2] {
        // SAFETY: promised by the caller.
        [0, length - size_of::<C>()].map(|at| unsafe { start.add(at).cast::<C>().read_unaligned() })
    }

    #[inline(always)]
    fn find(self, place: Anchor, rows: impl Rows) {
        let length = self.text.len();
        // SAFETY: each condition holds only if the text has `length` bytes from that offset.
        unsafe {
            match place {
                Anchor::Whole => rows.ask(move |text| self.is_at(text, 0, text.len() == length)),
                Anchor::Start => rows.ask(move |text| self.is_at(text, 0, text.len() >= length)),
                Anchor::End => rows
                    .ask(move |text| self.is_at(text, text.len().wrapping_sub(length), text.len() >= length)),
                Anchor::Anywhere => rows.ask(move |text| match (text.len() + 1).saturating_sub(length) {
                    places if places >= Self::MANY_PLACES => text.contains(self.text),
                    places => (0..places).any(|offset| self.is_at(text, offset, true)),
                }),
            }
        }
    }

    /// Whether the pattern `fits` and is `offset` bytes into `text`. If it does not fit, bytes that
    /// are in no text are read instead, which saves a branch that could not be predicted.
    ///
    /// # Safety
    /// If it `fits`, `text` must have as many bytes from `offset` as the pattern has.
    #[inline(always)]
    unsafe fn is_at(self, text: &str, offset: usize, fits: bool) -> bool {
        static NO_TEXT: [u8; 2 * size_of::<u128>()] = [0xFF; _];
        let start = select_unpredictable(fits, text.as_ptr().wrapping_add(offset), NO_TEXT.as_ptr());
        // SAFETY: either address starts at least as many bytes as the pattern has.
        let [head, tail] = unsafe { Self::ends(start, self.text.len()) };
        (head ^ self.ends[0]) | (tail ^ self.ends[1]) == C::default()
    }
}
