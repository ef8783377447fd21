//! The types of a document's keys, which completion needs and a rule does not.

use formulift::{RecordType, Type};
use serde_json::{Map, Value as Json};

pub fn of(document: &Map<String, Json>) -> Vec<(&str, Type)> {
    document.iter().map(|(key, value)| (key.as_str(), type_of(value))).collect()
}

fn type_of(value: &Json) -> Type {
    match value {
        Json::Null => Type::Null,
        Json::Bool(_) => Type::Bool,
        Json::Number(number) if number.is_i64() => Type::I64,
        Json::Number(_) => Type::F64,
        Json::String(_) => Type::Text,
        Json::Array(elements) => Type::list(elements.first().map_or(Type::Null, type_of)),
        Json::Object(object) => {
            let add = |record: RecordType, (key, ty)| record.with_field(key, ty);
            of(object).into_iter().fold(RecordType::new("object"), add).into()
        }
    }
}
