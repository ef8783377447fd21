//! YAML's merge keys, which serde_yaml leaves to its caller. One is refused where it would change what a rule reads.

use std::fmt;

use serde::Deserializer;
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::key::KeyAt;
use super::{Key, SKIP, TapeWriter};
use crate::document::paths::PathId;

/// Reads the value of a merge key in an object at a path, and notes the fields that it has in [`TapeWriter::merged`].
pub(super) struct MergedAt<'r, 'a>(pub &'r mut TapeWriter<'a>, pub PathId);

impl<'de> DeserializeSeed<'de> for MergedAt<'_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        self.0.inside(|writer| deserializer.deserialize_any(MergedAt(writer, self.1)))
    }
}

impl<'de> Visitor<'de> for MergedAt<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object or a list of objects after the merge key `<<`")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        while list.next_element_seed(MergedAt(self.0, self.1))?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let Self(writer, path) = self;
        while let Some(key) = map.next_key_seed(KeyAt(writer, path))? {
            if let Key::Field(field) = key {
                writer.charge(2 * size_of::<PathId>())?;
                writer.merged.push(field);
            }
            match key {
                Key::Merge => map.next_value_seed(MergedAt(writer, path))?,
                _ => _ = writer.count_down(SKIP).and_then(|()| map.next_value::<IgnoredAny>())?,
            }
        }
        Ok(())
    }
}

impl TapeWriter<'_> {
    /// Fails unless the object that has just ended has its own value for each of the merged fields from `first` on.
    #[cold]
    pub(super) fn end_merges<E: de::Error>(&mut self, object: PathId, first: usize) -> Result<(), E> {
        let seen = &self.tape.seen;
        let is_own = |field: PathId| seen[field as usize].last_met == seen[object as usize].objects;
        self.merged.drain(first..).all(is_own).then_some(()).ok_or_else(unapplied)
    }
}

#[cold]
pub(super) fn unapplied<E: de::Error>() -> E {
    E::custom(
        "the rule reads what the merge key `<<` brings in, which the application must apply first, \
         as with `serde_yaml::Value::apply_merge`",
    )
}
