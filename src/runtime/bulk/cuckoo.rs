//! A fixed cuckoo hash set, whose look-ups take no branch.

use std::hash::{BuildHasher, RandomState};

/// Each key lies in one of the two slots that its hash names. The slots that are left over hold
/// copies of a member, so none has to be told apart as empty.
pub(super) struct Cuckoo<K> {
    /// The number of slots is a power of two.
    slots: Box<[K]>,
    /// Random, so that no list can be written to collide.
    seeds: Seeds,
}

pub(super) type Seeds = [u64; 3];

pub(super) trait Key: Copy {
    fn hash(self, seeds: Seeds) -> u64;

    /// Equality, without a branch.
    fn is(self, other: Self) -> bool;
}

impl Key for u64 {
    #[inline(always)]
    fn hash(self, seeds: Seeds) -> u64 {
        mix(mix(self ^ seeds[0], seeds[1]), seeds[2])
    }

    #[inline(always)]
    fn is(self, other: Self) -> bool {
        self == other
    }
}

/// The two halves of a product, folded together.
#[inline(always)]
pub(super) fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    product as u64 ^ (product >> 64) as u64
}

impl<K: Key> Cuckoo<K> {
    /// `None` if there are no `keys`.
    pub fn new(keys: &[K]) -> Option<Self> {
        let filler = *keys.first()?;
        // Below half full, nearly any seeds will do.
        let size = (keys.len() * 5 / 2).next_power_of_two();
        loop {
            let random = RandomState::new();
            let seeds = [0, 1, 2].map(|index| random.hash_one(index));
            if let Some(slots) = Self::place(keys, size, seeds) {
                return Some(Self {
                    slots: slots.iter().map(|slot| slot.unwrap_or(filler)).collect(),
                    seeds,
                });
            }
        }
    }

    /// Inserts each key, and moves any key that it evicts to that key's other slot. `None` if the
    /// evictions do not end.
    fn place(keys: &[K], size: usize, seeds: Seeds) -> Option<Vec<Option<K>>> {
        let mut slots = vec![None::<K>; size];
        let mut moves = 0..4 * size;
        for &key in keys {
            let homes = Self::homes(key, size, seeds);
            if homes.iter().any(|&home| slots[home].is_some_and(|other| other.is(key))) {
                continue;
            }
            let (mut key, mut home) = (key, homes[0]);
            while let Some(evicted) = slots[home].replace(key) {
                moves.next()?;
                let [first, second] = Self::homes(evicted, size, seeds);
                (key, home) = (evicted, if home == first { second } else { first });
            }
        }
        Some(slots)
    }

    #[inline(always)]
    fn homes(key: K, size: usize, seeds: Seeds) -> [usize; 2] {
        let hash = key.hash(seeds);
        [hash as usize & (size - 1), hash.rotate_right(32) as usize & (size - 1)]
    }

    #[inline(always)]
    pub fn contains(&self, key: K) -> bool {
        let [first, second] = Self::homes(key, self.slots.len(), self.seeds);
        // SAFETY: there is at least one slot, and each home is masked to below their number.
        unsafe { self.slots.get_unchecked(first).is(key) | self.slots.get_unchecked(second).is(key) }
    }
}
