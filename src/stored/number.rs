//! Numbers, however a format presents them.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, IntoDeserializer, MapAccess, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use crate::diagnostic::quote;
use crate::document::JSON_NUMBER;
use crate::value::Value;

/// The number that serde_json reads from `text` without its feature `arbitrary_precision`.
pub(super) fn from_text<E: de::Error>(text: &str) -> Result<Value, E> {
    let whole = text.parse().map(Value::I64).or_else(|_| text.parse().map(Value::U64));
    match (whole, text.parse::<f64>()) {
        (Ok(whole), _) if text != "-0" => Ok(whole),
        (_, Ok(float)) if float.is_finite() => Ok(float.into()),
        (_, Ok(_)) => Err(E::custom("number out of range")),
        _ => Err(E::invalid_value(Unexpected::Str(text), &"a number")),
    }
}

/// A number, or the name of one that JSON cannot write.
pub(super) fn float<E: de::Error>(content: Value) -> Result<f64, E> {
    let float = content.as_f64().or_else(|| content.as_str()?.parse().ok());
    float.ok_or_else(|| {
        E::invalid_value(Unexpected::Other(&quote(&content.to_string())), &"a number, `inf`, `-inf` or `NaN`")
    })
}

/// The `f32` that was written, and has been read as the `f64` `wide`.
///
/// A cast would round its digits a second time, which takes `7.038531e-26` to its neighbour. An `f64`
/// keeps fifteen digits, even if it was read a little off, so they can be had back and rounded once.
pub(super) fn narrow(wide: f64) -> f32 {
    format!("{wide:.14e}").parse().unwrap_or(wide as f32)
}

/// An integer of the type `T`.
#[derive(Serialize)]
#[serde(transparent)]
pub(super) struct Whole<T>(pub T);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Whole<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match deserializer.is_human_readable() {
            true => deserializer.deserialize_any(WholeVisitor(PhantomData)).map(Self),
            false => T::deserialize(deserializer).map(Self),
        }
    }
}

struct WholeVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for WholeVisitor<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(std::any::type_name::<T>())
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<T, E> {
        T::deserialize(value.into_deserializer())
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<T, E> {
        T::deserialize(value.into_deserializer())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<T, A::Error> {
        if map.next_key::<String>()?.as_deref() != Some(JSON_NUMBER) {
            return Err(de::Error::invalid_type(Unexpected::Map, &self));
        }
        match from_text(&map.next_value::<String>()?)? {
            Value::I64(value) => self.visit_i64(value),
            Value::U64(value) => self.visit_u64(value),
            other => self.visit_f64(float(other)?),
        }
    }
}
