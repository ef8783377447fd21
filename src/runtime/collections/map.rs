//! Routines on the keys of maps and records.

use super::list::{Run, log_length};
use crate::layout::{Field, HostMap, MapShape};
use crate::runtime::marshal::text_parts;
use crate::runtime::{Context, Operand, Outcome, Stop, marshal, routines};
use crate::support::hash::HashMap;
use crate::value::{Scalar, Word};

/// A live map. As an operand it is the map's parts, and then [`Entries::layout`].
#[derive(Clone, Copy)]
pub(crate) struct Entries {
    start: *const u8,
    length: usize,
    host: Option<&'static HostMap>,
    stride: usize,
}

impl Operand for Entries {
    const WIDTH: usize = 4;

    unsafe fn read(words: &[Word]) -> Self {
        // SAFETY: the word is from `layout`.
        let host = unsafe { (words[2] as *const HostMap).as_ref() };
        Self { start: words[0] as *const u8, length: words[1] as usize, host, stride: words[3] as usize }
    }
}

impl Entries {
    pub fn layout(map: &MapShape) -> [Word; 2] {
        [map.host.map_or(0, |host| std::ptr::from_ref(host) as Word), map.stride() as Word]
    }

    /// # Safety
    /// `parts` must start with those of a map of this shape, which outlives the result.
    pub unsafe fn new(parts: &[Word], map: &MapShape) -> Self {
        Self { start: parts[0] as *const u8, length: parts[1] as usize, host: map.host, stride: map.stride() }
    }

    /// The key and the address of an entry of a map of our own.
    fn entry<'a>(self, index: usize) -> (&'a str, *const u8) {
        assert!(index < self.length);
        let entry = self.start.wrapping_add(index * self.stride);
        // SAFETY: each entry starts with the parts of a text.
        (unsafe { marshal::text(&*entry.cast::<[Word; 2]>()) }, entry)
    }

    /// The address of the key's entry in a map of our own, or of its value in the host's, or null.
    fn find(self, key: &str) -> *const u8 {
        if let (Some(host), 1..) = (self.host, self.length) {
            // SAFETY: the map is live.
            return unsafe { (host.get)(self.start, key) };
        }
        let (mut low, mut high) = (0, self.length);
        while low < high {
            let middle = low.midpoint(high);
            match self.entry(middle) {
                (own, entry) if own == key => return entry,
                (own, _) if own < key => low = middle + 1,
                _ => high = middle,
            }
        }
        std::ptr::null()
    }

    /// Each key in order, with the address that [`find`](Self::find) gives for it.
    pub fn sorted<'a>(self, context: &mut Context<'_>) -> Result<Vec<(&'a str, *const u8)>, Stop> {
        marshal::reserve(context, self.length, size_of::<(&str, *const u8)>())?;
        let (Some(host), 1..) = (self.host, self.length) else {
            return Ok((0..self.length).map(|index| self.entry(index)).collect());
        };
        let mut entries = Vec::with_capacity(self.length);
        // SAFETY: the map is live, and its keys live as long.
        unsafe {
            (host.each)(self.start, &mut |key, value| entries.push((&*std::ptr::from_ref(key), value)))
        };
        sort(context, &mut entries, |entry| entry.0).map(|()| entries)
    }
}

/// The field by which the value of an entry is read, from the address that [`FIND_KEY`] gives.
pub(crate) fn value_field(map: &MapShape) -> Field {
    let (offset, missing_offset) =
        if map.host.is_some() { (0, None) } else { (MapShape::VALUE, Some(MapShape::MISSING)) };
    Field { name: String::new(), offset, slot: map.value.clone(), missing_offset }
}

/// Sorts `items` by a text, and spends the steps that this takes.
pub(crate) fn sort<T>(context: &mut Context<'_>, items: &mut [T], key: fn(&T) -> &str) -> Result<(), Stop> {
    let once = items.iter().fold(0_usize, |sum, item| sum.saturating_add(2 + key(item).len() / 16));
    context.spend(once.saturating_mul(log_length(items.len())))?;
    items.sort_by(|a, b| key(a).cmp(key(b)));
    Ok(())
}

/// Where each field of a record starts, and which of some groups of like fields it is in.
pub(crate) type FieldIndex = HashMap<String, FieldPlace>;

#[derive(Clone, Copy)]
pub(crate) struct FieldPlace {
    pub group: i64,
    pub start: usize,
}

impl Outcome for FieldPlace {
    const PARTS: &'static [Scalar] = &[Scalar::I64, Scalar::U64];

    fn write(self, words: &mut [Word]) {
        words[..2].copy_from_slice(&[self.group as Word, self.start as Word]);
    }
}

impl Operand for &FieldIndex {
    const WIDTH: usize = 1;

    unsafe fn read(words: &[Word]) -> Self {
        // SAFETY: promised by the caller.
        unsafe { &*(words[0] as *const FieldIndex) }
    }
}

routines! {
    /// The address to read the key's [value](value_field) from, or zero.
    Disposable fn FIND_KEY(context, map: Entries, key: &str) -> u64 {
        context.spend((4 + key.len() / 8) * log_length(map.length)).map(|()| map.find(key) as u64)
    }

    /// Finds a record's field by its key. The group is negative if there is no such field.
    Disposable fn FIND_FIELD(context, index: &FieldIndex, key: &str) -> FieldPlace {
        context.spend(8 + key.len() / 8)?;
        Ok(index.get(key).copied().unwrap_or(FieldPlace { group: -1, start: 0 }))
    }

    /// A list of the keys, in order.
    Disposable fn MAP_KEYS(context, map: Entries) -> Run {
        let keys: Vec<_> = map.sorted(context)?.into_iter().map(|(key, _)| text_parts(key)).collect();
        Run::copy(context, &keys)
    }
}
