//! What particular formats present in ways of their own.

use std::fmt;

use serde::Deserializer;
use serde::de::{self, DeserializeSeed, Visitor};

/// toml presents a date or a time as a map from this key to its text.
pub(crate) const TOML_DATE: &str = "$__toml_private_datetime";

/// Whether `Error` is that of serde_yaml or of a fork. serde gives no other sign of which format is at work, and only
/// in YAML is `<<` no ordinary key, or a key such as `3.10` changed by being read as a number.
pub(crate) fn is_yaml<Error>() -> bool {
    let package = std::any::type_name::<Error>().split("::").next().unwrap_or_default();
    ["yaml", "yml", "serde_norway"].iter().any(|name| package.contains(name))
}

/// With serde_json's feature `arbitrary_precision`, which any crate in a build can turn on, a number is presented as a
/// map from this key to the number's text.
pub(crate) const JSON_NUMBER: &str = "$serde_json::private::Number";

/// The value of the key [`JSON_NUMBER`]. serde_json lends the key of a number but gives its text away, which it never does
/// for an object that only looks like one.
pub(super) struct Digits;

impl<'de> DeserializeSeed<'de> for Digits {
    type Value = String;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<String, D::Error> {
        deserializer.deserialize_any(self).map_err(|_| reserved(JSON_NUMBER))
    }
}

impl Visitor<'_> for Digits {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the digits of a number")
    }

    fn visit_str<E: de::Error>(self, _: &str) -> Result<String, E> {
        Err(reserved(JSON_NUMBER))
    }

    fn visit_string<E: de::Error>(self, digits: String) -> Result<String, E> {
        Ok(digits)
    }
}

#[cold]
pub(super) fn reserved<E: de::Error>(key: &str) -> E {
    E::custom(format_args!("the key `{key}` is reserved"))
}
