//! A [`Source`] is a string, with its dialect beside it unless that is Standard.

use std::fmt;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::api::Source;
use crate::diagnostic::Error;
use crate::dialect::Dialect;

#[derive(Serialize, Deserialize)]
#[serde(rename = "Source", deny_unknown_fields)]
struct InDialect<Text> {
    dialect: Dialect,
    text: Text,
}

impl Serialize for Source {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.dialect() {
            Dialect::Standard => serializer.serialize_str(self),
            dialect => InDialect { dialect, text: self.as_str() }.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Source {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(SourceVisitor)
    }
}

struct SourceVisitor;

impl<'de> Visitor<'de> for SourceVisitor {
    type Value = Source;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a formula in quotes")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Source, E> {
        text.parse().map_err(placed)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Source, A::Error> {
        in_dialect(MapAccessDeserializer::new(map))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, fields: A) -> Result<Source, A::Error> {
        in_dialect(SeqAccessDeserializer::new(fields))
    }
}

fn in_dialect<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Source, D::Error> {
    let InDialect::<String> { dialect, text } = InDialect::deserialize(deserializer)?;
    Source::new(dialect, text).map_err(placed)
}

/// The format says where the formula is in the file. This message says where the fault is in the formula.
fn placed<E: de::Error>(error: Error) -> E {
    let before = error.formula().zip(error.span()).map_or("", |(text, span)| &text[..span.start]);
    E::custom(format_args!("at character {} of the formula: {error}", before.chars().count() + 1))
}
