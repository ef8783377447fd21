//! Takes what a rule needs from a deserialiser, and skips the rest.

mod key;
mod merge;
mod value;

use std::num::NonZero;

use serde::Deserializer;
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess};

use self::merge::MergedAt;
use self::value::At;
use super::formats::{self, JSON_NUMBER, TOML_DATE, is_yaml};
use super::paths::{Others, PathId, PathNode, PathTrie, ROOT, Step};
use super::tape::{Item, Kinds, Seen, Tape, Text};
use crate::diagnostic::{Code, Diagnostic, Error, Span};
use crate::dialect::Binding;
use crate::limits::Limit;
use crate::runtime::{Config, Deadline, marshal};
use crate::support::stack::descend;
use crate::value::Exact;

/// Fills `tape`, which then borrows texts that live for `'de`. Returns the deadline for the rest of the evaluation.
pub(super) fn read<'de>(
    document: impl Deserializer<'de>,
    paths: &PathTrie,
    binding: Binding,
    tape: &mut Tape,
    config: &Config,
) -> Result<Deadline, Error> {
    let limits = &config.limits;
    tape.rewind(paths, limits.memory);
    let mut writer = TapeWriter {
        paths,
        tape,
        config,
        deadline: Deadline::UNSTARTED,
        is_exact: binding.is_exact(),
        depth: 0,
        deepest: limits.type_depth(),
        passed: None,
        has_long_integers: false,
        merged: Vec::new(),
    };
    let mut outcome = At(&mut writer, ROOT).deserialize(document);
    if writer.has_long_integers {
        outcome = outcome.and_then(|()| writer.make_floats_exact());
    }
    match (outcome, writer.passed, writer.tape.items.first()) {
        // The deserialiser has kept an error to itself, so the tape has a list or an object that is half read.
        (Ok(()), None, _) if writer.depth > 0 => {
            Err(refusal("the document cannot be read: a part of it is damaged"))
        }
        (Ok(()), None, Some((_, Item::Object(_)))) => Ok(writer.deadline),
        (_, Some(limit), _) => Err(Error::unplaced(limits.refuse_document(limit))),
        (Ok(()), _, first) => Err(not_an_object(first.map(|(_, item)| item))),
        (Err(error), ..) => Err(refusal(&format!("the document cannot be read: {error}"))),
    }
}

#[cold]
fn not_an_object(found: Option<&Item>) -> Error {
    let found = match found {
        Some(Item::Bool(_)) => "true or false",
        Some(Item::Integer(_) | Item::Float(_) | Item::Exact(_)) => "a number",
        Some(Item::Text(_)) => "text",
        Some(Item::Bytes) => "bytes",
        Some(Item::List(_)) => "a list",
        _ => "null",
    };
    refusal(&format!("the document is {found}, but must be an object, whose keys are the inputs"))
}

#[cold]
fn refusal(message: &str) -> Error {
    Error::unplaced(Diagnostic::new(Code::Document, Span::default(), message))
}

/// About how many steps it takes to skip a value.
const SKIP: usize = 20;

struct TapeWriter<'a> {
    paths: &'a PathTrie,
    tape: &'a mut Tape,
    config: &'a Config,
    deadline: Deadline,
    /// Whether fractions are exact numbers.
    is_exact: bool,
    depth: usize,
    deepest: usize,
    /// The limit that ended the reading, which no deserialiser's error can carry.
    passed: Option<Limit>,
    /// Whether any path has had a whole number that a float would round.
    has_long_integers: bool,
    /// The fields that merge keys have brought into the objects that are still being read.
    merged: Vec<PathId>,
}

