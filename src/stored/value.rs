//! A [`Value`] is plain data where that loses nothing, and else an object with a tag as its one key.

use std::fmt;

use serde::de::{self, Error as _, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::fields::Fields;
use super::number::{self, Whole, float, narrow};
use super::time;
use crate::diagnostic::quote;
use crate::document::{JSON_NUMBER, TOML_DATE};
use crate::support::stack::descend;
use crate::value::Time;
use crate::value::{Exact, Record, Value};

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        fn tagged<S: Serializer>(
            serializer: S,
            tag: &str,
            content: impl Serialize,
        ) -> Result<S::Ok, S::Error> {
            serializer.collect_map([(tag, content)])
        }
        let timed = |serializer: S, kind, count| {
            time::write(kind, count).and_then(|(tag, text)| tagged(serializer, tag, text))
        };
        descend(|| match self {
            Self::Null => serializer.serialize_unit(),
            Self::Bool(value) => value.serialize(serializer),
            Self::I64(value) => value.serialize(serializer),
            Self::F64(value) if value.is_finite() => value.serialize(serializer),
            Self::Text(text) => text.serialize(serializer),
            Self::List(elements) => elements.serialize(serializer),
            // Any name with a `$` is kept apart from the tags, so that there can be more of them.
            Self::Record(record) if record.fields().any(|(name, _)| name.starts_with('$')) => {
                tagged(serializer, "$record", record)
            }
            Self::Record(record) => record.serialize(serializer),
            Self::I8(value) => tagged(serializer, "$i8", value),
            Self::I16(value) => tagged(serializer, "$i16", value),
            Self::I32(value) => tagged(serializer, "$i32", value),
            Self::U8(value) => tagged(serializer, "$u8", value),
            Self::U16(value) => tagged(serializer, "$u16", value),
            Self::U32(value) => tagged(serializer, "$u32", value),
            Self::U64(value) => tagged(serializer, "$u64", value),
            Self::F32(value) if value.is_finite() => tagged(serializer, "$f32", value),
            Self::F32(value) => tagged(serializer, "$f32", value.to_string()),
            Self::F64(value) => tagged(serializer, "$f64", value.to_string()),
            Self::Exact(number) => tagged(serializer, "$exact", number),
            Self::Tuple(elements) => tagged(serializer, "$tuple", elements),
            Self::Function(source) => tagged(serializer, "$function", source),
            Self::Lazy(source) => tagged(serializer, "$lazy", source),
            &Self::Date(days) => timed(serializer, Time::Date, days.into()),
            &Self::Timestamp(micros) => timed(serializer, Time::Timestamp, micros),
            &Self::Duration(micros) => timed(serializer, Time::Duration, micros),
        })
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        descend(|| deserializer.deserialize_any(ValueVisitor))
    }
}

impl Serialize for Record {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.fields())
    }
}

impl<'de> Deserialize<'de> for Record {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self::from_fields(Fields::deserialize(deserializer)?.0))
    }
}

struct ValueVisitor;

impl<'de> Visitor<'de> for ValueVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number, a boolean, text, a list or an object")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_none<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        Value::deserialize(deserializer)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(i64::try_from(value).map_or(Value::U64(value), Value::I64))
    }

    fn visit_i128<E>(self, value: i128) -> Result<Value, E> {
        let whole = i64::try_from(value).map(Value::I64).or_else(|_| u64::try_from(value).map(Value::U64));
        Ok(whole.unwrap_or(Value::F64(value as f64)))
    }

    fn visit_u128<E: de::Error>(self, value: u128) -> Result<Value, E> {
        i128::try_from(value).map_or(Ok(Value::F64(value as f64)), |value| self.visit_i128(value))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(text.into())
    }

    fn visit_string<E>(self, text: String) -> Result<Value, E> {
        Ok(text.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Value, A::Error> {
        std::iter::from_fn(|| list.next_element().transpose()).collect::<Result<_, _>>().map(Value::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Value, A::Error> {
        let first: Option<String> = map.next_key()?;
        let tag = first.as_deref().unwrap_or_default();
        let value = match tag {
            JSON_NUMBER => number::from_text(&map.next_value::<String>()?)?,
            TOML_DATE => Value::Text(map.next_value()?),
            "$i8" => Value::I8(map.next_value::<Whole<_>>()?.0),
            "$i16" => Value::I16(map.next_value::<Whole<_>>()?.0),
            "$i32" => Value::I32(map.next_value::<Whole<_>>()?.0),
            "$u8" => Value::U8(map.next_value::<Whole<_>>()?.0),
            "$u16" => Value::U16(map.next_value::<Whole<_>>()?.0),
            "$u32" => Value::U32(map.next_value::<Whole<_>>()?.0),
            "$u64" => Value::U64(map.next_value::<Whole<_>>()?.0),
            "$f32" => Value::F32(narrow(float(map.next_value()?)?)),
            "$f64" => Value::F64(float(map.next_value()?)?),
            "$exact" => map.next_value::<Exact>()?.into(),
            "$tuple" => Value::Tuple(map.next_value()?),
            "$record" => Value::Record(map.next_value()?),
            "$function" => Value::Function(map.next_value()?),
            "$lazy" => Value::Lazy(map.next_value()?),
            _ if let Some(&(kind, _)) = time::TAGS.iter().find(|(_, own)| *own == tag) => {
                time::read(kind, &map.next_value::<String>()?)?
            }
            _ => return Ok(Record::from_fields(Fields::read(first, map)?.0).into()),
        };
        match map.next_key::<IgnoredAny>()? {
            None => Ok(value),
            Some(_) => Err(A::Error::custom(format_args!("the tag {} must be the only key", quote(tag)))),
        }
    }
}
