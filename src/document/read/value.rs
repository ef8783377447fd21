//! What is done with each kind of value that a deserialiser presents.

use std::fmt;

use serde::Deserializer;
use serde::de::{
    self, DeserializeSeed, EnumAccess, IgnoredAny, MapAccess, SeqAccess, VariantAccess, Visitor,
};

use super::key::KeyAt;
use super::{Key, Lent, SKIP, TapeWriter};
use crate::document::formats::{self, Digits, TOML_DATE};
use crate::document::paths::PathId;
use crate::document::tape::{Item, Kinds};
use crate::value::Exact;

/// Reads a value at a path.
pub(super) struct At<'r, 'a>(pub &'r mut TapeWriter<'a>, pub PathId);

impl<'de> DeserializeSeed<'de> for At<'_, '_> {
    type Value = ();

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl At<'_, '_> {
    #[inline]
    fn leaf<E: de::Error>(self, kind: Kinds, item: Item) -> Result<(), E> {
        self.0.value(self.1, kind, item).map(drop)
    }

    fn exact<E: de::Error>(self, number: Option<Exact>) -> Result<(), E> {
        self.0.has_long_integers = !self.0.is_exact;
        let item = self.0.exact(number)?;
        self.leaf(Kinds::EXACT, item)
    }

    fn json_number<E: de::Error>(self, number: &str) -> Result<(), E> {
        match (number.parse(), number.parse::<f64>()) {
            (Ok(whole), _) if number != "-0" => self.visit_i64(whole),
            _ if self.0.is_exact || number != "-0" && !number.contains(['.', 'e', 'E']) => {
                let most = self.0.config.limits.number_size;
                self.exact(Exact::read(number, most).ok())
            }
            (_, Ok(float)) if float.is_finite() => self.visit_f64(float),
            _ => Err(E::custom("number out of range")),
        }
    }

    /// A date is its text, as it would be in JSON. `map` has given its key.
    #[cold]
    fn toml_date<'de, A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        match (map.next_value::<String>(), map.next_key::<IgnoredAny>()) {
            (Ok(date), Ok(None)) => self.visit_str(&date),
            _ => Err(formats::reserved(TOML_DATE)),
        }
    }

    fn unwrapped<'de, D: Deserializer<'de>>(self, inner: D) -> Result<(), D::Error> {
        self.0.inside(|writer| At(writer, self.1).deserialize(inner))
    }
}

impl<'de> Visitor<'de> for At<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("null, a number, a boolean, text, a list or an object")
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        self.leaf(Kinds::NULL, Item::Null)
    }

    fn visit_none<E: de::Error>(self) -> Result<(), E> {
        self.visit_unit()
    }

    fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<(), D::Error> {
        self.unwrapped(inner)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<(), D::Error> {
        self.unwrapped(inner)
    }

    #[inline]
    fn visit_bool<E: de::Error>(self, value: bool) -> Result<(), E> {
        self.leaf(Kinds::BOOL, Item::Bool(value))
    }

    #[inline]
    fn visit_i64<E: de::Error>(self, value: i64) -> Result<(), E> {
        if i32::try_from(value).is_err() {
            self.0.seen(self.1).kinds.add(Kinds::WIDE);
            if value.unsigned_abs() > 1 << f64::MANTISSA_DIGITS && value as f64 as i128 != value.into() {
                self.0.seen(self.1).kinds.add(Kinds::LONG);
                self.0.has_long_integers = true;
            }
        }
        self.leaf(Kinds::INTEGER, Item::Integer(value))
    }

    #[inline]
    fn visit_u64<E: de::Error>(self, value: u64) -> Result<(), E> {
        self.visit_i128(value.into())
    }

    #[inline]
    fn visit_i128<E: de::Error>(self, value: i128) -> Result<(), E> {
        match i64::try_from(value) {
            Ok(value) => self.visit_i64(value),
            Err(_) => self.exact(Some(value.into())),
        }
    }

    fn visit_u128<E: de::Error>(self, value: u128) -> Result<(), E> {
        match i128::try_from(value) {
            Ok(value) => self.visit_i128(value),
            Err(_) => self.exact(Some(value.into())),
        }
    }

    #[inline]
    fn visit_f64<E: de::Error>(self, value: f64) -> Result<(), E> {
        match self.0.is_exact {
            true => self.0.exact_as_printed(value).and_then(|item| self.leaf(Kinds::EXACT, item)),
            false => self.leaf(Kinds::FLOAT, Item::Float(value)),
        }
    }

    fn visit_bytes<E: de::Error>(self, _: &[u8]) -> Result<(), E> {
        self.leaf(Kinds::BYTES, Item::Bytes)
    }

    /// A value with a tag of YAML or CBOR is read without it.
    fn visit_enum<A: EnumAccess<'de>>(self, tagged: A) -> Result<(), A::Error> {
        self.0.inside(|writer| tagged.variant::<IgnoredAny>()?.1.newtype_variant_seed(At(writer, self.1)))
    }

    #[inline]
    fn visit_borrowed_str<E: de::Error>(self, text: &'de str) -> Result<(), E> {
        let text = self.0.text(text, Lent::Throughout)?;
        self.leaf(Kinds::TEXT, Item::Text(text))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        let text = self.0.text(text, Lent::Briefly)?;
        self.leaf(Kinds::TEXT, Item::Text(text))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let Self(writer, path) = self;
        let (index, elements) = (writer.value(path, Kinds::LIST, Item::List(0))?, writer.elements(path)?);
        writer.inside(|writer| {
            let (mut length, before) = (0, elements.map_or(0, |elements| writer.seen(elements).values));
            while match elements {
                Some(elements) => list.next_element_seed(At(writer, elements))?.is_some(),
                None => writer.count_down(SKIP).and_then(|()| list.next_element::<IgnoredAny>())?.is_some(),
            } {
                length += 1;
            }
            // The layout relies on the length, so the deserialiser's word is not taken for it.
            let length = elements.map_or(length, |elements| writer.seen(elements).values - before);
            writer.tape.items[index].1 = Item::List(length);
            Ok(())
        })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let Self(writer, path) = self;
        let mut next = map.next_key_seed(KeyAt(writer, path))?;
        match next {
            Some(Key::JsonNumber(Lent::Throughout)) => {
                return At(writer, path).json_number(&map.next_value_seed(Digits)?);
            }
            Some(Key::TomlDate) => return At(writer, path).toml_date(map),
            _ => {}
        }
        let first_merged = writer.merged.len();
        let (index, first_key) =
            (writer.value(path, Kinds::OBJECT, Item::Object(0))?, writer.tape.keys.len());
        writer.seen(path).objects += 1;
        writer.inside(|writer| {
            while let Some(key) = next {
                writer.entry(path, key, &mut map)?;
                next = map.next_key_seed(KeyAt(writer, path))?;
            }
            Ok(())
        })?;
        if writer.merged.len() > first_merged {
            writer.end_merges(path, first_merged)?;
        }
        if writer.tape.keys.len() > first_key {
            let entries = writer.rank_keys(first_key)?;
            writer.seen(path).entries += entries;
            writer.tape.items[index].1 = Item::Object(entries);
        }
        Ok(())
    }
}
