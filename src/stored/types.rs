//! A [`Type`] is its name, or an object that has its name as the one key.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::fields::Fields;
use crate::stack::descend;
use crate::{RecordType, Type};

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
    List(Box<Type>),
    Tuple(Vec<Type>),
    Record(RecordType),
    Function(Box<Type>, Box<Type>),
    Lazy(Box<Type>),
    Optional(Box<Type>),
    Map(Box<Type>),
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
