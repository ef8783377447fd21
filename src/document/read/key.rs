//! What is done with each kind of key that a deserialiser presents.

use std::fmt;

use serde::Deserializer;
use serde::de::{
    self, DeserializeSeed, EnumAccess, IgnoredAny, MapAccess, SeqAccess, VariantAccess, Visitor,
};

use super::{Key, Lent, TapeWriter};
use crate::document::formats::is_yaml;
use crate::document::paths::PathId;

/// Reads a key of an object at a path.
pub(super) struct KeyAt<'r, 'a>(pub &'r mut TapeWriter<'a>, pub PathId);

impl<'de> DeserializeSeed<'de> for KeyAt<'_, '_> {
    type Value = Key;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Key, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl KeyAt<'_, '_> {
    /// A key that is `what`, and has no one spelling. It does no harm unless every key is read, or a field which
    /// it `may_be`.
    #[cold]
    fn unspelt<E: de::Error>(self, what: &str, may_be: impl Fn(&str) -> bool) -> Result<Key, E> {
        let names =
            self.0.ignoring_others(self.1).map(|path| (path.names().count(), path.names().any(may_be)));
        match names {
            Some((count, false)) => self.0.count_down(count).map(|()| Key::Unread),
            _ => Err(E::custom(format_args!("the rule reads a key that is not text, but {what}"))),
        }
    }
}

/// Other formats have keys that are not text. These count as they print.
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

    printed!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128);

    /// serde_yaml gives the same float for `3.1` and `3.10`.
    fn visit_f64<E: de::Error>(self, key: f64) -> Result<Key, E> {
        if !is_yaml::<E>() {
            return self.visit_str(&key.to_string());
        }
        let what =
            format!("the number {key:?}, which may have been written in other ways: put the key in quotes");
        self.unspelt(&what, |name| name.parse() == Ok(key))
    }

    fn visit_bytes<E: de::Error>(self, key: &[u8]) -> Result<Key, E> {
        match str::from_utf8(key) {
            Ok(key) => self.visit_str(key),
            Err(_) => self.unspelt("bytes", |_| false),
        }
    }

    fn visit_unit<E: de::Error>(self) -> Result<Key, E> {
        self.unspelt("null", |name| name == "~" || name.eq_ignore_ascii_case("null"))
    }

    fn visit_none<E: de::Error>(self) -> Result<Key, E> {
        self.visit_unit()
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Key, A::Error> {
        IgnoredAny.visit_seq(list).and_then(|_| self.unspelt("a list", |_| false))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Key, A::Error> {
        IgnoredAny.visit_map(map).and_then(|_| self.unspelt("an object", |_| false))
    }

    fn visit_enum<A: EnumAccess<'de>>(self, tagged: A) -> Result<Key, A::Error> {
        let mut key = Key::Unread;
        self.0.inside(|writer| {
            tagged.variant::<IgnoredAny>()?.1.newtype_variant_seed(KeyAt(writer, self.1)).map(|own| key = own)
        })?;
        Ok(key)
    }
}
