//! Builds searches of maps and records, by keys that are known only when the formula runs.

use crate::layout::{Field, MapShape, Merger, RecordShape, Slot};
use crate::runtime::Problem;
use crate::runtime::collections::list::SORT_TEXTS;
use crate::runtime::collections::map;
use crate::runtime::collections::map::{Entries, FIND_FIELD, FIND_KEY, FieldIndex, FieldPlace, MAP_KEYS};
use crate::tree::*;

/// Builds a value from the entry that a search has found. `None` if the entry's type does not allow
/// it.
type Found<'a> = &'a dyn Fn(&mut Builder, &Member<'_>) -> Option<Term>;

impl Builder {
    /// Whether a map or a record has `key`, null or not.
    pub fn has_key(&mut self, keyed: &Term, key: &Term) -> NodeId {
        let nothing = |_: &mut Self, _: &Member<'_>| Some(Term::tuple(Vec::new()));
        self.search(keyed, key, &Term::tuple(Vec::new()).shape, &nothing).expect("nothing is converted").0
    }

    /// Whether a map or a record has `key`, and its value if so. `None` unless every value converts to `shape`.
    pub fn look_up(&mut self, keyed: &Term, key: &Term, shape: &Shape) -> Option<(NodeId, Term)> {
        self.search(keyed, key, shape, &|b, member| {
            let value = b.member(member);
            b.deliver(&value, shape)
        })
    }

    /// A list of the keys of a map or a record, in order.
    pub fn keys(&mut self, keyed: &Term) -> Term {
        if let Shape::Map(map) = &keyed.shape {
            let args = self.entries(keyed, map);
            return Term::new(Shape::list(Shape::Text), self.routine(&MAP_KEYS, &args));
        }
        let mut names: Vec<_> = keyed.shape.fields().map(|(name, _)| name).collect();
        names.sort_unstable();
        let words: Vec<_> = names.iter().flat_map(|name| self.keep_text(name)).collect();
        let mut keys = self.constant_list(Shape::Text, &words);
        if let Shape::Record(record) = &keyed.shape
            && record.fields.iter().any(|field| field.missing_offset.is_some())
        {
            let without_rest = RecordShape { rest: None, ..(**record).clone() };
            keys =
                self.keys_within(&keys, &Term { shape: Shape::Record(without_rest.into()), ..keyed.clone() });
        }
        let Some(rest) = self.rest(keyed) else { return keys };
        let others = self.keys(&rest);
        let all = self.concatenate(&keys, &others);
        Term { parts: self.routine(&SORT_TEXTS, &all.parts), ..all }
    }

    /// Those of `keys` that `record` has.
    fn keys_within(&mut self, keys: &Term, record: &Term) -> Term {
        let slot = Slot::direct(Shape::Text);
        let (each, collector) = self.count_up(keys.length(), None, |b, index| {
            let key = b.element(&slot, keys.parts[0], index);
            let has = b.has_key(record, &key);
            b.when(has, |b| b.collect(&key))
        });
        self.open_collector(&collector, Some(keys.length()));
        self.splice(each);
        self.close_collector(collector)
    }

    /// A list of what `convert` makes of each key and its value, which has `shape`.
    pub fn map_entries(
        &mut self,
        keyed: &Term,
        shape: &Shape,
        convert: impl FnOnce(&mut Self, Term, Term) -> Option<Term>,
    ) -> Option<Term> {
        let keys = self.keys(keyed);
        self.map_list(&keys, keys.slot()?, |b, key| {
            let (has, value) = b.look_up(keyed, &key, shape)?;
            b.require(has, UNSTEADY, &[]);
            convert(b, key, value)
        })
    }

    /// A copy of a map or a record as a map of our own, with its values delivered as `wanted`.
    pub fn map_of(&mut self, keyed: &Term, wanted: &Shape) -> Option<Term> {
        let own = Merger::new(self.program.float, usize::MAX).values(&keyed.shape)?;
        let entries = self.map_entries(keyed, &own, |b, key, value| {
            let not_missing = b.constant(0_i64);
            Some(Term::tuple(vec![key, b.term(not_missing), b.deliver(&value, wanted)?]))
        })?;
        let Shape::Tuple(entry) = &entries.slot()?.shape else { return None };
        Some(Term::new(Shape::map(entry[2].clone()), entries.parts.clone()))
    }

    fn entries(&mut self, term: &Term, map: &MapShape) -> Args {
        term.parts.iter().copied().chain(Entries::layout(map).map(|word| self.constant(word))).collect()
    }

    /// Whether `keyed` has `key`, and what is made of the entry if so, which has `shape`.
    fn search(
        &mut self,
        keyed: &Term,
        key: &Term,
        shape: &Shape,
        found: Found<'_>,
    ) -> Option<(NodeId, Term)> {
        /// Up to this many keys, comparing with each is quicker than hashing, and a batch can do it in its loops.
        const MOST_COMPARED: usize = 8;
        let parts = match &keyed.shape {
            Shape::Map(map) => {
                let args = [&self.entries(keyed, map)[..], &key.parts].concat();
                let address = self.routine(&FIND_KEY, &args)[0];
                let exists = self.with(Binary::Ne, address, 0);
                let field = map::value_field(map);
                self.either(
                    exists,
                    |b| b.entry(&Member::Stored(address, &field), shape, found),
                    |b| b.no_entry(shape),
                )
            }
            _ => {
                let members = keyed.members();
                let own = match members.len() {
                    ..=MOST_COMPARED => self.compare_each(&members, key, shape, found),
                    _ => self.search_by_index(keyed, key, shape, found),
                }?;
                match self.rest(keyed) {
                    Some(rest) => self.either(
                        own[0],
                        |_| Some(own.clone()),
                        |b| b.search(&rest, key, shape, found).map(flat),
                    ),
                    None => Some(own),
                }
            }
        }?;
        Some((parts[0], Term::new(shape.clone(), parts[1..].to_vec())))
    }

    fn compare_each(
        &mut self,
        members: &[(&str, Member<'_>)],
        key: &Term,
        shape: &Shape,
        found: Found<'_>,
    ) -> Option<Args> {
        let Some(((name, member), others)) = members.split_first() else { return self.no_entry(shape) };
        let name = self.text(name);
        let is_it = self.compare_texts(Binary::Eq, key, &name);
        self.either(is_it, |b| b.entry(member, shape, found), |b| b.compare_each(others, key, shape, found))
    }

    /// Hashes the key to find where its field starts. Fields that lie alike share their code.
    fn search_by_index(
        &mut self,
        record: &Term,
        key: &Term,
        shape: &Shape,
        found: Found<'_>,
    ) -> Option<Args> {
        /// Looking further back for a like field could take quadratic time.
        const MOST_TRIED: usize = 8;
        let Shape::Record(layout) = &record.shape else {
            let fields = record.shape.fields().map(|(name, shape)| (name, shape.clone()));
            let stored = self.lay_out(record, &RecordShape::new(RecordShape::ANONYMOUS, fields).into())?;
            return self.search_by_index(&stored, key, shape, found);
        };
        let (mut index, mut groups) = (FieldIndex::default(), Vec::<Field>::new());
        for field in &layout.fields {
            let start = field.missing_offset.unwrap_or(field.offset);
            let (offset, missing_offset) = (field.offset - start, field.missing_offset.map(|_| 0));
            let alike = Field { name: String::new(), offset, missing_offset, slot: field.slot.clone() };
            let group = (0..groups.len()).rev().take(MOST_TRIED).find(|&group| groups[group] == alike);
            let group = group.unwrap_or_else(|| {
                groups.push(alike);
                groups.len() - 1
            });
            index.insert(field.name.clone(), FieldPlace { group: group as i64, start });
        }
        let bytes = record.shape.key_bytes() + index.len() * size_of::<(String, FieldPlace)>();
        let args = [self.data(Arc::new(index), bytes), key.parts[0], key.parts[1]];
        let place = self.routine(&FIND_FIELD, &args);
        let address = self.binary(Binary::Add, record.parts[0], place[1]);
        let is_unknown = self.with(Binary::Lt, place[0], 0);
        let entry =
            |b: &mut Self, group: usize| b.entry(&Member::Stored(address, &groups[group]), shape, found);
        self.either(is_unknown, |b| b.no_entry(shape), |b| b.switch(place[0], 0..groups.len(), &entry))
    }

    /// Runs the `case` for `chosen`, which is one of `cases`.
    fn switch(
        &mut self,
        chosen: NodeId,
        cases: std::ops::Range<usize>,
        case: &dyn Fn(&mut Self, usize) -> Option<Args>,
    ) -> Option<Args> {
        let middle = cases.start.midpoint(cases.end);
        if middle == cases.start {
            return case(self, middle);
        }
        let is_low = self.with(Binary::Lt, chosen, middle as i64);
        self.either(
            is_low,
            |b| b.switch(chosen, cases.start..middle, case),
            |b| b.switch(chosen, middle..cases.end, case),
        )
    }

    /// Whether `member` is there, and then the parts of what is made of it.
    fn entry(&mut self, member: &Member<'_>, shape: &Shape, found: Found<'_>) -> Option<Args> {
        let has = self.has(member);
        // No value has the shape `Never`, so this code is then not reached.
        let made =
            |b: &mut Self| if *shape == Shape::Never { Some(b.blank(shape)) } else { found(b, member) };
        self.guarded(has, |b| made(b).ok_or(())).ok().map(|made| flat((has, made)))
    }

    fn no_entry(&mut self, shape: &Shape) -> Option<Args> {
        Some(flat((self.constant(false), self.blank(shape))))
    }

    /// As [`Build::branch`], for blocks that may fail to be built.
    fn either(
        &mut self,
        condition: NodeId,
        then: impl FnOnce(&mut Self) -> Option<Args>,
        otherwise: impl FnOnce(&mut Self) -> Option<Args>,
    ) -> Option<Args> {
        let (then, otherwise) = (self.draft(then), self.draft(otherwise));
        Some(self.join(condition, (then.0, then.1?), (otherwise.0, otherwise.1?)))
    }
}

/// The failure of a map whose hasher is not consistent, and which so loses a key from one search to
/// the next.
pub(crate) const UNSTEADY: Problem = Problem::Fixed(Code::Usage, "the map has lost a key that it had", None);

fn flat((has, made): (NodeId, Term)) -> Args {
    [has].into_iter().chain(made.parts).collect()
}
