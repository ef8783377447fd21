//! The numbers of serde_json's feature `arbitrary_precision`, which any crate in a build can turn on.

use std::fmt;

use serde::Deserializer;
use serde::de::{self, DeserializeSeed, Visitor};

/// A number is then presented as a map from this key to the number's text.
pub(crate) const SPELT: &str = "$serde_json::private::Number";

/// The value of that key. serde_json lends the key of a number but gives its text away, which it never does
/// for an object that only looks like one.
pub(super) struct Digits;

impl<'de> DeserializeSeed<'de> for Digits {
    type Value = String;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<String, D::Error> {
        deserializer.deserialize_any(self).map_err(|_| reserved())
    }
}

impl Visitor<'_> for Digits {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the digits of a number")
    }

    fn visit_str<E: de::Error>(self, _: &str) -> Result<String, E> {
        Err(reserved())
    }

    fn visit_string<E: de::Error>(self, digits: String) -> Result<String, E> {
        Ok(digits)
    }
}

#[cold]
pub(super) fn reserved<E: de::Error>() -> E {
    E::custom(format_args!("the key `{SPELT}` is reserved"))
}
