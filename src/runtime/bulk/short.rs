//! A short text in three words, which are read without a branch on its length.

use std::hint::select_unpredictable;

use super::cuckoo::{Key, Seeds, mix};

/// Every byte of the text is somewhere in `words`, at a place that only its length decides.
#[derive(Clone, Copy)]
pub(super) struct Short {
    words: [u64; 2],
    length: u64,
}

impl Short {
    pub const LONGEST: usize = 16;

    /// `None` if `text` has more than [`LONGEST`](Self::LONGEST) bytes.
    #[inline(always)]
    pub fn new(text: &str) -> Option<Self> {
        const ZEROS: &[u8] = &[0; 4];
        let text = Some(text.as_bytes()).filter(|text| text.len() <= Self::LONGEST)?;
        let quads = select_unpredictable(text.len() >= 4, text, ZEROS);
        let bytes = select_unpredictable(text.is_empty(), ZEROS, text);
        let (last, step) = (quads.len() - 4, 4 * usize::from(text.len() >= 8));
        // SAFETY: `quads` has at least four bytes, and at least eight unless `step` is zero.
        let quad = |at: usize| u64::from(unsafe { quads.as_ptr().add(at).cast::<u32>().read_unaligned() });
        // SAFETY: `bytes` is not empty, so it has a first, a middle and a last byte.
        let byte = |at: usize| u64::from(unsafe { *bytes.get_unchecked(at) });
        let tiny = byte(0) | byte(bytes.len() / 2) << 8 | byte(bytes.len() - 1) << 16;
        let head = select_unpredictable(text.len() >= 4, quad(0) | quad(step) << 32, tiny);
        Some(Self { words: [head, quad(last - step) | quad(last) << 32], length: text.len() as u64 })
    }

    #[inline(always)]
    pub fn is_ascii(self) -> bool {
        (self.words[0] | self.words[1]) & u64::from_ne_bytes([0x80; 8]) == 0
    }
}

impl Key for Short {
    #[inline(always)]
    fn hash(self, seeds: Seeds) -> u64 {
        mix(mix(self.words[0] ^ seeds[0], self.words[1] ^ seeds[1]) ^ self.length, seeds[2])
    }

    #[inline(always)]
    fn is(self, other: Self) -> bool {
        (self.words[0] ^ other.words[0]) | (self.words[1] ^ other.words[1]) | (self.length ^ other.length)
            == 0
    }
}
