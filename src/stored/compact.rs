//! Structs that end in two optional fields, in formats that write a struct as a sequence.
//!
//! A field that has no value is left out, so the last may stand in the place of the one before it. That
//! one is text and the last is not, which tells them apart.

use std::fmt;
use std::marker::PhantomData;

use serde::de::value::MapAccessDeserializer;
use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// A struct that ends in two optional fields. Its own `Deserialize` reads the form with names.
pub(super) trait Compact<'de>: Deserialize<'de> {
    const NAME: &'static str;
    const FIELDS: &'static [&'static str];

    fn from_sequence<A: SeqAccess<'de>>(fields: A) -> Result<Self, A::Error>;

    /// Reads either form.
    fn read<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_struct(Self::NAME, Self::FIELDS, CompactVisitor(PhantomData))
    }
}

/// The next of `fields`, which is called `name` and must be there.
pub(super) fn required<'de, T: Deserialize<'de>, A: SeqAccess<'de>>(
    fields: &mut A,
    name: &'static str,
) -> Result<T, A::Error> {
    fields.next_element()?.ok_or_else(|| de::Error::missing_field(name))
}

/// The two optional `fields` that are left.
pub(super) fn optional<'de, T: Deserialize<'de>, A: SeqAccess<'de>>(
    mut fields: A,
) -> Result<(Option<String>, Option<T>), A::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected text, or the field that follows it")]
    enum Next<T> {
        Text(Option<String>),
        Last(T),
    }

    Ok(match fields.next_element()? {
        None => (None, None),
        Some(Next::Text(text)) => (text, fields.next_element()?.flatten()),
        Some(Next::Last(last)) => (None, Some(last)),
    })
}

struct CompactVisitor<T>(PhantomData<T>);

impl<'de, T: Compact<'de>> Visitor<'de> for CompactVisitor<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "struct {}", T::NAME)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
        T::deserialize(MapAccessDeserializer::new(map))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, fields: A) -> Result<T, A::Error> {
        T::from_sequence(fields)
    }
}
