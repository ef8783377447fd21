//! A set of a few very short texts, such as the codes of countries, with a perfect hash: one slot
//! decides.

use std::hash::{BuildHasher, RandomState};
use std::hint::select_unpredictable;

/// A table with a multiplier under which no two members collide. Spare slots hold copies of a member.
pub(super) struct Codes {
    /// The number of slots is a power of two.
    slots: Box<[Code]>,
    multiplier: u64,
}

/// A length, and four pairs of bytes that cover a text of up to eight.
#[derive(Clone, Copy)]
struct Code {
    pairs: u64,
    length: u64,
}

impl Codes {
    /// The table grows as the square of the number of members.
    const MOST: usize = 64;
    /// At least one multiplier in eight will do, for nearly any members.
    const TRIES: usize = 64;

    /// `None` unless the `members`, which are distinct, are few and each have from two to eight bytes.
    pub fn new(members: &[&str]) -> Option<Self> {
        if members.len() > Self::MOST || members.iter().any(|member| !(2..=8).contains(&member.len())) {
            return None;
        }
        let codes: Vec<_> = members.iter().map(|member| Code::new(member)).collect();
        let (filler, size) = (*codes.first()?, (codes.len() * (codes.len() + 8) / 4).next_power_of_two());
        let random = RandomState::new();
        (0..Self::TRIES).map(|attempt| random.hash_one(attempt) | 1).find_map(|multiplier| {
            let mut slots = vec![None; size];
            let is_perfect =
                codes.iter().all(|&code| slots[code.home(multiplier, size)].replace(code).is_none());
            is_perfect.then(|| Self {
                slots: slots.iter().map(|slot| slot.unwrap_or(filler)).collect(),
                multiplier,
            })
        })
    }

    #[inline(always)]
    pub fn contains(&self, text: &str) -> bool {
        let code = Code::new(text);
        // SAFETY: there is at least one slot, and a home is below their number.
        let slot = unsafe { self.slots.get_unchecked(code.home(self.multiplier, self.slots.len())) };
        (slot.pairs ^ code.pairs) | (slot.length ^ code.length) == 0
    }
}

impl Code {
    #[inline(always)]
    fn new(text: &str) -> Self {
        static PADDING: [u8; 8] = [0; _];
        let start = select_unpredictable(text.len() >= 2, text.as_ptr(), PADDING.as_ptr());
        let last = text.len().wrapping_sub(2).min(6);
        // SAFETY: two bytes lie at each offset up to `last`, in the text or else in the padding.
        let pair = |at: usize| u64::from(unsafe { start.add(at).cast::<u16>().read_unaligned() });
        // With `last` itself, these offsets leave no byte out, whatever it is.
        let pairs = pair(0) | pair(last.min(2)) << 16 | pair(last & 4) << 32 | pair(last) << 48;
        Self { pairs, length: text.len() as u64 }
    }

    #[inline(always)]
    fn home(self, multiplier: u64, size: usize) -> usize {
        ((self.pairs ^ self.length).wrapping_mul(multiplier) >> (u64::BITS - size.trailing_zeros())) as usize
    }
}
