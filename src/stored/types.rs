//! A [`Type`] is its name, or an object that has its name as the one key.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::fields::Fields;
use crate::support::stack::descend;
use crate::value::{RecordType, Type};

#[derive(Serialize, Deserialize)]
#[serde(remote = "Type", rename = "Type", rename_all = "lowercase")]
enum Stored {
    Bool,
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
    F32,
    F64,
    Exact,
    Null,
    Text,
    List(#[serde(with = "inner")] Box<Type>),
    Tuple(Vec<Type>),
    Record(RecordType),
    Function(Box<Type>, Box<Type>),
    Lazy(#[serde(with = "inner")] Box<Type>),
    Optional(#[serde(with = "inner")] Box<Type>),
    Map(#[serde(with = "inner")] Box<Type>),
    Date,
    Timestamp,
    Duration,
}

impl Serialize for Type {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        descend(|| Stored::serialize(self, serializer))
    }
}

impl<'de> Deserialize<'de> for Type {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        descend(|| Stored::deserialize(deserializer)).map(|ty| match ty {
            Self::Optional(inner) => Self::optional(*inner),
            ty => ty,
        })
    }
}

/// The type within a list, an optional or the like. YAML writes a variant as a tag, and a value can have only one,
/// so there the inner variant is an object: `!list {optional: f64}`.
mod inner {
    use std::fmt;

    use serde::de::value::{EnumAccessDeserializer, MapAccessDeserializer, StrDeserializer};
    use serde::de::{self, EnumAccess, MapAccess, Visitor};
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use crate::document::is_yaml;
    use crate::value::Type;

    pub fn serialize<S: Serializer>(ty: &Type, serializer: S) -> Result<S::Ok, S::Error> {
        match ty {
            _ if !is_yaml::<S::Error>() => ty.serialize(serializer),
            Type::List(inner) => serializer.collect_map([("list", inner)]),
            Type::Lazy(inner) => serializer.collect_map([("lazy", inner)]),
            Type::Optional(inner) => serializer.collect_map([("optional", inner)]),
            Type::Map(inner) => serializer.collect_map([("map", inner)]),
            Type::Tuple(elements) => serializer.collect_map([("tuple", elements)]),
            Type::Record(record) => serializer.collect_map([("record", record)]),
            Type::Function(param, result) => serializer.collect_map([("function", (param, result))]),
            _ => ty.serialize(serializer),
        }
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Box<Type>, D::Error> {
        if is_yaml::<D::Error>() {
            deserializer.deserialize_any(InnerVisitor)
        } else {
            Box::deserialize(deserializer)
        }
    }

    struct InnerVisitor;

    impl<'de> Visitor<'de> for InnerVisitor {
        type Value = Box<Type>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a type")
        }

        fn visit_unit<E>(self) -> Result<Box<Type>, E> {
            Ok(Type::Null.into())
        }

        fn visit_str<E: de::Error>(self, name: &str) -> Result<Box<Type>, E> {
            Box::deserialize(StrDeserializer::new(name))
        }

        fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Box<Type>, A::Error> {
            Box::deserialize(MapAccessDeserializer::new(map))
        }

        fn visit_enum<A: EnumAccess<'de>>(self, tagged: A) -> Result<Box<Type>, A::Error> {
            Box::deserialize(EnumAccessDeserializer::new(tagged))
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "RecordType", deny_unknown_fields)]
struct StoredRecord<T> {
    name: String,
    fields: Fields<T>,
}

impl Serialize for RecordType {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let fields = Fields(self.fields().map(|(name, ty)| (name.to_owned(), ty)).collect());
        StoredRecord { name: self.name().to_owned(), fields }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for RecordType {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let StoredRecord { name, fields } = StoredRecord::deserialize(deserializer)?;
        Ok(Self::from_fields(&name, fields.0))
    }
}
