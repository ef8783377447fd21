//! A fixed set of integers or of floats.

use super::cuckoo::Cuckoo;
use super::map;
use crate::value::{Primitive, Scalar, Word};

/// A set whose memory is in proportion to the number of its members, however far apart they are.
pub(crate) struct NumberSet(Table);

/// `Bytes` and `Bits` cover the keys from `least` up, and end in an entry that stands for all other
/// keys.
enum Table {
    Bytes { least: Word, flags: Box<[bool]> },
    Bits { least: Word, words: Box<[u64]> },
    Hashed(Cuckoo<Word>),
}

impl NumberSet {
    /// The most bytes that a table without hashing may take for each member.
    const BYTES_EACH: u64 = 128;
    /// Past this size, a table of bytes misses the cache so often that a table of bits is quicker.
    const MOST_BYTES: u64 = 256 << 10;

    /// The set of `members`, which are words of `ty`: `I64` or a float type. None may be NaN.
    pub fn new(ty: Scalar, members: &[Word]) -> Self {
        let keys: Vec<_> = members.iter().map(|&member| key(ty, member)).collect();
        let signed = || keys.iter().map(|&key| key as i64);
        let (least, most) = (signed().min().unwrap_or(0), signed().max().unwrap_or(0));
        let (span, room) = (most.abs_diff(least), Self::BYTES_EACH * keys.len() as u64);
        let offsets = signed().map(|key| key.abs_diff(least) as usize);
        Self(if span <= room.min(Self::MOST_BYTES) {
            let mut flags = vec![false; span as usize + 2];
            offsets.for_each(|offset| flags[offset] = true);
            Table::Bytes { least: least as Word, flags: flags.into() }
        } else if span / 8 <= room {
            let mut words = vec![0; span as usize / 64 + 2];
            offsets.for_each(|offset| words[offset / 64] |= 1 << (offset % 64));
            Table::Bits { least: least as Word, words: words.into() }
        } else {
            Table::Hashed(Cuckoo::new(&keys).expect("a set that spans anything has members"))
        })
    }

    /// Whether each of `numbers` is a member. For a set of integers they may be of any integer
    /// type, and for a set of floats they are of the set's own type.
    #[inline]
    pub fn test<T: Primitive>(&self, numbers: &[T], out: &mut [bool]) {
        match self.0 {
            Table::Bytes { least, ref flags } => {
                let last = flags.len().checked_sub(1).expect("a table has a last entry");
                test_keys(numbers, out, |key| flags[key.wrapping_sub(least).min(last as Word) as usize])
            }
            Table::Bits { least, ref words } => {
                let last = words.len().checked_sub(1).expect("a table has a last entry");
                test_keys(numbers, out, |key| {
                    let offset = key.wrapping_sub(least);
                    words[(offset / 64).min(last as Word) as usize] >> (offset % 64) & 1 == 1
                })
            }
            Table::Hashed(ref table) => test_keys(numbers, out, |key| table.contains(key)),
        }
    }
}

/// One word for all numbers that are equal: adding zero drops the sign of a negative zero.
#[inline(always)]
fn key(ty: Scalar, word: Word) -> Word {
    match ty {
        Scalar::F64 => (f64::from_word(word) + 0.0).to_word(),
        Scalar::F32 => (f32::from_word(word) + 0.0).to_word(),
        _ => word,
    }
}

#[inline(always)]
fn test_keys<T: Primitive>(numbers: &[T], out: &mut [bool], has: impl Fn(Word) -> bool) {
    map(numbers, out, |number| {
        let word = number.to_word();
        // The largest `u64`s have the words of negative members.
        has(key(T::SCALAR, word)) & (T::SCALAR != Scalar::U64 || word as i64 >= 0)
    })
}
