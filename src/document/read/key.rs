//! What is done with each kind of key that a deserialiser presents.

use std::fmt;

use serde::Deserializer;
use serde::de::{self, DeserializeSeed, Visitor};

use super::{Key, Lent, Reader};
use crate::document::places::PlaceId;

/// Reads a key of an object at a place.
pub(super) struct KeyAt<'r, 'a>(pub &'r mut Reader<'a>, pub PlaceId);

impl<'de> DeserializeSeed<'de> for KeyAt<'_, '_> {
    type Value = Key;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Key, D::Error> {
        deserializer.deserialize_any(self)
    }
}

/// Other formats have keys that are not text. They count as they print.
macro_rules! printed {
    ($($method:ident: $rust:ty),*) => {$(
        fn $method<E: de::Error>(self, key: $rust) -> Result<Key, E> {
            self.visit_str(&key.to_string())
        }
    )*};
}

impl<'de> Visitor<'de> for KeyAt<'_, '_> {
    type Value = Key;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    #[inline]
    fn visit_borrowed_str<E: de::Error>(self, key: &'de str) -> Result<Key, E> {
        self.0.key(self.1, key, Lent::Throughout)
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<Key, E> {
        self.0.key(self.1, key, Lent::Briefly)
    }

    printed!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64);
}
