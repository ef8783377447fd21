//! Runs each text probe once for each entry of a dictionary column, so that a row needs only a table lookup.

use std::slice;

use crate::host::column::{Array, Column, ColumnData, Dictionary, ElementType};
use crate::runtime::{Answers, TextProbe, Texts, marshal};
use crate::value::{Primitive, Scalar, Word, saturate, with_primitive};
use crate::vectorize::{Call, Fetch, Location, Plan, Routine, Text};

/// The results of a batch's probes of dictionary columns, for each entry.
#[derive(Default)]
pub(super) struct Precomputed<'a> {
    /// The locations of the texts whose probes are all precomputed, so that no block needs to fetch them.
    texts: Vec<Location>,
    /// Sorted by the location of each probe's result.
    tables: Vec<(Location, Table<'a>)>,
}

pub(super) struct Table<'a> {
    keys: &'a Array,
    answers: Entries,
}

enum Entries {
    Flags(Vec<bool>),
    Numbers(Vec<i64>),
}

impl<'a> Precomputed<'a> {
    /// Subtracts from `steps` the most that these probes cost one row. A dictionary is left out if probing all its
    /// entries would take more than `steps_per_poll`, since the deadline is not polled here.
    ///
    /// # Safety
    /// `table` must have the plan's fixed texts.
    pub unsafe fn new(
        plan: &Plan,
        columns: &'a [Column<'a>],
        table: &[Word],
        rows: usize,
        steps: &mut usize,
        steps_per_poll: usize,
    ) -> Self {
        let mut precomputed = Self::default();
        for &(fetch, buffer) in &plan.fetches {
            if let Fetch::Texts(field, None) = fetch
                && let ColumnData::Texts(texts) = columns[field.input].0
                && let Some(dictionary) = texts.as_dictionary().filter(|dictionary| dictionary.entries.rows() <= rows)
                // SAFETY: passed on to the caller.
                && let Some(tables) = unsafe { tabulate(plan, buffer.location, dictionary, table, steps, steps_per_poll) }
            {
                precomputed.texts.push(buffer.location);
                precomputed.tables.extend(tables);
            }
        }
        precomputed.tables.sort_by_key(|(location, _)| location.index());
        precomputed
    }

    pub fn covers(&self, texts: Location) -> bool {
        self.texts.contains(&texts)
    }

    pub fn get(&self, result: Location) -> Option<&Table<'a>> {
        let found = self.tables.binary_search_by_key(&result.index(), |(location, _)| location.index());
        found.ok().map(|index| &self.tables[index].1)
    }
}

/// The answers of each probe of the texts at `location`. `None` if one of them involves another column, or
/// if they would take too many steps or too much memory.
unsafe fn tabulate<'a>(
    plan: &Plan,
    location: Location,
    dictionary: &'a Dictionary<'_>,
    table: &[Word],
    steps: &mut usize,
    steps_per_poll: usize,
) -> Option<Vec<(Location, Table<'a>)>> {
    const MOST_PROBES: usize = 64;
    let entries: Vec<_> = (0..dictionary.entries.rows()).map(|entry| dictionary.entries.get(entry)).collect();
    let operand = |text: Text| match text {
        // SAFETY: promised by the caller.
        Text::Fixed(parts) => Some(Texts::One(unsafe { fixed_text(table, parts) })),
        Text::Fetched(own) => (own == location).then_some(Texts::Many(&entries)),
    };
    let mut probes = Vec::<(&Call, &TextProbe, [Texts<'_>; 2])>::new();
    for call in plan.calls() {
        if let Routine::Probe(probe, texts) = &call.routine
            && texts.contains(&Text::Fetched(location))
        {
            probes.push((call, probe, [operand(texts[0])?, operand(texts[1])?]));
        }
    }
    let mut costs = Some(&probes).filter(|probes| probes.len() <= MOST_PROBES)?.iter();
    let each = costs.try_fold(0_usize, |sum, (_, probe, texts)| sum.checked_add(probe.steps(*texts)))?;
    *steps = steps.checked_sub(each).filter(|_| each.saturating_mul(entries.len()) <= steps_per_poll)?;
    let answer = |(call, probe, texts): (&Call, &TextProbe, _)| {
        let mut answers = match call.ty {
            Scalar::Bool => Entries::Flags(vec![false; entries.len()]),
            _ => Entries::Numbers(vec![0; entries.len()]),
        };
        let room = match &mut answers {
            Entries::Flags(flags) => Answers::Flags(flags),
            Entries::Numbers(numbers) => Answers::Numbers(numbers),
        };
        probe.run(texts, None, room);
        (call.result, Table { keys: &dictionary.keys, answers })
    };
    Some(probes.into_iter().map(answer).collect())
}

/// # Safety
/// The `table` must have the parts of a text at these locations.
pub(super) unsafe fn fixed_text(table: &[Word], parts: [Location; 2]) -> &str {
    // SAFETY: promised by the caller.
    unsafe { marshal::text(&parts.map(|part| table[part.index()])) }
}

impl Table<'_> {
    /// # Safety
    /// The keys must have `rows` rows from `first` on, and `out` room for their answers.
    pub unsafe fn look_up(&self, first: usize, out: *mut u8, rows: usize) {
        unsafe fn each<K: Primitive, A: Copy>(keys: &[K], answers: &[A], out: *mut A) {
            let Some(last) = answers.len().checked_sub(1) else { return };
            for (row, key) in keys.iter().enumerate() {
                // SAFETY: promised by the caller.
                unsafe { out.add(row).write(answers[saturate(key.to_word()).min(last)]) };
            }
        }
        let ElementType::Scalar(ty) = self.keys.element_type else { unreachable!("keys are integers") };
        // SAFETY: the keys are a dense array of this type, and the caller vouches for the rest.
        with_primitive!(ty, K => unsafe {
            let keys = slice::from_raw_parts(self.keys.element(first).cast::<K>(), rows);
            match &self.answers {
                Entries::Flags(flags) => each(keys, flags, out.cast()),
                Entries::Numbers(numbers) => each(keys, numbers, out.cast()),
            }
        })
    }
}
