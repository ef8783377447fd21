//! Named fields, stored as a map in their order.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{Error as _, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::diagnostic::quote;
use crate::support::hash::HashSet;
use crate::support::stack::descend;

pub(super) struct Fields<T>(pub Vec<(String, T)>);

impl<'de, T: Deserialize<'de>> Fields<T> {
    /// Reads the rest of `map`, from which the key `next` has been taken.
    pub fn read<A: MapAccess<'de>>(mut next: Option<String>, mut map: A) -> Result<Self, A::Error> {
        let mut fields = Vec::new();
        while let Some(name) = next {
            fields.push((name, descend(|| map.next_value())?));
            next = map.next_key()?;
        }
        let mut names = HashSet::default();
        if let Some((name, _)) = fields.iter().find(|(name, _)| !names.insert(name)) {
            return Err(A::Error::custom(format_args!("the field {} is given twice", quote(name))));
        }
        Ok(Self(fields))
    }
}

impl<T: Serialize> Serialize for Fields<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, content)| (name, content)))
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Fields<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(FieldsVisitor(PhantomData))
    }
}

struct FieldsVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for FieldsVisitor<T> {
    type Value = Fields<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object with named fields")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Fields<T>, A::Error> {
        Fields::read(map.next_key()?, map)
    }
}