impl TapeWriter<'_> {
    #[cold]
    fn pass<E: de::Error>(&mut self, limit: Limit) -> E {
        self.passed = Some(limit);
        E::custom("a limit is passed")
    }

    #[inline]
    fn charge<E: de::Error>(&mut self, bytes: usize) -> Result<(), E> {
        let left = self.tape.allowance.checked_sub(bytes).ok_or_else(|| self.pass(Limit::Memory))?;
        self.tape.allowance = left;
        self.count_down(bytes / 4)
    }

    #[inline]
    fn count_down<E: de::Error>(&mut self, steps: usize) -> Result<(), E> {
        self.deadline.count_down(steps, self.config).map_err(|limit| self.pass(limit))
    }

    /// Appends `item` to the tape, and returns its index.
    #[inline]
    fn push<E: de::Error>(&mut self, path: PathId, item: Item) -> Result<usize, E> {
        // A growing tape may take twice its length.
        self.charge(2 * size_of::<(PathId, Item)>())?;
        self.tape.items.push((path, item));
        Ok(self.tape.items.len() - 1)
    }

    #[inline]
    fn seen(&mut self, path: PathId) -> &mut Seen {
        &mut self.tape.seen[path as usize]
    }

    #[inline]
    fn value<E: de::Error>(&mut self, path: PathId, kind: Kinds, item: Item) -> Result<usize, E> {
        let seen = self.seen(path);
        seen.kinds.add(kind);
        seen.values += 1;
        self.push(path, item)
    }

    /// The item for an exact number. There is no `number` if it would be too large.
    fn exact<E: de::Error>(&mut self, number: Option<Exact>) -> Result<Item, E> {
        let number = number.ok_or_else(|| self.pass(Limit::NumberSize))?;
        let (parts, bits) = (number.parts(), number.bits());
        if bits > 0 {
            // Reducing a long fraction is slow, so it counts for more than its size.
            self.charge(128 + bits / 4 + (bits / 32).pow(2))?;
            self.tape.numbers.push(number);
        }
        Ok(Item::Exact(parts))
    }

    fn exact_as_printed<E: de::Error>(&mut self, float: f64) -> Result<Item, E> {
        match float.is_finite() {
            true => self.exact(Exact::as_printed(float)),
            false => Err(E::custom(format_args!("{float} is not an exact number, as those beside it are"))),
        }
    }

    /// Takes the floats as they print wherever they lie among whole numbers that a float would round.
    #[cold]
    fn make_floats_exact<E: de::Error>(&mut self) -> Result<(), E> {
        for index in 0..self.tape.items.len() {
            if let (path, Item::Float(float)) = self.tape.items[index]
                && self.seen(path).kinds.are_exact()
            {
                self.tape.items[index].1 = self.exact_as_printed(float)?;
            }
        }
        for Seen { kinds, .. } in self.tape.seen.iter_mut().filter(|seen| seen.kinds.are_exact()) {
            kinds.remove(Kinds::FLOAT);
            kinds.add(Kinds::EXACT);
        }
        Ok(())
    }

    /// A text counts whether it is copied or not, so that the limit is the same for any deserialiser.
    #[inline]
    fn text<E: de::Error>(&mut self, text: &str, lent: Lent) -> Result<Text, E> {
        self.charge(text.len())?;
        let start = match lent {
            Lent::Throughout => text.as_ptr().expose_provenance(),
            Lent::Briefly => {
                self.tape.copied.push_str(text);
                self.tape.copied.len() - text.len()
            }
        };
        Ok(Text { start, length: text.len(), is_copied: lent == Lent::Briefly })
    }

    /// Reads what a list or an object holds.
    #[inline]
    fn inside<E: de::Error>(&mut self, read: impl FnOnce(&mut Self) -> Result<(), E>) -> Result<(), E> {
        /// So few levels fit in the margin that any stack has.
        const SHALLOW: usize = 6;
        self.depth += 1;
        match self.depth {
            depth if depth > self.deepest.max(1) => Err(self.pass(Limit::Nesting)),
            ..=SHALLOW => read(self),
            _ => descend(|| read(self)),
        }?;
        self.depth -= 1;
        Ok(())
    }

    /// A new path within one that is read whole.
    fn grow<E: de::Error>(&mut self, parent: PathId, step: Step) -> Result<PathId, E> {
        /// About what a path takes on the tape, in a layout and in a shape.
        const SIZE: usize = 512;
        self.charge(SIZE + if let Step::Field(name) = &step { 5 * name.len() } else { 0 })?;
        let path = PathId::try_from(self.tape.seen.len()).map_err(|_| self.pass(Limit::Memory))?;
        self.tape.seen.push(Seen { parent, ..Seen::default() });
        self.tape.grown.push(step);
        Ok(path)
    }

    fn elements<E: de::Error>(&mut self, list: PathId) -> Result<Option<PathId>, E> {
        if let Some(path) = self.paths.partial(list) {
            return Ok(path.elements);
        }
        if self.seen(list).elements.is_none() {
            self.seen(list).elements = NonZero::new(self.grow(list, Step::Element)?);
        }
        Ok(self.seen(list).elements.map(NonZero::get))
    }

    /// What is to be done with the value of `key`, in an object at this path.
    #[inline]
    fn key<E: de::Error>(&mut self, object: PathId, key: &str, lent: Lent) -> Result<Key, E> {
        let path = self.paths.partial(object);
        if let Some(field) = path.and_then(|path| path.field(key)) {
            return Ok(Key::Field(field));
        }
        Ok(match (key, path.map(|path| path.others)) {
            (JSON_NUMBER, _) => Key::JsonNumber(lent),
            (TOML_DATE, _) => Key::TomlDate,
            ("<<", _) if is_yaml::<E>() => {
                self.ignoring_others(object).map(|_| Key::Merge).ok_or_else(merge::unapplied)?
            }
            (_, Some(Others::Nothing)) => Key::Unread,
            (_, Some(others)) => Key::Other(self.text(key, lent)?, others),
            (_, None) => self.grown_key(object, key)?,
        })
    }

    /// The path `object`, if nothing is read there but its fields.
    fn ignoring_others(&self, object: PathId) -> Option<&PathNode> {
        self.paths.partial(object).filter(|path| path.others == Others::Nothing)
    }

    fn grown_key<E: de::Error>(&mut self, object: PathId, key: &str) -> Result<Key, E> {
        if let Some(&field) = self.tape.grown_fields.get(&object).and_then(|fields| fields.get(key)) {
            return Ok(Key::Field(field));
        }
        let field = self.grow(object, Step::Field(key.into()))?;
        self.tape.grown_fields.entry(object).or_default().insert(key.into(), field);
        Ok(Key::Field(field))
    }

    #[inline]
    fn entry<'de, A: MapAccess<'de>>(
        &mut self,
        object: PathId,
        key: Key,
        map: &mut A,
    ) -> Result<(), A::Error> {
        let path = match key {
            Key::Field(field) => {
                let objects = self.seen(object).objects;
                if std::mem::replace(&mut self.seen(field).last_met, objects) == objects {
                    self.seen(field).kinds.add(Kinds::REPEATED);
                    self.push(field, Item::Repeated).map(|_| None)?
                } else {
                    Some(field)
                }
            }
            Key::Other(text, others) => {
                let index = self.push(object, Item::Key { text, rank: 0, is_repeated: false })?;
                self.tape.keys.push((text, index));
                if let Others::Values(values) = others { Some(values) } else { None }
            }
            Key::Unread => None,
            Key::Merge => return map.next_value_seed(MergedAt(self, object)),
            Key::JsonNumber(_) => return Err(formats::reserved(JSON_NUMBER)),
            Key::TomlDate => return Err(formats::reserved(TOML_DATE)),
        };
        match path {
            Some(path) => map.next_value_seed(At(self, path)),
            None => self.count_down(SKIP).and_then(|()| map.next_value::<IgnoredAny>()).map(drop),
        }
    }

    /// Gives each key from `first` on its rank among them, and returns how many differ.
    fn rank_keys<E: de::Error>(&mut self, first: usize) -> Result<usize, E> {
        u32::try_from(self.tape.keys.len()).map_err(|_| self.pass(Limit::Memory))?;
        let Tape { keys, items, copied, .. } = &mut *self.tape;
        // SAFETY: each was taken from a `str` that the document still lends, or is in `copied`.
        let text = |&(text, _): &(Text, usize)| unsafe { marshal::text(&text.parts(copied)) };
        keys[first..].sort_unstable_by(|a, b| text(a).cmp(text(b)));
        let mut count = 0;
        for same in keys[first..].chunk_by(|a, b| text(a) == text(b)) {
            for &(text, index) in same {
                items[index].1 = Item::Key { text, rank: count, is_repeated: same.len() > 1 };
            }
            count += 1;
        }
        keys.truncate(first);
        Ok(count as usize)
    }
}

/// For how long a deserialiser lends a text.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lent {
    Throughout,
    Briefly,
}

#[derive(Clone, Copy)]
enum Key {
    Unread,
    Field(PathId),
    Other(Text, Others),
    /// The key is [`JSON_NUMBER`].
    JsonNumber(Lent),
    /// The key is [`TOML_DATE`].
    TomlDate,
    /// The key is YAML's `<<`.
    Merge,
}
